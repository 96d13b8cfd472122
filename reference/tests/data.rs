//! Data, strings and `match`: what the conformance cases leave out.

mod common;

use common::engines;
use ouro_compiler::Language::Lam;
use ouro_compiler::Span;
use ouro_compiler::lam::TailCalls;
use ouro_reference::{Engine, Outcome, Recorder, Settings, model_listing, run};

/// The outputs, and then the value or the error, which every engine must agree on.
fn seen(source: &str, settings: &Settings<'_>) -> Vec<String> {
    let seen_on = |&engine| {
        let mut host = Recorder::default();
        let report = run(Lam, source, engine, settings, &mut host).unwrap();
        host.outputs.extend(report.outcome.error().map(String::from));
        host.outputs.extend(report.value.or(report.message).map(|printed| printed.text));
        host.outputs
    };
    let mut all: Vec<_> = engines(Lam).iter().map(seen_on).collect();
    all.dedup();
    assert_eq!(all.len(), 1, "{all:?} for {source}");
    all.remove(0)
}

#[test]
fn operators_and_arms_do_as_specified() {
    let cases: [(&str, &[&str]); 12] = [
        (r#"fail "no\n\"way\"""#, &["failed", "no\n\"way\""]),
        ("fail 1", &["type"]),
        (r#"concat ["a", 1]"#, &["type"]),
        (r#"implode "a""#, &["type"]),
        ("compare 1 2", &["type"]),
        (r#""a" < "b""#, &["type"]),
        ("None 1", &["not-a-function"]),
        ("implode [55296, 1114112, 18446744073709551713, 127, 133]", &["\"���\\u{7f}\\u{85}\""]),
        (r#"map (compare "\u{ffff}") ["\u{1f40d}", "\u{ffff}", ""]"#, &["[-1, 0, 1]"]),
        ("let v = Some not in (v == v, (1, 2, not) != (1, 2, not))", &["(false, true)"]),
        ("match (1, 2) with (x, _) | (_, x) when output x == 2 -> 0 | _ -> 9", &["1", "9"]),
        ("match (1, 2, 3) with (x, y, 0) | (y, _, x) -> [x, y]", &["[3, 1]"]),
    ];
    for (source, expected) in cases {
        assert_eq!(seen(source, &Settings::default()), expected, "{source}");
    }
}

#[test]
fn a_constructor_is_its_name_and_its_number_of_fields() {
    let test = "main = match find not [false] with Some _ _ -> 1 | v -> v == Some false";
    assert_eq!(seen(&format!("data t = Some int int {test}"), &Settings::default()), ["false"]);
    let same = "data t = Some bool main = find not [false] == Some false";
    assert_eq!(seen(same, &Settings::default()), ["true"]);
}

#[test]
fn text_is_cut_between_characters_but_never_by_show() {
    let settings = Settings { max_printed_bytes: 4, ..Settings::default() };
    assert_eq!(seen(r#"output "aéé"; "ééé""#, &settings), ["aé…", "\"é…"]);
    assert_eq!(seen("length (explode (show [100, 200]))", &settings), ["10"]);
}

#[test]
fn strings_meet_the_memory_limit_and_garbage_does_not() {
    let settings = Settings { max_memory: 1 << 17, ..Settings::default() };
    let grow = r#"def grow n s = if n == 0 then s else grow (n - 1) (s ++ s)
        def double n v = if n == 0 then v else double (n - 1) (v, v, v)"#;
    let ending = |main| seen(&format!("{grow} main = {main}; 0"), &settings).remove(0);
    assert_eq!(ending(r#"grow 100 "a""#), "memory");
    assert_eq!(ending(r#"explode (grow 14 "a")"#), "memory");
    assert_eq!(ending(r#"let s = grow 14 "a" in concat (map (\_. s) (range 0 10))"#), "memory");
    assert_eq!(ending("show (double 50 1)"), "memory");
    assert_eq!(ending(r#"map (\_. grow 14 "a" == "") (range 0 30)"#), "0");
}

#[test]
fn a_backtrace_holds_the_calls_that_wait() {
    let source = r"def last x = head x  def pass x = last x  main = map (\x. 1 + pass x) [[]]";
    let text = |span: Span| &source[span.start as usize..span.end as usize];
    let waiting = |tail_calls, engine| {
        let settings = Settings { tail_calls, ..Settings::default() };
        let frames = run(Lam, source, engine, &settings, &mut ()).unwrap().backtrace.into_iter();
        let line = |frame: ouro_reference::Frame| {
            format!("{}: {}", frame.function.as_deref().unwrap_or("?"), frame.span.map_or("", text))
        };
        frames.map(line).collect::<Vec<_>>()
    };
    let all =
        ["last: head x", "pass: last x", "?: pass x", "map: ", r"main: map (\x. 1 + pass x) [[]]"];
    for engine in [Engine::Machine, Engine::Instrumented] {
        assert_eq!(waiting(TailCalls::None, engine), all);
        assert_eq!(waiting(TailCalls::Named, engine), [all[0], all[2], all[3], all[4]]);
    }
}

#[test]
fn a_crash_in_the_prelude_is_placed_in_the_program() {
    let report = run(Lam, "1 + sum 2", Engine::Machine, &Settings::default(), &mut ()).unwrap();
    let Outcome::Crash(_, span) = report.outcome else { panic!("{report:?}") };
    assert_eq!(span, Span { start: 4, end: 9 });
}

#[test]
fn the_listing_shows_patterns_and_guards() {
    let source = r#"match Some "\n" with Some (x :: _) | (x, -1, ()) when x -> ()"#;
    let expected = r#"main
  con "\n"
  opr Some/1
  let
  pat (Some (x :: _)) | (x, (-1), ()) {
    var 0
    grd
    opr tuple/0
    unl
  } {
    nom
  }
  unl
"#;
    assert_eq!(model_listing(source, TailCalls::Named).unwrap(), expected);
}
