//! The shapes of loop that native code treats specially: diamonds, countdowns and tests of divisibility.

use ouro::Language;
use ouro_reference::generate::Entropy;
use ouro_test_support::case::{Case, Driver, cases};

const FUEL: u64 = 400;
const STARTS: [&str; 9] = [
    "0",
    "1",
    "27",
    "(0 - 7)",
    "1000003",
    "1537228672809129301",
    "4611686018427387903",
    "(0 - 4611686018427387904)",
    "4611686018427387905",
];

fn assert_agrees(language: Language, text: String, fuels: impl IntoIterator<Item = u64>) {
    let case = Case::of(language, text, &mut Entropy::from_seed(0));
    for fuel in fuels {
        let expected = case.expected(fuel);
        for mut driver in Driver::natively(&case) {
            case.assert_same(&driver.run(fuel), &expected);
        }
    }
}

fn variable(entropy: &mut Entropy) -> &'static str {
    entropy.pick(&["x", "x", "y", "z"])
}

fn short_expression(entropy: &mut Entropy) -> String {
    let (a, b) = (variable(entropy), variable(entropy));
    let constant = entropy.pick(&["1", "3", "7", "2147483647"]);
    match entropy.below(10) {
        0 | 1 => a.to_owned(),
        2 => constant.to_owned(),
        3 => format!("{a} / {}", entropy.pick(&[1, 2, 8])),
        4 => format!("{constant} * {a} + {b}"),
        5 => format!("{a} - {constant}"),
        6 => format!("{constant} - {a}"),
        7 => format!("{a} + ({b} + {constant})"),
        _ => format!("{a} {} {b}", entropy.pick(&["+", "-", "*"])),
    }
}

/// A condition and its arms. `equal` is the language's sign for it.
fn diamond(entropy: &mut Entropy, equal: &str) -> [String; 3] {
    let (a, b) = (variable(entropy), variable(entropy));
    if entropy.one_in(3) {
        let test = entropy.pick(&["<", "<=", ">", ">="]);
        let [right, first, second] = [(); 3].map(|()| entropy.pick(&[a, b, "z", "5"]).to_owned());
        return [format!("{a} {test} {right}"), first, second];
    }
    let test = format!("{a} % 2 {} {}", entropy.pick(&[equal, equal, "<", ">"]), entropy.below(2));
    [test, short_expression(entropy), short_expression(entropy)]
}

#[test]
fn diamonds_agree() {
    for mut entropy in (0..cases(300)).map(Entropy::from_seed) {
        let entropy = &mut entropy;
        let [x, y, z] = [(); 3].map(|()| STARTS[entropy.below(6) + 3 * entropy.below(6) / 5]);
        let fuels = [entropy.below(40) as u64, FUEL];
        let [test, first, second] = diamond(entropy, "==");
        let other = short_expression(entropy);
        let body = match entropy.below(3) {
            0 => format!(
                "if {test} then f (n - 1) ({first}) ({other}) z else f (n - 1) ({second}) ({other}) z"
            ),
            1 => format!("if {test} then f (n - 1) y x ({first}) else f (n - 1) y x ({second})"),
            _ => format!("f (n - 1) y (if {test} then {first} else {second}) x"),
        };
        let text = format!(
            "def f n x y z = if n == 0 then (x + 0, y + 0, z + 0) else {body}
             main = f 9 {x} {y} {z}"
        );
        assert_agrees(Language::Lam, text, fuels);

        let [test, first, second] = diamond(entropy, "=");
        let (target, both) = (variable(entropy), entropy.pick(&["", "; y := y + 1", "; z := x"]));
        let text = format!(
            "x := {x}; y := {y}; z := {z};
             while n < 9 do
               if {test} then {target} := {first}{both} else {target} := {second}{both} end;
               n := n + 1; w := x + y + z
             end"
        );
        assert_agrees(Language::While, text, fuels);
    }
}

#[test]
fn countdowns_agree_from_either_side_of_their_end() {
    for start in STARTS.into_iter().chain(["6", "(0 - 4611686018427387890)"]) {
        for (last, stride) in [(0, 1), (0, 2), (1, 3), (2147483647, 1)] {
            let fuels = || (0..12).chain([FUEL]);
            let text = format!(
                "def go i sum = if i == {last} then sum else go (i - {stride}) (sum + i % 8)
                 main = map (\\i. go i 0) [{last} + 6, {start}]"
            );
            assert_agrees(Language::Lam, text, fuels());
            let text =
                format!("i := {start}; while i <> {last} do i := i - {stride} end; output i");
            assert_agrees(Language::While, text, fuels());
        }
    }
}

#[test]
fn divisibility_agrees_at_the_edges_of_a_float() {
    let powers = [1, 15, 25, 26, 30, 31, 50, 51, 52, 53, 61];
    let near = |power: u32| [-3, -1, 0, 1].map(|by| (1i64 << power) + by);
    let numbers: Vec<_> = powers.into_iter().flat_map(near).filter(|&number| number != 0).collect();
    let text = format!(
        r"def divides a b = if a % b == 0 then 1 else 0
        def around a b = let m = a / b * b in [divides (m - 1) b, divides m b, divides (0 - m) b]
        def numbers = {numbers:?}
        main = map (\a. output (map (\b. divides a b :: around a b) numbers); 0) numbers; divides 1 (length [])"
    );
    assert_agrees(Language::Lam, text, [1_000_000]);
}
