//! A compiler's semantic passes, as traversals or rules that are checked at compile time.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "pest")]
pub use treesem_runtime::ConversionError;
#[cfg(feature = "classic")]
pub use treesem_runtime::UnresolvedReference;
pub use treesem_runtime::{
    BuildError, Builder, Diagnostic, Evaluated, Id, List, Span, SymbolTable, Tree, read_source,
};

/// Turns a specification into a module with tree types, a builder and an evaluator.
///
/// The [reference](manual::reference) describes the notation and what it generates.
#[macro_export]
macro_rules! treesem {
    ($($specification:tt)*) => {
        $crate::__private::expand! { $crate; $($specification)* }
    };
}

#[doc(hidden)]
pub mod __private {
    pub use treesem_macros::expand;
    pub use treesem_runtime::private::*;
}
