//! What the macro tells the runtime about a grammar. Both traits are implemented on the root type.

use super::dump::Description;
use super::id::{AnyId, Id, List};

/// Receives the name and id of a child.
pub type VisitChild<'a> = &'a mut dyn FnMut(&'static str, AnyId);

pub trait Grammar: Sized {
    /// One [`Arena`] per symbol.
    type Nodes: Default;
    /// One column per `pub` attribute.
    type Results<'tree>;
    /// The root's `pub` attributes, by value.
    type RootAttributes<'tree>;
    /// The symbols' names, by number. The root comes first.
    const SYMBOLS: &'static [&'static str];

    fn count(nodes: &Self::Nodes, symbol: u32) -> usize;
    fn seal(nodes: &mut Self::Nodes);
    fn children_of(nodes: &Self::Nodes, node: AnyId, visit: VisitChild<'_>);
    fn describe(
        nodes: &Self::Nodes,
        results: Option<&Self::Results<'_>>,
        node: AnyId,
        out: &mut Description,
    );
    fn take_root<'tree>(
        results: Self::Results<'tree>,
        root: Id<Self>,
    ) -> Self::RootAttributes<'tree>;
}

#[diagnostic::on_unimplemented(message = "`{S}` is not a symbol of the grammar of `{Self}`")]
pub trait Contains<S>: Grammar {
    const SYMBOL: u32;
    /// References to one node's `pub` attributes.
    type Attributes<'a, 'tree: 'a>
    where
        Self: 'a;

    fn arena(nodes: &Self::Nodes) -> &Arena<S>;
    fn arena_mut(nodes: &mut Self::Nodes) -> &mut Arena<S>;
    /// Lists the children from last to first, the order in which a stack gives them back.
    fn children(node: &S, out: &mut Children<'_, Self, impl FnMut(&'static str, AnyId)>);
    fn attributes<'a, 'tree: 'a>(
        results: &'a Self::Results<'tree>,
        node: Id<S>,
    ) -> Self::Attributes<'a, 'tree>
    where
        Self: 'a;
}

/// The nodes of one symbol, and the elements of all lists of that symbol.
pub struct Arena<S> {
    pub(crate) nodes: Vec<S>,
    pub(crate) lists: Vec<Id<S>>,
    /// Each element of `lists` is its own position there, as is usual for a symbol that only
    /// occurs in lists. Reading them can then be skipped.
    lists_count_up: bool,
}

impl<S> Default for Arena<S> {
    fn default() -> Self {
        Arena { nodes: Vec::new(), lists: Vec::new(), lists_count_up: false }
    }
}

impl<S> Arena<S> {
    #[inline]
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Called once, when the tree is complete.
    pub fn seal(&mut self) {
        self.lists_count_up = self.lists.iter().zip(0..).all(|(id, position)| id.index == position);
        self.nodes.shrink_to_fit();
        self.lists.shrink_to_fit();
    }

    #[inline]
    pub fn node(&self, id: Id<S>) -> &S {
        &self.nodes[id.index as usize]
    }

    #[inline]
    pub fn list(&self, list: List<S>) -> &[Id<S>] {
        &self.lists[list.range()]
    }

    #[inline]
    pub fn elements(
        &self,
        list: List<S>,
    ) -> impl DoubleEndedIterator<Item = Id<S>> + ExactSizeIterator {
        let (lists, count_up) = (&self.lists[..], self.lists_count_up);
        list.range().map(move |at| if count_up { Id::new(at as u32) } else { lists[at] })
    }
}

/// Hands each child of a node to a closure.
pub struct Children<'a, G: Grammar, F> {
    pub(crate) nodes: &'a G::Nodes,
    pub(crate) visit: F,
}

impl<G: Grammar, F: FnMut(&'static str, AnyId)> Children<'_, G, F> {
    #[inline]
    pub fn one<S>(&mut self, name: &'static str, child: Id<S>)
    where
        G: Contains<S>,
    {
        (self.visit)(name, AnyId { symbol: G::SYMBOL, index: child.index });
    }

    #[inline]
    pub fn optional<S>(&mut self, name: &'static str, child: Option<Id<S>>)
    where
        G: Contains<S>,
    {
        if let Some(child) = child {
            self.one(name, child);
        }
    }

    #[inline]
    pub fn list<S>(&mut self, name: &'static str, list: List<S>)
    where
        G: Contains<S>,
    {
        match G::arena(self.nodes).lists.get(list.range()) {
            Some(elements) => elements.iter().rev().for_each(|&child| self.one(name, child)),
            // A list from another builder: name a node that cannot exist.
            None => self.one(name, Id::<S>::new(u32::MAX)),
        }
    }
}
