//! The host calls the program while an `extern` waits, and gives up on calls.

use crate::*;
use ouro::analysis::{Judge, Profiler, ceiling, judge};
use ouro::{Crash, Native};
use ouro_reference::generate::Entropy;
use ouro_test_support::callbacks::{race, serve_each, tree_module};

const LIBRARY: &str = "extern ask a b
    def up n = if n == 0 then ask [n] (n, n) else 1 + up (n - 1)
    def deep n = if n == 0 then 0 else 1 + deep (n - 1)
    def divide n = 1 / n
    def spin n = spin n
    def count n = count (n + 1)";

/// A machine that waits in `ask` under `frames` calls.
fn waiting(frames: i32) -> Machine {
    let mut machine = lam(LIBRARY);
    machine.call("up", &[frames.into()]).unwrap();
    assert_eq!(machine.run(10_000), Status::NeedsHost);
    machine
}

#[test]
fn nested_callbacks_agree_under_slices_copies_collections_and_tiers() {
    let module = tree_module();
    let depths = (0..40).map(|seed| race(&module, &mut Entropy::from_seed(seed)));
    assert_eq!(depths.max(), Some(5));
}

#[test]
fn each_applies_a_function_to_every_item() {
    let mut machine = lam(r#"extern each f xs
        main = each (\name. each (\n. (name, 12 / n)) [0, 3]) ["b", "a"]"#);
    let mut status = machine.run(1000);
    while serve_each(&mut machine, status).unwrap() {
        status = machine.run(machine.fuel());
    }
    assert_eq!(finish_and_show(&mut machine), r#"[[("a", 4), -1], [("b", 4), -1]]"#);
}

#[test]
fn a_callback_counts_as_a_call_of_its_own_and_steps_and_the_peak_carry_on() {
    for (frames, depth) in [(50, 10), (10, 50)] {
        let mut alone = lam(LIBRARY);
        alone.call("deep", &[depth.into()]).unwrap();
        let mut machine = waiting(frames);
        let (steps, size, peak) = (machine.steps(), machine.size(), machine.peak());
        machine.begin_callback().unwrap();
        assert_eq!((finish_and_show(&mut machine).as_str(), machine.size()), ("()", 0));
        machine.call("deep", &[depth.into()]).unwrap();
        while alone.ending().is_none() {
            assert_eq!(machine.run(1), alone.run(1));
            assert_eq!(
                (machine.steps(), machine.size(), machine.peak()),
                (steps + alone.steps(), alone.size(), peak.max(alone.peak()))
            );
        }
        machine.end_callback().unwrap();
        assert_eq!((machine.run(9), machine.size()), (Status::NeedsHost, size));
        machine.answer(0.into()).unwrap();
        assert_eq!(finish_and_show(&mut machine), frames.to_string());
    }
}

#[test]
fn a_crash_ends_only_the_callback() {
    for fails in [false, true] {
        let mut machine = waiting(3);
        machine.begin_callback().unwrap();
        machine.call("divide", &[0.into()]).unwrap();
        assert_eq!(machine.run(9), Crash::DivisionByZero.into());
        let names: Vec<_> = machine.backtrace().unwrap().iter().map(|it| it.function).collect();
        assert_eq!(names, ["divide"]);
        machine.call("divide", &[1.into()]).unwrap();
        assert_eq!(finish_and_show(&mut machine), "1");
        machine.call("divide", &[0.into()]).unwrap();
        machine.run(9);
        machine.end_callback().unwrap();

        assert_eq!((machine.crash_message().unwrap(), machine.ending()), (None, None));
        let arguments = [0, 1].map(|index| machine.host_argument(index).unwrap());
        assert_eq!(arguments.map(|it| show(&machine, it)), ["[0]", "(0, 0)"]);
        if fails {
            machine.fail("its callback crashed").unwrap();
            assert_eq!(machine.backtrace().unwrap()[1].repeats, 3);
        } else {
            machine.answer(4.into()).unwrap();
            assert_eq!(finish_and_show(&mut machine), "7");
        }
    }
}

#[test]
fn callbacks_begin_and_end_only_where_they_can() {
    let mut machine = lam(LIBRARY);
    assert_misuse(machine.begin_callback(), "not waiting");
    assert_misuse(machine.end_callback(), "no callback");
    let mut machine = waiting(1);
    assert_misuse(machine.call("deep", &[1.into()]), "begin a callback");
    machine.begin_callback().unwrap();
    assert_misuse(machine.begin_callback(), "not waiting");
    assert_misuse(machine.answer(1.into()), "not waiting");
    machine.call("up", &[1.into()]).unwrap();
    assert_misuse(machine.end_callback(), "under way");
    assert_eq!(machine.run(9), Status::NeedsHost);
    assert_misuse(machine.end_callback(), "under way");
    machine.begin_callback().unwrap();
    assert_eq!(machine.callback_depth(), 2);
    machine.reset();
    assert_misuse(machine.end_callback(), "no callback");
    machine.call("deep", &[300.into()]).unwrap();
    assert_eq!(finish_and_show(&mut machine), "300");
}

#[test]
fn abandoning_ends_the_innermost_run_and_keeps_all_else() {
    for native in [Native::Off, Native::Always] {
        let mut machine = waiting(2);
        machine.set_native(native);
        machine.push_input(1.into()).unwrap();
        machine.begin_callback().unwrap();
        machine.abandon();
        assert_eq!(machine.ending(), Some(Status::Done));
        machine.call("deep", &[(-1).into()]).unwrap();
        assert_eq!(machine.run(500), Status::OutOfFuel);
        let steps = machine.steps();
        machine.abandon();
        for mut ended in [Machine::restore(&machine.save().unwrap(), 1 << 20).unwrap(), machine] {
            assert_eq!((ended.run(9), ended.failure()), (Crash::Host.into(), Some("abandoned")));
            assert_eq!(ended.backtrace().unwrap()[0].function, "deep");
            assert_eq!((ended.steps(), ended.unread_inputs()), (steps, 1));
            ended.end_callback().unwrap();
            ended.abandon();
            assert_eq!(ended.backtrace().unwrap()[0].function, "up");
            ended.call("deep", &[5.into()]).unwrap();
            assert_eq!(finish_and_show(&mut ended), "5");
        }
    }
}

#[test]
fn an_abandoned_program_keeps_its_store() {
    let mut machine = start(Language::While, "x := 7; while true do skip end");
    machine.abandon();
    assert_eq!(machine.run(100), Status::OutOfFuel);
    machine.abandon();
    let x = machine.get("x").unwrap().unwrap();
    assert_eq!((machine.run(1), machine.to_i64(x).unwrap()), (Crash::Host.into(), 7));
}

#[test]
fn a_verdict_is_about_the_innermost_run() {
    let mut machine = waiting(2);
    machine.begin_callback().unwrap();
    let verdicts = ["deep", "divide", "spin", "count", "up"].map(|name| {
        machine.call(name, &[0.into()]).unwrap();
        let verdict = judge(&mut machine, 1000).name();
        machine.abandon();
        verdict
    });
    assert_eq!(verdicts, ["terminates", "crashes", "diverges", "diverges", "unknown"]);

    machine.call("spin", &[0.into()]).unwrap();
    let mut judge = Judge::new(&mut machine, 1000);
    judge.run(500);
    assert!(judge.is_endless());
    judge.machine_mut().abandon();
    judge.machine_mut().end_callback().unwrap();
    assert_eq!((judge.run(9), judge.is_endless()), (Status::NeedsHost, false));
    judge.machine_mut().answer(0.into()).unwrap();
    judge.run(9);
    assert_eq!(judge.verdict().name(), "terminates");
}

#[test]
fn a_frame_that_recurs_through_the_host_proves_nothing() {
    let mut machine = lam("extern ask n def id n = n def go n = id (ask n) + 1 main = go 0");
    let mut judge = Judge::new(&mut machine, 1000);
    for _ in 0..50 {
        assert_eq!(judge.run(100), Status::NeedsHost);
        assert_eq!((judge.verdict().name(), judge.is_endless()), ("unknown", false));
        judge.machine_mut().begin_callback().unwrap();
        judge.machine_mut().call("go", &[0.into()]).unwrap();
    }
}

#[test]
fn a_library_ceiling_bounds_its_callbacks() {
    let mut machine = lam(r"extern each f xs
        def nest n = 1 + head (each (\x. if x == 0 then 0 else 1 + (2 + (3 + x))) [n])");
    let bound = ceiling(&machine).unwrap().bound().unwrap();
    machine.call("nest", &[1.into()]).unwrap();
    for _ in 0..20 {
        assert_eq!(machine.run(100), Status::NeedsHost);
        let function = machine.host_argument(0).unwrap();
        machine.begin_callback().unwrap();
        machine.apply(function, 1.into()).unwrap();
        assert_eq!(finish_and_show(&mut machine), "7");
        machine.call("nest", &[1.into()]).unwrap();
    }
    assert!(machine.peak() <= bound, "{} > {bound}", machine.peak());
}

#[test]
fn a_profile_counts_the_steps_of_callbacks() {
    let mut machine = lam(LIBRARY);
    machine.call("up", &[20.into()]).unwrap();
    let mut profiler = Profiler::new(&mut machine).unwrap();
    assert_eq!(profiler.run(1000).unwrap(), Status::NeedsHost);
    profiler.machine_mut().begin_callback().unwrap();
    profiler.machine_mut().call("deep", &[70.into()]).unwrap();
    assert_eq!(profiler.run(1000).unwrap(), Status::Done);
    profiler.machine_mut().end_callback().unwrap();
    profiler.machine_mut().answer(0.into()).unwrap();
    assert_eq!(profiler.run(1000).unwrap(), Status::Done);
    let profile = profiler.finish().unwrap();
    let own: Vec<_> = profile.functions.iter().map(|it| (&*it.name, it.own)).collect();
    assert_eq!(own, [("deep", 70), ("up", 21)]);
    assert_eq!((profile.steps, profile.peak), (machine.steps(), machine.peak()));
    assert_eq!(profile.holders.unwrap()[0].position.unwrap().0, 3);
}
