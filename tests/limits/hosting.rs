//! Callbacks, named values and copies stay within the memory limit and a small native stack.

use crate::*;
use ouro::{ErrorKind, Value};

const NESTING: &str = "extern back n def nest n = let cell = (n, [n]) in back n + fst cell";

/// Answers each `back` with a callback of `nest`, until that is `most` deep or refused.
fn nest(machine: &mut Machine, most: usize) {
    machine.call("nest", &[1.into()]).unwrap();
    while machine.run(9) == Status::NeedsHost && machine.callback_depth() < most {
        if let Err(error) = machine.begin_callback() {
            return assert_eq!(error.kind(), ErrorKind::Memory);
        }
        machine.call("nest", &[1.into()]).unwrap();
    }
}

#[test]
fn callbacks_nest_deeply_on_a_small_stack() {
    on_a_small_stack(|| {
        let mut machine = start(Language::Lam, NESTING);
        nest(&mut machine, 30_000);
        let bytes = machine.try_clone().unwrap().save().unwrap();
        assert_eq!(Machine::restore(&bytes, MIB).unwrap_err().kind(), ErrorKind::Memory);
        let mut machine = Machine::restore(&bytes, 64 * MIB).unwrap();
        machine.answer(0.into()).unwrap();
        while machine.run(9) == Status::Done && machine.callback_depth() > 0 {
            let result = machine.result().unwrap();
            machine.end_callback().unwrap();
            machine.answer(result).unwrap();
        }
        assert_eq!(finish(&mut machine), "30001");
    });
}

#[test]
fn endless_nesting_stops_at_the_limit() {
    let mut machine = start(Language::Lam, NESTING);
    machine.set_max_memory(MIB);
    nest(&mut machine, 1_000_000);
    assert!((3000..30_000).contains(&machine.callback_depth()), "{}", machine.callback_depth());
    assert!(machine.peak_memory() < MIB * 5 / 4, "{}", machine.peak_memory());
}

#[test]
fn abandoning_a_run_at_the_limit_makes_room_for_the_next() {
    for (name, arguments) in [("deep", &[(-1).into()][..]), ("range", &[(-1).into(), Value::NIL])] {
        let mut machine = making("0");
        machine.set_max_memory(8 * MIB);
        machine.call(name, arguments).unwrap();
        assert_eq!(machine.run(u64::MAX), OUT_OF_MEMORY);
        machine.abandon();
        assert!(machine.memory() < 2 * MIB, "{}", machine.memory());
        machine.call("left", &[2.into(), 1.into()]).unwrap();
        assert_eq!(finish(&mut machine), "((1, 0), 0)");
    }
}

#[test]
fn names_stop_at_the_limit_and_forgetting_makes_room() {
    let mut machine = making("0");
    machine.set_max_memory(MIB);
    let fill = |machine: &mut Machine| {
        (0..100_000).take_while(|n| machine.keep(&n.to_string(), 1.into()).is_ok()).count()
    };
    let count = fill(&mut machine);
    assert!((5000..10_000).contains(&count), "{count}");
    assert_eq!(machine.keep("more", 1.into()).unwrap_err().kind(), ErrorKind::Memory);
    machine.keep("0", 2.into()).unwrap();
    let bytes = machine.save().unwrap();
    assert_eq!(Machine::restore(&bytes, MIB / 2).unwrap_err().kind(), ErrorKind::Memory);
    assert!((0..count).all(|n| machine.forget(&n.to_string())));
    assert!(machine.memory() < MIB / 16, "{}", machine.memory());
    assert_eq!(fill(&mut machine), count);
}

#[test]
fn deep_and_shared_values_are_copied_and_compared_on_a_small_stack() {
    on_a_small_stack(|| {
        for main in ["range 50000 []", "left 50000 0", "right 50000 0", "shared 50000 \"leaf\""] {
            let (mut source, mut target) = (making(main), start(Language::Lam, "0"));
            source.run(u64::MAX);
            let value = source.result().unwrap();
            target.set_max_memory(MIB / 2);
            assert_eq!(target.copy_from(&source, value).unwrap_err().kind(), ErrorKind::Memory);
            target.set_max_memory(4 * MIB);
            let copy = target.copy_from(&source, value).unwrap();
            let back = source.copy_from(&target, copy).unwrap();
            assert!(source.equal(value, back).unwrap(), "{main}");
        }
    });
}
