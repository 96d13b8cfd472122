//! The host calls the program.

use crate::*;
use ouro::{Crash, Limit};

#[test]
fn many_calls_count_their_steps_and_leave_nothing_behind() {
    let mut machine = lam(&format!("{RANGE} def first n = (head (range n), n) main = 0"));
    machine.set_max_memory(64 << 10);
    let mut steps = 0;
    for n in (1..=20).cycle().take(20_000) {
        machine.call("first", &[n.into()]).unwrap();
        assert_eq!(finish_and_show(&mut machine), format!("({n}, {n})"));
        steps += n as u64 + 1;
        assert_eq!((machine.steps(), machine.size()), (steps, 1));
    }
    assert!(machine.collections() > 10);
}

#[test]
fn a_call_works_after_every_ending() {
    let mut machine = lam("def under n f = if n == 0 then f 0 else 1 + under (n - 1) f
        def apply n = under n (\\x. x x)
        def add n = under n (\\x. x + true)
        def divide n = under n (\\x. 1 / x)
        def take n = under n (\\x. head [])
        def square n = square (n * n)
        def count n = under n (\\x. x)
        main = 0");
    machine.set_max_integer_bits(1000);
    let endings = [
        ("apply", Crash::NotAFunction.into()),
        ("add", Crash::Type.into()),
        ("divide", Crash::DivisionByZero.into()),
        ("take", Crash::EmptyList.into()),
        ("square", Status::Limit(Limit::IntegerSize)),
    ];
    for (name, ending) in endings {
        machine.call(name, &[1000.into()]).unwrap();
        assert_eq!([machine.run(10_000), machine.run(10_000)], [ending; 2]);
        assert_misuse(machine.result(), "not done");
        machine.call("count", &[2000.into()]).unwrap();
        assert_eq!(finish_and_show(&mut machine), "2000");
    }
}

#[test]
fn a_refused_call_changes_nothing() {
    let mut machine = lam("def go a b = go b a main = (1, 2)");
    let foreign = lam("0").parse_integer(BIG).unwrap();
    let refuse = |machine: &mut Machine| {
        assert_misuse(machine.call("main", &[]), "no def named");
        assert_misuse(machine.call("go", &[1.into()]), "takes 2");
        assert_misuse(machine.call("go", &[1.into(), foreign]), "does not belong");
        assert_misuse(machine.apply(1.into(), 1.into()), "not a function");
    };
    for _ in 0..2 {
        refuse(&mut machine);
        assert_eq!(finish_and_show(&mut machine), "(1, 2)");
    }
    machine.call("go", &[1.into(), 2.into()]).unwrap();
    assert_eq!(machine.run(10), Status::OutOfFuel);
    assert_misuse(machine.call("go", &[1.into(), 2.into()]), "under way");
    machine.reset();
    assert_eq!(finish_and_show(&mut machine), "(1, 2)");
}

#[test]
fn every_def_can_be_called_even_if_main_inlines_or_ignores_it() {
    let mut machine = lam("def inc x = x + 1 def second a b = b main = inc 1");
    let listed: Vec<_> = machine.module().functions().collect();
    assert_eq!(listed, [("inc", 1), ("second", 2)]);
    machine.call("inc", &[41.into()]).unwrap();
    assert_eq!(finish_and_show(&mut machine), "42");
    machine.call("second", &[Value::NIL, true.into()]).unwrap();
    assert_eq!(finish_and_show(&mut machine), "true");
}

#[test]
fn a_function_value_takes_its_arguments_one_at_a_time() {
    let mut machine = lam(r"let kept = [1] in \a b c. (kept, [a, b, c])");
    let function = finish(&mut machine);
    for first in 0..200 {
        let mut result = function;
        for argument in [first, 8, 9] {
            machine.apply(result, argument.into()).unwrap();
            result = finish(&mut machine);
        }
        assert_eq!(show(&machine, result), format!("([1], [{first}, 8, 9])"));
    }
    assert!(machine.collections() > 0);
}
