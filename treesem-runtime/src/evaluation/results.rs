use crate::diagnostic::Reports;
use crate::tree::grammar::{Contains, Grammar};
use crate::{Diagnostic, Id, Tree};
use std::fmt;

/// The `pub` attributes and the diagnostics of one evaluation of a tree.
///
/// `{:?}` prints the tree with its attributes, one node a line.
// `R` is a parameter so that the type is covariant wherever the attributes are.
pub struct Evaluated<'tree, G: Grammar, R = <G as Grammar>::Results<'tree>> {
    tree: &'tree Tree<G>,
    results: R,
    diagnostics: Vec<Diagnostic>,
}

impl<'tree, G: Grammar> Evaluated<'tree, G> {
    /// A struct with a reference to each `pub` attribute of the node.
    ///
    /// # Panics
    ///
    /// May panic if the node is not part of the evaluated tree.
    #[inline]
    pub fn of<S>(&self, node: Id<S>) -> <G as Contains<S>>::Attributes<'_, 'tree>
    where
        G: Contains<S>,
    {
        G::attributes(&self.results, node)
    }

    /// A struct with a reference to each `pub` attribute of the root.
    pub fn root(&self) -> <G as Contains<G>>::Attributes<'_, 'tree>
    where
        G: Contains<G>,
    {
        self.of(self.tree.root())
    }

    /// A struct that owns each `pub` attribute of the root.
    pub fn into_root(self) -> G::RootAttributes<'tree> {
        G::take_root(self.results, self.tree.root())
    }

    /// Everything that actions gave to `report!`, in the order of the traversals and their actions.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl<'tree, G: Grammar> fmt::Debug for Evaluated<'tree, G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tree.dump(Some(&self.results), f)
    }
}

pub fn evaluated<'tree, G: Grammar>(
    tree: &'tree Tree<G>,
    results: G::Results<'tree>,
    reports: Reports,
) -> Evaluated<'tree, G> {
    Evaluated { tree, results, diagnostics: reports.in_order() }
}
