//! The envelope against the reference's trace; trends, live bytes and fitted growth.

use crate::{OMEGA, lam};
use ouro::analysis::{Complexity, Judge, Sample, Sampler, Survey};
use ouro::{Language, Machine, Native, Status};
use ouro_reference::generate::Entropy;
use ouro_runtime::{stepping, testing};
use ouro_test_support::case::{Case, Driver, for_programs};
use std::cell::Cell;

const DEEP: &str = "def deep n = if n == 0 then 0 else 1 + deep (n - 1)\n";

/// Surveys in slices of fuel, beside a sampler if there is one.
fn run(mut survey: Survey, judge: &mut Judge, slice: u64, every: Option<u64>) -> Survey {
    loop {
        let status = match every.map(Sampler::new) {
            Some(mut it) => survey.sample(judge, &mut it, slice, &mut [Sample::default(); 3]).1,
            None => survey.run(judge, slice),
        };
        if status != Status::Output && (status != Status::OutOfFuel || judge.fuel() == 0) {
            return survey;
        }
    }
}

fn survey(mut machine: Machine, fuel: u64) -> Survey {
    run(Survey::new(&machine).with_live_bytes(), &mut Judge::new(&mut machine, fuel), fuel, None)
}

/// The maximum of the reference's trace in each of the stretches that end at these steps.
fn maxima(case: &Case, ends: &[u64]) -> Vec<u64> {
    let (seen, recorded) = case.reference(ends[ends.len() - 1]);
    let mut from = 0;
    let maximum = |&end: &u64| {
        let to = recorded.entries_at_samples.get(end as usize).copied();
        let to = to.unwrap_or(recorded.sizes.len());
        let stretch = &recorded.sizes[std::mem::replace(&mut from, to)..to];
        stretch.iter().copied().max().unwrap_or(seen.size)
    };
    ends.iter().map(maximum).collect()
}

/// Programs that go deep and come back again and again, which generated ones seldom do.
fn swinging() -> impl Iterator<Item = Case> {
    let programs = [
        (Language::Lam, format!("{DEEP}def go k = deep (k * k % 97); go (k + 1)\nmain = go 0")),
        (Language::Lam, "def f n = if n < 2 then n else f (n - 1) + f (n - 2)\nmain = f 17".into()),
        (
            Language::Lam,
            format!("{DEEP}def go k = [k, k, (k, deep 9)]; deep 200; go k\nmain = go 0"),
        ),
        (Language::Alloc, format!("{} loop {{ deallocate }}", "allocate ".repeat(3000))),
    ];
    (0..).zip(programs).map(|(seed, (it, text))| Case::of(it, text, &mut Entropy::from_seed(seed)))
}

#[test]
fn the_envelope_is_the_references_in_every_language_and_tier() {
    let check = |case: &Case| {
        let mut entropy = Entropy::from_seed(case.text.len() as u64);
        let (fuel, every) = (2500, entropy.pick(&[None, None, Some(7), Some(1000)]));
        let slice = entropy.pick(&[3, 100, u64::MAX]);
        let [plain, native] = [Native::Off, Native::Always].map(|mode| {
            let mut machine = Driver::of(case, &case.module).machine;
            machine.set_native(mode);
            let survey = Survey::new(&machine).with_live_bytes();
            let survey = run(survey, &mut Judge::new(&mut machine, fuel), slice, every);
            (survey.envelope(), machine.steps())
        });
        assert_eq!(plain, native, "{case}");
        let ((envelope, steps), seen) = (plain, case.expected(fuel));
        let (ends, sizes): (Vec<_>, Vec<_>) = envelope.iter().map(|it| (it.step, it.size)).unzip();
        assert_eq!((ends[0], ends[ends.len() - 1], steps), (0, seen.steps, seen.steps), "{case}");
        assert!(ends.len() as u64 > steps.min(512) && ends.is_sorted_by(|a, b| a < b), "{case}");
        assert_eq!(sizes, maxima(case, &ends), "{case}");
    };
    for_programs(150, check);
    swinging().for_each(|case| check(&case));
}

/// A judge steps through the start of a run, so this is what reaches the fast tiers.
#[test]
fn the_recent_peak_is_the_references_in_the_fast_tiers() {
    let native_steps = Cell::new(0);
    let check = |case: &Case, fuel: u64| {
        for mode in [Native::Off, Native::Always] {
            let mut machine = Driver::of(case, &case.module).machine;
            machine.set_native(mode);
            let mut entropy = Entropy::from_seed(case.text.len() as u64);
            let (mut ends, mut peaks, mut status) = (Vec::new(), Vec::new(), Status::OutOfFuel);
            while status == Status::OutOfFuel && machine.steps() < fuel {
                let longest = entropy.pick(&[3, 50, 200]);
                status = machine.run(1 + entropy.below(longest) as u64);
                while status == Status::Output {
                    status = machine.run(machine.fuel());
                }
                ends.push(machine.steps());
                peaks.push(stepping::take_recent_peak(&mut machine).max(machine.size()));
            }
            native_steps.update(|steps| steps + testing::native_steps(&machine));
            assert_eq!(peaks, maxima(case, &ends), "{mode:?} at {ends:?} on {case}");
        }
    };
    for_programs(300, |case| check(case, 1500));
    swinging().for_each(|case| check(&case, 30_000));
    assert!(native_steps.get() > 50_000 || !Native::IS_AVAILABLE, "{native_steps:?}");
}

