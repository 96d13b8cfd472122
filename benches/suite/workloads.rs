//! The work that `timings` times and `counts` counts.
//!
//! Each function prepares a [`Job`], and only the job is measured. A job fails on a wrong answer.

use crate::host;
use ouro::analysis::{Judge, Sample, Sampler, Verdict};
use ouro::{Language, Machine, Module, Status};
use std::hint::black_box;

pub type Job = Box<dyn FnOnce()>;

/// Calls the macro `$then` with the name of every workload.
macro_rules! with_all {
    ($then:ident) => {
        $then!(
            dispatch,
            calls,
            closures,
            allocation,
            collection,
            big_integers,
            compiling,
            loading,
            sampling
        );
    };
}
pub(crate) use with_all;

const FIB: &str = include_str!("../workloads/fib.lam");
const DEFS: usize = 1000;

fn machine(language: Language, text: &str, input: i64) -> Machine {
    host::machine(&ouro::compile(language, text).expect("a valid program"), input)
}

fn running(language: Language, text: &str, input: i64, expected: &'static str) -> Job {
    let mut machine = machine(language, text, input);
    Box::new(move || assert_eq!(host::answer(&mut machine, u64::MAX), expected))
}

/// Arithmetic and branches, with no calls and no allocation.
pub fn dispatch() -> Job {
    running(Language::While, include_str!("../workloads/collatz.while"), 1000, "59542")
}

pub fn calls() -> Job {
    running(Language::Lam, FIB, 24, "46368")
}

pub fn closures() -> Job {
    running(Language::Lam, include_str!("../workloads/church.lam"), 10, "59049")
}

/// Pairs that die at once, so that collections have next to nothing to copy.
pub fn allocation() -> Job {
    let text = "def go n p = if n == 0 then fst p + snd p else go (n - 1) (n, fst p)
                main = go input (0, 0)";
    running(Language::Lam, text, 200_000, "3")
}

/// A list that stays alive as it grows, so that collections copy all that is allocated.
pub fn collection() -> Job {
    let text = "def grow n xs = if n == 0 then xs else grow (n - 1) ((n, n) :: xs)
                main = fst (head (grow input []))";
    let mut machine = machine(Language::Lam, text, 100_000);
    Box::new(move || {
        assert_eq!(host::answer(&mut machine, u64::MAX), "1");
        assert!(machine.collections() > 0);
    })
}

/// Multiplies, adds and divides integers of up to 19,000 bits.
pub fn big_integers() -> Job {
    let text = "def fac n product = if n == 0 then product else fac (n - 1) (product * n)
                main = let n = input in let f = fac n 1 in (f * f + f) / (fac (n - 1) 1 * (f + 1))";
    running(Language::Lam, text, 2000, "2000")
}

fn many_defs() -> String {
    let def = |n| format!("def f{n} x = if x < {n} then [x] else x :: f{} (x - 1)\n", n / 2);
    (0..DEFS).map(def).chain([format!("main = f{} input", DEFS - 1)]).collect()
}

fn assert_has_all_defs(module: Result<Module, ouro::Error>) {
    assert_eq!(black_box(module).expect("a valid program").functions().count(), DEFS);
}

/// From source text to a module.
pub fn compiling() -> Job {
    let text = many_defs();
    Box::new(move || assert_has_all_defs(ouro::compile(Language::Lam, &text)))
}

/// From bytecode to a module, which includes verifying it.
pub fn loading() -> Job {
    let bytes = ouro::compile(Language::Lam, &many_defs()).expect("a valid program").to_bytes();
    Box::new(move || assert_has_all_defs(Module::load(&bytes)))
}

/// Samples and a verdict, as `ouro stack --every 256` takes them. The run is long enough to go
/// well past the first steps, all of which a judge watches.
pub fn sampling() -> Job {
    const EVERY: u64 = 256;
    let mut machine = machine(Language::Lam, FIB, 28);
    let mut buffer = vec![Sample::default(); 4096];
    Box::new(move || {
        let mut judge = Judge::new(&mut machine, u64::MAX);
        let (count, status) = judge.sample(&mut Sampler::new(EVERY), u64::MAX, &mut buffer);
        assert_eq!(status, Status::Done);
        assert_eq!(count as u64, judge.machine().steps().div_ceil(EVERY));
        assert!(matches!(judge.verdict(), Verdict::Terminates));
    })
}
