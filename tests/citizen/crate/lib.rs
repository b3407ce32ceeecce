//! A crate with strict lints, which knows `treesem` as `sem`.

#![deny(warnings, missing_docs, rust_2018_idioms, unused_qualifications, unused_results)]
#![forbid(unsafe_code)]

pub mod features;
pub mod forbidding;
pub mod names;
pub mod settings;
pub mod shadows;

/// As a library built on the macro would pass it on.
pub mod reexport {
    pub use sem::treesem as specification;
}
