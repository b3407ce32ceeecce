use super::Tree;
use super::grammar::{Children, Contains, Grammar};
use super::id::{AnyId, Id, List};
use crate::Span;
use std::cell::RefCell;
use std::fmt;
use std::ops::Range;

const SHORT_LIST: usize = 8;

/// Builds a [`Tree`] from the leaves up. The generated `builder()` makes one.
///
/// Its methods take `&self`, so calls can nest and closures can share it. Nodes may be added in any
/// order, and those that the root does not reach are ignored.
pub struct Builder<G: Grammar> {
    state: RefCell<State<G>>,
}

/// Why [`Builder::finish`] gave no tree.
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

struct State<G: Grammar> {
    nodes: G::Nodes,
    spans: Vec<Vec<Span>>,
    /// The nodes that have no parent yet. While each new node takes its children off the top, the
    /// arenas are in post-order and need no other check.
    parentless: Vec<AnyId>,
    in_post_order: bool,
    error: Option<BuildError>,
}

impl<G: Grammar> Default for Builder<G> {
    fn default() -> Self {
        let state = State {
            nodes: G::Nodes::default(),
            spans: Vec::new(),
            parentless: Vec::new(),
            in_post_order: true,
            error: None,
        };
        Builder { state: RefCell::new(state) }
    }
}

impl<G: Grammar> Builder<G> {
    /// Adds a node without a span.
    #[inline]
    pub fn add<S>(&self, node: S) -> Id<S>
    where
        G: Contains<S>,
    {
        let state = &mut *self.state.borrow_mut();
        let (parentless, in_post_order) = (&mut state.parentless, &mut state.in_post_order);
        let visit = |_, child| *in_post_order &= parentless.pop() == Some(child);
        G::children(&node, &mut Children { nodes: &state.nodes, visit });

        let used = G::arena(&state.nodes).nodes.len();
        let index = state.next_index(used, G::SYMBOL);
        G::arena_mut(&mut state.nodes).nodes.push(node);
        state.parentless.push(AnyId { symbol: G::SYMBOL, index });
        Id::new(index)
    }

    /// Adds a node that covers the given bytes of the source.
    #[inline]
    pub fn add_at<S>(&self, span: Range<usize>, node: S) -> Id<S>
    where
        G: Contains<S>,
    {
        let id = self.add(node);
        self.state.borrow_mut().set_span(AnyId { symbol: G::SYMBOL, index: id.index }, span);
        id
    }

    /// Makes the value of a `Symbol*` child.
    pub fn list<S>(&self, elements: impl IntoIterator<Item = Id<S>>) -> List<S>
    where
        G: Contains<S>,
    {
        // Collected first, because the iterator may add nodes. Most lists need no allocation.
        let mut elements = elements.into_iter().fuse();
        let (mut few, mut len) = ([Id::new(0); SHORT_LIST], 0);
        for (place, element) in few.iter_mut().zip(&mut elements) {
            (*place, len) = (element, len + 1);
        }
        let many: Vec<Id<S>> =
            if len == SHORT_LIST { few.into_iter().chain(elements).collect() } else { Vec::new() };
        let state = &mut *self.state.borrow_mut();
        let pool = &mut G::arena_mut(&mut state.nodes).lists;
        let (start, len) = (pool.len(), len.max(many.len()));
        match many.is_empty() {
            true => pool.extend_from_slice(&few[..len]),
            false if pool.is_empty() => *pool = many,
            false => pool.extend(many),
        }
        state.next_index(start + len, G::SYMBOL);
        List::new(start as u32, len as u32)
    }

    /// Checks that the nodes under `root` form a tree, and returns it.
    ///
    /// # Errors
    ///
    /// See [`BuildError`].
    pub fn finish(self, root: Id<G>) -> Result<Tree<G>, BuildError> {
        let State { mut nodes, mut spans, parentless, in_post_order, error } =
            self.state.into_inner();
        if let Some(error) = error {
            return Err(error);
        }
        let top = AnyId { symbol: 0, index: root.index };
        let regular = in_post_order && parentless == [top];
        let post_order = if regular { None } else { Some(checked_post_order::<G>(&nodes, top)?) };
        G::seal(&mut nodes);
        spans.iter_mut().for_each(Vec::shrink_to_fit);
        Ok(Tree { nodes, root, spans, post_order })
    }
}

impl<G: Grammar> State<G> {
    #[inline]
    fn next_index(&mut self, used: usize, symbol: u32) -> u32 {
        if used >= u32::MAX as usize {
            self.fail(BuildError::TooManyNodes { symbol: G::SYMBOLS[symbol as usize] });
        }
        used as u32
    }

    #[inline]
    fn set_span(&mut self, node: AnyId, range: Range<usize>) {
        let Some(span) = Span::new(range.clone()) else {
            return self.fail(BuildError::BadSpan { span: range });
        };
        if self.spans.is_empty() {
            self.spans.resize_with(G::SYMBOLS.len(), Vec::new);
        }
        let spans = &mut self.spans[node.symbol as usize];
        if spans.len() != node.index as usize {
            spans.resize(node.index as usize, Span::default());
        }
        spans.push(span);
    }

    #[cold]
    fn fail(&mut self, error: BuildError) {
        self.error.get_or_insert(error);
    }
}

fn checked_post_order<G: Grammar>(
    nodes: &G::Nodes,
    root: AnyId,
) -> Result<Vec<Vec<u32>>, BuildError> {
    let symbols = 0..G::SYMBOLS.len() as u32;
    let mut seen: Vec<_> = symbols.map(|symbol| vec![false; G::count(nodes, symbol)]).collect();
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

impl<G: Grammar> fmt::Debug for Builder<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").finish_non_exhaustive()
    }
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

impl std::error::Error for BuildError {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::dump::Description;

    struct Empty;

    impl Grammar for Empty {
        type Nodes = ();
        type Results<'tree> = ();
        type RootAttributes<'tree> = ();
        const SYMBOLS: &'static [&'static str] = &["Empty"];

        fn count((): &(), _: u32) -> usize {
            0
        }
        fn seal((): &mut ()) {}
        fn children_of((): &(), _: AnyId, _: &mut dyn FnMut(&'static str, AnyId)) {}
        fn describe((): &(), _: Option<&()>, _: AnyId, _: &mut Description) {}
        fn take_root<'tree>((): Self::Results<'tree>, _: Id<Self>) -> Self::RootAttributes<'tree> {}
    }

    #[test]
    fn an_index_past_32_bits_fails_the_build() {
        let builder = Builder::<Empty>::default();
        builder.state.borrow_mut().next_index(u32::MAX as usize, 0);
        let error = builder.finish(Id::new(0)).err();
        assert_eq!(error, Some(BuildError::TooManyNodes { symbol: "Empty" }));
    }
}
