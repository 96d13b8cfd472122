//! What `.lam` accepts with a warning.

use crate::at;
use bumpalo::Bump;
use ouro_compiler::lam::parse_with_warnings;

fn blamed(text: &str) -> Vec<&str> {
    let (_, warnings) = parse_with_warnings(&Bump::new(), text).unwrap();
    warnings.iter().map(|warning| at(text, warning.span)).collect()
}

#[test]
fn a_semicolon_between_a_lists_items() {
    assert_eq!(blamed("[1; 2; 3]"), [";"]);
    assert_eq!(blamed("[[(1, 2); (3, 4)], 1 + 2; 3]"), [";", ";"]);
    assert!(blamed("1; [(2; 3), let x = 4 in 5; x]; 6").is_empty());
    assert_eq!(blamed(&format!("[{}0]", "1; 2, ".repeat(5000))).len(), 1000);
}

#[test]
fn a_binder_with_a_constructors_name() {
    assert_eq!(blamed("def size Leaf = 0\ndata t = Leaf"), ["Leaf"]);
    assert_eq!(blamed("let Some x = 1 in fun None -> 2"), ["Some", "None"]);
    assert!(blamed("def K X = X\ndef f (None) = let S = 1 in S").is_empty());
}

#[test]
fn a_tuple_in_place_of_fields() {
    assert_eq!(blamed("data t = N t int t | L main = N (L, 1, L)"), ["(L, 1, L)"]);
    let fine = "data t a = P (a * a) a | Q a a main = (P (1, 2), Q (1, 2) (3, 4), Some (1, 2))";
    assert!(blamed(fine).is_empty());
}
