//! The lines of a specification that say what to generate, and not what it means.

use super::{Foreign, Name, Reference};
use crate::support::diagnostics::Loc;
use crate::support::optimizations::Optimization;
use proc_macro2::{Ident, Literal, Span, TokenStream};

#[derive(Clone)]
pub struct Header {
    /// The path of the `treesem` crate.
    pub krate: TokenStream,
    pub docs: TokenStream,
    pub visibility: TokenStream,
    pub name: Ident,
    pub lifetime: Option<TokenStream>,
    pub context: Option<(Name, TokenStream)>,
    pub error: Option<TokenStream>,
    pub parallel: Option<Loc>,
    /// `parallel above NODES;`
    pub threshold: Option<TokenStream>,
    pub pest: Option<Pest>,
    /// The grammar is `extern`.
    pub foreign: Option<Foreign>,
    pub entries: Vec<Entry>,
    /// The `serde` feature is on.
    pub has_serde: bool,
    /// The output is for an editor to read, and will not run.
    pub is_for_editor: bool,
    /// `inspect;`
    pub wants_inspector: bool,
    /// It is there if the inspector is wanted, and its feature is on.
    pub locate: Option<Locator>,
    /// `from "spec.tsem"`.
    pub file: Option<Literal>,
    /// `keep Symbol.attribute;`
    pub keep: Vec<(Name, Name)>,
    /// The `static` items of all the user's code.
    pub statics: TokenStream,
    pub switched_off: Vec<Optimization>,
    /// For the attributes of a classic file that declares no type for them.
    #[cfg(feature = "classic")]
    pub fallback_type: Option<TokenStream>,
}

/// Gives the file and the line of a token.
pub type Locator = fn(Span) -> (String, usize);

impl Header {
    pub fn context_is_mut(&self) -> bool {
        let is_mut = |ty: &TokenStream| {
            syn::parse2::<syn::TypeReference>(ty.clone()).is_ok_and(|it| it.mutability.is_some())
        };
        self.context.as_ref().is_some_and(|(_, ty)| is_mut(ty))
    }

    pub fn allows(&self, optimization: Optimization) -> bool {
        !self.switched_off.contains(&optimization)
    }
}

impl Default for Header {
    fn default() -> Self {
        Header {
            krate: quote::quote!(::treesem),
            docs: TokenStream::new(),
            visibility: TokenStream::new(),
            name: Ident::new("spec", Span::call_site()),
            lifetime: None,
            context: None,
            error: None,
            parallel: None,
            threshold: None,
            pest: None,
            foreign: None,
            entries: Vec::new(),
            has_serde: false,
            is_for_editor: false,
            wants_inspector: false,
            locate: None,
            file: None,
            keep: Vec::new(),
            statics: TokenStream::new(),
            switched_off: Vec::new(),
            #[cfg(feature = "classic")]
            fallback_type: None,
        }
    }
}

#[derive(Clone)]
pub struct Pest {
    pub rule_type: TokenStream,
    pub hooks: Vec<Hook>,
    pub aliases: Vec<Alias>,
    /// `verbatim rule;`
    pub verbatim: Vec<Name>,
}

/// `entry Symbol(attribute, ^Owner.attribute) as function;`
#[derive(Clone)]
pub struct Entry {
    pub symbol: Name,
    pub given: Vec<Reference>,
    pub function: Name,
}

/// `rule as Symbol;` or `rule as Symbol::Production;`
#[derive(Clone)]
pub struct Alias {
    pub rule: Name,
    pub symbol: Name,
    pub production: Option<Name>,
}

/// `Symbol.field => function;` or `Symbol => pratt_parser;`
#[derive(Clone)]
pub struct Hook {
    pub symbol: Name,
    pub field: Option<Name>,
    pub code: TokenStream,
}
