//! Comparing values, and copying them between machines.

use crate::*;

const VALUES: &str = r#"
    data t = A | B | C int t
    def values = [1, 2, 99999999999999999999, 99999999999999999999 + 0, true, (), [], [1], (1, []),
                  (1, 2, 3), "", "é", "" ++ "é", A, B, C 1 A, C 1 B, \x. x, [\x. x]]
    def same a b = a == b"#;

fn result_of(machine: &mut Machine, name: &str, arguments: &[Value]) -> Value {
    machine.call(name, arguments).unwrap();
    finish(machine)
}

fn samples(machine: &mut Machine) -> Vec<Value> {
    let (mut list, mut items) = (result_of(machine, "values", &[]), Vec::new());
    while let Some((head, tail)) = machine.uncons(list).unwrap() {
        items.push(head);
        list = tail;
    }
    items
}

#[test]
fn the_host_compares_as_the_program_does() {
    let mut machine = lam(VALUES);
    let (values, mut equal_pairs) = (samples(&mut machine), 0);
    for (&left, &right) in values.iter().flat_map(|it| values.iter().map(move |other| (it, other)))
    {
        let theirs = result_of(&mut machine, "same", &[left, right]);
        let ours = machine.equal(left, right).unwrap();
        assert_eq!(ours, machine.to_bool(theirs).unwrap());
        equal_pairs += usize::from(ours);
    }
    assert_eq!(equal_pairs, 17 + 4);
    assert_misuse(machine.equal(1.into(), lam("0").string("").unwrap()), "does not belong");
}

#[test]
fn comparing_leaves_an_interrupt_for_the_run() {
    let mut machine = lam("0");
    let [left, right] = [(); 2].map(|()| machine.list(&[7.into(); 5000]).unwrap());
    machine.interrupter().interrupt();
    assert!(machine.equal(left, right).unwrap());
    assert_eq!(machine.run(1), Status::Interrupted);
}

#[test]
fn plain_data_is_copied_and_functions_are_refused() {
    let mut source = lam(VALUES);
    let mut target = lam("data u = Z | C int u | B def read v = match v with C n B -> n");
    let values = samples(&mut source);
    let (plain, functions) = values.split_at(values.len() - 2);
    for &value in plain {
        let copy = target.copy_from(&source, value).unwrap();
        assert_eq!(show(&target, copy), show(&source, value));
        let back = source.copy_from(&target, copy).unwrap();
        assert!(source.equal(back, value).unwrap());
    }
    for &value in functions {
        assert_misuse(target.copy_from(&source, value), "holds a function");
    }
    let theirs = target.string("").unwrap();
    assert_misuse(target.copy_from(&source, theirs), "does not belong");

    let copy = target.copy_from(&source, plain[plain.len() - 1]).unwrap();
    let text = target.copy_from(&source, plain[11]).unwrap();
    drop(source);
    let number = result_of(&mut target, "read", &[copy]);
    assert_eq!((target.to_i64(number).unwrap(), target.to_str(text).unwrap()), (1, "é"));
}
