//! A compiler's semantic passes, as traversals or rules that are checked at compile time.
//!
//! [`treesem!`] has the reference. The other items are what its generated code takes and returns.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "pest")]
pub use treesem_runtime::ConversionError;
#[cfg(feature = "inspect")]
pub use treesem_runtime::Inspection;
#[cfg(feature = "classic")]
pub use treesem_runtime::UnresolvedReference;
#[cfg(not(target_os = "none"))]
pub use treesem_runtime::read_source;
pub use treesem_runtime::{
    Attributed, BuildError, Builder, Diagnostic, Evaluated, FileId, Id, Label, LineIndex, List,
    Node, Position, Results, Severity, SourceNode, Sources, Span, SymbolTable, Tree,
};

/// Turns a specification into a module with tree types, a builder and an evaluator.
///
#[doc = include_str!("../docs/reference.md")]
#[macro_export]
macro_rules! treesem {
    ($($specification:tt)*) => {
        $crate::__private::expand! { $crate; $($specification)* }
    };
}

#[cfg(doctest)]
#[doc = concat!(
    include_str!("../README.md"),
    include_str!("../docs/command.md"),
    include_str!("../docs/recipes.md"),
    include_str!("../docs/trees.md"),
)]
struct Manual;

#[doc(hidden)]
pub mod __private {
    pub use treesem_macros::expand;
    pub use treesem_runtime::private::*;
}
