//! Every operator on the integers at the edges of a tagged word, and of one and two machine words.

use dashu_int::IBig;
use ouro::Language;
use ouro_reference::generate::Entropy;
use ouro_runtime::testing::Dispatch;
use ouro_test_support::case::{Case, Driver};

const OPERATORS: [&str; 11] = ["+", "-", "*", "/", "%", "==", "!=", "<", "<=", ">", ">="];
const FUEL: u64 = 100_000;

fn edges() -> Vec<String> {
    let powers = [1, 62, 63, 64, 127, 128].into_iter();
    let magnitudes = powers.flat_map(|power| [-1, 0, 1].map(|by| (IBig::ONE << power) + by));
    magnitudes.flat_map(|number| [format!("{number}"), format!("(-{number})")]).collect()
}

fn assert_agrees(text: String, max_integer_bits: u64) -> &'static str {
    let mut case = Case::of(Language::Lam, text, &mut Entropy::from_seed(0));
    case.settings.max_integer_bits = max_integer_bits;
    let expected = case.expected(FUEL);
    for &dispatch in Dispatch::available() {
        case.assert_same(&Driver::new(&case, dispatch).run(FUEL), &expected);
    }
    for mut driver in Driver::natively(&case) {
        case.assert_same(&driver.run(FUEL), &expected);
    }
    expected.outcome
}

/// Outputs `body` for each `a` among the edges and 0. `number` also shows up a result that is
/// right, but not in its shortest form.
fn for_every_a(body: &str) -> String {
    let edges = edges().join(", ");
    format!(
        r"def edges = [{edges}]
        def number n = (n, match n with 0 | 1 | -1 -> 0 | _ -> 1, n == n * 4294967296 / 4294967296)
        def truth b = if b then 1 else 0
        main = map (\a. output ({body}); 0) (0 :: edges)"
    )
}

fn shown(operator: &str, left: &str, right: &str) -> String {
    let show = if "+-*/%".contains(operator) { "number" } else { "truth" };
    format!("{show} ({left} {operator} {right})")
}

#[test]
fn variables_agree() {
    for operator in OPERATORS {
        let body = format!(r"(number (-a), map (\b. {}) edges)", shown(operator, "a", "b"));
        assert_eq!(assert_agrees(for_every_a(&body), 4096), "done");
    }
}

#[test]
fn constants_on_either_side_agree() {
    for operator in OPERATORS {
        let both = |edge: &String| {
            let (left, right) = (shown(operator, edge, "a"), shown(operator, "a", edge));
            format!("if a == 0 then {right} else {left}, {right}")
        };
        let body = format!("[{}]", edges().iter().map(both).collect::<Vec<_>>().join(", "));
        assert_eq!(assert_agrees(for_every_a(&body), 4096), "done");
    }
}

#[test]
fn products_are_reduced_alike() {
    for modulus in
        ["1000000007", "4611686018427387903", "(-4611686018427387904)", "18446744073709551557"]
    {
        let body = format!(r"map (\b. (number (a * b % {modulus}), (a * b + 1) % b)) edges");
        assert_eq!(assert_agrees(for_every_a(&body), 4096), "done");
    }
}

#[test]
fn results_meet_the_limit_alike() {
    let mut outcomes = Vec::new();
    for bits in [64, 65, 126, 127, 128] {
        let near = [-1, 0].map(|by| (IBig::ONE << (bits as usize - 1)) + by);
        let half = IBig::ONE << (bits as usize / 2);
        for sign in ["", "-"] {
            let bodies = near
                .iter()
                .map(|n| (n, "a + a"))
                .chain([(&near[1], "a * 2 % 7"), (&half, "a * a % 7")]);
            for (number, body) in bodies {
                let text = format!(r"map (\a. {body}) [1, {sign}{number}]");
                outcomes.push(assert_agrees(text, bits));
            }
        }
    }
    assert!(outcomes.contains(&"done") && outcomes.contains(&"limit"));
}
