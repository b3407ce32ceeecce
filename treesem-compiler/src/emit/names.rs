//! What things are called in the generated code, and how types are written there.

use crate::model::*;
use crate::support::graph::closure;
use crate::support::ids::{Id, IdVec};
use crate::support::names::{fresh, rust_ident};
use crate::support::tokens::{any_token, code, is_op, is_word, mentions_lifetime, text};
use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use std::collections::BTreeSet;
use std::collections::HashSet;

pub struct Names<'a> {
    pub spec: &'a Spec,
    /// The symbols whose types take the source's lifetime.
    borrowing: BTreeSet<SymbolId>,
    /// The type of each symbol, as seen from around the macro call.
    pub types: IdVec<SymbolId, TokenStream>,
    /// `'src,` or nothing.
    pub source: TokenStream,
    /// A lifetime that is not the source's.
    pub other_lifetime: TokenStream,
    /// The names of the types and modules that the generated module declares.
    declared: HashSet<String>,
    pub attributes_module: Ident,
    pub owned_root: Ident,
    pub public: IdVec<SymbolId, Vec<AttrId>>,
    pub error: Option<TokenStream>,
    /// The symbols whose visits can nest without bound.
    pub recursive: BTreeSet<SymbolId>,
}

pub fn local(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}

pub fn numbered(prefix: &str, id: impl Id) -> Ident {
    local(&format!("{prefix}{}", id.index()))
}

pub fn number(id: impl Id) -> Literal {
    Literal::usize_unsuffixed(id.index())
}

pub fn child(occ: Occ) -> Ident {
    if occ == Occ::OWN { local("node") } else { local(&format!("child{}", occ.position())) }
}

pub fn anchor(owners: impl IntoIterator<Item = SymbolId>) -> Ident {
    local(
        &owners
            .into_iter()
            .fold("nearest".to_owned(), |name, owner| format!("{name}_{}", owner.index())),
    )
}

