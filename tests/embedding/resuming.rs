//! Going on after every pause: in the same machine, a clone and a restored snapshot.

use crate::*;
use ouro::Limit;

/// The first nursery and its survivors, which a machine has under any limit.
const SMALLEST_HEAP: u64 = 2 << 10;

/// The machine, and both kinds of copy.
fn with_copies(machine: Machine) -> [Machine; 3] {
    let restored = Machine::restore(&machine.save().unwrap(), u64::MAX).unwrap();
    [machine.try_clone().unwrap(), restored, machine]
}

#[test]
fn a_run_goes_on_after_each_status() {
    let text = "extern ask n def up n = if n == 0 then ask (output input) else 1 + up (n - 1)
                main = up 10000";
    let pauses = [
        Status::OutOfFuel,
        Status::Interrupted,
        Status::Limit(Limit::Memory),
        Status::NeedsInput,
        Status::Output,
        Status::NeedsHost,
    ];
    for which in 0..3 {
        let mut machine = lam(text);
        machine.set_max_memory(32 << 10);
        for pause in pauses {
            if pause == Status::Interrupted {
                machine.interrupter().interrupt();
            }
            assert_eq!(machine.run(if pause == Status::OutOfFuel { 100 } else { 20_000 }), pause);
            machine = with_copies(machine).into_iter().nth(which).unwrap();
            match pause {
                Status::Limit(_) => machine.set_max_memory(1 << 20),
                Status::NeedsInput => machine.push_input(5.into()).unwrap(),
                Status::Output => {
                    let output = machine.output().unwrap();
                    assert_eq!(show(&machine, output), "5");
                }
                Status::NeedsHost => machine.answer(7.into()).unwrap(),
                _ => {}
            }
        }
        assert_eq!(finish_and_show(&mut machine), "10007");
        assert_eq!(machine.steps(), 10_002);
    }
}

#[test]
fn raising_the_memory_limit_bit_by_bit_changes_nothing() {
    let programs = [
        format!("{RANGE} main = head (range 20000)"),
        "def go n xs = if n == 0 then head xs else go (n - 1) (n :: xs) main = go 20000 []".into(),
        "def go n x = if n == 0 then x % 1000 else go (n - 1) (x * x) main = go 17 3".into(),
    ];
    for text in programs {
        let (mut free, mut held) = (lam(&text), lam(&text));
        let expected = finish_and_show(&mut free);
        held.set_max_memory(1);
        let mut stops = 0;
        while held.run(u64::MAX) == Status::Limit(Limit::Memory) {
            // Insisting may use the slack that garbage is allowed, and no more.
            for _ in 0..10 {
                held.run(u64::MAX);
            }
            assert!(held.memory() <= held.max_memory() * 5 / 4 + SMALLEST_HEAP, "{text}");
            held.set_max_memory(held.max_memory() * 9 / 8 + 512);
            stops += 1;
        }
        assert!(stops > 10, "{text}");
        assert_eq!(finish_and_show(&mut held), expected);
        assert_eq!((held.steps(), held.peak()), (free.steps(), free.peak()));
    }
}

#[test]
fn copies_go_their_own_ways() {
    let mut machine = lam(&format!("{RANGE} main = let xs = range 300 in (input, head (tail xs))"));
    assert_eq!(machine.run(1000), Status::NeedsInput);
    let held = machine.parse_integer(BIG).unwrap();
    let [clone, restored, mut machine] = with_copies(machine);
    machine.interrupter().interrupt();
    assert_eq!(machine.run(0), Status::Interrupted);
    machine.interrupter().interrupt();
    drop(machine);
    for (input, mut copy) in (0..).zip([clone, restored]) {
        assert_misuse(copy.push_input(held), "does not belong");
        copy.push_input(input.into()).unwrap();
        assert_eq!(finish_and_show(&mut copy), format!("({input}, 299)"));
    }
}

#[test]
fn a_store_can_be_set_before_and_between_runs() {
    let mut machine = start(Language::While, "while stop = 0 do n := n + by end");
    let big = machine.parse_integer(BIG).unwrap();
    machine.set("by", 2.into()).unwrap();
    machine.set("other", big).unwrap();
    assert_misuse(machine.set("by", Value::NIL), "not an integer");
    assert_misuse(machine.call("f", &[]), "no functions");
    assert_eq!(machine.run(20), Status::OutOfFuel);
    for mut machine in with_copies(machine) {
        let big = machine.parse_integer(BIG).unwrap();
        machine.set("stop", big).unwrap();
        machine.release(big).unwrap();
        assert_eq!(machine.run(20), Status::Done);
        assert_eq!(machine.variables(), ["by", "n", "other", "stop"]);
        for (name, expected) in [("n", "20"), ("other", BIG), ("stop", BIG)] {
            let value = machine.get(name).unwrap().unwrap();
            assert_eq!(show(&machine, value), expected);
        }
        assert!(machine.get("unknown").unwrap().is_none());
    }
}

/// Wherever the loop is paused, the code after it must see what the host wrote.
#[test]
fn a_loop_sees_a_variable_that_was_set_at_any_step() {
    for language in [Language::While, Language::Imp] {
        for fuel in 1..12 {
            let mut machine = start(language, "k := 1; while k = 1 do n := 0 end; seen := k");
            assert_eq!(machine.run(fuel), Status::OutOfFuel);
            machine.set("k", 5.into()).unwrap();
            assert_eq!(machine.run(100), Status::Done);
            let seen = machine.get("seen").unwrap().unwrap();
            assert_eq!(show(&machine, seen), "5");
        }
    }
}
