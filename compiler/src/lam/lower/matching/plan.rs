//! From rows of tests to a decision graph.
//!
//! Within a *block* of rows, nothing is tested twice, and equal subtrees are one. A block whose graph
//! would outgrow its budget, or need a guard in two places, is split: the value is then tried against
//! one part after the other. A single row always fits, so the graph and the work are linear.

use super::graph::{Node, NodeId};
use super::table::{Case, OccurrenceId, Table};
use crate::interrupt;
use crate::lam::ast::Arm;
use hashbrown::{HashMap, HashSet};
use ouro_bytecode::{Arg, Constructor, Form};
use ouro_fallible::{TryGrow, TryPush, try_collect, try_repeat};
use std::ops::Range;

/// The work that a block may take, for each of its rows and tests.
const BUDGET_PER_TEST: usize = 48;
/// The work that a node counts as.
const NODE_COST: usize = 8;
/// A longer block that must be split is cut to this many rows at once.
const SHORT_BLOCK: usize = 64;
/// A row with more tests is a block of its own. Where paths meet, a field may be loaded again
/// from the root, which this keeps short.
const MAX_SHARED_TESTS: usize = 64;
/// How many rows, and tests in each, are looked at to choose a column.
const LOOKAHEAD: usize = 8;
/// The linker makes a jump table of this many ascending cases.
const TABLE_CASES: usize = 4;

/// A list of tests still to be made, as an index into [`Planner::links`]. Equal lists are one.
type Pending = Option<usize>;

/// The rows that may still fit, in order.
type Matrix = Vec<(usize, Pending)>;

/// Why a block must be split.
enum Split {
    OverBudget,
    /// This row's guard would be emitted twice.
    Before(usize),
}

struct Planner<'t, 'a> {
    table: &'t Table<'a>,
    arms: &'a [Arm<'a>],
    constructors: &'t [Constructor],
    nodes: Vec<Node>,
    /// For each arm with several patterns, the node where they meet.
    shared: Vec<Option<NodeId>>,
    /// A test, and the rest of its list.
    links: Vec<(usize, Pending)>,
    link_indices: HashMap<(usize, Pending), usize>,
}

/// The state of planning one block.
struct Block {
    /// Where to go if none of its rows fits.
    otherwise: NodeId,
    budget: usize,
    known: HashMap<Matrix, NodeId>,
    /// The nodes that have a number, and no content yet.
    waiting: Vec<(NodeId, Matrix)>,
    guarded_rows: HashSet<usize>,
}

impl Block {
    fn spend(&mut self, work: usize) -> Result<(), Split> {
        interrupt::poll();
        self.budget = self.budget.checked_sub(work).ok_or(Split::OverBudget)?;
        Ok(())
    }
}

/// The graph's nodes, and its root.
pub(super) fn plan<'a>(
    table: &Table<'a>,
    arms: &'a [Arm<'a>],
    constructors: &[Constructor],
) -> (Vec<Node>, NodeId) {
    let mut planner = Planner {
        table,
        arms,
        constructors,
        nodes: Vec::new(),
        shared: try_repeat(None, arms.len()),
        links: Vec::new(),
        link_indices: HashMap::new(),
    };
    let (mut root, mut blocks) = (planner.add(Node::NoMatch), planner.first_blocks());
    // From the last, since each block leads to the next.
    while let Some(rows @ Range { start, end }) = blocks.pop() {
        planner.share_arms(rows.clone(), root);
        let planned = planner.nodes.len();
        let cut = match planner.plan_block(rows.clone(), root) {
            Ok(first) => {
                root = first;
                continue;
            }
            Err(Split::OverBudget) => start.midpoint(end),
            Err(Split::Before(row)) => row,
        };
        planner.nodes.truncate(planned);
        if rows.len() > SHORT_BLOCK {
            let starts = rows.step_by(SHORT_BLOCK);
            blocks.try_extend(starts.map(|start| start..end.min(start + SHORT_BLOCK)));
        } else {
            blocks.try_extend([start..cut, cut..end]);
        }
    }
    (planner.nodes, root)
}

