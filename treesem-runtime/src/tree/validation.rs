//! The check that arenas hold one tree, whether they were built or loaded.

use super::Tree;
use super::grammar::Grammar;
use super::id::AnyId;
use super::origin::Origin;
use super::spans::Spans;
use super::store::Store;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

/// Why [`Builder::finish`](crate::Builder::finish) gave no tree.
///
/// ```
/// treesem::treesem! { mod m; grammar { Pair ::= left: Leaf, right: Leaf; token Leaf {} } }
/// # fn main() {
/// let b = m::builder();
/// let leaf = b.add(m::Leaf {});
/// let root = b.add(m::Pair { left: leaf, right: leaf });
/// assert!(matches!(b.finish(root), Err(treesem::BuildError::SharedNode { .. })));
/// # }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BuildError {
    /// A node is a child in two places.
    #[non_exhaustive]
    SharedNode {
        /// The node's symbol.
        symbol: &'static str,
    },
    /// An id or a list came from another builder.
    #[non_exhaustive]
    ForeignNode {
        /// The node's symbol.
        symbol: &'static str,
    },
    /// One symbol has more than 2³² − 1 nodes or list elements.
    #[non_exhaustive]
    TooManyNodes {
        /// That symbol.
        symbol: &'static str,
    },
    /// A span ends before it starts, or past 4 GiB.
    #[non_exhaustive]
    BadSpan {
        /// The span as given.
        span: Range<usize>,
    },
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SharedNode { symbol } => write!(f, "a `{symbol}` node is a child in two places"),
            Self::ForeignNode { symbol } => write!(f, "a `{symbol}` node is from another builder"),
            Self::TooManyNodes { symbol } => {
                write!(f, "`{symbol}` has more than the limit of {} nodes", u32::MAX)
            }
            Self::BadSpan { span } => write!(f, "the span {span:?} is reversed or past 4 GiB"),
        }
    }
}

impl core::error::Error for BuildError {}

/// `is_regular`: the arenas are known to hold one tree, in post-order.
pub(super) fn check_tree<G: Grammar, S>(
    mut nodes: G::Nodes,
    root: AnyId,
    mut spans: Spans,
    origin: Origin,
    is_regular: bool,
) -> Result<Tree<G, S>, BuildError> {
    let order = if is_regular { None } else { Some(checked_post_order::<G>(&nodes, root)?) };
    let is_needed = |order: &Vec<Vec<u32>>| {
        !order
            .iter()
            .zip(G::counts(&nodes))
            .all(|(order, count)| order.iter().copied().eq(0..count as u32))
    };
    let post_order = order.filter(is_needed);
    (0..G::SYMBOLS.len() as u32).for_each(|symbol| G::any_arena_mut(&mut nodes, symbol).seal());
    spans.seal();
    Ok(Tree::new(Store { nodes, root, spans, post_order, origin }))
}

fn checked_post_order<G: Grammar>(
    nodes: &G::Nodes,
    root: AnyId,
) -> Result<Vec<Vec<u32>>, BuildError> {
    let mut seen: Vec<_> = G::counts(nodes).map(|count| vec![false; count]).collect();
    let mut order = vec![Vec::new(); G::SYMBOLS.len()];
    let mut pending = vec![root];
    // Right-to-left preorder, which reversed is post-order.
    while let Some(node) = pending.pop() {
        let symbol = G::SYMBOLS[node.symbol as usize];
        match seen[node.symbol as usize].get_mut(node.index as usize) {
            None => return Err(BuildError::ForeignNode { symbol }),
            Some(true) => return Err(BuildError::SharedNode { symbol }),
            Some(seen) => *seen = true,
        }
        order[node.symbol as usize].push(node.index);
        let first = pending.len();
        G::children_of(nodes, node, &mut |_, child| pending.push(child));
        pending[first..].reverse();
    }
    order.iter_mut().for_each(|nodes| nodes.reverse());
    Ok(order)
}
