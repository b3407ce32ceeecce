//! Graph searches, without recursion.

use super::id_maps::IdSet;
use super::id_maps::Key;
use super::ids::{Id, IdVec};

/// Everything that `next` leads to from `start`, including `start`.
pub fn closure<T: Key, Next: IntoIterator<Item = T>>(
    start: impl IntoIterator<Item = T>,
    mut next: impl FnMut(T) -> Next,
) -> IdSet<T> {
    let mut seen = IdSet::new();
    let mut pending: Vec<T> = start.into_iter().collect();
    while let Some(item) = pending.pop() {
        if seen.insert(item) {
            pending.extend(next(item));
        }
    }
    seen
}

/// The strongly connected components (Tarjan), each after all those that it has edges to.
pub fn components<I: Id>(edges: &IdVec<I, Vec<I>>) -> Vec<Vec<I>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    let mut low: IdVec<I, usize> = edges.table();
    let mut open = Vec::new();
    let mut found = Vec::new();
    let mut path: Vec<(I, usize, usize)> = Vec::new();
    for root in edges.ids() {
        let mut entering = (low[root] == UNSEEN).then_some(root);
        loop {
            if let Some(node) = entering.take() {
                open.push(node);
                low[node] = open.len();
                path.push((node, open.len(), 0));
            }
            let Some((node, number, edge)) = path.last_mut() else { break };
            match edges[*node].get(*edge) {
                Some(&next) if low[next] == UNSEEN => entering = Some(next),
                Some(&next) => {
                    low[*node] = low[*node].min(low[next]);
                    *edge += 1;
                }
                None => {
                    if low[*node] == *number {
                        let component = open.split_off(*number - 1);
                        component.iter().for_each(|&member| low[member] = DONE);
                        found.push(component);
                    }
                    path.pop();
                }
            }
        }
    }
    found
}

pub fn is_cycle<I: Id + PartialEq>(component: &[I], edges: &IdVec<I, Vec<I>>) -> bool {
    component.len() > 1 || edges[component[0]].contains(&component[0])
}
