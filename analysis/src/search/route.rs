//! The way to a function inside a value.

use hashbrown::HashMap;
use ouro_bytecode::Constructor;
use ouro_fallible::{TryGrow, TryPush};
use ouro_runtime::inspect::{self, Ref, View};
use ouro_runtime::{Error, Machine, Value};

/// As in [`Observation::Apply`](super::observation::Observation::Apply).
#[derive(Default)]
pub(super) struct Route {
    pub path: Vec<&'static str>,
    pub patterns: Vec<String>,
}

impl Route {
    /// Trades a value for the function at this place in it, counting from the left and round again.
    /// Which one that is depends only on how the value prints, and not on what it shares.
    pub fn follow(machine: &mut Machine, root: Value, pick: u32) -> Result<(Route, Value), Error> {
        let mut value = inspect::held(machine, root)?;
        let counts = FunctionCounts::within(value);
        let mut pick = pick % counts.of(value).unwrap_or(1).max(1);
        let (mut route, mut indices) = (Route::default(), Vec::new());
        while let Some(index) = parts(value).iter().position(|&part| {
            let later = pick.checked_sub(counts.of(part).unwrap_or(0));
            later.inspect(|&later| pick = later).is_none()
        }) {
            if let View::Data(number, _) = value.view() {
                route.path.try_push("field");
                route.patterns.try_push(pattern(inspect::constructor(machine, number), index));
            } else {
                let is_pair = matches!(value.view(), View::Pair(_));
                route.path.try_push(if is_pair { ["fst", "snd"] } else { ["head", "tail"] }[index]);
            }
            indices.try_push(index);
            value = parts(value)[index];
        }
        let function = inspect::hold_part(machine, root, &indices)?;
        machine.release(root)?;
        Ok((route, function))
    }
}

/// The values that a program can take out of this one.
fn parts<'m>(value: Ref<'m>) -> &'m [Ref<'m>] {
    match value.view() {
        View::Cons(parts) | View::Pair(parts) => parts,
        View::Data(_, fields) => fields,
        View::Closure(..)
        | View::Partial(_)
        | View::Small(_)
        | View::Big(..)
        | View::Bool(_)
        | View::Unset
        | View::Nil
        | View::Unit
        | View::String(_) => &[],
    }
}

/// The pattern that names one field `f`.
fn pattern(constructor: &Constructor, index: usize) -> String {
    let Constructor { name, arity } = constructor;
    let [open, between, close] = if name.is_empty() { ["(", ", ", ")"] } else { [" ", " ", ""] };
    let mut text = String::new();
    text.try_grow(name.len() + 3 * *arity as usize).push_str(name);
    for field in 0..*arity as usize {
        text.push_str(if field == 0 { open } else { between });
        text.push(if field == index { 'f' } else { '_' });
    }
    text + close
}

/// How many functions each object prints with.
struct FunctionCounts(HashMap<u64, u32>);

impl FunctionCounts {
    fn within(root: Ref) -> FunctionCounts {
        let (mut counts, mut pending) = (FunctionCounts(HashMap::new()), vec![root]);
        while let Some(&value) = pending.last() {
            if counts.of(value).is_some() {
                pending.pop();
                continue;
            }
            let add = |sum: u32, &part| Some(sum.saturating_add(counts.of(part)?));
            match parts(value).iter().try_fold(0, add) {
                Some(sum) => _ = counts.0.try_grow(1).insert(value.identity(), sum),
                None => pending.try_extend(parts(value).iter().copied()),
            }
        }
        counts
    }

    fn of(&self, value: Ref) -> Option<u32> {
        if parts(value).is_empty() {
            return Some(matches!(value.view(), View::Closure(..) | View::Partial(_)).into());
        }
        self.0.get(&value.identity()).copied()
    }
}