#[test]
fn the_envelope_is_spread_over_a_run_that_ends_long_before_its_fuel() {
    let spin = "def spin n = if n == 0 then 0 else spin (n - 1)\n";
    let text = format!("{DEEP}{spin}main = spin 60100; deep 300; spin 140000");
    let found = survey(lam(&text), u64::MAX);
    let envelope = found.envelope();
    assert!(envelope.len() > 500 && envelope.windows(2).all(|it| it[1].step - it[0].step <= 400));
    let spike: Vec<_> = envelope.iter().filter(|it| it.size > 10).collect();
    assert!(spike.iter().all(|it| (60_100..61_000).contains(&it.step)), "{spike:?}");
    assert_eq!((spike.iter().map(|it| it.size).max(), found.trend()), (Some(603), 0.0));
}

#[test]
fn samples_keep_in_step_with_no_loop_and_ignore_slicing() {
    for depth in [14, 41, 62, 63] {
        let text = format!("{DEEP}def go k = deep {depth}; go k\nmain = go 0");
        let samples = survey(lam(&text), 150_000).samples();
        for stretch in samples[samples.len() / 2..].chunks_exact(50) {
            let sizes = || stretch.iter().map(|sample| sample.size);
            assert!(sizes().max().unwrap() - sizes().min().unwrap() > depth, "{stretch:?}");
        }
        let mut machine = lam(&text);
        let sliced = run(Survey::new(&machine), &mut Judge::new(&mut machine, 150_000), 777, None);
        assert_eq!(sliced.samples(), samples);
    }
}

#[test]
fn the_trend_is_the_exponent_of_the_peak() {
    let root = format!("{DEEP}def go k = deep k; go (k + 1)\nmain = go 0");
    for (text, exponent) in
        [(OMEGA, 1.0), (&root, 0.5), ("def f x = f x  main = f 0", 0.0), ("1", 0.0)]
    {
        let trend = survey(lam(text), 50_000).trend();
        assert!((trend - exponent).abs() < 0.02, "{trend} for {text}");
    }
}

#[test]
fn live_bytes_tell_a_leak_from_garbage() {
    let leak = survey(lam("def f n xs = f (n + 1) (0 :: xs)  main = f 0 []"), 100_000);
    let counts = leak.live_bytes();
    let cell = counts[1].size / counts[1].step;
    assert!(cell >= 16 && counts.iter().all(|it| it.size == cell * it.step), "{counts:?}");
    assert_eq!(counts[counts.len() - 1].step, 100_000);
    // Counts of a large heap are rare.
    assert!(counts.iter().map(|it| it.size).sum::<u64>() < 5 * cell * 100_000);

    let churn = survey(lam("def f xs = f [null xs, true]  main = f [true, true]"), 100_000);
    let counts = &churn.live_bytes()[1..];
    assert!(counts.len() > 500 && counts.iter().all(|it| it.size <= 2 * cell), "{counts:?}");
}

#[test]
fn growth_tells_powers_from_exponentials() {
    let fit = |inputs: &[u64], cost: fn(f64) -> f64| {
        Complexity::fit(&inputs.iter().map(|&n| (n, cost(n as f64))).collect::<Vec<_>>())
    };
    let (linear, doubling): (Vec<_>, Vec<_>) = (0..=20).map(|n| (n, 1 << n)).unzip();
    for inputs in [&linear, &doubling] {
        assert_eq!(fit(inputs, |_| 0.0), Some(Complexity::Constant));
        assert_eq!(fit(inputs, |n| 3.0 + n.log2()), Some(Complexity::Logarithmic));
        assert_eq!(
            fit(inputs, |n| 5.0 * n.powi(7)),
            Some(Complexity::Polynomial { exponent: 7.0 })
        );
        assert_eq!(fit(inputs, |n| 900.0 + n * n).unwrap().name(), "polynomial");
    }
    assert_eq!(fit(&linear, |n| 7.0 * 1.5f64.powf(n)), Some(Complexity::Exponential { base: 1.5 }));
    assert_eq!(fit(&[0, 1, 2], |n| n), None);
}
