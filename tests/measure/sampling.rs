//! Samples against the reference, and their outline.

use crate::{OMEGA, lam};
use ouro::analysis::{Judge, Outline, Sample, Sampler};
use ouro::{Language, Machine, Status};
use ouro_reference::generate::Entropy;
use ouro_runtime::testing::Dispatch;
use ouro_test_support::case::{Driver, for_programs};

/// All the samples that `fill` gives through a small buffer. It also tells the fuel that is left.
pub fn collect(mut fill: impl FnMut(&mut [Sample]) -> ((usize, Status), u64)) -> Vec<Sample> {
    let (mut samples, mut buffer) = (Vec::new(), [Sample::default(); 3]);
    loop {
        let ((count, status), left) = fill(&mut buffer);
        samples.extend(&buffer[..count]);
        if status != Status::Output && (status != Status::OutOfFuel || left == 0) {
            return samples;
        }
    }
}

#[test]
fn samples_and_peaks_are_the_references_with_and_without_a_judge() {
    for_programs(300, |case| {
        let (expected, recorded) = case.reference(case.fuel());
        let every = Entropy::from_seed(case.text.len() as u64).pick(&[1, 2, 7, 100, 501]);
        let all = (0..).zip(&recorded.samples).map(|(step, &size)| Sample { step, size });
        let samples: Vec<_> = all.step_by(every as usize).collect();

        let mut machine = Driver::new(case, Dispatch::available()[0]).machine;
        let (mut sampler, mut fuel) = (Sampler::new(every), case.fuel());
        let plain = collect(|buffer| {
            let filled = sampler.fill(&mut machine, fuel, buffer);
            fuel = machine.fuel();
            (filled, fuel)
        });
        assert_eq!((&plain, machine.peak()), (&samples, expected.peak), "{case}");

        let mut machine = Driver::new(case, Dispatch::available()[0]).machine;
        let (mut sampler, mut judge) = (Sampler::new(every), Judge::new(&mut machine, case.fuel()));
        let judged = collect(|buffer| (judge.sample(&mut sampler, 11, buffer), judge.fuel()));
        assert_eq!((&judged, judge.machine().peak()), (&samples, expected.peak), "{case}");
    });
}

/// The machine itself, its clone, or the one that its snapshot restores.
fn hand_over(machine: Machine, way: usize) -> Machine {
    match way {
        0 => machine,
        1 => machine.try_clone().unwrap(),
        _ => Machine::restore(&machine.save().unwrap(), u64::MAX).unwrap(),
    }
}

#[test]
fn the_samples_of_a_run_that_is_cut_and_copied_join_up() {
    for_programs(200, |case| {
        let mut entropy = Entropy::from_seed(case.text.len() as u64);
        let (fuel, every) = (case.fuel().min(60), entropy.pick(&[1, 1, 2, 7]));
        let all =
            (0..).zip(case.reference(fuel).1.samples).map(|(step, size)| Sample { step, size });
        let expected: Vec<_> = all.step_by(every as usize).collect();

        let mut machine = Driver::new(case, Dispatch::available()[0]).machine;
        let samples = collect(|buffer| {
            machine = hand_over(machine.try_clone().unwrap(), entropy.below(3));
            if entropy.one_in(3) {
                machine.interrupter().interrupt();
            }
            let (left, room) = (fuel - machine.steps(), 1 + entropy.below(buffer.len()));
            let slice = left.min(entropy.below(5) as u64);
            let (mut sampler, buffer) = (Sampler::new(every), &mut buffer[..room]);
            let filled = match entropy.one_in(2) {
                true => sampler.fill(&mut machine, slice, buffer),
                false => Judge::new(&mut machine, slice).sample(&mut sampler, slice, buffer),
            };
            match filled {
                // The run is not over, even if its fuel is.
                (count, Status::Interrupted) => ((count, Status::OutOfFuel), 1),
                filled => (filled, fuel - machine.steps()),
            }
        });
        assert_eq!(samples, expected, "{case}");
    });
}

fn sampled_steps(sampler: &mut Sampler, machine: &mut Machine, fuel: u64) -> (Vec<u64>, Status) {
    let mut buffer = [Sample::default(); 8];
    let (count, status) = sampler.fill(machine, fuel, &mut buffer);
    (buffer[..count].iter().map(|sample| sample.step).collect(), status)
}

#[test]
fn a_copy_that_waits_for_input_still_owes_its_sample() {
    for way in 0..3 {
        let mut machine = crate::machine(Language::Lam, r"(\x. (\y. y) input) 0");
        let first = sampled_steps(&mut Sampler::new(1), &mut machine, 9);
        assert_eq!(first, (vec![0], Status::NeedsInput));
        let mut machine = hand_over(machine, way);
        let five = machine.integer(5).unwrap();
        machine.push_input(five).unwrap();
        assert_eq!(sampled_steps(&mut Sampler::new(1), &mut machine, 9), (vec![1], Status::Done));
    }
}

#[test]
fn a_sampler_loses_nothing_after_a_reset_or_a_plain_run() {
    let (mut sampler, mut omega) = (Sampler::new(10), lam(OMEGA));
    for _ in 0..2 {
        assert_eq!(sampled_steps(&mut sampler, &mut omega, 5).0, [0]);
        omega.reset();
    }
    omega.run(20);
    assert_eq!(sampled_steps(&mut sampler, &mut omega.try_clone().unwrap(), 10).0, [20, 30]);
}

#[test]
fn an_outline_keeps_a_short_run_whole() {
    let samples: Vec<_> = (0..1000).map(|step| Sample { step, size: step * step % 17 }).collect();
    let mut outline = Outline::new();
    samples.iter().for_each(|&sample| outline.push(sample));
    assert_eq!((outline.samples(), outline.spacing()), (samples, 1));
}

#[test]
fn an_outline_keeps_the_ends_and_the_spikes_of_a_long_run() {
    let size = |step: u64| match step % 10_007 {
        5000 => 1000 + step,
        9000 => 0,
        _ => 500 + step % 3,
    };
    let all = || (0..300_000).map(|step| Sample { step, size: size(step) });
    let mut outline = Outline::new();
    all().for_each(|sample| outline.push(sample));
    let kept = outline.samples();
    assert!((1024..=2050).contains(&kept.len()), "{}", kept.len());
    assert!(kept.is_sorted_by(|earlier, later| earlier.step < later.step));
    assert!(kept.iter().all(|sample| sample.size == size(sample.step)));
    let stands_out =
        |sample: &Sample| !(500..503).contains(&sample.size) || [0, 299_999].contains(&sample.step);
    assert!(all().filter(stands_out).all(|sample| kept.contains(&sample)));
}
