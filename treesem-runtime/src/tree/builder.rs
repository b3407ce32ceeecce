use super::Tree;
use super::arena::append;
use super::grammar::{Children, Contains, FOREIGN, Grammar};
use super::id::{AnyId, Id, List};
use super::origin::Origin;
use super::spans::Spans;
use super::validation::{BuildError, check_tree};
use crate::source::span::Bytes;
use crate::{FileId, Span};
use alloc::vec::Vec;
use core::cell::RefCell;
use core::fmt;
use core::ops::Range;

const SHORT_LIST: usize = 8;

/// Builds a [`Tree`] from the leaves up. The generated `builder()` makes one.
///
/// Its methods take `&self`, so calls can nest and closures can share it. Nodes may be added in any
/// order, and those that the root does not reach are ignored. `G` is the grammar's first symbol.
///
/// ```
/// use treesem::{Builder, Id};
/// treesem::treesem! { mod m; grammar { Sum ::= terms: Term*; token Term { value: u32 } } }
///
/// fn term(b: &Builder<m::Sum>, at: usize, value: u32) -> Id<m::Term> {
///     b.add_at(at..at + 1, m::Term { value })
/// }
///
/// # fn main() {
/// let b = m::builder();
/// let root = b.add(m::Sum { terms: b.list([term(&b, 0, 3), term(&b, 2, 4)]) });
/// assert_eq!(b.finish(root).unwrap().walk::<m::Term>().count(), 2);
/// # }
/// ```
pub struct Builder<G: Grammar> {
    state: RefCell<State<G>>,
    origin: Origin,
}

struct State<G: Grammar> {
    nodes: G::Nodes,
    spans: Spans,
    file: FileId,
    /// The nodes that have no parent yet. While each new node takes its children off the top, the
    /// arenas are in post-order and need no other check.
    parentless: Vec<AnyId>,
    in_post_order: bool,
    /// Nodes with a child that is known to be of another builder, and that child's symbol.
    misfits: Vec<(AnyId, u32)>,
    error: Option<BuildError>,
}

impl<G: Grammar> Default for Builder<G> {
    fn default() -> Self {
        let state = State {
            nodes: G::Nodes::default(),
            spans: Spans::default(),
            file: FileId::default(),
            parentless: Vec::new(),
            in_post_order: true,
            misfits: Vec::new(),
            error: None,
        };
        Builder { state: RefCell::new(state), origin: Origin::fresh() }
    }
}

impl<G: Grammar> Builder<G> {
    /// Adds a node without a span.
    #[inline]
    pub fn add<S>(&self, node: S) -> Id<S>
    where
        G: Contains<S>,
    {
        self.insert(&mut self.state.borrow_mut(), node)
    }

    /// Adds a node that covers the given bytes of the current [file](Self::set_file).
    #[inline]
    pub fn add_at<S>(&self, span: Range<usize>, node: S) -> Id<S>
    where
        G: Contains<S>,
    {
        let state = &mut *self.state.borrow_mut();
        let id = self.insert(state, node);
        match Bytes::new(&span) {
            Some(bytes) => state.spans.push(AnyId::new(G::SYMBOL, id.index), state.file, bytes),
            None => state.fail(BuildError::BadSpan { span }),
        }
        id
    }

    /// Adds a node with a [`Span`], such as that of a node in another tree.
    #[inline]
    pub fn add_spanned<S>(&self, span: Span, node: S) -> Id<S>
    where
        G: Contains<S>,
    {
        let state = &mut *self.state.borrow_mut();
        let id = self.insert(state, node);
        if span != Span::default() {
            state.spans.push(
                AnyId::new(G::SYMBOL, id.index),
                span.file(),
                Bytes::new(&span.range()).unwrap_or_default(),
            );
        }
        id
    }

    /// Says which file the bytes of the nodes from here on are in.
    pub fn set_file(&self, file: FileId) {
        self.state.borrow_mut().file = file;
    }

    #[cfg(feature = "pest")]
    pub(crate) fn file(&self) -> FileId {
        self.state.borrow().file
    }

    #[inline]
    pub(crate) fn id<S>(&self, index: u32) -> Id<S> {
        Id::from_origin(index, self.origin)
    }

    #[inline]
    fn insert<S>(&self, state: &mut State<G>, node: S) -> Id<S>
    where
        G: Contains<S>,
    {
        let index = state.next_index(G::arena(&state.nodes).nodes.len(), G::SYMBOL);
        let State { nodes, parentless, in_post_order, misfits, .. } = state;
        let visit = adopter(AnyId::new(G::SYMBOL, index), parentless, in_post_order, misfits);
        let mut children = Children { nodes, visit, origin: Some(self.origin), marks: 0 };
        G::children(&node, &mut children);
        let marks = { children }.marks;
        if G::HAS_MARKS {
            append(&mut G::arena_mut(nodes).marks, marks);
        }
        append(&mut G::arena_mut(nodes).nodes, node);
        append(parentless, AnyId::new(G::SYMBOL, index));
        self.id(index)
    }

