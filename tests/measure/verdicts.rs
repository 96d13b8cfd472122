//! What a verdict says, and the runs that look endless and are not.

use crate::{OMEGA, cycle, lam, machine};
use ouro::analysis::{Judge, Verdict, judge};
use ouro::{Choice, Language, Limit, Machine, Status};

fn with(mut machine: Machine, presets: &[(&str, i64)]) -> Machine {
    for &(name, integer) in presets {
        let value = machine.integer(integer).unwrap();
        machine.set(name, value).unwrap();
    }
    machine
}

fn alloc(text: &str, presets: &[(&str, i64)]) -> Machine {
    with(machine(Language::Alloc, text), presets)
}

#[test]
fn the_growing_call_is_named_by_its_line() {
    let text = "def a x =\n  b x\ndef b x =\n  1 +\n  a x\nmain =\n  a 0";
    let found = cycle(lam(text), 100);
    assert_eq!((found.length(), found.growth(), found.growing_line()), (2, 2, Some(5)));
    let found = cycle(alloc("allocate\nloop {\ndeallocate\nallocate allocate\n}", &[]), 100);
    assert_eq!((found.length(), found.growth(), found.growing_line()), (3, 1, Some(4)));
    assert_eq!(cycle(lam("def go x = go true\nmain = go true"), 100).growing_line(), None);
}

#[test]
fn the_bound_covers_what_came_before_the_cycle() {
    let text = "def deep n = if n == 0 then 0 else 1 + deep (n - 1)
        def go x = go x
        main = go (deep 50)";
    assert_eq!(cycle(lam(text), 1000).bound(), Some(103));
}

#[test]
fn a_frame_that_comes_back_after_a_return_proves_nothing() {
    // The same call is made at one level, and then ever higher on the stack.
    let text = "def spin n = if n == 0 then 0 else 1 + spin (n - 1)
        def level k = if k == 0 then 0 else spin 20; level (k - 1)
        def climb k = if k == 0 then 0 else spin 20 + climb (k - 1)
        main = level 100; climb 100";
    for fuel in [100, 2000, 4000] {
        assert_eq!(judge(&mut lam(text), fuel), Verdict::Unknown);
    }
    assert_eq!(judge(&mut lam(text), 5000), Verdict::Terminates);
}

#[test]
fn closures_and_big_integers_are_compared_by_content() {
    let counting = r"def f g = if g 0 == 300 then 0 else let n = g 0 + 1 in f (\x. n)
        main = f (\x. 0)";
    assert_eq!(judge(&mut lam(counting), 500), Verdict::Unknown);
    let unused = r"def f g = let n = g 0 in f (\x. 7)
        main = f (\x. 0)";
    assert_eq!(cycle(lam(unused), 100).length(), 2);

    let huge = "340282366920938463463374607431768211456";
    let high_limb =
        format!("def f n = if n > 9000 * {huge} then 0 else f (n + {huge})\nmain = f 0");
    assert_eq!(judge(&mut lam(&high_limb), 500), Verdict::Unknown);
    assert_eq!(cycle(lam(&format!("def f n = f (0 - n)\nmain = f {huge}")), 100).length(), 2);
}

#[test]
fn input_host_calls_and_seeded_choices_prove_nothing() {
    let mut reader = lam("def f x = if input == 0 then f x else 0\nmain = f 0");
    (0..1000).for_each(|_| reader.push_input(0.into()).unwrap());
    assert_eq!(judge(&mut reader, 500), Verdict::Unknown);

    let mut caller = lam("extern ask x\ndef f x = if ask x then f x else 0\nmain = f 0");
    let mut asking = Judge::new(&mut caller, 500);
    while asking.run(500) == Status::NeedsHost {
        asking.machine_mut().answer(true.into()).unwrap();
    }
    assert_eq!((asking.fuel(), asking.verdict()), (0, Verdict::Unknown));

    let choosing = |choice| {
        let mut machine = lam("def f x = f x | f (output x)\nmain = f 0");
        machine.set_choice(choice);
        judge(&mut machine, 500).name()
    };
    let choices = [Choice::Left, Choice::Right, Choice::Seeded(1)];
    assert_eq!(choices.map(choosing), ["diverges", "diverges", "unknown"]);
}

