//! The values that a host holds.

use crate::*;
use ouro::{Limit, ValueKind};

#[test]
fn integers_of_every_size_go_through_a_program_and_back() {
    let mut machine = lam("def negate n = 0 - n main = 0");
    let edges = [0, 31, 62, 63, 64, 126].map(|bits| 1i128 << bits);
    for n in edges.into_iter().flat_map(|edge| [edge - 1, edge, -edge, -edge - 1]) {
        let value = match i64::try_from(n) {
            Ok(small) => machine.integer(small),
            Err(_) => machine.parse_integer(&n.to_string()),
        };
        machine.call("negate", &[value.unwrap()]).unwrap();
        let negated = finish(&mut machine);
        assert_eq!(show(&machine, negated), (-n).to_string());
        assert_eq!(machine.to_i64(negated).ok(), i64::try_from(-n).ok());
    }
    for text in ["", "-", "1.5", " 1", "+-1", "0x10", "١"] {
        assert_misuse(machine.parse_integer(text), "digits");
    }
}

#[test]
fn handles_survive_collections_while_their_neighbours_are_released() {
    let mut machine = lam(&format!("{RANGE} main = 0"));
    let mut held = Vec::new();
    for n in 0..300 {
        let big = machine.parse_integer(BIG).unwrap();
        let list = machine.list(&[n.into(), big]).unwrap();
        held.push((n, machine.pair(true.into(), list).unwrap()));
        for part in [big, list] {
            machine.release(part).unwrap();
        }
        if n % 3 == 0 {
            machine.release(held.swap_remove(n as usize / 3).1).unwrap();
        }
        machine.call("range", &[500.into()]).unwrap();
        assert_eq!(machine.run(1000), Status::Done);
    }
    assert!(machine.collections() > 20);
    machine.reset();
    for (n, pair) in held {
        let (truth, list) = machine.unpair(pair).unwrap();
        let (head, tail) = machine.uncons(list).unwrap().unwrap();
        assert!(machine.to_bool(truth).unwrap());
        assert_eq!(machine.to_i64(head).unwrap(), i64::from(n));
        assert_eq!(show(&machine, tail), format!("[{BIG}]"));
    }
}

#[test]
fn a_released_value_stays_refused_when_its_place_is_reused() {
    let mut machine = lam("0");
    let released = machine.list(&[1.into()]).unwrap();
    machine.release(released).unwrap();
    let next = machine.pair(1.into(), 2.into()).unwrap();
    assert_misuse(machine.kind(released), "released");
    assert_misuse(machine.release(released), "released");
    assert_misuse(lam("0").kind(next), "does not belong");
    assert_eq!(machine.kind(next).unwrap(), ValueKind::Pair);
}

#[test]
fn held_values_count_against_the_limit_until_they_are_released() {
    let mut machine = lam(&format!("{RANGE} main = head (range 500)"));
    machine.set_max_memory(64 << 10);
    let mut held = Vec::new();
    let refusal = loop {
        match machine.list(&[0.into(); 50]) {
            Ok(list) if held.len() < 1000 => held.push(list),
            outcome => break outcome.unwrap_err(),
        }
    };
    assert_eq!(refusal.kind(), ErrorKind::Memory);
    assert_eq!(machine.run(1000), Status::Limit(Limit::Memory));
    held.into_iter().for_each(|list| machine.release(list).unwrap());
    assert_eq!(finish_and_show(&mut machine), "500");
}