impl Planner<'_, '_> {
    fn add(&mut self, node: Node) -> NodeId {
        self.nodes.try_push(node);
        self.nodes.len() - 1
    }

    /// A guard that several patterns share has one way on when it fails, so its arm stands alone.
    fn first_blocks(&self) -> Vec<Range<usize>> {
        let shares_guard = |arm: &Arm| arm.guard.is_some() && arm.patterns.len() > 1;
        let (mut blocks, mut start) = (Vec::new(), 0);
        for block in self.table.rows.chunk_by(|left, right| {
            [left, right].iter().all(|row| {
                row.tests.len() <= MAX_SHARED_TESTS
                    && (left.arm == right.arm || !shares_guard(&self.arms[row.arm]))
            })
        }) {
            blocks.try_push(start..start + block.len());
            start += block.len();
        }
        blocks
    }

    fn share_arms(&mut self, rows: Range<usize>, next: NodeId) {
        for row in &self.table.rows[rows] {
            let Arm { patterns, guard, .. } = self.arms[row.arm];
            if patterns.len() > 1 && self.shared[row.arm].is_none() {
                let declined = guard.map(|_| self.add(Node::Declined { next }));
                self.shared[row.arm] = Some(self.add(Node::SharedArm { arm: row.arm, declined }));
            }
        }
    }

    fn plan_block(&mut self, rows: Range<usize>, otherwise: NodeId) -> Result<NodeId, Split> {
        let table = self.table;
        let size: usize = table.rows[rows.clone()].iter().map(|row| 1 + row.tests.len()).sum();
        let mut block = Block {
            otherwise,
            budget: if rows.len() == 1 { usize::MAX } else { BUDGET_PER_TEST * size },
            known: HashMap::new(),
            waiting: Vec::new(),
            guarded_rows: HashSet::new(),
        };
        let matrix =
            try_collect(rows.map(|row| (row, self.prepend(table.rows[row].tests.clone(), None))));
        let root = self.node_for(matrix, &mut block)?;
        while let Some((node, matrix)) = block.waiting.pop() {
            self.nodes[node] = match matrix[0] {
                (row, None) => self.plan_fit(row, &matrix[1..], &mut block)?,
                (_, Some(first)) => {
                    self.plan_tests(self.choose_column(first, &matrix), &matrix, &mut block)?
                }
            };
        }
        Ok(root)
    }

    /// Whether later rows may be needed although this one fits.
    fn may_decline(&self, row: usize) -> bool {
        let arm = &self.arms[self.table.rows[row].arm];
        arm.guard.is_some() && arm.patterns.len() == 1
    }

    fn node_for(&mut self, mut matrix: Matrix, block: &mut Block) -> Result<NodeId, Split> {
        block.spend(matrix.len())?;
        let last =
            matrix.iter().position(|&(row, tests)| tests.is_none() && !self.may_decline(row));
        matrix.truncate(last.map_or(matrix.len(), |last| last + 1));
        if matrix.is_empty() {
            return Ok(block.otherwise);
        }
        if let Some(&node) = block.known.get(&matrix) {
            return Ok(node);
        }
        block.spend(NODE_COST)?;
        let node = self.add(Node::NoMatch);
        block.known.try_grow(1).insert(try_collect(matrix.iter().copied()), node);
        block.waiting.try_push((node, matrix));
        Ok(node)
    }

    fn plan_fit(
        &mut self,
        row: usize,
        later: &[(usize, Pending)],
        block: &mut Block,
    ) -> Result<Node, Split> {
        if let Some(shared) = self.shared[self.table.rows[row].arm] {
            return Ok(Node::Alternative { row, shared });
        }
        if !self.may_decline(row) {
            return Ok(Node::Fit { row, declined: None });
        }
        // Only what the first row asks for is tested, so that one is never reached twice.
        if !block.guarded_rows.try_grow(1).insert(row) {
            return Err(Split::Before(row));
        }
        let next = self.node_for(try_collect(later.iter().copied()), block)?;
        Ok(Node::Fit { row, declined: Some(self.add(Node::Declined { next })) })
    }

