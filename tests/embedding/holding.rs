//! How long values last: names, marks and collecting.

use crate::*;

const COUNTER: &str = r#"def counter n = \step. (n + step, "so far")"#;

#[test]
fn named_values_outlast_releases_resets_clones_and_snapshots() {
    let mut machine = lam(COUNTER);
    let big = machine.parse_integer(BIG).unwrap();
    machine.call("counter", &[big]).unwrap();
    let function = finish(&mut machine);
    let foreign = machine.data("Unknown", &[big, function]).unwrap();
    for (name, value) in [("é", big), ("next", function), ("", 3.into()), ("é", foreign)] {
        machine.keep(name, value).unwrap();
    }
    machine.release_all();
    machine.reset();
    machine.collect().unwrap();
    let restored = Machine::restore(&machine.save().unwrap(), 1 << 20).unwrap();
    for mut copy in [machine.try_clone().unwrap(), restored, machine] {
        assert_eq!(copy.kept_names().unwrap(), ["", "next", "é"]);
        let [foreign, next] = ["é", "next"].map(|name| copy.kept(name).unwrap().unwrap());
        assert_eq!(show(&copy, foreign), format!("Unknown ({BIG}) <function>"));
        copy.apply(next, 0.into()).unwrap();
        assert_eq!(finish_and_show(&mut copy), format!("({BIG}, \"so far\")"));
        assert_eq!([copy.forget("next"), copy.forget("next")], [true, false]);
        assert!(copy.kept("next").unwrap().is_none());
    }
}

#[test]
fn a_refused_name_changes_nothing() {
    let mut machine = lam("0");
    machine.keep("x", 1.into()).unwrap();
    assert_misuse(machine.keep("x", lam("0").string("theirs").unwrap()), "does not belong");
    assert_misuse(machine.keep("x\0y", 2.into()), "NUL");
    let x = machine.kept("x").unwrap().unwrap();
    assert_eq!((show(&machine, x).as_str(), machine.kept_names().unwrap()), ("1", vec!["x"]));
}

#[test]
fn names_are_apart_from_the_store() {
    let mut machine = start(Language::While, "x := x + 1");
    machine.keep("x", 40.into()).unwrap();
    machine.run(9);
    let mut machine = Machine::restore(&machine.save().unwrap(), 1 << 20).unwrap();
    let values = [machine.get("x"), machine.kept("x")].map(|it| it.unwrap().unwrap());
    assert_eq!(values.map(|it| show(&machine, it)), ["1", "40"]);
}

#[test]
fn a_mark_releases_exactly_the_later_values() {
    let (mut machine, mut entropy) = (lam("0"), ouro_reference::generate::Entropy::from_seed(1));
    let (mut values, mut marks) = (Vec::<(Value, bool)>::new(), vec![(machine.mark(), 0)]);
    for _ in 0..1500 {
        match entropy.below(12) {
            0 => marks.push((machine.mark(), values.len())),
            1 => {
                let recent = if entropy.one_in(8) { marks.len() } else { marks.len().min(2) };
                let (mark, first) = marks[marks.len() - 1 - entropy.below(recent)];
                machine.release_since(mark).unwrap();
                values[first..].iter_mut().for_each(|value| value.1 = false);
            }
            2..=4 if !values.is_empty() => {
                let index = entropy.below(values.len());
                let (value, is_held) = &mut values[index];
                assert_eq!(machine.release(*value).is_ok(), std::mem::take(is_held));
            }
            5 => machine.collect().unwrap(),
            _ => values.push((machine.string(&values.len().to_string()).unwrap(), true)),
        }
        for (index, &(value, is_held)) in values.iter().enumerate().rev().take(60) {
            let number = machine.to_str(value).ok().map(|text| text.parse().unwrap());
            assert_eq!(number, is_held.then_some(index));
        }
    }
    assert_misuse(machine.try_clone().unwrap().release_since(marks[0].0), "does not belong");
    machine.release_all();
    assert!(values.iter().all(|&(value, _)| machine.kind(value).is_err()));
}

#[test]
fn collecting_gives_back_what_nothing_holds() {
    let mut machine = lam(&format!("{RANGE} def give n = range n"));
    machine.collect().unwrap();
    machine.call("give", &[100_000.into()]).unwrap();
    let list = finish(&mut machine);
    machine.keep("list", list).unwrap();
    machine.release(list).unwrap();
    machine.call("give", &[0.into()]).unwrap();
    machine.collect().unwrap();
    assert!((1_600_000..1_800_000).contains(&machine.memory()), "{}", machine.memory());
    machine.forget("list");
    machine.collect().unwrap();
    assert!(machine.memory() < 100_000, "{}", machine.memory());
    assert_eq!(finish_and_show(&mut machine), "[]");
}
