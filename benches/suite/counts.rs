//! Counts the workloads' instructions under Callgrind. `tools/instruction-counts` runs it.

#![allow(missing_docs, reason = "the harness generates public items")]

mod host;
mod workloads;

use iai_callgrind::{library_benchmark, library_benchmark_group, main};
use workloads::Job;

macro_rules! count_each {
    ($($name:ident),*) => {
        #[library_benchmark]
        $(#[bench::$name(workloads::$name())])*
        fn count(job: Job) {
            job();
        }
    };
}
workloads::with_all!(count_each);

library_benchmark_group!(name = all; benchmarks = count);
main!(library_benchmark_groups = all);
