//! Whichever allocation fails, the answer is an error or `limit`, and the machine is unharmed.

use crate::allocator::starved;
use crate::*;
use ouro::{Error, ErrorKind, Value};

/// It grows the stack, the heap, and the tables of a comparison.
const BUSY: &str = r"
    let xs = range 600 [] in let tree = shared 100 (squared 7 3) in
    let f = wrapped 300 (\x. x) in
    (deep 2000 + f 0, (tree == shared 100 (squared 7 3), left 99 xs == left 99 (range 600 [])))";
const BUSY_RESULT: &str = "(2300, (true, true))";

/// Starves `work` from each of its allocations in turn, and lets `check` see what came of it.
#[track_caller]
fn starve_at_every_point<T>(
    prepare: impl Fn() -> Machine,
    work: impl Fn(&mut Machine) -> Result<T, Error>,
    check: impl Fn(&mut Machine, T),
) {
    let mut refusals = 0;
    for granted in 0.. {
        let mut machine = prepare();
        let (outcome, any_failed) = starved(granted, || work(&mut machine));
        let outcome = outcome.unwrap_or_else(|error| {
            assert_eq!(error.kind(), ErrorKind::Memory);
            refusals += 1;
            work(&mut machine).unwrap()
        });
        check(&mut machine, outcome);
        if !any_failed {
            break;
        }
    }
    assert!(refusals > 0);
}

/// Makes machines that are in the middle of [`BUSY`], with inputs queued.
fn halfway() -> impl Fn() -> Machine {
    let mut machine = making(BUSY);
    assert_eq!(machine.run(2500), Status::OutOfFuel);
    (0..50).for_each(|input| machine.push_input(input.into()).unwrap());
    move || machine.try_clone().unwrap()
}

#[test]
fn making_a_machine() {
    let first = making(BUSY);
    starve_at_every_point(
        || first.try_clone().unwrap(),
        |machine| Machine::new(machine.module()),
        |_, mut made| assert_eq!(finish(&mut made), BUSY_RESULT),
    );
}

#[test]
fn running() {
    let mut fed = making(BUSY);
    assert_eq!(finish(&mut fed), BUSY_RESULT);
    let mut pauses = 0;
    for granted in 0.. {
        let mut machine = Machine::new(fed.module()).unwrap();
        let (status, any_failed) = starved(granted, || machine.run(u64::MAX));
        assert!([Status::Done, OUT_OF_MEMORY].contains(&status));
        pauses += usize::from(status == OUT_OF_MEMORY);
        assert_eq!(finish(&mut machine), BUSY_RESULT);
        assert_eq!((machine.steps(), machine.peak()), (fed.steps(), fed.peak()));
        if !any_failed {
            break;
        }
    }
    assert!(pauses > 10);
}

#[test]
fn cloning() {
    starve_at_every_point(
        halfway(),
        |machine| machine.try_clone(),
        |machine, mut clone| {
            assert_eq!([finish(machine), finish(&mut clone)], [BUSY_RESULT; 2]);
            assert_eq!(clone.unread_inputs(), 50);
        },
    );
}

#[test]
fn building_and_reading_values() {
    let build = |machine: &mut Machine| {
        let mut list = Value::NIL;
        for number in 0..200 {
            let big = machine.integer(i64::MAX - number)?;
            machine.push_input(big)?;
            let inner = machine.list(&[big, true.into()])?;
            let item = machine.pair(inner, Value::NIL)?;
            list = machine.cons(item, list)?;
            machine.unpair(item)?;
            machine.uncons(list)?;
        }
        machine.print(list, usize::MAX)
    };
    let items: Vec<_> = (0..200).rev().map(|n| format!("([{}, true], [])", i64::MAX - n)).collect();
    starve_at_every_point(halfway(), build, |machine, printed| {
        assert_eq!(printed.text, format!("[{}]", items.join(", ")));
        assert_eq!(finish(machine), BUSY_RESULT);
    });
}

#[test]
fn building_strings_and_data() {
    let text = "é".repeat(300);
    let build = |machine: &mut Machine| {
        let mut value = machine.string(&text)?;
        for number in 0..40 {
            let wide = machine.tuple(&[value; 30])?;
            let inner = machine.field(wide, 29)?;
            value = machine.data(&format!("C{number}"), &[inner])?;
        }
        machine.print(value, usize::MAX)
    };
    let opened = each(39, |n| format!("C{} (", 39 - n));
    starve_at_every_point(halfway(), build, |machine, printed| {
        assert_eq!(printed.text, format!("{opened}C0 \"{text}\"{}", ")".repeat(39)));
        assert_eq!(finish(machine), BUSY_RESULT);
    });
}

