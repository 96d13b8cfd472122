//! Loops over three integers whose tests often turn only after thousands of steps.

use ouro::Language;
use ouro_reference::generate::Entropy;

const NAMES: [&str; 3] = ["x", "y", "z"];

fn number(entropy: &mut Entropy) -> String {
    let most = entropy.pick(&[3, 3, 9, 300, 1500]);
    format!("({})", entropy.below(2 * most) as i64 - most as i64 / 2)
}

fn operand(entropy: &mut Entropy) -> String {
    let (left, right) = (entropy.pick(&NAMES), entropy.pick(&NAMES));
    match entropy.below(16) {
        0 => format!("({left} {} {right})", entropy.pick(&["*", "/", "%"])),
        1 | 2 => format!("({left} {} {})", entropy.pick(&["*", "/", "%"]), number(entropy)),
        3 | 4 => format!("({left} {} {right})", entropy.pick(&["+", "-"])),
        5..10 => number(entropy),
        _ => left.into(),
    }
}

fn update(name: &str, entropy: &mut Entropy) -> String {
    match entropy.below(10) {
        0 => operand(entropy),
        1 => format!("({} - {name})", operand(entropy)),
        2 => format!("(({name} + 1) % {})", number(entropy)),
        3..5 => format!("({name} + {})", operand(entropy)),
        _ => format!("({name} + ({}))", entropy.below(7) as i64 - 3),
    }
}

fn test(entropy: &mut Entropy) -> String {
    let left = if entropy.one_in(4) { operand(entropy) } else { entropy.pick(&NAMES).into() };
    format!(
        "{left} {} {}",
        entropy.pick(&["<", "<=", ">", ">=", "!=", "!=", "=="]),
        operand(entropy)
    )
}

fn command(entropy: &mut Entropy) -> String {
    let assignment = |entropy: &mut Entropy| {
        let name = entropy.pick(&NAMES);
        format!("{name} := {}", update(name, entropy))
    };
    let (first, second) = (assignment(entropy), assignment(entropy));
    match entropy.below(16) {
        0..3 => format!("if {} then {first} else {second} end", test(entropy)),
        3 => format!("while {} do {first} end", test(entropy)),
        4 => format!("({first} ||| {second})"),
        5 => "input z".into(),
        6 => format!("if {} then output x end", test(entropy)),
        _ => first,
    }
}

fn imperative(entropy: &mut Entropy) -> String {
    let [x, y, z] = NAMES.map(|_| number(entropy));
    let body: Vec<_> = (0..entropy.between(1, 4)).map(|_| command(entropy)).collect();
    format!("x := {x}; y := {y}; z := {z}; while {} do {} end", test(entropy), body.join("; "))
}

/// A call that carries the integers on, and some data `d`.
fn call(entropy: &mut Entropy) -> String {
    let [x, y, z] = NAMES.map(|name| match entropy.below(24) {
        0 => "input".into(),
        1 => format!("({name} | {})", update(name, entropy)),
        2 => format!("(output {name})"),
        3 => format!("(depth ({name} % 5) + {name})"),
        4 => format!(r"(twice (\{name}. {}) {name})", update(name, entropy)),
        5 => format!("(if null d then {name} else head d)"),
        6..12 => name.into(),
        _ => update(name, entropy),
    });
    let data = entropy.pick(&["d", "d", "(x :: d)", "(y :: z :: d)", "(tail d)", "[z]", "[true]"]);
    let call = format!("{} {x} {y} {z} {data}", entropy.pick(&["f", "f", "g"]));
    if entropy.one_in(4) { format!("1 + {call}") } else { call }
}

fn functional(entropy: &mut Entropy) -> String {
    let [x, y, z] = NAMES.map(|_| number(entropy));
    format!(
        "def depth n = if n <= 0 then 0 else 1 + depth (n - 1)\ndef twice h a = h (h a)\n\
         def f x y z d = if {} then {} else 0\ndef g x y z d = if {} then {} else {}\n\
         main = f {x} {y} {z} [1, 2]",
        test(entropy),
        call(entropy),
        test(entropy),
        call(entropy),
        call(entropy)
    )
}

/// Counts towards a mark that it may step over.
fn assembly(entropy: &mut Entropy) -> String {
    let (mark, stride) = (entropy.below(9000), entropy.below(7) as i64 - 2);
    let call = entropy.pick(&["rap", "ap", "ap ldc 1 add"]);
    format!(
        "ldf {{ ld 0 ldc {mark} eq? if {{ ldc 0 }} {{ ldr 0 ld 0 ldc {stride} add {call} }} }} ldc 0 ap"
    )
}

pub fn late_loop(entropy: &mut Entropy) -> (Language, String) {
    match entropy.below(12) {
        0 => (Language::Secd, assembly(entropy)),
        1..3 => (Language::Imp, imperative(entropy)),
        3..7 => (Language::While, imperative(entropy)),
        _ => (Language::Lam, functional(entropy)),
    }
}
