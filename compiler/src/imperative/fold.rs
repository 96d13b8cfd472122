//! Constant folding of expressions. Whatever may crash is left for the run to crash on.

use bumpalo::Bump;
use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};

use super::ast::{Expr, ExprKind, Guard, GuardKind, Operation};
use super::dialect::Dialect;
use crate::arena::Keep;
use crate::{Arithmetic, Comparison, Integer, descend};
use ouro_fallible::TryPush;

/// Folding neither reads nor makes larger integers, which keeps its time and its output linear.
const MAX_BITS: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Folder<'a> {
    pub arena: &'a Bump,
    pub dialect: Dialect,
}

impl<'a> Folder<'a> {
    pub fn expr(self, whole: &Expr<'a>) -> Expr<'a> {
        let (mut expr, mut negated) = (whole, false);
        while let ExprKind::Negate(operand) = expr.kind {
            (expr, negated) = (operand, !negated);
        }
        let kind = match expr.kind {
            ExprKind::Arithmetic { first, rest } => descend(|| self.chain(first, rest)),
            atom @ (ExprKind::Integer(_) | ExprKind::Variable(_)) => atom,
            ExprKind::Negate(_) => unreachable!("the negations were stripped"),
        };
        let folded = Expr { kind, span: whole.span };
        if !negated {
            return folded;
        }
        let kind = match modest_value(&folded) {
            Some(value) => self.literal(&-value),
            None => ExprKind::Negate(self.arena.keep(folded)),
        };
        Expr { kind, ..folded }
    }

    fn chain(self, first: &Expr<'a>, rest: &[Operation<'a>]) -> ExprKind<'a> {
        let mut first = self.expr(first);
        let fold = |link: &Operation<'a>| Operation { operand: self.expr(&link.operand), ..*link };
        let mut rest = self.arena.keep_each(rest.iter().map(fold));
        while let [link, later @ ..] = rest {
            let operands = modest_value(&first).zip(modest_value(&link.operand));
            let Some(value) = operands.and_then(|(a, b)| apply(link.operator, a, b)) else {
                return ExprKind::Arithmetic { first: self.arena.keep(first), rest };
            };
            first = Expr { kind: self.literal(&value), span: first.span.to(link.operand.span) };
            rest = later;
        }
        first.kind
    }

    fn literal(self, value: &IBig) -> ExprKind<'a> {
        ExprKind::Integer(match i64::try_from(value) {
            Ok(small) => Integer::Small(small),
            Err(_) => Integer::from_digits(self.arena, *value < IBig::ZERO, &value.to_string()),
        })
    }

    pub fn guard(self, whole: &Guard<'a>) -> Guard<'a> {
        let (mut guard, mut inverted) = (whole, false);
        while let GuardKind::Not(operand) = guard.kind {
            (guard, inverted) = (operand, !inverted);
        }
        let kind = match guard.kind {
            GuardKind::Compare(comparison, left, right) => self.compare(comparison, left, right),
            GuardKind::And(operands) => self.connective(GuardKind::And, false, operands),
            GuardKind::Or(operands) => self.connective(GuardKind::Or, true, operands),
            constant @ GuardKind::Boolean(_) => constant,
            GuardKind::Not(_) => unreachable!("the negations were stripped"),
        };
        let kind = match kind {
            _ if !inverted => kind,
            GuardKind::Boolean(truth) => GuardKind::Boolean(!truth),
            GuardKind::Not(operand) => operand.kind,
            GuardKind::Compare(..) | GuardKind::And(_) | GuardKind::Or(_) => {
                GuardKind::Not(self.arena.keep(Guard { kind, span: guard.span }))
            }
        };
        Guard { kind, span: whole.span }
    }

    fn compare(self, comparison: Comparison, left: &Expr<'a>, right: &Expr<'a>) -> GuardKind<'a> {
        let (left, right) = (self.expr(left), self.expr(right));
        let Some((a, b)) = modest_value(&left).zip(modest_value(&right)) else {
            return GuardKind::Compare(comparison, self.arena.keep(left), self.arena.keep(right));
        };
        GuardKind::Boolean(match comparison {
            Comparison::Equal => a == b,
            Comparison::NotEqual => a != b,
            Comparison::Less => a < b,
            Comparison::LessOrEqual => a <= b,
            Comparison::Greater => a > b,
            Comparison::GreaterOrEqual => a >= b,
        })
    }

    /// Folds an `&&` or an `||`, whose result is `decisive` as soon as one operand is.
    fn connective(
        self,
        join: fn(&'a [Guard<'a>]) -> GuardKind<'a>,
        decisive: bool,
        operands: &[Guard<'a>],
    ) -> GuardKind<'a> {
        let (mut kept, mut decided) = (Vec::new(), false);
        for operand in operands {
            let operand = descend(|| self.guard(operand));
            match operand.kind {
                GuardKind::Boolean(truth) if truth != decisive || decided => continue,
                GuardKind::Boolean(_) => decided = true,
                GuardKind::Compare(..)
                | GuardKind::Not(_)
                | GuardKind::And(_)
                | GuardKind::Or(_) => {}
            }
            kept.try_push(operand);
            if decided && self.dialect == Dialect::While {
                break;
            }
        }
        if decided && kept.iter().all(|operand| self.cannot_fail(operand)) {
            return GuardKind::Boolean(decisive);
        }
        match kept[..] {
            [] => GuardKind::Boolean(!decisive),
            [only] => only.kind,
            _ => join(self.arena.keep_copy(&kept)),
        }
    }

    /// Says no to all arithmetic, which may divide by zero or pass the integer size limit.
    fn cannot_fail(self, guard: &Guard<'a>) -> bool {
        let is_safe = |expr: &Expr<'a>| match expr.kind {
            ExprKind::Integer(Integer::Small(_)) => true,
            ExprKind::Variable(_) => self.dialect == Dialect::While,
            ExprKind::Integer(Integer::Big(_))
            | ExprKind::Negate(_)
            | ExprKind::Arithmetic { .. } => false,
        };
        match guard.kind {
            GuardKind::Boolean(_) => true,
            GuardKind::Compare(_, left, right) => is_safe(left) && is_safe(right),
            // Folding leaves no run of negations, so this goes one level down.
            GuardKind::Not(operand) => self.cannot_fail(operand),
            GuardKind::And(_) | GuardKind::Or(_) => false,
        }
    }
}

