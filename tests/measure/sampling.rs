//! Samples against the reference, and their outline.

use ouro::Status;
use ouro::analysis::{Judge, Outline, Sample, Sampler};
use ouro_reference::generate::Entropy;
use ouro_runtime::testing::Dispatch;
use ouro_test_support::case::{Driver, for_programs};

/// All the samples that `fill` gives through a small buffer. It also tells the fuel that is left.
fn collect(mut fill: impl FnMut(&mut [Sample]) -> ((usize, Status), u64)) -> Vec<Sample> {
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

        let mut machine = Driver::new(case, Dispatch::AVAILABLE[0]).machine;
        let (mut sampler, mut fuel) = (Sampler::new(every), case.fuel());
        let plain = collect(|buffer| {
            let filled = sampler.fill(&mut machine, fuel, buffer);
            fuel = machine.fuel();
            (filled, fuel)
        });
        assert_eq!((&plain, machine.peak()), (&samples, expected.peak), "{case}");

        let mut machine = Driver::new(case, Dispatch::AVAILABLE[0]).machine;
        let (mut sampler, mut judge) = (Sampler::new(every), Judge::new(&mut machine, case.fuel()));
        let judged = collect(|buffer| (judge.sample(&mut sampler, 11, buffer), judge.fuel()));
        assert_eq!((&judged, judge.machine().peak()), (&samples, expected.peak), "{case}");
    });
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