#[test]
fn stripping() {
    starve_at_every_point(
        halfway(),
        |machine| machine.module().stripped(),
        |_, module| assert_eq!(finish(&mut Machine::new(&module).unwrap()), BUSY_RESULT),
    );
}

const CRASHING: &str = "wrapped 3 (\\x. x + range 99 []) 0";

#[test]
fn a_crash_without_memory_still_has_its_message_and_place() {
    let (module, mut lengths) = (making(CRASHING).module().clone(), Vec::new());
    for granted in 0.. {
        let mut machine = Machine::new(&module).unwrap();
        let (_, any_failed) = starved(granted, || machine.run(u64::MAX));
        assert_eq!(machine.run(u64::MAX), ouro::Crash::Type.into());
        assert!(machine.crash_message().unwrap().unwrap().contains("found [1, 2, 3"));
        assert_eq!(&module.source()[machine.span()], "+");
        lengths.push(machine.backtrace().unwrap().len());
        if !any_failed {
            break;
        }
    }
    assert!(lengths.contains(&1) && lengths.ends_with(&[3]), "{lengths:?}");
}

#[test]
fn reporting_a_crash() {
    let mut crashed = making(CRASHING);
    crashed.run(u64::MAX);
    let report = |machine: &mut Machine| {
        let copy = Machine::restore(&machine.try_clone()?.save()?, MIB)?;
        let hint = ouro::CrashExplanation::of(&copy)?.and_then(|crash| crash.hint);
        Ok((hint, copy.backtrace()?[1].repeats))
    };
    starve_at_every_point(
        || crashed.try_clone().unwrap(),
        report,
        |_, (hint, repeats)| assert!(hint.unwrap().contains("append") && repeats == 3),
    );
}

#[test]
fn saving() {
    let waiting = halfway();
    let expected = waiting().save().unwrap();
    starve_at_every_point(
        waiting,
        |machine| machine.save(),
        |_, bytes| assert_eq!(bytes, expected),
    );
}

#[test]
fn profiling() {
    let first = making("deep 300 + input");
    let profile = |machine: &mut Machine| {
        machine.reset();
        let mut profiler = ouro::analysis::Profiler::new(machine)?;
        profiler.set_exact_steps(50);
        if profiler.run(u64::MAX)? == Status::NeedsInput {
            profiler.push_input(|_| Ok(1.into()))?;
            profiler.run(u64::MAX)?;
        }
        profiler.finish()
    };
    starve_at_every_point(
        || first.try_clone().unwrap(),
        profile,
        |machine, found| assert_eq!((found.steps, found.peak), (machine.steps(), machine.peak())),
    );
}

/// Makes machines that wait for the host in a callback, with named values.
fn nested() -> impl Fn() -> Machine {
    let text = format!("extern ask n {MAKERS} def nest n = (ask n, range n [])");
    let mut machine = start(Language::Lam, &text);
    for depth in 0..3 {
        if depth > 0 {
            machine.begin_callback().unwrap();
        }
        machine.call("nest", &[2.into()]).unwrap();
        assert_eq!(machine.run(99), Status::NeedsHost);
        let value = machine.data("Depth", &[depth.into()]).unwrap();
        machine.keep(&depth.to_string(), value).unwrap();
    }
    move || machine.try_clone().unwrap()
}

#[test]
fn calling_back_and_keeping_names() {
    let work = |machine: &mut Machine| {
        if machine.callback_depth() == 2 {
            machine.begin_callback()?;
        }
        for name in ["a", "b", "c", "d", "e"] {
            let value = machine.kept("1")?.unwrap();
            machine.keep(name, value)?;
        }
        machine.collect()?;
        let mut copy = Machine::restore(&machine.try_clone()?.save()?, MIB)?;
        assert!(["a", "b", "c", "d", "0", "1", "2"].into_iter().all(|name| copy.forget(name)));
        assert_eq!(copy.kept_names()?, ["e"]);
        copy.end_callback()?;
        copy.abandon();
        Ok(copy)
    };
    starve_at_every_point(nested(), work, |_, mut copy| {
        copy.end_callback().unwrap();
        let value = copy.kept("e").unwrap().unwrap();
        copy.answer(value).unwrap();
        assert_eq!(finish(&mut copy), "(Depth 1, [1, 2])");
    });
}

#[test]
fn copying_and_comparing() {
    let mut source = making("(Some (squared 7 3), shared 100 (range 600 []), None)");
    source.run(u64::MAX);
    let value = source.result().unwrap();
    let work = |machine: &mut Machine| {
        let (left, right) =
            (machine.copy_from(&source, value)?, machine.copy_from(&source, value)?);
        machine.equal(left, right)
    };
    starve_at_every_point(halfway(), work, |machine, equal| {
        assert!(equal);
        assert_eq!(finish(machine), BUSY_RESULT);
    });
}
