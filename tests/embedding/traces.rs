//! Tracing a machine.

use crate::{OMEGA, lam, show, start};
use ouro::{Language, Machine, Status, TraceEvent, Tracer};

/// The entries within `fuel`, with a store shown as its `x`, and the status that ends them. Every
/// input is 7.
fn trace(machine: &mut Machine, fuel: u64) -> (Vec<String>, Status) {
    let (mut tracer, mut entries) = (Tracer::new(machine, fuel), Vec::new());
    loop {
        match tracer.next_event().unwrap() {
            TraceEvent::Size(size) => entries.push(size.to_string()),
            TraceEvent::Store => {
                let x = tracer.machine_mut().get("x").unwrap().unwrap();
                entries.push(show(tracer.machine(), x));
            }
            TraceEvent::Stopped(Status::Output) => {}
            TraceEvent::Stopped(Status::NeedsInput) => {
                tracer.machine_mut().push_input(7.into()).unwrap()
            }
            TraceEvent::Stopped(status) => return (entries, status),
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn entries_are_sizes_or_stores() {
    let (sizes, status) = trace(&mut lam(OMEGA), 2);
    assert_eq!((sizes[..8].join(" "), status), ("0 1 2 1 2 3 2 3".into(), Status::OutOfFuel));
    let (stores, status) = trace(&mut start(Language::While, "input x; x := x + 1"), 100);
    assert_eq!((stores.join(" "), status), ("7 8".into(), Status::Done));
}

#[test]
fn slices_and_snapshots_give_the_same_trace() {
    let programs = [
        (Language::Lam, "def f n = if n == 0 then output 0 else 1 + f (n - 1)  main = f input"),
        (Language::While, "input x; while 0 < x do output x; x := x - 1 end"),
    ];
    for (language, text) in programs {
        let whole = trace(&mut start(language, text), 1000);
        assert_eq!(whole.1, Status::Done);
        for slice in 1..4 {
            let (mut machine, mut sliced) =
                (start(language, text), (Vec::new(), Status::OutOfFuel));
            while sliced.1 == Status::OutOfFuel {
                let (entries, status) = trace(&mut machine, slice);
                sliced = ([sliced.0, entries].concat(), status);
                machine = Machine::restore(&machine.save().unwrap(), u64::MAX).unwrap();
            }
            assert_eq!(sliced, whole, "{text} in slices of {slice}");
        }
    }
}
