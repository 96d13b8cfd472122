//! The highest path through the call graph, by Tarjan's strongly connected components.

use crate::flow::state::{Call, Instance};
use ouro_fallible::{TryPush, try_collect, try_repeat};

#[derive(Clone, Copy, Default)]
struct Node {
    /// Its place on the stack of open nodes, from 1; 0 until it is visited.
    place: usize,
    /// The lowest such place that it reaches.
    lowest: usize,
    /// Known once its component is complete.
    height: Option<u64>,
}

/// How far above its base each instance that `root` reaches can take the size. Else the calls that
/// hold something and lie on a cycle.
pub(super) fn heights(instances: &[Instance], root: usize) -> Result<Vec<u64>, Vec<Call>> {
    let mut nodes = try_repeat(Node::default(), instances.len());
    let (mut open, mut growing) = (Vec::new(), Vec::new());
    let mut path = try_collect([(root, 0)]);
    while let Some((node, followed)) = path.pop() {
        if nodes[node].place == 0 {
            open.try_push(node);
            nodes[node] = Node { place: open.len(), lowest: open.len(), height: None };
        }
        if let Some(call) = instances[node].calls.get(followed) {
            let callee = nodes[call.callee];
            if callee.place == 0 {
                path.try_extend([(node, followed), (call.callee, 0)]);
                continue;
            }
            if callee.height.is_none() {
                nodes[node].lowest = nodes[node].lowest.min(callee.lowest);
            }
            path.try_push((node, followed + 1));
        } else if nodes[node].lowest == nodes[node].place {
            let first = nodes[node].place - 1;
            let height = height_of(&open[first..], instances, &nodes, &mut growing);
            open.drain(first..).for_each(|member| nodes[member].height = Some(height));
        }
    }
    if growing.is_empty() {
        Ok(try_collect(nodes.iter().map(|node| node.height.unwrap_or(0))))
    } else {
        Err(growing)
    }
}

/// The members of a component reach each other, so they are equally high unless they grow.
fn height_of(
    members: &[usize],
    instances: &[Instance],
    nodes: &[Node],
    growing: &mut Vec<Call>,
) -> u64 {
    let mut height = 0;
    for &member in members {
        height = height.max(instances[member].high.into());
        for &call in &instances[member].calls {
            match nodes[call.callee].height {
                Some(above) => height = height.max(u64::from(call.held) + above),
                None if call.held > 0 => growing.try_push(call),
                None => {}
            }
        }
    }
    height
}
