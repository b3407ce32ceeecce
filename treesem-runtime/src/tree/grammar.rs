//! What the macro tells the runtime about a grammar. Both traits are implemented on the root type.

use super::arena::{AnyArena, Arena};

use super::id::{AnyId, Id, List};
use super::origin::Origin;

/// Receives the name and id of a child.
pub type VisitChild<'a> = &'a mut dyn FnMut(&'static str, AnyId);

/// Receives a node's production, and then its values.
pub trait Description {
    fn production(&mut self, name: &'static str);
    fn value(&mut self, name: &'static str, value: &dyn core::fmt::Debug);
}

pub trait Grammar: Sized {
    /// One [`Arena`] per symbol.
    type Nodes: Default;
    /// One column per `pub` attribute.
    type Results<'tree>;
    /// The root's `pub` attributes, by value.
    type RootAttributes<'tree>;
    /// The symbols' names, by number. The root comes first.
    const SYMBOLS: &'static [&'static str];
    /// Some walk skips subtrees by their [marks](Arena::marks).
    const HAS_MARKS: bool = false;

    fn any_arena(nodes: &Self::Nodes, symbol: u32) -> &dyn AnyArena;
    fn any_arena_mut(nodes: &mut Self::Nodes, symbol: u32) -> &mut dyn AnyArena;
    fn children_of(nodes: &Self::Nodes, node: AnyId, visit: VisitChild<'_>);
    fn describe(nodes: &Self::Nodes, node: AnyId, out: &mut impl Description);
    fn describe_results(results: &Self::Results<'_>, node: AnyId, out: &mut impl Description);
    fn take_root<'tree>(
        results: Self::Results<'tree>,
        root: Id<Self>,
    ) -> Self::RootAttributes<'tree>;

    /// How many nodes each symbol has.
    fn counts(nodes: &Self::Nodes) -> impl Iterator<Item = usize> {
        (0..Self::SYMBOLS.len() as u32).map(|symbol| Self::any_arena(nodes, symbol).count())
    }
}

#[diagnostic::on_unimplemented(message = "`{S}` is not a symbol of the grammar of `{Self}`")]
pub trait Contains<S>: Grammar {
    const SYMBOL: u32;
    /// `()` if it has no `pub` attributes.
    type Shown: Shows<Self>;

    fn arena(nodes: &Self::Nodes) -> &Arena<S>;
    fn arena_mut(nodes: &mut Self::Nodes) -> &mut Arena<S>;
    /// Lists the children from last to first, the order in which a stack gives them back.
    fn children(node: &S, out: &mut Children<'_, Self, impl Visit>);
}

/// Finds the `pub` attributes of one node.
pub trait Shows<G: Grammar> {
    /// A reference to each.
    type Attributes<'a, 'tree: 'a>
    where
        G: 'a;

    fn attributes<'a, 'tree: 'a>(
        results: &'a G::Results<'tree>,
        slot: u32,
    ) -> Self::Attributes<'a, 'tree>
    where
        G: 'a;
}

pub type Attributes<'a, 'tree, G, S> =
    <<G as Contains<S>>::Shown as Shows<G>>::Attributes<'a, 'tree>;

impl<G: Grammar> Shows<G> for () {
    type Attributes<'a, 'tree: 'a>
        = ()
    where
        G: 'a;

    fn attributes<'a, 'tree: 'a>(_: &'a G::Results<'tree>, _: u32)
    where
        G: 'a,
    {
    }
}

/// The same as [`VisitChild`], for a closure of any type.
pub trait Visit: FnMut(&'static str, AnyId) {}

impl<F: FnMut(&'static str, AnyId)> Visit for F {}

/// Hands each child of a node to a closure.
pub struct Children<'a, G: Grammar, F> {
    pub(crate) nodes: &'a G::Nodes,
    pub(crate) visit: F,
    /// For a new node: the tree that its children must be of.
    pub(crate) origin: Option<Origin>,
    /// For a new node: its own marks and its children's.
    pub(crate) marks: u8,
}

impl<G: Grammar, F: Visit> Children<'_, G, F> {
    #[inline]
    pub fn mark(&mut self, marks: u8) {
        self.marks |= marks;
    }

    #[inline]
    pub fn one<S>(&mut self, name: &'static str, child: Id<S>)
    where
        G: Contains<S>,
    {
        let index = if self.is_ours(child.origin) { child.index } else { FOREIGN };
        if G::HAS_MARKS && self.origin.is_some() {
            self.mark(G::arena(self.nodes).marks(child));
        }
        (self.visit)(name, AnyId { symbol: G::SYMBOL, index });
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
        let pool = &*G::arena(self.nodes).lists;
        let positions = list.range();
        if positions.end > pool.len() || !self.is_ours(list.origin) {
            return self.one(name, Id::<S>::new(FOREIGN));
        }
        for at in positions.rev() {
            self.one(name, pool[at]);
        }
    }

    #[inline]
    fn is_ours(&self, origin: Origin) -> bool {
        self.origin.is_none_or(|own| own.accepts(origin))
    }
}

/// Stands for a child from another builder. No node has this number.
pub(crate) const FOREIGN: u32 = u32::MAX;

pub fn children_of<G: Contains<S>, S>(nodes: &G::Nodes, index: u32, visit: VisitChild<'_>) {
    G::children(G::arena(nodes).at(index), &mut Children { nodes, visit, origin: None, marks: 0 });
}
