//! What a `.lam` program probably meant, judged by the value that it crashed on.

use super::context::Context;
use ouro_bytecode::{Instruction, Program};
use ouro_runtime::inspect::{self, Ref, View};
use ouro_runtime::{Machine, stepping};

/// A longer name, or a longer row of fields, is not spelled out.
const MAX_NAME_BYTES: usize = 60;
const FIELDS: [&str; 8] = ["a", "b", "c", "d", "e", "f", "g", "h"];

pub(super) fn hint(machine: &Machine, found: Ref, context: Context) -> Option<String> {
    use Instruction as I;
    let (_, instruction) = stepping::next_instruction(machine);
    let negative = || {
        let call = context.bracketed_negative()?;
        Some(format!("this `-` subtracts; a negative argument needs brackets: `{call}`"))
    };
    if let Some((function, missing)) = inspect::callable(found) {
        let plural = if missing == 1 { "" } else { "s" };
        let lacking =
            || format!("the function still lacks {missing} argument{plural}; is one missing?");
        let hint = tuple_for_arguments(machine, found, function).or_else(negative);
        return Some(hint.unwrap_or_else(lacking));
    }
    let is_in_prelude = !context.has_place() && !machine.module().source().is_empty();
    let hint = match (instruction, found.view()) {
        (I::Apply { .. } | I::TailApply { .. }, _) => {
            let extra = "look for an argument too many, or a missing operator, `,` or `;`";
            return Some(negative().unwrap_or_else(|| extra.into()));
        }
        (I::First { .. } | I::Second { .. }, _) => {
            let fields = FIELDS.get(..tuple_length(machine, found)?)?.join(", ");
            return Some(format!("take a longer tuple apart with a pattern: `let ({fields}) = …`"));
        }
        (I::Add { .. } | I::Append { .. }, View::Nil | View::Cons(_)) => {
            "join lists with `append xs ys`"
        }
        (I::Add { .. }, View::String(_)) => "join strings with `++`",
        (I::Append { .. } | I::Concat { .. } | I::Fail { .. }, view) => match view {
            View::String(_) => return None,
            _ => "`show` turns any value into a string",
        },
        (I::Branch { .. }, View::String(_)) => "order strings with `compare`: `compare a b < 0`",
        (I::Order { .. }, View::Small(_) | View::Big(..)) => {
            "compare integers with `<`, `==` and `>`"
        }
        (I::Head { .. } | I::Tail { .. } | I::BranchNull { .. }, View::String(_))
        | (I::Cons { .. }, View::String(_)) => {
            "a string is no list; `explode` gives its code points, and `++` joins two"
        }
        // Every `match` of the prelude is on lists.
        (I::NoMatch { .. }, View::String(_)) if is_in_prelude => {
            "the prelude's functions take lists; `explode` gives a string's code points"
        }
        (I::NoMatch { .. }, _) if is_in_prelude => {
            "a function of the prelude needs a list here; check the order of its arguments"
        }
        (I::Cons { .. }, _) => "a list ends in `[]`: write `a :: b :: []`, or `[a, b]`",
        (I::BranchBool { .. }, View::Small(_) | View::Big(..)) => {
            "test an integer with a comparison, such as `n != 0`"
        }
        _ => return None,
    };
    Some(hint.into())
}

/// The length of a pair or a longer tuple.
fn tuple_length(machine: &Machine, value: Ref) -> Option<usize> {
    match value.view() {
        View::Pair(_) => Some(2),
        View::Data(constructor, fields) => {
            inspect::constructor(machine, constructor).name.is_empty().then_some(fields.len())
        }
        _ => None,
    }
}

/// The hint for a curried function whose only argument so far is a tuple of all of them.
fn tuple_for_arguments(machine: &Machine, found: Ref, function: u32) -> Option<String> {
    let View::Partial(&[applied, argument]) = found.view() else { return None };
    let View::Closure(..) = applied.view() else { return None };
    let arity = inspect::callable(applied)?.1 as usize;
    let fields = FIELDS.get(..arity).filter(|_| tuple_length(machine, argument) == Some(arity))?;
    let program = stepping::verified(machine.module()).program();
    let name = name_of(program, function, arity).filter(|name| name.len() <= MAX_NAME_BYTES);
    let (name, spaced, listed) = (name.unwrap_or("…"), fields.join(" "), fields.join(", "));
    Some(format!("arguments go one by one: write `{name} {spaced}`, not `{name} ({listed})`"))
}

/// A function's name; for one that only wraps a constructor or a `def`, that one's.
fn name_of(program: &Program, function: u32, arity: usize) -> Option<&str> {
    let function = &program.functions[function as usize];
    let wrapped = |instruction: &Instruction| match *instruction {
        Instruction::Construct { constructor, .. } => {
            let constructor = &program.constructors[constructor as usize];
            Some((constructor.name.as_str(), constructor.arity))
        }
        Instruction::Call { function, .. } | Instruction::TailCall { function } => {
            let callee = &program.functions[function as usize];
            Some((callee.name.as_str(), callee.parameters))
        }
        _ => None,
    };
    let mut named = program.code[function.code.range()].iter().filter_map(wrapped);
    let only = named.next().filter(|&(_, takes)| takes as usize == arity && named.next().is_none());
    let names = [function.name.as_str(), only.map_or("", |(name, _)| name)];
    names.into_iter().find(|name| !name.is_empty())
}
