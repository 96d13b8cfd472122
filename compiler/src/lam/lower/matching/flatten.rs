//! From patterns to rows of tests. What is known of the value while compiling is decided here.

use super::table::{Case, Occurrence, OccurrenceId, ROOT, Row, Table, Test};
use crate::lam::ast::{Arm, Pattern, PatternKind};
use crate::lam::lower::state::Lowering;
use crate::lam::lower::value::Value;
use crate::{Integer, interrupt};
use hashbrown::HashMap;
use ouro_bytecode::{Arg, Form};
use ouro_fallible::{TryGrow, TryPush};

/// The fields that have an occurrence, by their parent, its form and their index.
type Fields = HashMap<(OccurrenceId, Form, u32), OccurrenceId>;

enum Work<'a> {
    Visit(&'a Pattern<'a>, OccurrenceId),
    /// All the tests on this one's fields have been added.
    Close(usize),
}

/// The case that an occurrence is known to meet.
fn known_case(occurrence: Occurrence) -> Option<Case> {
    match occurrence {
        Occurrence::Given(Value::Parts(form, _)) => Some(Case::Form(form)),
        Occurrence::Given(Value::Whole(Arg::Nullary(number))) => {
            Some(Case::Form(Form::Data(number)))
        }
        Occurrence::Given(Value::Whole(value)) => {
            value.register_read().is_none().then_some(Case::Equal(value))
        }
        Occurrence::Field { .. } => None,
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn flatten(&mut self, value: Value<'a>, arms: &'a [Arm<'a>]) -> Table<'a> {
        let (mut table, mut fields) = (Table::default(), Fields::new());
        table.occurrences.try_push(Occurrence::Given(value));
        for (arm, Arm { patterns, .. }) in arms.iter().enumerate() {
            for pattern in *patterns {
                let (tests, bindings) = (table.tests.len(), table.bindings.len());
                if self.add_tests(pattern, &mut table, &mut fields) {
                    let (tests, bindings) =
                        (tests..table.tests.len(), bindings..table.bindings.len());
                    table.rows.try_push(Row { arm, tests, bindings });
                }
            }
        }
        table
    }

    /// Tells whether the pattern can fit.
    fn add_tests(
        &mut self,
        pattern: &'a Pattern<'a>,
        table: &mut Table<'a>,
        fields: &mut Fields,
    ) -> bool {
        let mut waiting = Vec::new();
        waiting.try_push(Work::Visit(pattern, ROOT));
        while let Some(work) = waiting.pop() {
            interrupt::poll();
            let (pattern, parent) = match work {
                Work::Visit(pattern, occurrence) => (pattern, occurrence),
                Work::Close(test) => {
                    table.tests[test].end = table.tests.len();
                    continue;
                }
            };
            if let PatternKind::Variable(variable) = pattern.kind
                && self.usage[variable.index()].reads > 0
            {
                table.bindings.try_push((variable, parent));
            }
            let Some((case, parts)) = self.case_of(pattern) else { continue };
            match known_case(table.occurrences[parent]) {
                Some(known) if known == case => {}
                Some(_) => return false,
                None => {
                    waiting.try_push(Work::Close(table.tests.len()));
                    table.tests.try_push(Test { occurrence: parent, case, end: 0 });
                }
            }
            let Case::Form(form) = case else { continue };
            for (index, part) in (0..parts.len() as u32).zip(parts).rev() {
                let field = *fields.try_grow(1).entry((parent, form, index)).or_insert_with(|| {
                    table.occurrences.try_push(match table.occurrences[parent] {
                        Occurrence::Given(Value::Parts(_, given)) => {
                            Occurrence::Given(given[index as usize])
                        }
                        Occurrence::Given(Value::Whole(_)) | Occurrence::Field { .. } => {
                            Occurrence::Field { parent, form, index }
                        }
                    });
                    table.occurrences.len() - 1
                });
                waiting.try_push(Work::Visit(part, field));
            }
        }
        true
    }

    /// What a pattern asks of its value, if anything, and the patterns of that value's fields.
    fn case_of(&mut self, pattern: &Pattern<'a>) -> Option<(Case, &'a [Pattern<'a>])> {
        let constant = match pattern.kind {
            PatternKind::Wildcard | PatternKind::Variable(_) => return None,
            PatternKind::Integer { negative, magnitude } => self.ir.integer(match magnitude {
                _ if !negative => magnitude,
                Integer::Small(small) => Integer::Small(-small),
                Integer::Big(digits) => Integer::from_digits(self.arena, true, digits),
            }),
            PatternKind::Boolean(truth) => Arg::Bool(truth),
            PatternKind::String(text) => self.literals.string(text, &mut self.ir.program),
            PatternKind::Nil => Arg::Nil,
            PatternKind::Tuple([]) => Arg::Unit,
            PatternKind::Cons(parts) => return Some((Case::Form(Form::Cons), parts)),
            PatternKind::Tuple(parts) => return Some((Case::Form(self.tuple(parts.len())), parts)),
            PatternKind::Constructor(index, parts) => {
                return Some((Case::Form(Form::Data(self.constructor(index))), parts));
            }
        };
        Some((Case::Equal(constant), &[]))
    }
}
