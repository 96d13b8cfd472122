//! Native code changes no sample and no verdict.

use crate::sampling::collect;
use ouro::Native;
use ouro::analysis::{Judge, Sampler};
use ouro_reference::generate::Entropy;
use ouro_runtime::testing;
use ouro_test_support::case::{Driver, for_programs};
use std::cell::Cell;

#[test]
fn samples_and_verdicts_are_the_same_under_each_mode() {
    let native_steps = Cell::new(0);
    for_programs(120, |case| {
        let every = Entropy::from_seed(case.text.len() as u64).pick(&[7, 13, 100, 501]);
        let measure = |mode| {
            let mut machine = Driver::of(case, &case.module).machine;
            machine.set_native(mode);
            let (mut sampler, mut judge) = (Sampler::new(every), Judge::new(&mut machine, 12_000));
            let samples = collect(|buffer| (judge.sample(&mut sampler, 900, buffer), judge.fuel()));
            let verdict = format!("{:?}", judge.verdict());
            native_steps.update(|steps| steps + testing::native_steps(judge.machine()));
            (samples, verdict, judge.machine().steps(), judge.machine().peak())
        };
        let expected = measure(Native::Off);
        for mode in [Native::Auto, Native::Always] {
            assert_eq!(measure(mode), expected, "{mode:?} on {case}");
        }
    });
    assert!(native_steps.get() > 10_000 || !Native::IS_AVAILABLE, "{native_steps:?}");
}