impl<'a> Names<'a> {
    pub fn new(spec: &'a Spec) -> Names<'a> {
        let mut declared: HashSet<String> =
            spec.grammar.declared().map(|(_, symbol)| symbol.name.clone()).collect();
        let mut new_name = |base| {
            Ident::new(&fresh(base, |name| !declared.insert(name.to_owned())), Span::call_site())
        };
        let (attributes_module, owned_root) = (new_name("attributes"), new_name("Owned"));
        let lifetime = spec.header.lifetime.as_ref();
        let mut public: IdVec<SymbolId, Vec<AttrId>> = spec.grammar.symbols.table();
        spec.attributes
            .iter()
            .filter(|(_, a)| a.is_public)
            .for_each(|(id, a)| public[a.symbol].push(id));
        let krate = &spec.header.krate;
        let mut names = Names {
            spec,
            borrowing: BTreeSet::new(),
            types: IdVec::default(),
            source: lifetime.map(|lifetime| code!(#lifetime,)).unwrap_or_default(),
            other_lifetime: if lifetime.is_some_and(|name| name.to_string().ends_with('a')) {
                code!('t)
            } else {
                code!('a)
            },
            declared,
            attributes_module,
            owned_root,
            public,
            recursive: spec.grammar.recursive(),
            error: spec.header.error.clone().or_else(|| {
                spec.has_checked_references().then(|| code!(#krate::UnresolvedReference))
            }),
        };
        let fields = spec
            .attributes
            .values()
            .filter(|field| field.kind == Kind::Field && names.borrows(&field.ty));
        names.borrowing =
            closure(fields.map(|field| field.symbol), |symbol| spec.grammar.parents(symbol));
        let module = &spec.header.name;
        names.types = spec
            .grammar
            .symbols
            .ids()
            .map(|symbol| names.symbol_type(code!(#module::), symbol))
            .collect();
        names
    }

    pub fn borrows(&self, ty: &TokenStream) -> bool {
        self.spec.header.lifetime.as_ref().is_some_and(|lifetime| mentions_lifetime(ty, lifetime))
    }

    /// `'src,` if the type of one of these attributes mentions it.
    pub fn source_if_borrowed(&self, attributes: &[AttrId]) -> Option<&TokenStream> {
        attributes
            .iter()
            .any(|&id| self.borrows(&self.spec.attributes[id].ty))
            .then_some(&self.source)
    }

    /// The root's results that can be moved out: all but the shared ones.
    pub fn owned_attributes(&self) -> Vec<AttrId> {
        let public = self.public[self.spec.grammar.root].iter().copied();
        public.filter(|&id| self.spec.attributes[id].pointee.is_none()).collect()
    }

    pub fn symbol(&self, id: SymbolId) -> Ident {
        let symbol = &self.spec.grammar.symbols[id];
        rust_ident(&symbol.name, symbol.loc.span())
    }

    /// `<'src>`, if the symbol's type takes it.
    pub fn generics(&self, symbol: SymbolId) -> Option<TokenStream> {
        let lifetime =
            self.spec.header.lifetime.as_ref().filter(|_| self.borrowing.contains(&symbol));
        lifetime.map(|lifetime| code!(<#lifetime>))
    }

    pub fn symbol_type(&self, path: TokenStream, id: SymbolId) -> TokenStream {
        let (name, generics) = (
            rust_ident(&self.spec.grammar.symbols[id].name, Span::mixed_site()),
            self.generics(id),
        );
        code!(#path #name #generics)
    }

    pub fn root(&self) -> &TokenStream {
        &self.types[self.spec.grammar.root]
    }

    pub fn attribute(&self, id: AttrId) -> Ident {
        let attribute = &self.spec.attributes[id];
        rust_ident(&attribute.name, attribute.loc.span())
    }

    /// The path that builds or matches a production.
    pub fn production(&self, id: ProductionId) -> TokenStream {
        let (module, production) = (&self.spec.header.name, &self.spec.grammar.productions[id]);
        let symbol =
            rust_ident(&self.spec.grammar.symbols[production.lhs].name, Span::mixed_site());
        let variant = production.name.iter().map(|name| rust_ident(name, Span::mixed_site()));
        code!(#module::#symbol #(::#variant)*)
    }

    /// A pattern for a reference to a node, which binds the given children and fields.
    pub fn pattern(
        &self,
        id: ProductionId,
        children: impl IntoIterator<Item = Occ>,
        fields: impl IntoIterator<Item = AttrId>,
    ) -> TokenStream {
        let (path, production) = (self.production(id), &self.spec.grammar.productions[id]);
        let children = children.into_iter().filter(|&occ| occ != Occ::OWN).map(|occ| {
            let (name, variable) =
                (rust_ident(&production.child(occ).name, Span::mixed_site()), child(occ));
            code!(#name: #variable)
        });
        let fields = fields.into_iter().map(|id| {
            let (name, variable) = (
                rust_ident(&self.spec.attributes[id].name, Span::mixed_site()),
                numbered("field", id),
            );
            code!(#name: ref #variable)
        });
        code!(&#path { #(#children,)* #(#fields,)* .. })
    }

    /// The cell type for an attribute, with `runtime` the path of the runtime's hidden module.
    pub fn cell(&self, runtime: &TokenStream, id: AttrId, ty: &TokenStream) -> TokenStream {
        if self.spec.attributes[id].is_primitive {
            code!(#runtime::Plain<#ty>)
        } else {
            code!(#runtime::Maybe<#ty>)
        }
    }

    /// The cell type for an attribute, as written beside the module.
    pub fn own_cell(&self, id: AttrId) -> TokenStream {
        self.cell(&code!(__rt), id, &self.spec.attributes[id].ty)
    }

    pub fn context_type(&self) -> TokenStream {
        self.spec.header.context.as_ref().map_or(code!(()), |(_, ty)| ty.clone())
    }

    /// The arguments of `evaluate` after the tree: their names in the docs, their variables and
    /// their types.
    pub fn arguments(&self) -> Vec<(Ident, Ident, &'a TokenStream)> {
        let context = self
            .spec
            .header
            .context
            .iter()
            .map(|(name, ty)| (name.text.as_str(), local("context"), ty));
        let inputs = self.spec.attributes.iter().filter(|(_, attribute)| attribute.is_input);
        let inputs = inputs
            .map(|(id, attribute)| (attribute.name.as_str(), numbered("input", id), &attribute.ty));
        let mut taken = HashSet::from(["tree".to_owned()]);
        let mut shown = |name| {
            rust_ident(&fresh(name, |name| !taken.insert(name.to_owned())), Span::mixed_site())
        };
        context.chain(inputs).map(|(name, variable, ty)| (shown(name), variable, ty)).collect()
    }

    /// Wraps a function's result type, if evaluation can fail.
    pub fn fallible(&self, ty: TokenStream, error: Option<&TokenStream>) -> TokenStream {
        error.map_or(ty.clone(), |error| code!(::core::result::Result<#ty, #error>))
    }

    /// Whether one of the module's own names would hide something in this type.
    pub fn is_hidden_inside(&self, ty: &TokenStream) -> bool {
        let tokens: Vec<TokenTree> = ty.clone().into_iter().collect();
        tokens.iter().enumerate().any(|(at, token)| match token {
            TokenTree::Group(group) => self.is_hidden_inside(&group.stream()),
            TokenTree::Ident(name) => {
                !(at > 1 && is_op(&tokens, at - 2, "::")) && self.declared.contains(&text(name))
            }
            _ => false,
        })
    }

    /// The user's type as written `depth` modules below the macro call.
    pub fn seen_from_inside(&self, ty: &TokenStream, depth: usize) -> TokenStream {
        let tokens: Vec<TokenTree> = ty.clone().into_iter().collect();
        let up = |levels: usize| {
            let more = (1..levels).map(|_| code!(::super));
            if levels == 0 { code!(self) } else { code!(super #(#more)*) }
        };
        let rewritten = tokens.iter().enumerate().map(|(at, token)| {
            let starts_path =
                is_op(&tokens, at + 1, "::") && !(at > 1 && is_op(&tokens, at - 2, "::"));
            match token {
                TokenTree::Group(group) => {
                    let mut inner = Group::new(
                        group.delimiter(),
                        self.seen_from_inside(&group.stream(), depth),
                    );
                    inner.set_span(group.span());
                    TokenTree::from(inner).into()
                }
                TokenTree::Ident(name) if starts_path && name == "super" => up(depth + 1),
                TokenTree::Ident(name) if starts_path && name == "self" => up(depth),
                TokenTree::Ident(name) if starts_path && *name == self.spec.header.name => {
                    up(depth - 1)
                }
                other => other.clone().into(),
            }
        });
        rewritten.collect()
    }
}

pub fn has_doc_comment(attributes: &TokenStream) -> bool {
    any_token(attributes.clone(), &mut |token| is_word(Some(token), "doc"))
}
