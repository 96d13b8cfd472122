//! The decision graph of a `match`.

use super::table::{Case, OccurrenceId};

pub(super) type NodeId = usize;

#[derive(Clone, Copy)]
pub(super) enum Node {
    NoMatch,
    Test {
        occurrence: OccurrenceId,
        case: Case,
        yes: NodeId,
        no: NodeId,
        /// Whether it is one of a run that may become a jump table.
        in_table: bool,
    },
    /// The only pattern of an arm fits. If its guard fails, `declined` is next.
    Fit {
        row: usize,
        declined: Option<NodeId>,
    },
    /// One of an arm's several patterns fits; they meet at `shared`.
    Alternative {
        row: usize,
        shared: NodeId,
    },
    SharedArm {
        arm: usize,
        declined: Option<NodeId>,
    },
    /// A guard has failed.
    Declined {
        next: NodeId,
    },
}

impl Node {
    pub fn successors(self) -> impl Iterator<Item = NodeId> {
        let successors = match self {
            Node::NoMatch => [None, None],
            Node::Test { yes, no, .. } => [Some(yes), Some(no)],
            Node::Fit { declined, .. } | Node::SharedArm { declined, .. } => [declined, None],
            Node::Alternative { shared: next, .. } | Node::Declined { next } => [Some(next), None],
        };
        successors.into_iter().flatten()
    }
}
