//! Telling which nodes unfold to the same type, so that a recursive type prints in its least form.

use hashbrown::HashMap;

use super::graph::{Constructor, Graph, Type};
use ouro_fallible::{TryGrow, TryPush};

/// How many nodes may be compared before a type is printed as it stands, which is as correct.
const MAX_COMPARISONS: usize = 1 << 18;

/// Maps each root that `ty` reaches to one of the roots equal to it; empty if there are too many.
///
/// This is Moore's algorithm for automata: start with all nodes alike, and split them by their
/// constructors and the classes of their parts until nothing changes.
pub(super) fn representatives(graph: &mut Graph, ty: Type) -> HashMap<Type, Type> {
    let start = graph.root(ty);
    let mut classes = HashMap::from([(start, start)]);
    let mut nodes = vec![start];
    let mut constructors = Vec::new();
    while let Some(&node) = nodes.get(constructors.len()) {
        if nodes.len() > MAX_COMPARISONS {
            return HashMap::new();
        }
        let constructor = graph.node(node).constructor.map(|part| graph.root(part));
        nodes.try_extend(
            constructor.parts().filter(|&part| classes.try_grow(1).insert(part, start).is_none()),
        );
        constructors.try_push(constructor);
    }
    let mut class_count = 1;
    for _ in 0..MAX_COMPARISONS / nodes.len() {
        let mut first_alike = HashMap::new();
        let split = nodes.iter().zip(&constructors).map(|(&node, &constructor)| {
            let identity = (constructor == Constructor::Variable).then_some(node);
            let key = (identity, constructor.map(|part| classes[&part]));
            (node, *first_alike.try_grow(1).entry(key).or_insert(node))
        });
        let mut refined = HashMap::new();
        refined.try_grow(nodes.len()).extend(split);
        classes = refined;
        if first_alike.len() == class_count {
            return classes;
        }
        class_count = first_alike.len();
    }
    HashMap::new()
}
