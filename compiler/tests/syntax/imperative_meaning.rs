//! On generated programs, the optimiser and the analysis agree with their plain definitions.

use bumpalo::Bump;
use dashu_int::IBig;
use dashu_int::ops::DivEuclid;
use ouro_compiler::imperative::ast::*;
use ouro_compiler::imperative::{Dialect, opt, parse, print, uninitialised_reads};
use ouro_compiler::{Arithmetic, Comparison};
use proptest::prelude::*;
use proptest::sample::select;
use std::collections::{BTreeMap, BTreeSet};

/// Grows `leaf` by templates, in which `A` and `B` stand for smaller texts.
fn grow(leaf: BoxedStrategy<String>, templates: BoxedStrategy<String>) -> BoxedStrategy<String> {
    leaf.prop_recursive(3, 12, 2, move |inner| {
        (templates.clone(), inner.clone(), inner)
            .prop_map(|(template, a, b)| template.replace('A', &a).replace('B', &b))
    })
    .boxed()
}

fn programs() -> BoxedStrategy<String> {
    let number = grow("[0-3xyz]".boxed(), r"A [-+*/%] B|\(A [-+*/%] B\)|- A".boxed());
    let comparison = (number.clone(), select(&["=", "<>", "<", "<=", ">", ">="]), number.clone())
        .prop_map(|(a, how, b)| format!("{a} {how} {b}"));
    let truth = prop_oneof!["true|false|[xy] < 1", comparison].boxed();
    let guard = grow(truth, r"A && B|A \|\| B|\(A \|\| B\)|~A|~\(A && B\)".boxed());
    let simple = ("[xyz] := N|output N|input [xyz]|skip", number)
        .prop_map(|(template, number)| template.replace('N', &number));
    let compound = "A; B|A; B|\\(A \\|\\|\\| B\\)|if G then A else B end|if G then A end; B|\
                    while G do A end; B|repeat A until G end";
    let compound = (compound, guard).prop_map(|(template, guard)| template.replace('G', &guard));
    ("(x := 1; )?(y := 0; )?(z := 2; )?", grow(simple.boxed(), compound.boxed()))
        .prop_map(|(start, rest)| start + &rest)
        .boxed()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stop {
    Unset,
    DivisionByZero,
    OutOfRounds,
}

/// A direct interpreter, whose fuel counts only the rounds that a loop repeats.
struct Run<'a> {
    program: Program<'a>,
    dialect: Dialect,
    store: BTreeMap<String, IBig>,
    events: Vec<String>,
    rounds: u32,
}

impl Run<'_> {
    fn number(&self, expr: &Expr<'_>) -> Result<IBig, Stop> {
        match expr.kind {
            ExprKind::Integer(literal) => Ok(literal.to_ibig()),
            ExprKind::Variable(id) => (self.store.get(self.program.name(id)).cloned())
                .or((self.dialect == Dialect::While).then_some(IBig::ZERO))
                .ok_or(Stop::Unset),
            ExprKind::Negate(operand) => Ok(-self.number(operand)?),
            ExprKind::Arithmetic { first, rest } => {
                rest.iter().try_fold(self.number(first)?, |a, link| {
                    let b = self.number(&link.operand)?;
                    let floor = || (&a * b.signum()).div_euclid(&b * b.signum());
                    Ok(match link.operator {
                        Arithmetic::Add => a + b,
                        Arithmetic::Subtract => a - b,
                        Arithmetic::Multiply => a * b,
                        _ if b.is_zero() => return Err(Stop::DivisionByZero),
                        Arithmetic::Divide => floor(),
                        Arithmetic::Remainder => &a - floor() * &b,
                    })
                })
            }
        }
    }

    fn truth(&self, guard: &Guard<'_>) -> Result<bool, Stop> {
        let any_is = |wanted, operands: &[Guard<'_>]| {
            operands.iter().try_fold(false, |found, operand| match self.dialect {
                Dialect::While if found => Ok(true),
                _ => Ok(found | (self.truth(operand)? == wanted)),
            })
        };
        Ok(match guard.kind {
            GuardKind::Boolean(truth) => truth,
            GuardKind::Not(operand) => !self.truth(operand)?,
            GuardKind::And(operands) => !any_is(false, operands)?,
            GuardKind::Or(operands) => any_is(true, operands)?,
            GuardKind::Compare(how, a, b) => {
                let order = self.number(a)?.cmp(&self.number(b)?);
                match how {
                    Comparison::Equal => order.is_eq(),
                    Comparison::NotEqual => order.is_ne(),
                    Comparison::Less => order.is_lt(),
                    Comparison::LessOrEqual => order.is_le(),
                    Comparison::Greater => order.is_gt(),
                    Comparison::GreaterOrEqual => order.is_ge(),
                }
            }
        })
    }

    /// Records an event, and returns a number that depends on how many came before.
    fn event(&mut self, what: String) -> usize {
        self.events.push(what);
        self.events.len() % 3
    }

    fn round(&mut self, body: Block<'_>) -> Result<(), Stop> {
        self.rounds = self.rounds.checked_sub(1).ok_or(Stop::OutOfRounds)?;
        self.block(body)
    }

    fn block(&mut self, block: Block<'_>) -> Result<(), Stop> {
        for statement in block {
            match statement.kind {
                StatementKind::Skip => {}
                StatementKind::Assign(id, value) => {
                    self.store.insert(self.program.name(id).into(), self.number(value)?);
                }
                StatementKind::Input(id) => {
                    let value = self.event("input".into());
                    self.store.insert(self.program.name(id).into(), value.into());
                }
                StatementKind::Output(value) => _ = self.event(self.number(value)?.to_string()),
                StatementKind::If { guard, then, otherwise } => {
                    self.block(if self.truth(guard)? { then } else { otherwise })?;
                }
                StatementKind::Choice(left, right) => {
                    let side = if self.event("choice".into()) == 1 { left } else { right };
                    self.block(side)?;
                }
                StatementKind::While { guard, body } => {
                    while self.truth(guard)? {
                        self.round(body)?;
                    }
                }
                StatementKind::Repeat { body, guard } => {
                    self.block(body)?;
                    while !self.truth(guard)? {
                        self.round(body)?;
                    }
                }
            }
        }
        Ok(())
    }
}

