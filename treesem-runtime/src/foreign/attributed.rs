use super::{Extern, Foreign, Found, Holds, Knows};
use crate::Diagnostic;
use crate::diagnostic::Reports;
use crate::tree::grammar::{Attributes, Contains, Shows};
use alloc::vec::Vec;
use core::fmt;
use core::hash::Hash;

/// The `pub` attributes and the diagnostics of one evaluation of your own tree.
///
/// ```
/// pub enum Chain { End, Link(Box<Chain>) }
///
/// treesem::treesem! {
///     mod m<'a>;
///     grammar { extern Part: &'a Chain ::= End: Chain::End | Link: Chain::Link(rest @ #Part); }
///     attributes { pub Part.length: u32; }
///     traverse { [Part::Link] => { self.length = rest.length + 1; } }
/// }
/// # fn main() {
/// let chain = Chain::Link(Box::new(Chain::End));
/// let Chain::Link(end) = &chain else { unreachable!() };
/// let attributed: treesem::Attributed<m::Part<'_>> = m::evaluate(&chain);
/// assert_eq!((*attributed.root().length, *attributed.of(&**end).length), (1, 0));
/// assert_eq!(attributed.all::<m::Part>().map(|(_, it)| it.length).sum::<u32>(), 1);
/// # }
/// ```
pub struct Attributed<G: Extern> {
    tree: Found<G>,
    results: G::Results<'static>,
    diagnostics: Vec<Diagnostic>,
}

impl<G: Extern> Attributed<G> {
    /// A struct with a reference to each `pub` attribute of the node. Where two symbols of one type
    /// have some, name one: `of::<m::Scope, _>(node)`. The first call for a symbol builds an index.
    ///
    /// # Panics
    ///
    /// May panic if the node is not in the evaluated tree, or is in it more than once.
    #[track_caller]
    pub fn of<S, H>(&self, node: H) -> Attributes<'_, 'static, G, S>
    where
        G: Knows<S, H, Key: Hash + Eq>,
    {
        let number = if G::IS_NUMBERED { self.tree.number_of(&node) } else { 0 };
        G::Shown::attributes(&self.results, number)
    }

    /// Each node of a symbol with `pub` attributes, and a struct with a reference to each of those.
    /// The order is the same in every run, and otherwise open.
    pub fn all<S>(
        &self,
    ) -> impl ExactSizeIterator<Item = (G::Handle, Attributes<'_, 'static, G, S>)>
    where
        G: Holds<S>,
    {
        let Found { store, root, .. } = &self.tree;
        (0..G::count(&store.nodes) as u32).map(|slot| {
            (G::handle(&store.nodes, root, slot), G::Shown::attributes(&self.results, slot))
        })
    }

    /// A struct with a reference to each `pub` attribute of the root.
    pub fn root(&self) -> Attributes<'_, 'static, G, G>
    where
        G: Contains<G>,
    {
        G::Shown::attributes(&self.results, self.tree.store.root.index)
    }

    /// A struct that owns each `pub` attribute of the root.
    pub fn into_root(self) -> G::RootAttributes<'static> {
        G::take_root(self.results, self.tree.store.root())
    }

    /// Everything that actions gave to `report!`, in the order of the traversals and their actions.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl<G: Extern> fmt::Debug for Attributed<G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Attributed").field("diagnostics", &self.diagnostics).finish_non_exhaustive()
    }
}

#[inline]
pub fn attributed<G: Extern>(
    tree: Foreign<G>,
    results: G::Results<'static>,
    reports: Reports,
) -> Attributed<G> {
    Attributed { tree: tree.found, results, diagnostics: reports.in_order() }
}
