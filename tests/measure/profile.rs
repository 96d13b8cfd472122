//! Profiles: exact counts, estimates, and the stack at the peak.

use crate::{OMEGA, lam, machine};
use ouro::analysis::{Profile, Profiler};
use ouro::{Language, Machine, Native, Status};
use ouro_runtime::{inspect, stepping};
use ouro_test_support::case::{Driver, for_programs};

const EXACT: u64 = u64::MAX;
const DEPTHS: &str = "def sum n = if n == 0 then 0 else n + sum (n - 1)
def spin n = if n == 0 then 0 else spin (n - 1)
def saw k n = if k == 0 then 0 else (sum n; saw (k - 1) n)
";

/// Runs in slices of at most `slice` steps, and answers each read with the next of 1, 2, 3, ….
fn sliced(mut machine: Machine, mut fuel: u64, exact_steps: u64, slice: u64) -> Profile {
    let (mut profiler, mut inputs) = (Profiler::new(&mut machine).unwrap(), 1..);
    profiler.set_exact_steps(exact_steps);
    loop {
        let before = profiler.machine().steps();
        let status = profiler.run(fuel.min(slice)).unwrap();
        fuel -= profiler.machine().steps() - before;
        match status {
            Status::Output => {}
            Status::OutOfFuel if fuel > 0 => {}
            Status::NeedsInput if profiler.machine().module().name() != "case" => {
                let next = inputs.next().unwrap().into();
                profiler.push_input(|machine| inspect::integer(machine, &next)).unwrap();
            }
            _ => break,
        }
    }
    let profile = profiler.finish().unwrap();
    let sums = [
        profile.functions.iter().map(|function| function.own).sum(),
        profile.lines.iter().map(|line| line.steps).sum(),
        profile.holders.iter().flatten().map(|holder| holder.size).sum::<u64>(),
    ];
    assert_eq!(sums, [profile.steps, profile.steps, profile.peak], "{}", machine.module().source());
    profile
}

fn profile(machine: Machine, fuel: u64, exact_steps: u64) -> Profile {
    sliced(machine, fuel, exact_steps, u64::MAX)
}

fn functions(profile: &Profile) -> Vec<(&str, u64, u64)> {
    profile.functions.iter().map(|it| (&*it.name, it.own, it.total)).collect()
}

fn lines(profile: &Profile) -> Vec<(Option<usize>, u64)> {
    profile.lines.iter().map(|it| (it.line, it.steps)).collect()
}

/// Each holder's function, whether it runs, its frames and its size.
fn holders(profile: &Profile) -> Vec<(&str, bool, u64, u64)> {
    let holders = profile.holders.iter().flatten();
    holders
        .map(|it| (&*profile.functions[it.function].name, it.is_running, it.frames, it.size))
        .collect()
}

#[test]
fn a_recursion_is_counted_and_folded() {
    let text = "def even n = if n == 0 then 1 else 0 + odd (n - 1)
                def odd n = if n == 0 then 0 else 0 + even (n - 1)
                main = even 101";
    let found = profile(lam(text), 1000, EXACT);
    assert_eq!(functions(&found), [("even", 51, 101), ("odd", 50, 100), ("main", 1, 102)]);
    assert_eq!(lines(&found), [(Some(1), 51), (Some(2), 50), (Some(3), 1)]);
    let stacks: Vec<_> = found.stacks.iter().map(|it| (&*it.functions, it.steps)).collect();
    assert_eq!(stacks, [(&[2][..], 1), (&[2, 0], 1), (&[2, 0, 1], 50), (&[2, 0, 1, 0], 50)]);
    assert!(!found.is_estimate);
}

