//! Finding types that contain themselves.

use super::graph::{Graph, Type};
use ouro_bytecode::room::{Put, filled};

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
        let mut marks = filled(Mark::Unseen, nodes);
        let mut pending = Vec::new();
        for start in self.all().take(nodes) {
            pending.put(Visit::Enter(start));
            while let Some(visit) = pending.pop() {
                match visit {
                    Visit::Leave(ty) => marks[ty.index()] = Mark::Finite,
                    Visit::Enter(ty) => {
                        let ty = self.root(ty);
                        match marks[ty.index()] {
                            Mark::OnPath => return true,
                            Mark::Finite => {}
                            Mark::Unseen => {
                                marks[ty.index()] = Mark::OnPath;
                                pending.put(Visit::Leave(ty));
                                pending.put_all(self.node(ty).shape.parts().map(Visit::Enter));
                            }
                        }
                    }
                }
            }
        }
        false
    }
}
