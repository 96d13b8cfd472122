//! What the warnings about `match` say, and where.

use crate::{marked, warnings};

#[test]
fn a_missed_case_is_named() {
    for (arms, example) in [
        ("Some x -> 0", "None"),
        ("None -> 0 | Some None -> 0", "Some (Some _)"),
        ("0 | 1 | -2 -> 0", "2"),
        (r#""" | "b" -> 0"#, r#""a""#),
        ("[] -> 0", "_ :: _"),
        ("[] | _ :: _ :: _ -> 0", "[_]"),
        ("[] | [_] | [_, _] -> 0", "_ :: _ :: _ :: _"),
        ("[] | [] :: _ -> 0", "(_ :: _) :: _"),
        ("None | Some [] -> 0", "Some (_ :: _)"),
        ("(_, true, _) | (_, _, true) -> 0", "(_, false, false)"),
        ("x when true -> 0", "_"),
        ("A when true -> 0 | B -> 0", "C _ _"),
        ("A when true -> 0 | B | C _ _ -> 0", "A"),
    ] {
        let found = warnings(&format!("data t = A | B | C t t def f v = match v with {arms}"));
        let [warning] = &found[..] else { panic!("{arms}: {found:?}") };
        assert!(warning.message.ends_with(&format!("such as `{example}`")), "{arms}: {warning:?}");
    }
}

#[test]
fn warnings_point_at_the_match_the_pattern_or_the_arm() {
    for (example, message) in [
        ("1 + «match 1» with 0 -> 0 | 1 -> 1", "this `match` misses"),
        ("let «(x :: _)» = [1] in x", "this pattern misses"),
        ("def f a «(Some x)» = x", "this pattern misses"),
        ("match 1 with _ when (match 1 with «0» -> true) -> 0 | _ -> 1", "this pattern misses"),
        ("match true with _ -> 1 | «false» -> 2", "never reached"),
        ("match 1 with 0 | 1 -> 1 | «-0 | 1» when true -> 2 | _ -> 3", "never reached"),
        ("match () with () -> 1 | «_» -> 2", "never reached"),
    ] {
        let source = example.replace(['«', '»'], "");
        let found = warnings(&source);
        let [warning] = &found[..] else { panic!("{example}: {found:?}") };
        assert_eq!(marked(&source, warning), example);
        assert!(warning.message.contains(message), "{warning:?}");
    }
}

#[test]
fn warnings_come_in_source_order() {
    let source = "main = match 1 with 0 -> f 1 | 0 -> 1 def f x = match x with _ -> 1 | 2 -> 2";
    let starts: Vec<_> = warnings(source).iter().map(|it| it.span.start as usize).collect();
    assert_eq!(starts, ["match 1", "0 -> 1", "2 -> 2"].map(|text| source.find(text).unwrap()));
}

/// One arm for each row of `(column, boolean)`s, over a tuple of `width` booleans.
fn boolean_match(width: usize, rows: impl IntoIterator<Item = Vec<(usize, bool)>>) -> String {
    let arms = rows.into_iter().map(|tests| {
        let mut parts = vec!["_".to_owned(); width];
        tests.into_iter().for_each(|(column, boolean)| parts[column] = boolean.to_string());
        format!("| ({}) -> 0\n", parts.join(", "))
    });
    format!("def f v = match v with\n{}", arms.collect::<String>())
}

#[test]
fn a_wide_match_of_independent_tests_is_settled() {
    let diagonal = (0..200).chain([7]).map(|column| vec![(column, true)]);
    let found = warnings(&boolean_match(200, diagonal));
    let [missed, unreachable] = &found[..] else { panic!("{found:?}") };
    assert!(missed.message.ends_with("false, false, …)`"), "{missed:?}");
    assert!(unreachable.message.contains("never reached"));
}

/// The arms say that some pigeon has no hole or two share one, which always holds, but only an
/// exponential search can show it.
#[test]
fn a_match_past_the_budget_says_so_and_spares_the_next() {
    const HOLES: usize = 10;
    let homeless =
        (0..=HOLES).map(|pigeon| (0..HOLES).map(|hole| (pigeon * HOLES + hole, false)).collect());
    let pairs = (0..=HOLES).flat_map(|second| (0..second).map(move |first| [first, second]));
    let crowded = pairs.flat_map(|pair| {
        (0..HOLES).map(move |hole| pair.map(|pigeon| (pigeon * HOLES + hole, true)).to_vec())
    });
    let hard = boolean_match(HOLES * (HOLES + 1), homeless.chain(crowded));
    let found = warnings(&format!("{hard} def g (Some x) = x"));
    let messages: Vec<_> = found.iter().map(|warning| warning.message.as_str()).collect();
    assert_eq!(
        messages,
        ["this `match` has too many cases to check", "this pattern misses a case, such as `None`"]
    );
}
