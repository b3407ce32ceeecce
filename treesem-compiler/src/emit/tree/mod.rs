//! The tree's types, and all that knows which kind of tree it is and how that is stored.

mod arguments;
mod assumptions;
mod children;
mod foreign;
pub mod module;
mod nodes;
mod parts;
mod pest;
pub mod routes;
mod runtime_traits;
mod values;

use super::names::Names;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

/// What joins the types with the runtime. The inspector, if there is one, needs numbered nodes.
pub fn glue(names: &Names<'_>, recording: Option<&Names<'_>>) -> TokenStream {
    let traits = runtime_traits::emit(names);
    let values = foreign::emit(names, recording).unwrap_or_else(|| values::emit(names));
    let pest = pest::emit(names);

    let assumptions = assumptions::emit(names);
    code!(#traits #values #pest #assumptions)
}