#[test]
fn inlined_calls_are_the_models() {
    let text = "def sum n = if n == 0 then 0 else n + sum (n - 1)
                def wrap n = 1 + (2 + sum n)
                def outer n = 5 + wrap n
                main = outer 10";
    let machine = lam(text);
    assert!(!stepping::verified(machine.module()).program().inlined.is_empty());
    let found = profile(machine, 1000, EXACT);
    assert_eq!(
        functions(&found),
        [("sum", 10, 10), ("main", 1, 13), ("outer", 1, 12), ("wrap", 1, 11)]
    );
    // At the bottom, `sum 0` has `n` and 0 pending.
    let expected = [
        ("sum", false, 10, 20),
        ("wrap", false, 1, 3),
        ("outer", false, 1, 2),
        ("sum", true, 1, 2),
        ("main", false, 1, 1),
    ];
    assert_eq!((found.peak, holders(&found)), (28, expected.into()));
}

#[test]
fn the_preludes_steps_go_to_the_line_that_waits_for_them() {
    let found = profile(lam("main =\n length (range 0 50)"), 10_000, EXACT);
    assert_eq!(lines(&found), [(Some(2), found.steps)]);
    assert!(found.functions[0].own >= 50 && found.functions[0].line.is_none(), "{found:?}");
}

#[test]
fn a_def_that_is_passed_as_a_value_is_one_function() {
    let text = "def down n = if n == 0 then 0 else 1 + down (n - 1)\nmain = map down [3, 4]";
    let found = profile(lam(text), 1000, EXACT);
    let down: Vec<_> = functions(&found).into_iter().filter(|it| it.0 == "down").collect();
    assert_eq!(down, [("down", 9, 9)]);
}

#[test]
fn the_other_languages_have_lines_too() {
    let text = "x := 0;\nwhile x < 7 do\n  x := x + 1\nend";
    let found = profile(machine(Language::While, text), 100, EXACT);
    assert_eq!(lines(&found), [(Some(2), 8), (Some(3), 7), (Some(1), 1)]);
    let found = profile(machine(Language::Alloc, "allocate\nallocate\ndeallocate"), 100, EXACT);
    let position = found.holders.as_ref().unwrap()[0].position;
    assert_eq!((found.steps, found.peak, position), (3, 2, Some((2, 1))));
}

#[test]
fn generated_programs_have_the_references_steps_and_peak_on_every_tier() {
    for_programs(300, |case| {
        let expected = case.expected(case.fuel());
        let run = |native, exact_steps, slice| {
            let mut machine = Driver::of(case, &case.module).machine;
            machine.set_native(native);
            sliced(machine, case.fuel(), exact_steps, slice)
        };
        let exact = run(Native::Off, EXACT, u64::MAX);
        assert_eq!((exact.steps, exact.peak), (expected.steps, expected.peak), "{case}");
        let sampled = run(Native::Off, 0, u64::MAX);
        assert_eq!(sampled, run(Native::Always, 0, 7), "{case}");
        let places = |profile: &Profile| -> Vec<_> {
            profile.holders.iter().flatten().map(|it| (it.position, it.frames, it.size)).collect()
        };
        assert_eq!((sampled.steps, places(&sampled)), (exact.steps, places(&exact)), "{case}");
    });
}

#[test]
fn estimates_are_near_the_counts_whatever_the_period_or_the_depth() {
    // The loop takes 64 steps a turn, and both deep recursions stand on the same call.
    let periodic = "def go n = spin 14; sum 46; go n\nmain = go 0";
    let deep = "def a n = 1 + sum n\ndef b n = 1 + sum n\nmain = a 50000 + b 150000";
    for rest in [periodic, deep] {
        let [exact, sampled] = [EXACT, Profiler::EXACT_STEPS]
            .map(|exact_steps| profile(lam(&format!("{DEPTHS}{rest}")), 200_000, exact_steps));
        assert!(sampled.is_estimate && !exact.is_estimate);
        for (name, own, total) in functions(&exact) {
            let found = functions(&sampled).into_iter().find(|it| it.0 == name).unwrap_or_default();
            let error = found.1.abs_diff(own).max(found.2.abs_diff(total));
            assert!(error < exact.steps / 14, "{found:?} is far from {own} and {total}");
        }
    }
}

