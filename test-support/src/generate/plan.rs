//! What is settled before any code: the program's tables, and its functions' signatures.

use dashu_int::IBig;
use ouro_bytecode::{Constructor, Extern, Inlined, List, Program, Shape};
use ouro_reference::generate::Entropy;

const SOURCE: &str = "λ one\ntwo";

/// The host may answer this `extern` with any value, and the others with integers.
pub const EXTERN_OF_ANY_KIND: usize = 2;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Any,
    Int,
    /// An integer that only its loop writes.
    Counter,
    Bool,
    Unit,
    /// An integer and anything.
    Pair,
    /// A list of integers.
    List,
    String,
    Strings,
    /// What any constructor made.
    Data,
    /// What this constructor made.
    Made(u32),
    /// A closure that needs so many arguments.
    Closure(u32),
}

impl Kind {
    pub fn serves_as(self, wanted: Kind) -> bool {
        self == wanted
            || matches!(
                (self, wanted),
                (_, Kind::Any) | (Kind::Counter, Kind::Int) | (Kind::Made(_), Kind::Data)
            )
    }

    pub fn pick(entropy: &mut Entropy) -> Kind {
        use Kind::*;
        match entropy.below(6) {
            0 | 1 => Int,
            2 => entropy.pick(&[Pair, List, Bool]),
            3 => entropy.pick(&[String, String, Strings, Unit, Any]),
            4 => Data,
            _ => Closure(entropy.between(1, 3) as u32),
        }
    }

    fn pick_several(entropy: &mut Entropy, counts: &[usize]) -> Vec<Kind> {
        (0..entropy.pick(counts)).map(|_| Kind::pick(entropy)).collect()
    }
}

pub struct Signature {
    pub parameters: Vec<Kind>,
    pub captures: Vec<Kind>,
    /// Whether closures are made of it.
    pub applied: bool,
}

impl Signature {
    fn plain(parameters: Vec<Kind>) -> Signature {
        Signature { parameters, captures: Vec::new(), applied: false }
    }

    fn closure(arity: u32, captures: Vec<Kind>) -> Signature {
        let parameters = [vec![Kind::Closure(arity)], vec![Kind::Int; arity as usize]].concat();
        Signature { parameters, captures, applied: true }
    }

    fn pick(entropy: &mut Entropy) -> Signature {
        if entropy.one_in(3) {
            return Signature::plain(Kind::pick_several(entropy, &[1, 2, 0, 3, 7, 66]));
        }
        let arity = entropy.pick(&[1, 1, 2, 2, 3, 3, 4]);
        Signature::closure(arity, Kind::pick_several(entropy, &[0, 0, 1, 2, 3, 15, 16]))
    }
}

pub struct Plan {
    /// Whether it avoids crashes and endless recursion.
    pub is_careful: bool,
    /// Whether some sizes lie at the edges of immediates. They hide all others from the peak.
    pub has_huge_sizes: bool,
    pub signatures: Vec<Signature>,
    /// The kinds of each constructor's fields.
    pub fields: Vec<Vec<Kind>>,
    /// The constructors before this one only give the others high numbers.
    pub first_constructor: usize,
}

impl Plan {
    /// A plan, and its program without any functions.
    pub fn pick(entropy: &mut Entropy) -> (Plan, Program) {
        let is_careful = entropy.one_in(2);
        let shape = entropy.pick(&[&Shape::ALL[..], &[Shape::Value; 2]].concat());
        let variables = if shape.has_store() { entropy.pick(&[2, 1, 0, 5, 70]) } else { 0 };
        let mut signatures = vec![Signature::plain(vec![Kind::Int; variables])];
        signatures.extend((0..entropy.between(1, 4)).map(|_| Signature::pick(entropy)));
        if is_careful {
            signatures.extend((1..=3).map(|arity| Signature::closure(arity, Vec::new())));
        }
        let first_constructor = if entropy.one_in(16) { entropy.pick(&[6, 120, 250]) } else { 0 };
        let constructors = constructors(entropy, first_constructor);
        let fields = |constructor: &Constructor| {
            use Kind::*;
            let options = [Int, Int, Int, Data, Data, String, List, Bool, Any];
            (0..constructor.arity).map(|_| entropy.pick(&options)).collect()
        };
        let fields = constructors.iter().map(fields).collect();
        let program = Program {
            shape,
            source: SOURCE.into(),
            store: (0..variables).map(|index| format!("x{index}")).collect(),
            externs: (0..3).map(|arity| Extern { name: format!("host{arity}"), arity }).collect(),
            constants: constants(entropy),
            strings: strings(entropy),
            constructors,
            inlined: inlined_calls(entropy, signatures.len()),
            ..Program::default()
        };
        let has_huge_sizes = entropy.one_in(4);
        (Plan { is_careful, has_huge_sizes, signatures, fields, first_constructor }, program)
    }
}

pub fn span(entropy: &mut Entropy) -> List {
    let (start, end) = entropy.pick(&[(0, 0), (0, 2), (3, 10), (10, 10)]);
    List::between(start, end)
}

/// Integers at the edges of a word, and of one, two and three limbs. None is 0.
fn constants(entropy: &mut Entropy) -> Vec<IBig> {
    let powers = &[40, 62, 31, 61, 63, 64, 127, 128, 130][..entropy.pick(&[2, 4, 6, 6, 8, 8, 9])];
    let near = |entropy: &mut Entropy, power: usize| {
        ((IBig::ONE << power) + entropy.pick(&[0, -1, 1])) * entropy.pick(&[1, -1])
    };
    let highest = near(entropy, powers[powers.len() - 1]);
    let others = (0..5).map(|_| {
        let power = entropy.pick(powers);
        near(entropy, power)
    });
    others.chain([highest]).collect()
}

/// Some lie at the edges of a word, and the last at that of what a fast tier takes on.
fn strings(entropy: &mut Entropy) -> Vec<String> {
    let short = ["a", "", "a", "b", "seven 7", "eight  8", "é\u{1f40d}", "\"\\\n\0\u{1b}#"];
    let long = "z".repeat(entropy.pick(&[9, 16, 17, 255, 511, 512, 513]));
    short.map(String::from).into_iter().chain([long]).collect()
}

fn constructors(entropy: &mut Entropy, unused: usize) -> Vec<Constructor> {
    let (middling, wide) = (entropy.between(6, 12) as u32, entropy.between(13, 20) as u32);
    let mut used = [
        ("Leaf", 0),
        ("Node", 3),
        ("Some", 1),
        ("None", 0),
        ("Two", 2),
        ("", 3),
        ("Four", 4),
        ("Node", 0),
        ("Five", 5),
        ("", middling),
        ("Wide", wide),
        ("É", 0),
    ];
    used.rotate_left(entropy.below(12));
    let unused = (0..unused).map(|index| (format!("C{index}"), 0));
    let all = unused.chain(used.map(|(name, arity)| (name.into(), arity)));
    all.map(|(name, arity)| Constructor { name, arity }).collect()
}

fn inlined_calls(entropy: &mut Entropy, functions: usize) -> Vec<Inlined> {
    let calls = (0..entropy.pick(&[0, 1, 3, 6])).map(|index| {
        let caller = (!entropy.one_in(4)).then(|| (entropy.below(index + 1) as u32, span(entropy)));
        Inlined { function: entropy.below(functions) as u32, caller }
    });
    calls.collect()
}
