use crate::Span;
use std::fmt;

/// A message that an action gave with `report!`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The span of the node that the message is about.
    pub span: Span,
    /// The formatted message.
    pub message: String,
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// A remote reference in a `.tsem` file found no node in this tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnresolvedReference {
    /// The reference, as the specification writes it.
    pub reference: &'static str,
    /// The symbol and number of the node where it failed.
    pub node: String,
    /// The span of that node.
    pub span: Span,
}

impl fmt::Display for UnresolvedReference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` finds no node from {}", self.reference, self.node)
    }
}

impl std::error::Error for UnresolvedReference {}

#[cold]
pub fn unresolved(reference: &'static str, node: String, span: Span) -> UnresolvedReference {
    UnresolvedReference { reference, node, span }
}

/// Diagnostics with the number of their traversal, so that fusing traversals keeps their order.
#[derive(Default)]
pub struct Reports(Vec<(u32, Diagnostic)>);

impl Reports {
    #[inline]
    pub fn append(&mut self, mut later: Reports) {
        self.0.append(&mut later.0);
    }

    pub(crate) fn in_order(mut self) -> Vec<Diagnostic> {
        self.0.sort_by_key(|&(traversal, _)| traversal);
        self.0.into_iter().map(|(_, diagnostic)| diagnostic).collect()
    }
}

/// What `report!` makes.
pub struct Report(Diagnostic);

impl Report {
    #[cold]
    pub fn new<G: crate::private::Contains<S>, S>(
        tree: &crate::Tree<G>,
        node: crate::Id<S>,
        message: String,
    ) -> Self {
        Report(Diagnostic { span: tree.span(node), message })
    }

    #[cold]
    pub fn record(self, traversal: u32, reports: &mut Reports) {
        reports.0.push((traversal, self.0));
    }
}
