use crate::{FileId, Span};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

/// A message about a place in the source, as `report!` makes them. `Display` gives only the
/// message.
///
/// ```
/// let mut unused = treesem::Diagnostic::new(4..5, "`x` is never used");
/// unused.severity = treesem::Severity::Warning;
/// assert!(!unused.is_error());
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The span of the node that the message is about.
    pub span: Span,
    /// The formatted message.
    pub message: String,
    /// An error, unless the report says otherwise.
    pub severity: Severity,
    /// Such as `E0425`.
    pub code: Option<String>,
    /// Other places that bear on it.
    pub labels: Vec<Label>,
    /// More to say, about no place.
    pub notes: Vec<String>,
}

/// How much a [`Diagnostic`] matters. The gravest compares least.
///
/// ```
/// assert_eq!(treesem::Severity::Warning.to_string(), "warning");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The program is wrong.
    #[default]
    Error,
    /// It is probably not what was meant.
    Warning,
    /// It may be of interest.
    Note,
}

/// A second place in a [`Diagnostic`].
///
/// ```
/// let mut twice = treesem::Diagnostic::new(9..10, "`x` is declared twice");
/// twice.labels.push(treesem::Label::new(4..5, "first declared here"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub span: Span,
    /// What there is to say about it.
    pub message: String,
}

impl Diagnostic {
    /// An error at a [`Span`] or a range of bytes, such as one from the parser.
    #[must_use]
    pub fn new(span: impl Into<Span>, message: impl Into<String>) -> Self {
        Diagnostic {
            span: span.into(),
            message: message.into(),
            severity: Severity::Error,
            code: None,
            labels: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Whether its severity is [`Severity::Error`].
    #[must_use]
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl Label {
    /// A label at a [`Span`] or a range of bytes.
    #[must_use]
    pub fn new(span: impl Into<Span>, message: impl Into<String>) -> Self {
        Label { span: span.into(), message: message.into() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        })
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

impl core::error::Error for UnresolvedReference {}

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
        if !later.0.is_empty() {
            self.0.append(&mut later.0);
        }
    }

    #[inline]
    pub fn in_order(self) -> Vec<Diagnostic> {
        if self.0.is_empty() { Vec::new() } else { self.sorted() }
    }

    /// Not inlined, or the user's crate would compile the sort.
    #[inline(never)]
    fn sorted(mut self) -> Vec<Diagnostic> {
        self.0.sort_by_key(|&(traversal, _)| traversal);
        self.0.into_iter().map(|(_, diagnostic)| diagnostic).collect()
    }
}

#[diagnostic::on_unimplemented(
    message = "`{N}` is not a node of this tree",
    label = "expected a node or a `Span`"
)]
pub trait Locate<N> {
    fn span(&self, node: N) -> Span;

    /// The same, with a range of bytes in that file.
    fn span_in(&self, node: N, _: FileId) -> Span {
        self.span(node)
    }
}

/// What `report!` makes. The action may call the first five methods on it.
pub struct Report<'t, T> {
    tree: &'t T,
    /// That of the action's node.
    file: FileId,
    diagnostic: Diagnostic,
}

impl<'t, T> Report<'t, T> {
    pub fn warning(self) -> Self {
        self.severity(Severity::Warning)
    }

    pub fn severity(mut self, severity: Severity) -> Self {
        self.diagnostic.severity = severity;
        self
    }

    pub fn code(mut self, code: impl ToString) -> Self {
        self.diagnostic.code = Some(code.to_string());
        self
    }

    pub fn label<N>(mut self, node: N, message: impl ToString) -> Self
    where
        T: Locate<N>,
    {
        self.diagnostic
            .labels
            .push(Label::new(self.tree.span_in(node, self.file), message.to_string()));
        self
    }

    pub fn note(mut self, note: impl ToString) -> Self {
        self.diagnostic.notes.push(note.to_string());
        self
    }

    #[cold]
    pub fn new<N>(tree: &'t T, own: Span, node: N, message: String) -> Self
    where
        T: Locate<N>,
    {
        let file = own.file();
        Report { tree, file, diagnostic: Diagnostic::new(tree.span_in(node, file), message) }
    }

    #[cold]
    pub fn record(self, traversal: u32, reports: &mut Reports) {
        reports.0.push((traversal, self.diagnostic));
    }
}
