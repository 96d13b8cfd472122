//! Splitting a `match`'s values into cases until each has one first arm, or none.
//!
//! This is Maranget's usefulness check, for all the arms in one search. The parts of the value that
//! are yet to be looked at form a stack. A row lists only the patterns that test something, each
//! with the height of its part, so wildcards cost nothing. The problem is NP-hard, hence a budget.

use hashbrown::HashMap;

use super::head::Head;
use crate::interrupt;
use crate::lam::ast::{Arm, Pattern, Program};
use ouro_fallible::{TryGrow, TryPush, try_collect, try_repeat};

/// How much of a literal is hashed for one unit of work.
const BYTES_PER_WORK: usize = 64;

/// What is known of one `match`.
pub(super) struct Coverage<'a> {
    /// Values that no arm is sure to take: heads in the order written, each with its part's height.
    pub(super) missed: Option<Vec<(usize, Head<'a>)>>,
    /// The arms that no value reaches; `None` if the budget did not last.
    pub(super) unreachable: Option<Vec<usize>>,
}

/// Searches `arms`, whose patterns have one type, and takes the work done from `budget`.
pub(super) fn coverage<'a>(
    program: &Program<'a>,
    arms: &'a [Arm<'a>],
    budget: &mut usize,
) -> Coverage<'a> {
    let mut search = Search {
        program,
        arms,
        budget,
        tests: Vec::new(),
        decisions: Vec::new(),
        cases: Vec::new(),
        is_reached: try_repeat(false, arms.len()),
        missed: None,
    };
    let unreachable = search
        .run()
        .ok()
        .map(|()| try_collect((0..arms.len()).filter(|&arm| !search.is_reached[arm])));
    Coverage { missed: search.missed, unreachable }
}

struct OutOfBudget;

/// A link in a row's list of tests, highest first.
#[derive(Clone, Copy)]
struct Test<'a> {
    pattern: &'a Pattern<'a>,
    height: usize,
    next: Option<u32>,
}

/// What is left of one of an arm's patterns.
#[derive(Clone, Copy)]
struct Row {
    arm: u32,
    tests: Option<u32>,
    /// False if another case reaches this row whenever this one does.
    is_in_question: bool,
}

/// A link in the list of heads that lead to a case, latest first.
struct Decision<'a> {
    height: usize,
    head: Head<'a>,
    before: Option<usize>,
}

/// The values that agree with some decisions, and the rows that may fit them.
struct Case {
    rows: Vec<Row>,
    decisions: Option<usize>,
    /// False if another case has a missed value whenever this one has.
    seeks_missed: bool,
}

/// The rows of a case that ask for one head, each after its place among all the rows.
type Group<'a> = (Head<'a>, Vec<(usize, Row)>);

struct Search<'s, 'a> {
    program: &'s Program<'a>,
    arms: &'a [Arm<'a>],
    budget: &'s mut usize,
    tests: Vec<Test<'a>>,
    decisions: Vec<Decision<'a>>,
    /// Those yet to be searched.
    cases: Vec<Case>,
    is_reached: Vec<bool>,
    missed: Option<Vec<(usize, Head<'a>)>>,
}

