//! Finding types that contain themselves.

use super::graph::{Graph, Type};
use crate::interrupt;
use ouro_fallible::{TryPush, try_repeat};

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unseen,
    OnPath,
    Finite,
}

/// A step of a depth-first walk that keeps its own stack.
pub(super) enum Visit {
    Enter(Type),
    Leave(Type),
}

impl Graph {
    /// Whether any of the first `nodes` types is infinite. They must reach no later one.
    pub(super) fn has_cycle(&mut self, nodes: usize) -> bool {
        let mut marks = try_repeat(Mark::Unseen, nodes);
        let mut pending = Vec::new();
        for start in self.all().take(nodes) {
            pending.try_push(Visit::Enter(start));
            while let Some(visit) = pending.pop() {
                interrupt::poll();
                match visit {
                    Visit::Leave(ty) => marks[ty.index()] = Mark::Finite,
                    Visit::Enter(ty) => {
                        let ty = self.root(ty);
                        match marks[ty.index()] {
                            Mark::OnPath => return true,
                            Mark::Finite => {}
                            Mark::Unseen => {
                                marks[ty.index()] = Mark::OnPath;
                                pending.try_push(Visit::Leave(ty));
                                pending.try_extend(
                                    self.node(ty).constructor.parts().map(Visit::Enter),
                                );
                            }
                        }
                    }
                }
            }
        }
        false
    }
}