    /// Makes the value of a `Symbol*` child.
    pub fn list<S>(&self, elements: impl IntoIterator<Item = Id<S>>) -> List<S>
    where
        G: Contains<S>,
    {
        // Collected first, because the iterator may add nodes. Most lists need no allocation.
        let elements = elements.into_iter();
        let mut few = [Id::new(0); SHORT_LIST];
        let mut len = 0;
        let mut many = Vec::new();
        let expected = elements.size_hint().0;
        for element in elements {
            if len == SHORT_LIST {
                many.reserve(expected);
                many.extend_from_slice(&few);
            }
            match few.get_mut(len) {
                Some(place) => *place = element,
                None => many.push(element),
            }
            len += 1;
        }
        self.add_list(|pool| match many.is_empty() {
            true => pool.extend_from_slice(&few[..len]),
            false if pool.is_empty() => *pool = many,
            false => pool.extend_from_slice(&many),
        })
    }

    /// The list of what `add` appends to the symbol's elements.
    #[inline]
    pub(crate) fn add_list<S>(&self, add: impl FnOnce(&mut Vec<Id<S>>)) -> List<S>
    where
        G: Contains<S>,
    {
        let state = &mut *self.state.borrow_mut();
        let pool = &mut G::arena_mut(&mut state.nodes).lists;
        let start = pool.len();
        add(pool);
        let end = pool.len();
        state.next_index(end, G::SYMBOL);
        List::new(start as u32, (end - start) as u32, self.origin)
    }

    /// Checks that the nodes under `root` form a tree, and returns it.
    ///
    /// # Errors
    ///
    /// See [`BuildError`].
    pub fn finish(self, root: Id<G>) -> Result<Tree<G>, BuildError> {
        self.finish_any(0, root)
    }

    /// The same for a root of any symbol, to evaluate through an `entry`.
    ///
    /// # Errors
    ///
    /// See [`BuildError`].
    pub fn finish_at<S>(self, root: Id<S>) -> Result<Tree<G, S>, BuildError>
    where
        G: Contains<S>,
    {
        self.finish_any(G::SYMBOL, root)
    }

    fn finish_any<S>(self, symbol: u32, root: Id<S>) -> Result<Tree<G, S>, BuildError> {
        let State { nodes, spans, parentless, in_post_order, misfits, error, .. } =
            self.state.into_inner();
        error.map_or(Ok(()), Err)?;
        let top =
            AnyId::new(symbol, if self.origin.accepts(root.origin) { root.index } else { FOREIGN });
        let is_regular = in_post_order && parentless == [top];
        let tree = check_tree::<G, S>(nodes, top, spans, self.origin, is_regular)?;
        if misfits.is_empty() {
            return Ok(tree);
        }
        let foreign = tree
            .store
            .preorder()
            .find_map(|visit| misfits.iter().find(|misfit| misfit.0 == visit.node));
        let foreign = foreign
            .map(|&(_, symbol)| BuildError::ForeignNode { symbol: G::SYMBOLS[symbol as usize] });

        foreign.map_or(Ok(tree), Err)
    }
}

/// Takes a new node's children off the stack. It stands apart so that its type is one for all
/// symbols.
#[inline]
fn adopter(
    parent: AnyId,
    parentless: &mut Vec<AnyId>,
    in_post_order: &mut bool,
    misfits: &mut Vec<(AnyId, u32)>,
) -> impl FnMut(&'static str, AnyId) {
    move |_, child| {
        if parentless.pop() != Some(child) {
            *in_post_order = false;
            misfits.extend((child.index == FOREIGN).then_some((parent, child.symbol)));
        }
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

    #[cold]
    fn fail(&mut self, error: BuildError) {
        self.error.get_or_insert(error);
    }
}

impl<G: Grammar> fmt::Debug for Builder<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::arena::{AnyArena, Arena};
    use crate::tree::grammar::Description;

    struct Empty;

    impl Grammar for Empty {
        type Nodes = Arena<()>;
        type Results<'tree> = ();
        type RootAttributes<'tree> = ();
        const SYMBOLS: &'static [&'static str] = &["Empty"];

        fn any_arena(nodes: &Self::Nodes, _: u32) -> &dyn AnyArena {
            nodes
        }
        fn any_arena_mut(nodes: &mut Self::Nodes, _: u32) -> &mut dyn AnyArena {
            nodes
        }
        fn children_of(_: &Self::Nodes, _: AnyId, _: &mut dyn FnMut(&'static str, AnyId)) {}
        fn describe(_: &Self::Nodes, _: AnyId, _: &mut impl Description) {}
        fn describe_results((): &(), _: AnyId, _: &mut impl Description) {}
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