#[test]
fn a_host_that_changes_the_machine_voids_the_proof() {
    let mut waiting =
        machine(Language::While, "while x < 1 do skip end; while true do y := y + 1 end");
    let mut judge = Judge::new(&mut waiting, 1000);
    judge.run(100);
    assert_eq!(judge.verdict().name(), "diverges");
    judge.machine_mut();
    assert_eq!((judge.verdict().name(), judge.run(100)), ("unknown", Status::OutOfFuel));
    assert_eq!(judge.verdict().name(), "diverges");
    judge.machine_mut().set("x", 1.into()).unwrap();
    judge.run(100);
    assert_eq!(judge.verdict(), Verdict::Unknown);
}

#[test]
fn reading_outputs_keeps_the_proof_going() {
    let mut machine = lam("def f n = f (output (1 - n))\nmain = f 0");
    let (mut judge, mut sum) = (Judge::new(&mut machine, 100), 0);
    while judge.run(100) == Status::Output {
        let output = judge.output().unwrap();
        sum += judge.machine().to_i64(output).unwrap();
        judge.release(output).unwrap();
    }
    assert!(matches!(judge.verdict(), Verdict::Diverges(cycle) if cycle.is_responsive()));
    assert_eq!(sum, 50);
}

#[test]
fn a_proof_outlasts_the_memory_limit() {
    let mut omega = lam(OMEGA);
    omega.set_max_memory(1 << 20);
    let mut judge = Judge::new(&mut omega, u64::MAX);
    assert_eq!(judge.run(u64::MAX), Status::Limit(Limit::Memory));
    assert_eq!(judge.verdict().name(), "diverges");
}

#[test]
fn watching_takes_no_memory_from_the_program() {
    // Each list is garbage before the next is built, unless a checkpoint keeps it.
    let text = "def build n xs = if n == 0 then xs else build (n - 1) (n :: xs)
        def f k xs = if k == 0 then 0 else f (k - head xs) (build 3000 [])
        main = f 12 [1]";
    let limited = |bytes| {
        let mut machine = lam(text);
        machine.set_max_memory(bytes);
        machine
    };
    let least =
        (1..).map(|kib| kib << 13).find(|&bytes| limited(bytes).run(1 << 20) == Status::Done);
    assert_eq!(judge(&mut limited(least.unwrap()), 1 << 20), Verdict::Terminates);
}

#[test]
fn a_heap_is_unbounded_only_with_net_growth_and_no_limit() {
    let growing = "loop { deallocate allocate allocate }";
    assert_eq!(cycle(alloc(growing, &[]), 100).bound(), None);
    assert_eq!(judge(&mut alloc(growing, &[("limit", 500)]), 1000), Verdict::Unknown);
    assert_eq!(judge(&mut alloc(growing, &[("limit", 500)]), 2000), Verdict::Crashes);

    let level = "loop { deallocate deallocate allocate allocate }";
    assert_eq!(cycle(alloc(level, &[]), 100).bound(), Some(2));
    assert_eq!(cycle(alloc(level, &[("limit", 2)]), 100).bound(), Some(2));
    let shrinking = alloc("loop { allocate deallocate deallocate }", &[("heap", 1 << 60)]);
    assert_eq!(cycle(shrinking, 100).bound(), Some((1 << 60) + 1));
}

#[test]
fn data_and_strings_recur_by_their_contents() {
    let flipping = "data t = A | B | C t | D t
        def go x = go (match x with A -> B | B -> C A | C y -> D y | D _ -> A)
        main = go A";
    assert_eq!(cycle(lam(flipping), 100).length(), 4);
    for size in [1, 40, 400] {
        let padding = "x".repeat(size);
        let turning = |last| {
            format!(
                r#"def go s = match explode s with
                    | c :: rest when c != {last} -> go (implode (turn c rest))
                    | _ -> 0
                def turn c rest = match rest with d :: e :: more -> d :: e :: c :: more
                main = go "abc{padding}""#
            )
        };
        assert_eq!(cycle(lam(&turning(0)), 100).length(), 6);
        assert_eq!(judge(&mut lam(&turning(99)), 100), Verdict::Terminates);
        let counting =
            format!(r#"def go s = if s == "" then 0 else go (s ++ "!") main = go "{padding}""#);
        assert_eq!(judge(&mut lam(&counting), 200), Verdict::Unknown);
    }
}

#[test]
fn a_growing_call_in_the_prelude_has_no_line_of_its_own() {
    let text = "\n\ndef go x = map go [x]\nmain = go 0";
    let found = cycle(lam(text), 100);
    assert!(found.growth() > 0 && found.growing_line().is_none_or(|line| line == 3), "{found:?}");
}
