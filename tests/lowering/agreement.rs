//! Programs aimed at each optimisation, against the reference's value, steps and trace.

use ouro::Language;
use ouro_reference::generate::Entropy;
use ouro_runtime::stepping;
use ouro_runtime::testing::Dispatch;
use ouro_test_support::case::{Case, Driver};

/// Each seed picks its own settings, the policy for tail calls among them.
fn assert_agrees(text: &str) {
    const FUEL: u64 = 5000;
    for seed in 0..8 {
        let case = Case::of(Language::Lam, text.into(), &mut Entropy::from_seed(seed));
        let (expected, recorded) = case.reference(FUEL);
        case.assert_same(&Driver::new(&case, Dispatch::available()[0]).run(FUEL), &expected);
        let (mut driver, mut sizes) = (Driver::new(&case, Dispatch::Portable), Vec::new());
        stepping::set_fuel(&mut driver.machine, FUEL);
        driver.run_with(|machine| {
            loop {
                if let Some(status) = stepping::advance(machine, |size| sizes.push(size)) {
                    break status;
                }
            }
        });
        assert_eq!(sizes, recorded.sizes, "{case}");
    }
}

#[test]
fn tuples_in_parts() {
    for body in [
        "let (q, r) = divide a b in [q, r]",
        "let p = divide b a in (snd p, fst p, p == (0, 1))",
        "let (x, y) = search a 0 in x * y",
        "match (if a < b then (b, a) else divide a b, [a]) with ((1, x), _) -> x | (p, l) -> (l, p)",
        "match (a, b) with (0, 0) -> fail \"zeros\" | (1, x) | (x, 1) -> x",
        "[(a, b) == (b, a), [a, b] != [1, 2], Some a == Some 1, (a, b) == [a, b], a == (a, b)]",
        "if swap (a, b) == head [(1, 2)] then swap (swap (a, b)) else fst (a, b, a)",
    ] {
        assert_agrees(&format!(
            "def divide a b = if b == 0 then (0, a) else (a / b, a % b)
             def search n k = if k * k > n then (k, n) else search n (k + 1)
             def swap (x, y) = (y, x)
             def f a b = {body}
             main = output (f 2 1); output (f 1 2); output (f 1 0); output (f 7 3); f 0 0"
        ));
    }
}

#[test]
fn inlined_loops_and_closures() {
    for body in [
        r"foldl (\t x. t + k * x) 0 xs",
        r"foldl (\t x. foldl (\u y. u + x * y) t xs) k xs",
        r"(find (\x. x > k) xs, drop k xs, length xs, reverse xs, foldl max 0 xs)",
        r"let g = \x y. x - y + k in if g 1 2 > 0 then g (g 1 2) 3 else g k k",
        r"let twice h x = h (h x) in twice twice (\x. x + k) 0",
        r"between 0 (k + 1) 0 (k * 2) xs",
        r"rotate k 1 2 5",
        r"(rec go ys n m. if n > 5 then n else go [n, n] (n + match ys with _ :: r -> length r) 0) xs 0 0",
        r"let rec go n = if n == 0 then 0 else let again m = go (m - 1) in again n in go k",
        r"if (\x. x) k then 1 else 2",
    ] {
        assert_agrees(&format!(
            "def between n low s high xs = match xs with
               [] -> (n, s) | x :: rest -> between (n + 1) low (if x < low || x > high then s else s + x) high rest
             def rotate a b c n = if n == 0 then [a, b, c] else rotate b c (a + 1) (if n > 2 then n - 2 else n - 1)
             def f k xs = {body}
             main = output (f 2 [1, 2, 3, 4]); foldl (\\t x. f x [t]) 0 [0, 1]"
        ));
    }
}

/// A pattern over pairs, lists, options and small integers, which binds `unbound` if it gets to.
fn pattern(entropy: &mut Entropy, depth: u32, unbound: &mut Vec<&str>) -> String {
    let kind = entropy.between(0, if depth == 0 { 3 } else { 7 });
    let mut part = || pattern(entropy, depth.saturating_sub(1), unbound);
    match kind {
        0 | 1 => unbound.pop().unwrap_or("_").into(),
        2 | 3 => entropy.pick(&["0", "1", "2", "-1", "[]", "None"]).into(),
        4 | 5 => format!("({}, {})", part(), part()),
        6 => format!("({} :: {} :: _)", part(), part()),
        _ => format!("(Some {})", part()),
    }
}

#[test]
fn decision_graphs() {
    for seed in 0..40 {
        let entropy = &mut Entropy::from_seed(seed);
        let (mut arms, mut values) = (String::new(), Vec::new());
        for arm in 0..entropy.between(2, 9) {
            for _ in 0..entropy.between(1, 3) {
                let (mut unbound, mut columns) = (Vec::new(), String::new());
                while columns.is_empty() || !unbound.is_empty() {
                    unbound = vec!["x", "y"];
                    if entropy.between(0, 1) == 0 {
                        unbound.reverse();
                    }
                    columns =
                        [2, 1, 2].map(|depth| pattern(entropy, depth, &mut unbound)).join(", ");
                }
                arms += &format!("| ({columns}) ");
                let value = columns.replace(":: _)", ":: [])").replace('_', "0");
                values.push(format!(
                    "f ({})",
                    value.replace('x', "1").replace('y', entropy.pick(&["1", "(0, 2)"]))
                ));
            }
            let guard = entropy.pick(&["", "", "when output x != y"]);
            arms += &format!("{guard} -> ({arm}, x, y)\n");
        }
        assert_agrees(&format!(
            "def f t = match t with {arms} | _ -> () main = [{}]",
            values.join(", ")
        ));
    }
}