/// The value of a literal that is small enough to fold.
fn modest_value(expr: &Expr<'_>) -> Option<IBig> {
    match expr.kind {
        // A digit holds more than three bits, so this spares converting a huge literal.
        ExprKind::Integer(Integer::Big(digits)) if digits.len() > MAX_BITS / 3 => None,
        ExprKind::Integer(literal) => modest(literal.to_ibig()),
        ExprKind::Variable(_) | ExprKind::Negate(_) | ExprKind::Arithmetic { .. } => None,
    }
}

fn modest(value: IBig) -> Option<IBig> {
    ((&value).unsigned_abs().bit_len() <= MAX_BITS).then_some(value)
}

fn apply(operator: Arithmetic, a: IBig, b: IBig) -> Option<IBig> {
    modest(match operator {
        Arithmetic::Add => a + b,
        Arithmetic::Subtract => a - b,
        Arithmetic::Multiply => a * b,
        Arithmetic::Divide => floor_division(a, b)?.0,
        Arithmetic::Remainder => floor_division(a, b)?.1,
    })
}

fn floor_division(a: IBig, b: IBig) -> Option<(IBig, IBig)> {
    if b.is_zero() {
        return None;
    }
    let (quotient, remainder) = a.div_rem(&b);
    let was_rounded_up = !remainder.is_zero() && remainder.sign() != b.sign();
    Some(if was_rounded_up { (quotient - IBig::ONE, remainder + b) } else { (quotient, remainder) })
}
