//! Whether a value fits a pattern.

use dashu_int::IBig;
use ouro_compiler::Integer;
use ouro_compiler::lam::ast::{Pattern, PatternKind};
use ouro_fallible::TryPush;

use super::Env;
use super::term::{Terms, Value};
use crate::outcome::Outcome;

impl Terms<'_> {
    /// `env` with the variables of the first of `patterns` that its newest value fits.
    pub(super) fn fit(&self, patterns: &[Pattern<'_>], env: &Env) -> Result<Option<Env>, Outcome> {
        let value = env.index(0);
        for pattern in patterns {
            self.limits.poll()?;
            if let Some(mut bound) = self.bindings(pattern, &value) {
                bound.sort_unstable_by_key(|&(level, _)| level);
                let bind = |env: Env, (_, value): (_, &Value)| env.with(self.limits, value.clone());
                return Ok(Some(bound.into_iter().fold(env.clone(), bind)));
            }
        }
        Ok(None)
    }

    /// The level and the value of each variable, if `value` fits.
    fn bindings<'v>(
        &self,
        pattern: &Pattern<'_>,
        value: &'v Value,
    ) -> Option<Vec<(usize, &'v Value)>> {
        let (mut bound, mut pending) = (Vec::new(), vec![(pattern, value)]);
        while let Some((pattern, value)) = pending.pop() {
            match (pattern.kind, value) {
                (PatternKind::Wildcard, _) | (PatternKind::Nil, Value::Nil) => {}
                (PatternKind::Variable(id), _) => bound.try_push((self.levels[id.index()], value)),
                (PatternKind::Integer { negative, magnitude }, Value::Int(number))
                    if **number == signed(negative, magnitude) => {}
                (PatternKind::Boolean(wanted), &Value::Bool(truth)) if wanted == truth => {}
                (PatternKind::String(wanted), Value::String(text)) if wanted == &**text => {}
                (PatternKind::Cons([first, second]), Value::Cons(cell))
                | (PatternKind::Tuple([first, second]), Value::Pair(cell)) => {
                    pending.try_extend([(second, &cell.second), (first, &cell.first)]);
                }
                (PatternKind::Tuple(parts), Value::Data(data))
                    if data.shape.name.is_none() && data.shape.fields == parts.len() =>
                {
                    pending.try_extend(parts.iter().zip(&data.fields));
                }
                (PatternKind::Constructor(index, parts), Value::Data(data))
                    if data.shape.name.as_deref()
                        == Some(self.constructors[index as usize].name)
                        && data.shape.fields == parts.len() =>
                {
                    pending.try_extend(parts.iter().zip(&data.fields));
                }
                (PatternKind::Integer { .. } | PatternKind::Boolean(_), _)
                | (PatternKind::String(_) | PatternKind::Nil | PatternKind::Cons(_), _)
                | (PatternKind::Tuple(_) | PatternKind::Constructor(..), _) => return None,
            }
        }
        Some(bound)
    }
}

pub(super) fn signed(negative: bool, magnitude: Integer<'_>) -> IBig {
    if negative { -magnitude.to_ibig() } else { magnitude.to_ibig() }
}
