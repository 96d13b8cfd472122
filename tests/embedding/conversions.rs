//! Rust's own types as values.

use crate::{assert_misuse, finish, lam, show};
use ouro::{Convert, Error, ErrorKind, FromValue, Machine, Reader, Status, ToValue, Value};
use std::fmt::Debug;

#[derive(Debug, PartialEq)]
enum Tree {
    Leaf,
    Node(Box<Tree>, String, Box<Tree>),
}

impl ToValue for Tree {
    fn to_value(&self, machine: &mut Machine) -> Result<Value, Error> {
        match self {
            Tree::Leaf => machine.make_data("Leaf", &[]),
            Tree::Node(left, label, right) => machine.make_data("Node", &[left, label, right]),
        }
    }
}

impl FromValue for Tree {
    fn from_value(reader: &mut Reader, tree: Value) -> Result<Tree, Error> {
        match reader.constructor(tree) {
            Some(("Leaf", 0)) => Ok(Tree::Leaf),
            Some(("Node", 3)) => Ok(Tree::Node(
                reader.field(tree, 0)?,
                reader.field(tree, 1)?,
                reader.field(tree, 2)?,
            )),
            _ => Err(reader.mismatch(tree, "a tree")),
        }
    }
}

const TREES: &str = r#"data tree = Leaf | Node tree string tree
    def tall n t = if n == 0 then t else tall (n - 1) (Node t "" Leaf)
    def bushy n t = if n == 0 then t else bushy (n - 1) (Node t "" t)"#;

fn read<T: FromValue>(source: &str) -> Result<T, Error> {
    let mut machine = lam(source);
    machine.set_max_memory(16 << 20);
    assert_eq!(machine.run(1 << 30), Status::Done);
    machine.result_as()
}

/// The item is what the program's `literal` is, in both directions.
#[track_caller]
fn assert_same<T: ToValue + FromValue + PartialEq + Debug>(item: T, literal: &str) {
    let mut machine = lam(&format!("{TREES} def is x = x == ({literal})  def it = {literal}"));
    machine.call_with("is", &[&item]).unwrap();
    finish(&mut machine);
    assert!(machine.result_as::<bool>().unwrap(), "{item:?} is not {literal}");
    machine.call_with("it", &[]).unwrap();
    finish(&mut machine);
    assert_eq!(machine.result_as::<T>().unwrap(), item);
}

#[track_caller]
fn assert_unfit<T: FromValue + Debug>(source: &str, message: &str) {
    let error = read::<T>(source).unwrap_err();
    assert_eq!((error.kind(), error.message()), (ErrorKind::Usage, message));
}

#[test]
fn every_integer_type_passes_to_its_edges_and_no_further() {
    macro_rules! edges {
        ($($integer:ty)*) => {$(
            let (least, most) = (<$integer>::MIN, <$integer>::MAX);
            assert_same((least, most, most / 2 + 1), &format!("({least}, {most}, {most} / 2 + 1)"));
            for outside in [format!("{least} - 1"), format!("{most} + 1")] {
                assert_misuse(read::<$integer>(&outside), &format!("from {least} to {most}, found"));
            }
        )*};
    }
    edges!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
}