#[test]
fn a_spike_is_found_early_late_or_among_others() {
    let spikes = [
        "sum 5000; spin 400000",
        "spin 400000; sum 5000",
        "saw 40 4999; sum 5000; saw 40 4999",
        "spin 150000; output input; spin 150000; sum (input + input + 4995); spin 150000",
    ];
    for (main, native) in spikes.iter().flat_map(|it| [(it, Native::Off), (it, Native::Always)]) {
        let mut machine = lam(&format!("{DEPTHS}main = {main}"));
        machine.set_native(native);
        let found = profile(machine, u64::MAX, 100);
        let expected = [("sum", false, 5000, 10_000), ("sum", true, 1, 2), ("main", false, 1, 1)];
        assert_eq!(holders(&found), expected, "{main}");
    }
}

#[test]
fn a_stack_that_still_grows_needs_no_second_run() {
    let growing = "def up n = if n < 0 then 0 else 1 + up (n + 1)\nmain = up 0";
    for text in [OMEGA, growing] {
        let mut machine = lam(text);
        let mut profiler = Profiler::new(&mut machine).unwrap();
        assert_eq!(profiler.run(100_000).unwrap(), Status::OutOfFuel);
        profiler.search_interrupter().interrupt();
        let found = profiler.finish().unwrap();
        let waiting = holders(&found).into_iter().filter(|it| it.0 != "main" && !it.1);
        assert_eq!(waiting.map(|it| it.2).sum::<u64>(), 99_999, "{found:?}");
        assert_eq!(holders(&found).iter().map(|it| it.3).sum::<u64>(), machine.peak());
    }
}

#[test]
fn an_interrupted_search_leaves_the_counts() {
    let mut machine = lam(&format!("{DEPTHS}main = sum 100"));
    let mut profiler = Profiler::new(&mut machine).unwrap();
    assert_eq!(profiler.run(1000).unwrap(), Status::Done);
    profiler.search_interrupter().interrupt();
    let found = profiler.finish().unwrap();
    assert_eq!((found.steps, found.peak, found.holders), (101, 203, None));
}

#[test]
fn the_peak_is_found_after_a_hosts_answer() {
    let mut machine = lam(&format!("extern depth x\n{DEPTHS}main = sum (depth 0)"));
    let mut profiler = Profiler::new(&mut machine).unwrap();
    assert_eq!(profiler.run(1000).unwrap(), Status::NeedsHost);
    let answer = inspect::integer(profiler.machine_mut(), &30.into()).unwrap();
    profiler.machine_mut().answer(answer).unwrap();
    assert_eq!(profiler.run(1000).unwrap(), Status::Done);
    assert_eq!(holders(&profiler.finish().unwrap())[0], ("sum", false, 30, 60));
}

#[test]
fn a_replay_that_takes_the_stacks_pages_leaves_the_machine_whole() {
    let build = "def upto n = if n == 0 then [] else n :: upto (n - 1)\n";
    // One run ends after its peak, and the other is stopped with frames of its own.
    for (fuel, ending) in [(u64::MAX, Status::Done), (1_300_000, Status::OutOfFuel)] {
        let text = format!("{DEPTHS}{build}main = let xs = upto 1200000 in (sum 200000, head xs)");
        let mut machine = lam(&text);
        let mut profiler = Profiler::new(&mut machine).unwrap();
        assert_eq!(profiler.run(fuel).unwrap(), ending);
        let found = profiler.finish().unwrap();
        assert_eq!(holders(&found)[0], ("upto", false, 1_200_000, 2_400_000));
        assert_eq!((machine.run(u64::MAX), machine.peak()), (Status::Done, found.peak));
        let result = machine.result().unwrap();
        assert_eq!(machine.print(result, 100).unwrap().text, "(20000100000, 1200000)");
    }
}