fn behaviour(text: &str, dialect: Dialect) -> (Option<Stop>, BTreeMap<String, IBig>, Vec<String>) {
    let arena = Bump::new();
    let program = parse(&arena, text).unwrap();
    let mut run = Run { program, dialect, store: BTreeMap::new(), events: vec![], rounds: 4 };
    (run.block(program.body).err(), run.store, run.events)
}

/// The textbook analysis, which copies its set at each branch. Variables are single letters.
fn analyse(text: &str, block: Block<'_>, set: &mut BTreeSet<char>, found: &mut BTreeSet<char>) {
    let named = |span| crate::at(text, span).chars().filter(|c| "xyz".contains(*c));
    let read = |span, set: &BTreeSet<_>, found: &mut BTreeSet<_>| {
        found.extend(named(span).filter(|name| !set.contains(name)));
    };
    for statement in block {
        match statement.kind {
            StatementKind::Assign(_, value) | StatementKind::Output(value) => {
                read(value.span, set, found)
            }
            StatementKind::If { guard, .. } | StatementKind::While { guard, .. } => {
                read(guard.span, set, found)
            }
            _ => {}
        }
        match statement.kind {
            StatementKind::Assign(..) | StatementKind::Input(_) => {
                set.extend(named(statement.span).next())
            }
            StatementKind::If { then: one, otherwise: two, .. }
            | StatementKind::Choice(one, two) => {
                let mut other = set.clone();
                analyse(text, one, set, found);
                analyse(text, two, &mut other, found);
                set.retain(|name| other.contains(name));
            }
            StatementKind::While { body, .. } => analyse(text, body, &mut set.clone(), found),
            StatementKind::Repeat { body, guard } => {
                analyse(text, body, set, found);
                read(guard.span, set, found);
            }
            StatementKind::Skip | StatementKind::Output(_) => {}
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn printing_and_optimising_keep_behaviour(text in programs()) {
        let arena = Bump::new();
        let program = parse(&arena, &text).unwrap();
        for dialect in [Dialect::While, Dialect::Imp] {
            let optimised = print(&opt(&arena, &program, dialect));
            let expected = behaviour(&text, dialect);
            prop_assert_eq!(&behaviour(&print(&program), dialect), &expected);
            prop_assert_eq!(&behaviour(&optimised, dialect), &expected, "{}", optimised);
        }
    }

    #[test]
    fn the_analysis_is_the_textbook_one_and_is_sound(text in programs()) {
        let arena = Bump::new();
        let program = parse(&arena, &text).unwrap();
        let mut expected = BTreeSet::new();
        analyse(&text, program.body, &mut BTreeSet::new(), &mut expected);
        let findings = uninitialised_reads(&program, &text, &[]);
        let found = findings.iter().flat_map(|it| crate::at(&text, it.span).chars());
        prop_assert_eq!(found.collect::<BTreeSet<_>>(), expected);
        prop_assert!(!findings.is_empty() || behaviour(&text, Dialect::Imp).0 != Some(Stop::Unset));
    }
}