#[test]
fn nested_types_are_the_programs_own_values() {
    assert_same(((), false, "é\0\n".to_owned()), r#"((), false, implode [233, 0, 10])"#);
    assert_same(vec![vec![], vec![(1, true), (2, false)]], "[[], [(1, true), (2, false)]]");
    assert_same(vec![None, Some(None), Some(Some(3))], "[None, Some None, Some (Some 3)]");
    assert_same((1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12), "(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)");
    let leaf = || Box::new(Tree::Leaf);
    assert_same(Some(Tree::Node(leaf(), "a".into(), leaf())), r#"Some (Node Leaf "a" Leaf)"#);

    let mut machine = lam("0");
    let borrowed = machine.make((&["a", "b"][..], [Some(1)], &&7)).unwrap();
    assert_eq!(show(&machine, borrowed), r#"(["a", "b"], [Some 1], 7)"#);
}

#[test]
fn an_error_names_the_place_and_the_cause() {
    assert_unfit::<Vec<i64>>(r#"[0, 1, 2, "3"]"#, "item 3: wanted an integer, found a string");
    let range = "wanted an integer from 0 to 255, found";
    assert_unfit::<Vec<(u8, u8)>>("[(1, 256)]", &format!("item 0: field 1: {range} 256"));
    assert_unfit::<u8>(&"9".repeat(500), &format!("{range} a very long integer"));
    assert_unfit::<(u8, u8)>("(1, 2, 3)", "wanted a pair, found a tuple of 3");
    assert_unfit::<(u8, u8)>(
        "data t = T int int main = T 1 2",
        "wanted a pair, found `T` with 2 fields",
    );
    assert_unfit::<()>("None", "wanted (), found `None`");
    assert_unfit::<Option<u8>>("1", "wanted `None` or `Some`, found 1");
    assert_unfit::<Option<bool>>("Some []", "field 0: wanted a boolean, found a list");
    assert_unfit::<Vec<u8>>("()", "wanted a list, found ()");
    assert_unfit::<String>(r"\x. x", "wanted a string, found a function");
    assert_unfit::<Tree>("Some 1", "wanted a tree, found `Some` with 1 field");

    let mut machine = lam("def f a b = a");
    let gone = machine.make("gone").unwrap();
    machine.release(gone).unwrap();
    let place = "argument 1: item 0: field 1: the value was released";
    assert_misuse(machine.call_with("f", &[&1, &[(2, gone)]]), place);
    assert_misuse(machine.read::<Option<u8>>(gone), "the value was released");
    assert_misuse(lam("0").read::<Value>(machine.make("mine").unwrap()), "does not belong");
}

#[test]
fn externs_outputs_and_functions_convert_too() {
    let mut machine = lam(r#"extern ask a b  main = output (ask "x" [1]); (\p. fst p + 1, 0)"#);
    assert_eq!(machine.run(100), Status::NeedsHost);
    assert_eq!(machine.host_argument_as::<String>(0).unwrap(), "x");
    assert_misuse(machine.host_argument_as::<Vec<bool>>(1), "argument 1: item 0: wanted a boolean");
    machine.answer_with(Some("yes")).unwrap();
    assert_eq!(machine.run(100), Status::Output);
    assert_eq!(machine.output_as::<Option<String>>().unwrap().unwrap(), "yes");
    assert_eq!(machine.run(100), Status::Done);
    let (function, _): (Value, u8) = machine.result_as().unwrap();
    machine.apply_with(function, (41, ())).unwrap();
    assert_eq!(machine.run(100), Status::Done);
    assert_eq!(machine.result_as::<i32>().unwrap(), 42);
}

/// Handles count against the limit, and this many of them would be well over it.
#[test]
fn no_handle_is_left_behind_by_success_or_failure() {
    let mut machine = lam("extern ask x  def pass x = ask (output x)");
    machine.set_max_memory(32 << 10);
    let foreign = lam("0").make("foreign").unwrap();
    let item = vec![("a", Some(u128::MAX)), ("b", None)];
    for _ in 0..3000 {
        assert_misuse(machine.call_with("absent", &[&item]), "no def");
        assert_misuse(machine.answer_with(&item), "not waiting");
        assert_misuse(machine.apply_with(Value::NIL, &item), "not a function");
        machine.call_with("pass", &[&item]).unwrap();
        assert_eq!(machine.run(100), Status::Output);
        assert_misuse(machine.output_as::<Vec<(Value, Option<u8>)>>(), "item 0: field 1");
        assert_eq!(machine.run(100), Status::NeedsHost);
        machine.host_argument_as::<Vec<(String, Option<u128>)>>(0).unwrap();
        machine.answer_with((&item, 1)).unwrap();
        assert_eq!(machine.run(100), Status::Done);
        assert_misuse(machine.result_as::<(Vec<Value>, bool)>(), "field 1");
        let (kept, _): (Value, u8) = machine.result_as().unwrap();
        assert_misuse(machine.make([("a", foreign), ("b", kept)]), "item 0: field 1");
        machine.release(kept).unwrap();
    }
}

#[test]
fn a_value_past_the_memory_limit_is_refused_and_takes_no_room() {
    let mut machine = lam("0");
    machine.set_max_memory(64 << 10);
    assert_eq!(machine.make(vec!["text"; 10_000]).unwrap_err().kind(), ErrorKind::Memory);
    let fitting = machine.make(vec!["text"; 400]).unwrap();
    assert_eq!(machine.read::<Vec<String>>(fitting).unwrap(), ["text"; 400]);
}

#[test]
fn long_lists_and_deep_values_need_only_a_small_stack() {
    let work = || {
        let (mut machine, long) = (lam("0"), Vec::from_iter(0..100_000));
        let list = machine.make(&long).unwrap();
        assert_eq!(machine.read::<Vec<u32>>(list).unwrap(), long);

        assert!(read::<Tree>(&format!("{TREES} main = tall 127 Leaf")).is_ok());
        let error = read::<Tree>(&format!("{TREES} main = tall 100000 Leaf")).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::TooLarge);
        assert_eq!(error.message(), "the value nests more than 128 deep");
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_small_value_with_a_huge_copy_is_refused() {
    let tree = read::<Tree>(&format!("{TREES} main = bushy 100 Leaf")).map(drop);
    let strings = r"let s = foldl (\s x. s ++ s) (show 1) (range 0 20) in map (\x. s) (range 0 99)";
    for refused in [tree, read::<Vec<String>>(strings).map(drop)] {
        let error = refused.unwrap_err();
        assert!(error.kind() == ErrorKind::TooLarge && error.message().contains("memory limit"));
    }
}
