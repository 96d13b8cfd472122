//! Times the workloads: `cargo bench -p ouro-benches --features timings --bench timings [NAME]`.

mod host;
mod workloads;

use criterion::{BatchSize, Criterion};
use workloads::Job;

fn time(criterion: &mut Criterion, name: &str, prepare: fn() -> Job) {
    criterion.bench_function(name, |bencher| {
        bencher.iter_batched(prepare, |job| job(), BatchSize::PerIteration);
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    macro_rules! time_each {
        ($($name:ident),*) => {
            $(time(&mut criterion, stringify!($name), workloads::$name);)*
        };
    }
    workloads::with_all!(time_each);
    criterion.final_summary();
}
