//! Samples, verdicts, `equiv` and `explore`.

use ouro::analysis::{
    Cycle, Equivalence, Exploration, Judge, Observation, Obstacle, Outline, Proof, Run, Sample,
    Sampler, Search, Verdict, Witness, equiv, explore, judge,
};
use ouro::{Choice, Crash, Error, Machine, Module, Status, Value};
use std::fmt::Display;
use std::mem::offset_of;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

type Filled = (usize, Status);

signatures! {
    Sample { step: 0_u64, size: 0_u64 } => Sample;
    Sample::of => fn(&Machine) -> Sample;
    Sampler::new => fn(u64) -> Sampler;
    Sampler::set_every => fn(&mut Sampler, u64);
    Sampler::fill => fn(&mut Sampler, &mut Machine, u64, &mut [Sample]) -> Filled;
    Outline::new => fn() -> Outline;
    Outline::push => fn(&mut Outline, Sample);
    Outline::spacing => fn(&Outline) -> u64;
    Outline::samples => fn(&Outline) -> Vec<Sample>;

    judge => fn(&mut Machine, u64) -> Verdict;
    [Verdict::Terminates, Verdict::Crashes, Verdict::Unknown] => [Verdict; 3];
    Verdict::Diverges => fn(Cycle) -> Verdict;
    Verdict::name => fn(&Verdict) -> &'static str;
    Cycle::start => fn(&Cycle) -> u64;
    Cycle::length => fn(&Cycle) -> u64;
    Cycle::growth => fn(&Cycle) -> u64;
    Cycle::bound => fn(&Cycle) -> Option<u64>;
    Cycle::is_responsive => fn(&Cycle) -> bool;
    Cycle::growing_line => fn(&Cycle) -> Option<usize>;

    Search::with_fuel => fn(Search, u64) -> Search;
    Search::with_max_states => fn(Search, u64) -> Search;
    Search::with_trials => fn(Search, u32) -> Search;
    Search::with_max_memory => fn(Search, u64) -> Search;
    Search::with_max_integer_bits => fn(Search, u64) -> Search;
    Search::with_interrupt => fn(Search, Arc<AtomicBool>) -> Search;
    Obstacle::name => fn(Obstacle) -> &'static str;

    explore => fn(&Module, &Search) -> Result<Exploration, Error>;
    Exploration::is_complete => fn(&Exploration) -> bool;
    |it| (it.values, it.endless_choices) => fn(Exploration) -> (Vec<String>, bool);
    |it| it.obstacles => fn(Exploration) -> Vec<(Obstacle, u64)>;
    |it| [it.finished, it.crashed, it.unfinished] => fn(Exploration) -> [u64; 3];
    |it| [it.diverging, it.states] => fn(Exploration) -> [u64; 2];

    equiv => fn(&Module, &Module, &Search) -> Result<Equivalence, Error>;
    Equivalence::Equivalent => fn(Proof) -> Equivalence;
    Equivalence::Different => fn(Box<Witness>) -> Equivalence;
    Equivalence::Unknown => fn(Vec<Obstacle>) -> Equivalence;
    Equivalence::name => fn(&Equivalence) -> &'static str;
    Proof::name => fn(Proof) -> &'static str;
    Witness::runs => fn(&Witness) -> &[Run; 2];
    Witness::unmatched => fn(&Witness) -> usize;
    Run::observations => fn(&Run) -> &[Observation];
    Run::choices => fn(&Run) -> (&[bool], &[bool]);
    Run::choice => fn(&Run) -> Option<Choice>;
    Run::steps => fn(&Run) -> Option<u64>;
    Run::replay => fn(&Run, &Module) -> Result<Vec<Observation>, Error>;

    [Observation::NeedsInput, Observation::Diverge] => [Observation; 2];
    [Observation::Input, Observation::Output, Observation::Value] => [fn(String) -> Observation; 3];
    Observation::Store => fn(Vec<(String, String)>) -> Observation;
    Observation::Crash => fn(Crash) -> Observation;
    Observation::name => fn(&Observation) -> &'static str;
}

fn _judges<'m>(_: &'m ()) {
    let _: fn(&'m mut Machine, u64) -> Judge<'m> = Judge::new;
    let _: fn(&mut Judge<'m>, u64) -> Status = Judge::run;
    let _: fn(&mut Judge<'m>, &mut Sampler, u64, &mut [Sample]) -> Filled = Judge::sample;
    let _: fn(&Judge<'m>) -> u64 = Judge::fuel;
    let _: fn(&Judge<'m>) -> Verdict = Judge::verdict;
    let _: for<'j> fn(&'j Judge<'m>) -> &'j Machine = Judge::machine;
    let _: for<'j> fn(&'j mut Judge<'m>) -> &'j mut Machine = Judge::machine_mut;
    let _: fn(&mut Judge<'m>) -> Result<Value, Error> = Judge::output;
    let _: fn(&mut Judge<'m>, Value) -> Result<(), Error> = Judge::release;
}

fn _generic_parameters(inputs: impl IntoIterator<Item = impl Display>, x: impl Display) -> Search {
    Search::default().with_inputs(inputs).with_variable("x", x)
}

fn _variables(run: &Run) -> impl Iterator<Item = (&str, &str)> + Send + Sync {
    run.variables()
}

fn _named_fields(observation: Observation) {
    if let Observation::Host { name, arguments, answer, .. } = observation {
        let _: (String, Vec<String>, String) = (name, arguments, answer);
    } else if let Observation::Apply { path, argument, .. } = observation {
        let _: (Vec<&'static str>, String) = (path, argument);
    }
}

#[test]
fn defaults_and_layouts_are_as_released() {
    assert_eq!((Search::DEFAULT_MAX_STATES, Search::DEFAULT_TRIALS), (100_000_u64, 1000_u32));
    assert_eq!((offset_of!(Sample, step), offset_of!(Sample, size)), (0, 8));
}

#[test]
fn variants_keep_their_numbers_and_order() {
    use Obstacle::*;
    let obstacles = [
        Interrupted,
        Memory,
        States,
        Fuel,
        IntegerSize,
        NeedsInput,
        Host,
        Inputs,
        Functions,
        Bytecode,
    ];
    assert!(obstacles.is_sorted());
    assert_eq!(obstacles.map(|obstacle| obstacle as usize), std::array::from_fn(|index| index));
    let proofs = [Proof::SameCode, Proof::SameBehaviours, Proof::EnoughCapacity];
    assert_eq!(proofs.map(|proof| proof as u8), [0, 1, 2]);
}