    /// Of the occurrences that the first row tests, the one that the most rows in a row need.
    fn choose_column(&self, first: usize, matrix: &Matrix) -> OccurrenceId {
        let columns = |tests| {
            self.listed(tests).take(LOOKAHEAD).map(|test| self.table.tests[test].occurrence)
        };
        let needed_by = |column| {
            let rows = matrix[1..].iter().take(LOOKAHEAD);
            rows.take_while(|&&(_, tests)| columns(tests).any(|tested| tested == column)).count()
        };
        let best = columns(Some(first)).min_by_key(|&column| std::cmp::Reverse(needed_by(column)));
        best.expect("the first row has a test")
    }

    /// Tells apart the cases that the rows ask of one occurrence.
    fn plan_tests(
        &mut self,
        occurrence: OccurrenceId,
        matrix: &Matrix,
        block: &mut Block,
    ) -> Result<Node, Split> {
        let (mut cases, mut others) = (Vec::<(Case, Matrix)>::new(), Matrix::new());
        let mut indices = HashMap::new();
        for &(row, tests) in matrix {
            let Some((case, rest)) = self.pass_test(occurrence, tests, block)? else {
                block.spend(cases.len())?;
                cases.iter_mut().for_each(|(_, rows)| rows.try_push((row, tests)));
                others.try_push((row, tests));
                continue;
            };
            let index = *indices.try_grow(1).entry(case).or_insert(cases.len());
            if index == cases.len() {
                block.spend(others.len())?;
                cases.try_push((case, try_collect(others.iter().copied())));
            }
            cases[index].1.try_push((row, rest));
        }
        let in_table = cases.len() >= TABLE_CASES;
        cases.sort_unstable_by_key(|(case, _)| (self.rank(*case, in_table), indices[case]));
        let mut no = self.node_for(others, block)?;
        for (case, rows) in cases.into_iter().rev() {
            let yes = self.node_for(rows, block)?;
            no = self.add(Node::Test { occurrence, case, yes, no, in_table });
        }
        Ok(self.nodes[no])
    }

    /// A table's cases ascend. Otherwise those with fields, which recursion goes through, are first.
    fn rank(&self, case: Case, in_table: bool) -> (u8, i64) {
        match case {
            Case::Form(Form::Data(number)) if in_table => (0, number.into()),
            Case::Equal(Arg::Int(integer)) if in_table => (1, integer.into()),
            Case::Form(Form::Data(number)) if self.constructors[number as usize].arity == 0 => {
                (3, 0)
            }
            Case::Form(_) => (2, 0),
            Case::Equal(_) => (3, 0),
        }
    }

    /// The case that `tests` ask of an occurrence, if any, and what is left once it is met.
    fn pass_test(
        &mut self,
        occurrence: OccurrenceId,
        mut tests: Pending,
        block: &mut Block,
    ) -> Result<Option<(Case, Pending)>, Split> {
        let mut skipped = Vec::new();
        while let Some(link) = tests {
            block.spend(1)?;
            let (index, rest) = self.links[link];
            let test = self.table.tests[index];
            if test.occurrence == occurrence {
                let rest = self.prepend(index + 1..test.end, rest);
                return Ok(Some((test.case, self.link_all(&skipped, rest))));
            }
            skipped.try_push(index);
            tests = rest;
        }
        Ok(None)
    }

    fn listed(&self, tests: Pending) -> impl Iterator<Item = usize> {
        std::iter::successors(tests, |&link| self.links[link].1).map(|link| self.links[link].0)
    }

    /// Puts the outermost of these tests in front of `rest`.
    fn prepend(&mut self, tests: Range<usize>, rest: Pending) -> Pending {
        let within = |test: usize| tests.contains(&test).then_some(test);
        let next = |&test: &usize| within(self.table.tests[test].end);
        self.link_all(&try_collect(std::iter::successors(within(tests.start), next)), rest)
    }

    fn link_all(&mut self, tests: &[usize], rest: Pending) -> Pending {
        tests.iter().rfold(rest, |rest, &test| {
            Some(*self.link_indices.try_grow(1).entry((test, rest)).or_insert_with(|| {
                self.links.try_push((test, rest));
                self.links.len() - 1
            }))
        })
    }
}
