//! Strings, tuples, constructed data, constants and libraries.

use crate::*;
use ouro::ValueKind;
use ouro_runtime::testing;

const SHAPES: &str = r#"
    data shape = Dot | Circle int | Box int int
    extern unit
    def origin = (0, 0, "here")
    def same a b = a == b
    def kept v = output 0; v
    def describe name s = match s with
      | Dot -> (name, None, ())
      | Circle r -> (name ++ "!", Some (r * unit), ())
      | Box w h -> (name, Some (sum [w, h]), ())
      | other -> (show other, None, ())"#;

#[test]
fn a_library_offers_only_its_own_defs() {
    let mut machine = lam(SHAPES);
    let module = machine.module().clone();
    assert!(module.is_library() && module.stripped().unwrap().is_library());
    assert!(!lam("1").module().is_library());
    let defs: Vec<_> = module.functions().collect();
    assert_eq!(defs, [("origin", 0), ("same", 2), ("kept", 1), ("describe", 2)]);
    assert_eq!(module.externs().collect::<Vec<_>>(), [("unit", 0)]);
    assert_misuse(machine.call("sum", &[Value::NIL]), "no def");
    machine.call("origin", &[]).unwrap();
    assert_eq!(finish_and_show(&mut machine), r#"(0, 0, "here")"#);
}

#[test]
fn values_go_through_a_program_and_back_while_every_allocation_collects() {
    let mut machine = lam(SHAPES);
    testing::collect_always(&mut machine);
    let name = machine.string("ring\0🐍").unwrap();
    let circle = machine.data("Circle", &[3.into()]).unwrap();
    machine.call("describe", &[name, circle]).unwrap();
    assert_eq!(machine.run(100), Status::NeedsHost);
    machine.answer(10.into()).unwrap();

    let triple = finish(&mut machine);
    assert_eq!(machine.field_count(triple).unwrap(), 3);
    let [text, option, unit] = [0, 1, 2].map(|index| machine.field(triple, index).unwrap());
    let kinds = [triple, text, option, unit].map(|value| machine.kind(value).unwrap());
    assert_eq!(kinds, [ValueKind::Tuple, ValueKind::String, ValueKind::Data, ValueKind::Tuple]);
    assert_eq!(machine.to_str(text).unwrap(), "ring\0🐍!");
    assert_eq!(machine.constructor(option).unwrap(), "Some");
    let radius = machine.field(option, 0).unwrap();
    assert_eq!((machine.to_i64(radius).unwrap(), machine.field_count(unit).unwrap()), (30, 0));
    assert!(machine.collections() > 2);
}

#[test]
fn tuples_have_any_length_but_one() {
    let mut machine = lam(SHAPES);
    let empty = machine.string("").unwrap();
    for length in [0, 2, 3, 4, 1000] {
        let tuple = machine.tuple(&vec![empty; length]).unwrap();
        assert_eq!(show(&machine, tuple), format!("({})", vec![r#""""#; length].join(", ")));
        assert_eq!(machine.kind(tuple).unwrap() == ValueKind::Pair, length == 2);
        assert_eq!(machine.field_count(tuple).unwrap(), length);
        assert_misuse(machine.field(tuple, length), &format!("has {length} fields"));
        assert_misuse(machine.constructor(tuple), "no constructor");
    }
    assert_misuse(machine.tuple(&[empty]), "one value");
    assert_misuse(machine.data("", &[empty; 3]), "needs a name");
    assert_misuse(machine.field_count(empty), "not a pair");
    assert_misuse(machine.to_str(Value::UNIT), "not a string");
    assert_misuse(lam("0").data("Some", &[empty]), "does not belong");
    let dot = machine.data("Dot", &[]).unwrap();
    assert_misuse(lam("0").kind(dot), "does not belong");
}

#[test]
fn a_constructor_is_its_name_and_its_number_of_fields() {
    let mut machine = lam(SHAPES);
    let name = machine.string("n").unwrap();
    for (constructor, fields, expected) in [
        ("Dot", 0, r#"("n", None, ())"#),
        ("Box", 2, r#"("n", Some 8, ())"#),
        ("Box", 1, r#"("Box 4", None, ())"#),
        ("Star", 0, r#"("Star", None, ())"#),
        ("Red\u{1b}", 1, r#"("Red\\u{1b} 4", None, ())"#),
    ] {
        let [value, twin] = [(); 2].map(|()| machine.data(constructor, &vec![4.into(); fields]));
        let (value, twin) = (value.unwrap(), twin.unwrap());
        machine.call("describe", &[name, value]).unwrap();
        assert_eq!(finish_and_show(&mut machine), expected);
        machine.call("same", &[value, twin]).unwrap();
        assert_eq!(finish_and_show(&mut machine), "true");
    }
}

#[test]
fn a_hosts_own_constructors_survive_clones_and_snapshots() {
    let mut machine = lam(SHAPES);
    let build = |machine: &mut Machine| {
        let fields = [machine.data("Star", &[]).unwrap(), machine.string("é").unwrap()];
        let wide = machine.tuple(&[Value::UNIT; 4]).unwrap();
        machine.data("Sky", &[fields[0], fields[1], wide]).unwrap()
    };
    let sky = build(&mut machine);
    machine.call("kept", &[sky]).unwrap();
    assert_eq!(machine.run(10), Status::Output);
    let restored = Machine::restore(&machine.save().unwrap(), 1 << 20).unwrap();
    for mut copy in [machine.try_clone().unwrap(), restored] {
        let (kept, rebuilt) = (finish(&mut copy), build(&mut copy));
        assert_eq!(show(&copy, kept), r#"Sky Star "é" ((), (), (), ())"#);
        copy.call("same", &[kept, rebuilt]).unwrap();
        assert_eq!(finish_and_show(&mut copy), "true");
    }
}

#[test]
fn strings_and_new_constructors_count_against_the_limit() {
    let mut machine = lam(SHAPES);
    machine.set_max_memory(256 << 10);
    assert_eq!(machine.string(&"x".repeat(1 << 20)).unwrap_err().kind(), ErrorKind::Memory);
    let refusal = (0..100_000).find_map(|n| match machine.data(&format!("C{n}"), &[]) {
        Ok(value) => machine.release(value).err(),
        Err(refusal) => Some(refusal),
    });
    assert_eq!(refusal.unwrap().kind(), ErrorKind::Memory);
    assert!(machine.memory() <= 256 << 10);
    machine.call("origin", &[]).unwrap();
    assert_eq!(finish_and_show(&mut machine), r#"(0, 0, "here")"#);
}
