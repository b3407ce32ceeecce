//! What an `extern` grammar says about the user's own types.

use super::Name;
use proc_macro2::{Ident, TokenStream};

/// The symbol for whatever the tree's own walker finds. It has a production for each callback.
pub const WALKED: &str = "Walked";
/// The field in which a numbered node keeps its handle.
pub const HANDLE: &str = "__handle";

#[derive(Clone, Default)]
pub struct Foreign {
    /// `extern let name: Type;`
    pub data: Option<(Ident, TokenStream)>,
    pub visitor: Option<Visitor>,
    /// The last symbol is [`WALKED`].
    pub has_walker: bool,
}

/// `extern trait Path { method: Symbol, ... }`
#[derive(Clone)]
pub struct Visitor {
    pub path: TokenStream,
    pub methods: Vec<(Ident, Name)>,
}

/// `extern Symbol: Type match subject span range`
#[derive(Clone)]
pub struct Handle {
    pub ty: TokenStream,
    /// The variable for the handle, with the hygiene of the user's expressions.
    pub it: Ident,
    pub subject: Option<TokenStream>,
    pub span: Option<TokenStream>,
}

/// How to recognize a production, and take it apart.
#[derive(Clone)]
pub struct Shape {
    /// With its `if`, and without the marks.
    pub pattern: TokenStream,
    pub variables: Vec<Ident>,
    /// The expression for each child and field, by name.
    pub parts: Vec<(String, TokenStream)>,
    /// It gives the last child.
    pub walker: Option<TokenStream>,
}

impl Shape {
    pub fn part(&self, name: &str) -> Option<&TokenStream> {
        self.parts.iter().find(|part| part.0 == name).map(|part| &part.1)
    }
}
