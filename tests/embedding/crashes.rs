//! Messages, hints and backtraces.

use crate::*;
use ouro::{Crash, CrashExplanation, Module};

fn crashed(language: Language, text: &str) -> Machine {
    let mut machine = start(language, text);
    assert!(matches!(machine.run(1 << 30), Status::Crashed(_)), "{text}");
    machine
}

/// Each frame as `function@text`, with `[cycle×repeats]` before it and `+omitted` after.
fn frames(machine: &Machine) -> Vec<String> {
    let source = machine.module().source();
    let describe = |frame: ouro::BacktraceFrame| {
        let fold = (frame.cycle > 0).then(|| format!("[{}×{}]", frame.cycle, frame.repeats));
        let gap = (frame.omitted > 0).then(|| format!("+{}", frame.omitted));
        let [fold, gap] = [fold, gap].map(Option::unwrap_or_default);
        format!("{fold}{}@{}{gap}", frame.function, &source[frame.span])
    };
    machine.backtrace().unwrap().into_iter().map(describe).collect()
}

fn frames_of(text: &str) -> Vec<String> {
    frames(&crashed(Language::Lam, text))
}

#[test]
fn a_message_says_what_was_wanted_and_what_was_found() {
    for (program, message) in [
        ("1 + true", "`+` needs an integer, but found true"),
        ("[1] * true", "`*` needs an integer, but found [1]"),
        ("-()", "`-` needs an integer, but found ()"),
        ("if 1 >= [] then 1 else 2", "`>=` needs an integer, but found []"),
        ("not (true < 1)", "`<` needs an integer, but found true"),
        ("(1 > 2) < 3", "a comparison needs an integer, but found false"),
        ("if (1) then 2 else 3", "`if` needs a boolean, but found 1"),
        ("not 1", "`not` needs a boolean, but found 1"),
        ("if not 1 && true then 2 else 3", "`not` needs a boolean, but found 1"),
        ("if 1 && true then 2 else 3", "`&&` needs a boolean, but found 1"),
        ("1 || true", "`||` needs a boolean, but found 1"),
        ("match 1 with n when n -> 2", "a guard needs a boolean, but found 1"),
        ("Some 1 2", "an application needs a function, but found Some 1"),
        ("1 :: 2", "the right side of `::` needs a list, but found 2"),
        (r"head (\x. x)", "`head` needs a list, but found a function"),
        (r#"concat ["a", 2]"#, "`concat` needs a list of strings, but found the item 2"),
        (r#"implode "a""#, r#"`implode` needs a list of integers, but found "a""#),
        ("fail 3", "`fail` needs a string, but found 3"),
        ("match (1, Some (-2)) with (_, None) -> 0", "no pattern fits (1, Some (-2))"),
        (r#"fail ("no " ++ "\n\u{0}")"#, "no \n\0"),
        ("1 / 0", "division by zero"),
    ] {
        let machine = crashed(Language::Lam, program);
        assert_eq!(CrashExplanation::of(&machine).unwrap().unwrap().message, message, "{program}");
        assert_eq!(machine.failure(), None);
    }
    let shared = "def twice n v = if n == 0 then v else twice (n - 1) (v, v) main = 1 + twice 99 0";
    let machine = crashed(Language::Lam, shared);
    let message = machine.crash_message().unwrap().unwrap();
    assert!(message.ends_with("(((…") && message.len() < 150, "{message}");
}

#[test]
fn hints_say_what_was_probably_meant() {
    let declared = "data tree = Leaf | Node tree int tree
        def size t = match t with Leaf -> 0 | Node l _ r -> size l + 1 + size r
        def add a b = a + b";
    for (main, words) in [
        ("abs -3", "`abs (-3)`"),
        ("let n = 2 in add 1 -n", "`add 1 (-n)`"),
        ("1 + abs -3", "`abs (-3)`"),
        ("add -3 4", "`add (-3)`"),
        ("abs - 3", "lacks 1 argument;"),
        ("size (Node (Leaf, 1, Leaf))", "write `Node a b c`, not `Node (a, b, c)`"),
        ("add (1, 2) * 3", "write `add a b`, not `add (a, b)`"),
        ("size (Node Leaf)", "lacks 2 arguments"),
        ("add 1 2 3", "an argument too many"),
        ("[1] ++ [2]", "`append xs ys`"),
        (r#""a" ++ 1"#, "`show`"),
        (r#""a" < "b""#, "`compare a b < 0`"),
        ("compare 1 2", "compare integers with `<`"),
        (r#""a" + "b""#, "`++`"),
        ("fst (1, 2, 3)", "`let (a, b, c) = …`"),
        (r#"length "a""#, "`explode`"),
        ("map [1] 2", "the order of its arguments"),
        (r#"head "a""#, "`explode`"),
    ] {
        let machine = crashed(Language::Lam, &format!("{declared}\nmain = {main}"));
        let hint = CrashExplanation::of(&machine).unwrap().unwrap().hint;
        assert!(hint.as_ref().is_some_and(|hint| hint.contains(words)), "{main}: {hint:?}");
    }
    for program in ["1 + true", "fst 1", r#"fail "a""#, "1 / 0"] {
        let machine = crashed(Language::Lam, program);
        assert_eq!(CrashExplanation::of(&machine).unwrap().unwrap().hint, None, "{program}");
    }
}

#[test]
fn inlining_leaves_the_backtrace_as_it_is() {
    // A `def` that holds a function is never inlined.
    let [inlined, called] = ["", r"let _ = \x. x in "].map(|blocker| {
        let text = format!(
            "def mean total n = {blocker}total / n
             def onward n = {blocker}mean 7 n
             def average n = {blocker}0 + onward n
             main = [average 1, average 0]"
        );
        let mut listing = String::new();
        let machine = crashed(Language::Lam, &text);
        ouro::disassemble(machine.module(), &mut listing).unwrap();
        assert_eq!(listing.matches(" div ").count() > 1, blocker.is_empty(), "{listing}");
        frames(&machine)
    });
    assert_eq!(inlined, ["mean@/", "average@onward n", "main@average 0"]);
    assert_eq!(called, inlined);
}

#[test]
fn repeats_and_cycles_are_folded() {
    let down = "def down n = if n == 0 then 1 / 0 else 1 + down (n - 1) main = down 100000";
    assert_eq!(frames_of(down), ["down@/", "[1×100000]down@down (n - 1)", "main@down 100000"]);

    let mutual = "def f n = if n == 0 then 1 / 0 else 1 + g 2 n
                  def g k n = if k == 0 then 1 + f (n - 1) else 1 + g (k - 1) n
                  main = f 500";
    let cycle = ["[4×500]g@f (n - 1)", "g@g (k - 1) n", "g@g (k - 1) n", "f@g 2 n"];
    assert_eq!(frames_of(mutual), [&["f@/"], &cycle[..], &["main@f 500"]].concat());
}

#[test]
fn a_long_backtrace_keeps_both_ends_and_counts_every_call() {
    for depth in [0, 1, 2, 7, 99, 150, 400, 5000] {
        let text = format!(
            "def f n r = if n == 0 then 1 / 0 else let r = r * 75 % 65537 in
               if r % 3 == 0 then 1 + f (n - 1) r else if r % 3 == 1 then 2 + f (n - 1) r
               else 3 + f (n - 1) r
             main = f {depth} 1"
        );
        let machine = crashed(Language::Lam, &text);
        let frames = machine.backtrace().unwrap();
        let calls = frames.iter().map(|it| 1 + it.cycle as u64 * (it.repeats - 1) + it.omitted);
        assert_eq!(calls.sum::<u64>(), depth + 2);
        assert!(frames.len() <= 100 && (depth < 400 || frames.len() > 80));
        assert_eq!(&text[frames[0].span.clone()], "/");
        assert_eq!(frames.last().unwrap().position, Some((4, 21)));
    }
}

#[test]
fn the_place_of_a_crash_in_the_prelude_is_the_programs_call() {
    let machine = crashed(Language::Lam, "def total xs = 0 + sum xs\nmain = total [1, true]");
    assert_eq!(
        frames(&machine),
        ["<anonymous>@", "foldl@", "total@sum xs", "main@total [1, true]"]
    );
    assert_eq!(&machine.module().source()[machine.span()], "sum xs");
    let places: Vec<_> = machine.backtrace().unwrap().iter().map(|it| it.position).collect();
    assert_eq!(places, [None, None, Some((1, 20)), Some((2, 8))]);
}

#[test]
fn every_language_has_backtraces() {
    assert_eq!(frames(&crashed(Language::Imp, "x := y")), ["main@y"]);
    assert_eq!(frames(&crashed(Language::While, "x := 1 / 0")), ["main@/"]);
    let secd = crashed(Language::Secd, "ldf { nil head } ldc 1 ap");
    assert_eq!(frames(&secd), ["<anonymous>@head", "main@ap"]);
}

#[test]
fn a_report_survives_clones_and_snapshots_and_ends_with_the_next_call() {
    let text = r#"extern ask n
        def down n f = if n == 0 then f 0 else 1 + down (n - 1) f
        def failing n = down n (\_. fail ("at " ++ show n))
        def confused n = down n (\_. [n] + 1)
        def asking n = down n (\_. ask n)
        def fine n = n"#;
    let mut machine = lam(text);
    for (name, crash, message) in [
        ("failing", Crash::Failed, "at 300"),
        ("confused", Crash::Type, "`+` needs an integer, but found [300]"),
        ("asking", Crash::Host, "closed"),
    ] {
        machine.call(name, &[300.into()]).unwrap();
        if machine.run(10_000) == Status::NeedsHost {
            assert!(machine.backtrace().unwrap().is_empty());
            machine.fail("closed").unwrap();
        }
        ouro_runtime::testing::collect_always(&mut machine);
        machine.list(&[1.into(); 100]).unwrap();
        let restored = Machine::restore(&machine.save().unwrap(), 1 << 20).unwrap();
        for copy in [&machine, &machine.try_clone().unwrap(), &restored] {
            assert_eq!(copy.ending(), Some(crash.into()));
            assert_eq!(copy.crash_message().unwrap().unwrap(), message);
            assert_eq!(frames(copy)[1..], ["down@f 0", "[1×300]down@down (n - 1) f"]);
            assert_eq!(copy.span(), machine.span());
        }
    }
    machine.call("fine", &[1.into()]).unwrap();
    assert_eq!(finish_and_show(&mut machine), "1");
    assert!(machine.crash_message().unwrap().is_none() && machine.backtrace().unwrap().is_empty());
}

#[test]
fn stripped_bytecode_has_names_and_no_places() {
    let text = "# a secret\ndef inverse n = 1 / n main = 0 + inverse 0";
    let bytes = lam(text).module().stripped().unwrap().to_bytes();
    assert!(!String::from_utf8_lossy(&bytes).contains("secret"));
    let mut machine = Machine::new(&Module::load(&bytes).unwrap()).unwrap();
    assert_eq!(machine.run(10), Crash::DivisionByZero.into());
    assert_eq!(frames(&machine), ["inverse@", "main@"]);
    assert!(machine.backtrace().unwrap().iter().all(|frame| frame.position.is_none()));
}