impl<'a> Search<'_, 'a> {
    fn run(&mut self) -> Result<(), OutOfBudget> {
        let mut rows = Vec::new();
        for (arm, Arm { patterns, .. }) in (0..).zip(self.arms) {
            for pattern in *patterns {
                let tests = self.push_tests(std::slice::from_ref(pattern), 0, None)?;
                rows.try_push(Row { arm, tests, is_in_question: true });
            }
        }
        self.cases.try_push(Case { rows, decisions: None, seeks_missed: true });
        while let Some(mut case) = self.cases.pop() {
            self.prune(&mut case);
            let heights =
                case.rows.iter().filter_map(|row| Some(self.tests[row.tests? as usize].height));
            match heights.max() {
                Some(height) => self.split(&case, height)?,
                None if case.seeks_missed && case.rows.is_empty() => self.miss(&case),
                None => {}
            }
        }
        Ok(())
    }

    /// Notes the arms that `case` is sure to reach, and drops the rows that can tell nothing more.
    fn prune(&mut self, case: &mut Case) {
        let is_guarded = |row: &Row| self.arms[row.arm as usize].guard.is_some();
        case.seeks_missed &= self.missed.is_none();
        if let Some(last) = case.rows.iter().position(|row| row.tests.is_none() && !is_guarded(row))
        {
            case.rows.truncate(last + 1);
            case.seeks_missed = false;
        }
        for row in &case.rows {
            // With only guarded rows before it, a row is reached by whatever fits it.
            self.is_reached[row.arm as usize] = true;
            if !is_guarded(row) {
                break;
            }
        }
        let is_open = |row: &Row| row.is_in_question && !self.is_reached[row.arm as usize];
        // A guarded row hides no value from later rows, but steers the example away from itself.
        case.rows.retain(|row| {
            !is_guarded(row) || is_open(row) || case.seeks_missed && row.tests.is_some()
        });
        if !case.seeks_missed {
            case.rows.truncate(case.rows.iter().rposition(is_open).map_or(0, |last| last + 1));
        }
    }

    /// Divides `case` by the head of the part at `height`.
    fn split(&mut self, case: &Case, height: usize) -> Result<(), OutOfBudget> {
        let mut groups: Vec<Group<'a>> = Vec::new();
        let mut group_of = HashMap::new();
        let mut indifferent = Vec::new();
        for (place, &row) in case.rows.iter().enumerate() {
            let test = row
                .tests
                .map(|test| self.tests[test as usize])
                .filter(|test| test.height == height);
            let Some((next, (head, parts))) =
                test.and_then(|it| Some((it.next, Head::of(it.pattern)?)))
            else {
                self.spend(1)?;
                indifferent.try_push((place, row));
                continue;
            };
            self.spend(1 + head.bytes() / BYTES_PER_WORK)?;
            let tests = self.push_tests(parts, height - 1, next)?;
            let group = *group_of.try_grow(1).entry(head.clone()).or_insert(groups.len());
            if group == groups.len() {
                groups.try_push((head, Vec::new()));
            }
            groups[group].1.try_push((place, Row { tests, ..row }));
        }
        // A head that no row names meets only the indifferent rows. What gets past them, or reaches
        // one of them, with any head does so with that one, so the other cases need not ask.
        let unnamed = groups[0].0.sibling(self.program, |head| !group_of.contains_key(head));
        let is_complete = unnamed.is_none();
        for (head, mut rows) in groups.into_iter().rev() {
            let end = if is_complete { case.rows.len() } else { rows[rows.len() - 1].0 };
            let shared = &indifferent[..indifferent.partition_point(|&(place, _)| place < end)];
            self.spend(shared.len())?;
            rows.try_extend(shared.iter().map(|&(place, row)| {
                (place, Row { is_in_question: row.is_in_question && is_complete, ..row })
            }));
            rows.sort_unstable_by_key(|&(place, _)| place);
            self.add_case(case, height, (head, rows), is_complete);
        }
        if let Some(head) = unnamed {
            self.add_case(case, height, (head, indifferent), true);
        }
        Ok(())
    }

    fn add_case(&mut self, parent: &Case, height: usize, (head, rows): Group<'a>, may_miss: bool) {
        let seeks_missed = parent.seeks_missed && may_miss;
        let decisions = seeks_missed.then(|| {
            self.decisions.try_push(Decision { height, head, before: parent.decisions });
            self.decisions.len() - 1
        });
        let rows = try_collect(rows.into_iter().map(|(_, row)| row));
        self.cases.try_push(Case { rows, decisions, seeks_missed });
    }

    /// Puts `patterns` on top of the `below` parts that the list `next` tests, the first uppermost.
    fn push_tests(
        &mut self,
        patterns: &'a [Pattern<'a>],
        below: usize,
        mut next: Option<u32>,
    ) -> Result<Option<u32>, OutOfBudget> {
        self.spend(patterns.len())?;
        for (height, pattern) in (below + 1..).zip(patterns.iter().rev()) {
            if Head::of(pattern).is_some() {
                self.tests.try_push(Test { pattern, height, next });
                next = Some(self.tests.len() as u32 - 1);
            }
        }
        Ok(next)
    }

    fn miss(&mut self, case: &Case) {
        let links = std::iter::successors(case.decisions, |&link| self.decisions[link].before);
        let decisions = links.map(|link| &self.decisions[link]);
        let mut heads = try_collect(decisions.map(|it| (it.height, it.head.clone())));
        heads.reverse();
        self.missed = Some(heads);
    }

    fn spend(&mut self, work: usize) -> Result<(), OutOfBudget> {
        interrupt::poll();
        *self.budget = self.budget.checked_sub(work).ok_or(OutOfBudget)?;
        Ok(())
    }
}
