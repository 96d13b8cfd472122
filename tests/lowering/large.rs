//! Code stays linear in the size of a `match`, and compiles on a small stack.

use crate::lowered;
use ouro::Language;
use ouro_reference::generate::Entropy;
use ouro_runtime::testing::Dispatch;
use ouro_test_support::case::{Case, Driver};

const MANY: usize = 5000;

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[track_caller]
fn assert_linear(text: String, expected: usize) {
    let work = move || {
        assert!(lowered(&text).code.len() < text.len());
        let case = Case::of(Language::Lam, text, &mut Entropy::from_seed(0));
        Driver::new(&case, Dispatch::Portable).run(100).value
    };
    let value = std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join();
    assert_eq!(value.unwrap(), Some(expected.to_string()));
}

#[test]
fn many_arms() {
    let last = MANY - 1;
    for arm in [
        |i| format!("({i}, _) -> {i}"),
        |i| format!("(x, _) when x == {i} -> {i}"),
        |i| if i % 2 == 0 { format!("(_, {i}) -> 0") } else { format!("({i}, _) -> {i}") },
    ] {
        let arms = joined(MANY, " | ", arm);
        assert_linear(format!("def f p = match p with {arms} main = f ({last}, -1)"), last);
    }
}

#[test]
fn long_list_patterns() {
    let (ones, any) = (joined(MANY, ", ", |_| "1".into()), joined(MANY, ", ", |_| "_".into()));
    let arms = format!("[{ones}, 1] -> 0 | [{any}, x] -> x");
    assert_linear(format!("def f xs = match xs with {arms} main = f [{ones}, 7]"), 7);
}

#[test]
fn a_long_chain_of_matches() {
    let lets = joined(MANY, " ", |_| "let (a, b) = (b, a + 1) in".into());
    assert_linear(format!("def f a b = {lets} a + b main = f 0 0"), MANY);
}

#[test]
fn patterns_whose_decision_tree_is_exponential() {
    const ROWS: usize = 30;
    // Each row asks of one column on the left, and of one or two on the right that other rows share.
    let row = |row: usize| {
        let asks =
            |column| column == row || column == ROWS + row % 15 || column == ROWS + row * 7 % 15;
        let cell = |column| if asks(column) { (row / 15).to_string() } else { "_".into() };
        format!("({}) -> {row}", joined(ROWS + 15, ", ", cell))
    };
    let value = joined(ROWS + 15, ", ", |column| u8::from(column >= ROWS - 1).to_string());
    let arms = joined(ROWS, " | ", row);
    assert_linear(format!("def f t = match t with {arms} main = f ({value})"), ROWS - 1);
}
