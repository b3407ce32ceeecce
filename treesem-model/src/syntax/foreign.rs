//! What an `extern` grammar says about the user's own types.

use super::Name;
use crate::support::tokens::{any_token, is_punct, is_word, text};
use proc_macro2::{Ident, TokenStream, TokenTree};

/// The symbol for whatever the tree's own walker finds. It has a production for each symbol that
/// can be.
pub const WALKED: &str = "Walked";
/// The list child for that.
pub const WALKED_CHILD: &str = "__walked";
/// The field in which a numbered node keeps its handle.
pub const HANDLE: &str = "__handle";

#[derive(Clone, Default)]
pub struct Foreign {
    /// `extern let name: Type;`
    pub data: Option<(Ident, TokenStream)>,
    pub visitor: Option<Visitor>,
    /// `extern "library" Type;`
    pub library: Option<(Library, TokenStream)>,
    /// The last symbol is [`WALKED`].
    pub has_walker: bool,
}

/// A library whose trees have one type of node, with a kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Library {
    TreeSitter,
    Rowan,
}

/// `extern trait Path { methods }`
#[derive(Clone)]
pub struct Visitor {
    pub path: TokenStream,
    pub methods: Vec<Method>,
}

#[derive(Clone)]
pub struct Method {
    pub name: Ident,
    /// After `self`. `None` if it takes only the symbol's handle.
    pub parameters: Option<TokenStream>,
    pub body: MethodBody,
}

#[derive(Clone)]
pub enum MethodBody {
    /// `=> Symbol(handle)` or `=> Symbol::Variant(arguments)`
    Finds { symbol: Name, variant: Option<Ident>, arguments: TokenStream },
    /// What follows the parameters of an ordinary method.
    Rust(TokenStream),
}

/// `extern Symbol: Type match subject span range`
#[derive(Clone)]
pub struct Handle {
    pub ty: TokenStream,
    /// The variable for the handle, with the hygiene of the user's expressions.
    pub it: Ident,
    pub subject: Option<TokenStream>,
    pub span: Option<TokenStream>,
    /// It is a node of the [`Library`], and its productions list kinds.
    pub has_kinds: bool,
}

/// How to recognize a production, and take it apart.
#[derive(Clone, Default)]
pub struct Shape {
    /// Without the marks. For a symbol with kinds, those.
    pub pattern: TokenStream,
    /// With its `if`.
    pub condition: TokenStream,
    pub variables: Vec<Ident>,
    /// The expression for each child and field, by name.
    pub parts: Vec<(String, TokenStream)>,
    /// The children and fields that a cursor finds.
    pub sought: Vec<Sought>,
    /// It gives the last child.
    pub walker: Option<Walker>,
}

#[derive(Clone)]
pub struct Sought {
    pub name: String,
    /// The library's field that it is in, or below.
    pub field: Option<Name>,
    /// For a field of ours, which is the text.
    pub is_optional: bool,
}

#[derive(Clone)]
pub enum Walker {
    /// It is called with the visitor and the handle.
    Function(TokenStream),
    /// An expression in which `self` is the visitor.
    Calls(TokenStream),
    /// `..`
    Cursor,
}

impl Method {
    pub fn symbol(&self) -> Option<&Name> {
        if let MethodBody::Finds { symbol, .. } = &self.body { Some(symbol) } else { None }
    }
}

impl Shape {
    /// Whether the kinds are `_`.
    pub fn takes_any_kind(&self) -> bool {
        self.pattern.to_string() == "_"
    }

    pub fn part(&self, name: &str) -> Option<&TokenStream> {
        self.parts.iter().find(|part| part.0 == name).map(|part| &part.1)
    }

    /// Whether the expression needs the pattern to be matched.
    pub fn binds_part_of(&self, expression: &TokenStream) -> bool {
        let is_variable = |token: &TokenTree| match token {
            TokenTree::Ident(word) => self.variables.iter().any(|it| text(it) == text(word)),
            TokenTree::Literal(string) => {
                self.variables.iter().any(|it| string.to_string().contains(&text(it)))
            }
            _ => false,
        };
        self.condition_binds() || any_token(expression.clone(), &mut |it| is_variable(it))
    }

    /// Whether the condition has a say in what the variables are.
    pub fn condition_matters(&self) -> bool {
        self.condition_binds() || any_token(self.pattern.clone(), &mut |it| is_punct(Some(it), '|'))
    }

    fn condition_binds(&self) -> bool {
        any_token(self.condition.clone(), &mut |it| is_word(Some(it), "let"))
    }

    /// Whether the pattern is a struct's, with a field of this name.
    pub fn binds_field(&self, name: &str) -> bool {
        let is_named =
            |it: &syn::FieldPat| matches!(&it.member, syn::Member::Named(it) if text(it) == name);
        let parsed = syn::parse::Parser::parse2(syn::Pat::parse_multi, self.pattern.clone());
        matches!(parsed, Ok(syn::Pat::Struct(it)) if it.fields.iter().any(is_named))
    }
}
