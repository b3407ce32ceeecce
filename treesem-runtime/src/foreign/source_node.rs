use crate::FileId;
use core::fmt;
use core::hash::{Hash, Hasher};
use core::ops::Deref;

/// A tree-sitter node with its source, which is the handle in an `extern "tree-sitter"` grammar. It
/// has the node's methods too.
///
/// ```
/// # let (root, source) = ("stands for `tree.root_node()`", "[1]");
/// let node = treesem::SourceNode::new(root, source).in_file(treesem::FileId::new(2));
/// assert_eq!((node.node, node.source, node.file.index()), (root, source, 2));
/// ```
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct SourceNode<'a, N> {
    /// tree-sitter's own node.
    pub node: N,
    /// The text of the whole file.
    pub source: &'a str,
    /// The file that its spans are in.
    pub file: FileId,
}

impl<'a, N> SourceNode<'a, N> {
    /// A node of the tree that was parsed from `source`, in the first file.
    #[inline]
    pub fn new(node: N, source: &'a str) -> Self {
        SourceNode { node, source, file: FileId::default() }
    }

    /// The same node in another file.
    #[must_use]
    #[inline]
    pub fn in_file(self, file: FileId) -> Self {
        SourceNode { file, ..self }
    }
}

impl<N> Deref for SourceNode<'_, N> {
    type Target = N;

    #[inline]
    fn deref(&self) -> &N {
        &self.node
    }
}

impl<N: Eq> Eq for SourceNode<'_, N> {}

impl<N: PartialEq> PartialEq for SourceNode<'_, N> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node && self.file == other.file
    }
}

impl<N: Hash> Hash for SourceNode<'_, N> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}

impl<N: fmt::Debug> fmt::Debug for SourceNode<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.node.fmt(f)
    }
}
