//! Hosts, choices, places of errors, refusals and the listing.

mod common;

use common::engines;
use ouro_compiler::DiagnosticKind;
use ouro_compiler::Language::{self, Alloc, Imp, Lam, Secd, While};
use ouro_compiler::lam::TailCalls;
use ouro_reference::{
    Answer, Choice, Datum, Engine, Host, Printed, Recorder, Settings, model_listing, run,
};

/// Gives every call the same answer.
struct Oracle {
    answer: Answer,
    calls: Vec<String>,
}

impl Host for Oracle {
    fn call(&mut self, name: &str, arguments: &[Printed]) -> Answer {
        self.calls.push(format!("{name} {} {}", arguments[0].text, arguments[1].text));
        self.answer.clone()
    }
}

#[test]
fn an_extern_call_takes_its_step_with_its_arguments_on_the_stack() {
    let source = "extern ask a b  main = (0, ask 1 [true])";
    let list = Datum::List(vec![Datum::Int(7.into()), Datum::Int(8.into())]);
    let datum = Datum::Pair(Box::new((Datum::Bool(false), list)));
    let cases = [
        (Answer::Return(datum), 1, ("done", None, Some("(0, (false, [7, 8]))")), 1),
        (Answer::Fail, 1, ("crash", Some("host"), None), 3),
        (Answer::Decline, 1, ("needs-host", None, None), 3),
        (Answer::Fail, 0, ("out-of-fuel", None, None), 3),
    ];
    for (answer, fuel, ending, stack) in cases {
        for &engine in engines(Lam) {
            let mut host = Oracle { answer: answer.clone(), calls: Vec::new() };
            let settings = Settings { fuel: Some(fuel), ..Settings::default() };
            let report = run(Lam, source, engine, &settings, &mut host).unwrap();
            let value = report.value.as_ref().map(|value| value.text.as_str());
            assert_eq!((report.outcome.name(), report.outcome.error(), value), ending);
            assert_eq!(report.stack, (engine != Engine::Definitional).then_some(stack));
            assert_eq!(
                (report.steps, host.calls),
                (fuel, vec!["ask 1 [true]".into(); fuel as usize])
            );
        }
    }
}

#[test]
fn a_seeded_choice_follows_the_top_bit_of_splitmix64() {
    // From seed 0 the generator gives E220…, 6E78…, 06C4… and F88B….
    let settings = Settings { choice: Choice::Seeded(0), ..Settings::default() };
    let report = run(Lam, "[0 | 1, 0 | 1, 0 | 1, 0 | 1]", Engine::Machine, &settings, &mut ());
    assert_eq!(report.unwrap().value.unwrap().text, "[1, 0, 0, 1]");
}

#[test]
fn the_store_of_a_due_step_is_not_in_the_trace() {
    let settings = Settings { fuel: Some(2), ..Settings::default() };
    let mut host = Recorder::default();
    run(While, "x := 1; x := 2; x := 3", Engine::Machine, &settings, &mut host).unwrap();
    let xs: Vec<_> = host.stores.iter().map(|store| store[0].1.text.as_str()).collect();
    assert_eq!((xs, host.samples), (vec!["0", "1"], vec![0, 0, 0]));
}

#[test]
fn a_crash_names_its_place() {
    let cases = [
        (Lam, "1 + 2 / 0", "/"),
        (Lam, "(0, true 1 2)", "true 1 2"),
        (Lam, "if 7 then 1 else 2", "7"),
        (Secd, "nil tail nil?", "tail"),
        (Imp, "x := 1; x := x + y", "y"),
    ];
    for (language, source, place) in cases {
        let report = run(language, source, Engine::Machine, &Settings::default(), &mut ());
        let span = report.unwrap().outcome.span().unwrap();
        assert_eq!(&source[span.start as usize..span.end as usize], place);
    }
}

#[test]
fn what_a_language_lacks_is_refused() {
    let refusal = |language: Language, source, engine, presets: &[(&str, i32)]| {
        let presets = presets.iter().map(|&(name, number)| (name.into(), number.into())).collect();
        let settings = Settings { presets, ..Settings::default() };
        run(language, source, engine, &settings, &mut ()).unwrap_err().kind
    };
    assert_eq!(refusal(While, "skip", Engine::Instrumented, &[]), DiagnosticKind::Usage);
    assert_eq!(refusal(Lam, "1", Engine::Machine, &[("x", 1)]), DiagnosticKind::Usage);
    assert_eq!(refusal(Alloc, "allocate", Engine::Machine, &[("x", 1)]), DiagnosticKind::Usage);
    assert_eq!(refusal(Alloc, "allocate", Engine::Machine, &[("heap", -1)]), DiagnosticKind::Usage);
    assert_eq!(refusal(Secd, "ldc 1 add", Engine::Machine, &[]), DiagnosticKind::Type);
}

#[test]
fn the_listing_is_the_papers_code() {
    let source = r"def go x = if x then go true else \y. y x  main = go true";
    let expected = "\
def go/1
  var 0
  bra {
    con true
    tcl go
  } {
    clo {
      var 0
      var 1
      app
      ret
    }
  }
  ret
main
  con true
  cal go
";
    assert_eq!(model_listing(source, TailCalls::Named).unwrap(), expected);
    assert_eq!(model_listing(source, TailCalls::None).unwrap(), expected.replace("tcl", "cal"));
    assert_eq!(model_listing(source, TailCalls::All).unwrap(), expected.replace("app", "tap"));
}
