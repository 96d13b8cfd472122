//! The VM's account of a crash against the reference's: its place, its message and its backtrace.

use ouro::{BacktraceFrame, Language, Machine, Module};
use ouro_reference::generate::{self, Entropy, LamMode};
use ouro_reference::{Frame, Outcome, Report};
use ouro_runtime::testing::Dispatch;
use ouro_test_support::case::{Case, Driver, cases};

/// A function, and the byte at which its place starts.
type Site<'a> = (&'a str, Option<usize>);

/// Checks `property` on the generated programs that crash, and gives the kinds of their crashes.
fn for_crashes(count: u64, property: impl Fn(&Case, &Report)) -> Vec<&'static str> {
    let mut kinds = Vec::new();
    for seed in 0..cases(count) {
        let entropy = &mut Entropy::from_seed(seed);
        let mode = entropy.pick(&[LamMode::Faulty, LamMode::Faulty, LamMode::Wild]);
        let case = Case::of(Language::Lam, generate::lam(mode, entropy), entropy);
        let report = case.report(case.fuel());
        if let Outcome::Crash(fault, _) = report.outcome {
            property(&case, &report);
            kinds.push(fault.name());
        }
    }
    kinds
}

/// Every frame that `folded` stands for; `None` for one that is left out.
fn unfold<'a>(mut folded: &[BacktraceFrame<'a>]) -> Vec<Option<Site<'a>>> {
    let mut sites = Vec::new();
    while let Some(first) = folded.first() {
        let (cycle, rest) = folded.split_at(first.cycle.max(1));
        let site =
            |frame: &BacktraceFrame<'a>| (frame.function, frame.position.map(|_| frame.span.start));
        sites.extend((0..first.repeats).flat_map(|_| cycle.iter().map(site).map(Some)));
        sites.extend((0..cycle[cycle.len() - 1].omitted).map(|_| None));
        folded = rest;
    }
    sites
}

fn site(frame: &Frame) -> Site<'_> {
    (frame.function.as_deref().unwrap_or("<anonymous>"), frame.span.map(|span| span.start as usize))
}

#[track_caller]
fn assert_same_crash(case: &Case, machine: &Machine, report: &Report) {
    let found = unfold(&machine.backtrace().unwrap());
    let mut expected: Vec<_> = report.backtrace.iter().map(site).map(Some).collect();
    for (expected, _) in expected.iter_mut().zip(&found).filter(|(_, found)| found.is_none()) {
        *expected = None;
    }
    let (message, own) = (machine.crash_message().unwrap().unwrap(), machine.span());
    let span = report.outcome.span().unwrap();
    let mut place = span.start as usize;
    // The reference blames a whole test, and the VM the part of it that gave no boolean.
    if message.starts_with("a condition") && place <= own.start && own.end <= span.end as usize {
        place = own.start;
        if let Some((_, Some(start))) = &mut expected[0] {
            *start = place;
        }
    }
    assert_eq!(found, expected, "the VM (left) and the reference differ on {case}");
    assert_eq!(own.start, place, "{case}");
    if let Some(given) = &report.message {
        assert_eq!(message, given.text, "{case}");
    }
}

#[test]
fn backtraces_agree_under_every_dispatcher() {
    let kinds = for_crashes(1200, |case, report| {
        for &dispatch in Dispatch::available() {
            let mut driver = Driver::new(case, dispatch);
            driver.run(case.fuel());
            assert_same_crash(case, &driver.machine, report);
        }
    });
    for kind in ["type", "not-a-function", "division-by-zero", "empty-list", "no-match", "failed"] {
        assert!(kinds.contains(&kind), "no program crashes with {kind}");
    }
}

#[test]
fn backtraces_outlive_bytecode_files_and_snapshots() {
    let copy = |machine: &Machine| Machine::restore(&machine.save().unwrap(), u64::MAX).unwrap();
    for_crashes(300, |case, report| {
        let mut driver = Driver::of(case, &Module::load(&case.module.to_bytes()).unwrap());
        driver.run(report.steps / 2);
        driver.machine = copy(&driver.machine);
        driver.run(case.fuel());
        assert_same_crash(case, &copy(&driver.machine), report);
    });
}

#[test]
#[cfg(feature = "cli")]
fn the_command_line_reports_a_failure_alike_on_both_engines() {
    let text = r#"def f n = if n == 0 then fail "no\n" else 1 + f (n - 1)  main = map f [300]"#;
    let [vm, reference] = ["vm", "reference"].map(|engine| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_ouro"));
        let output = command.args(["run", "--json", "--engine", engine, "-e", text]).output();
        serde_json::from_slice::<serde_json::Value>(&output.unwrap().stdout).unwrap()
    });
    assert_eq!(reference, vm);
    assert_eq!(reference["message"], "no\n");
    assert_eq!(reference["backtrace"][1]["repeats"], 300);
}
