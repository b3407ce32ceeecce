//! What things are called in the generated code, and how types are written there.

mod identifiers;
mod user_types;

pub use identifiers::{child, local, number, route};

use super::spans::located;
use crate::model::*;
use crate::plan::{Nodes, Plan};
use crate::support::graph::closure;
use crate::support::id_maps::IdSet;
use crate::support::ids::{Id, IdVec};
use crate::support::names::{fresh, rust_ident};
use crate::support::tokens::{code, mentions_lifetime};
use crate::syntax::Entry;
use identifiers::Stems;
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream};
use quote::ToTokens;
use std::collections::HashSet;

pub struct Names<'a> {
    pub spec: &'a Spec,
    pub plan: &'a Plan,
    /// Only `emit::tree` looks at this.
    pub(super) nodes: Nodes,
    stems: Stems,
    /// The code is the inspector's copy of the evaluator.
    pub is_recording: bool,
    /// The symbols whose types take the source's lifetime.
    borrowing: IdSet<SymbolId>,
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
    /// The name of the function that evaluates it.
    pub function: Ident,
}

/// What makes a rewrite generic over the symbol of its tree's root.
pub struct Start {
    pub parameter: Option<TokenStream>,
    pub argument: Option<TokenStream>,
    pub bound: Option<TokenStream>,
}

/// Not in a debug build, where the copies would only take time to compile.
pub fn inline_always() -> TokenStream {
    code!(#[cfg_attr(not(debug_assertions), inline(always))])
}

impl<'a> Names<'a> {
    pub fn new(spec: &'a Spec, plan: &'a Plan) -> Names<'a> {
        let mut declared: HashSet<String> =
            spec.grammar.declared().map(|(_, symbol)| symbol.name.clone()).collect();
        let mut new_name = |base| {
            Ident::new(&fresh(base, |name| !declared.insert(name.to_owned())), Span::mixed_site())
        };
        let attributes_module = new_name("attributes");
        let owned_root = new_name("Owned");
        let lifetime = spec.header.lifetime.as_ref();
        let mut public: IdVec<SymbolId, Vec<AttrId>> = spec.grammar.symbols.table();
        spec.attributes
            .iter()
            .filter(|(_, a)| a.is_public)
            .for_each(|(id, a)| public[a.symbol].push(id));
        let krate = &spec.header.krate;
        let mut names = Names {
            spec,
            plan,
            nodes: plan.numbering.nodes,
            stems: Stems::of(spec),
            is_recording: false,
            borrowing: IdSet::new(),
            types: IdVec::default(),
            source: lifetime.map(|lifetime| code!(#lifetime,)).unwrap_or_default(),
            other_lifetime: code!('__it),
            declared,
            attributes_module,
            owned_root,
            public,
            function: Ident::new("evaluate", Span::mixed_site()),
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

    /// The types are those of the whole specification.
    pub fn for_entry(
        whole: &Names<'_>,
        entry: &Entry,
        spec: &'a Spec,
        plan: &'a Plan,
    ) -> Names<'a> {
        let borrowing = whole.borrowing.clone();
        let types = whole.types.clone();
        let public = whole.public.clone();
        let function = rust_ident(&entry.function.text, located(entry.function.loc));
        Names { borrowing, types, public, function, ..Names::new(spec, plan) }
    }

    /// For the inspector, if there is one. It tells nodes apart, so they need numbers.
    pub fn for_recording(spec: &'a Spec, plan: &'a Plan) -> Option<Names<'a>> {
        spec.header.locate.map(|_| Names {
            nodes: Nodes::numbered(spec),
            function: local("inspect"),
            is_recording: true,
            ..Names::new(spec, plan)
        })
    }

    pub fn borrows(&self, ty: &TokenStream) -> bool {
        self.spec.header.lifetime.as_ref().is_some_and(|lifetime| mentions_lifetime(ty, lifetime))
    }

    /// Those of the tree's and the source's lifetimes that the types of these attributes mention,
    /// each with a comma.
    pub fn lifetimes_in(&self, attributes: &[AttrId]) -> TokenStream {
        let attributes = || attributes.iter().map(|&id| &self.spec.attributes[id]);
        let tree = attributes().any(|it| it.borrows_tree).then(tree_lifetime).into_iter();
        let source = attributes().any(|it| self.borrows(&it.ty)).then_some(&self.source);
        code!(#(#tree,)* #source)
    }

    /// The tree is given for at least as long as the attributes borrow from it.
    pub fn evaluation_generics(&self) -> TokenStream {
        let tree = tree_lifetime();
        let given = &self.other_lifetime;
        let source = &self.source;
        code!(<#tree, #given: #tree, #source>)
    }

    /// How long the results may be used. That ties them to the inputs only if they borrow.
    pub fn results_lifetime(&self) -> TokenStream {
        match self.keeps_borrowed() {
            true => tree_lifetime().into_token_stream(),
            false => self.other_lifetime.clone(),
        }
    }

    /// The root's results that can be moved out: all but the shared ones.
    pub fn owned_attributes(&self) -> Vec<AttrId> {
        let public = self.public[self.spec.grammar.root].iter().copied();
        public.filter(|&id| self.spec.attributes[id].pointee.is_none()).collect()
    }

    /// An item, variant or field that stands for the user's declaration of the name with this span.
    /// For an editor it goes in invisible brackets, from which `editor::spans` knows it.
    pub fn declaration(&self, name: Span, tokens: TokenStream) -> TokenStream {
        if !self.spec.header.is_for_editor {
            return tokens;
        }
        let mut brackets = Group::new(Delimiter::None, tokens);
        brackets.set_span(name);
        brackets.into_token_stream()
    }

    pub fn symbol(&self, id: SymbolId) -> Ident {
        let symbol = &self.spec.grammar.symbols[id];
        rust_ident(&symbol.name, located(symbol.loc))
    }

    /// `<'src>`, if the symbol's type takes it.
    pub fn generics(&self, symbol: SymbolId) -> Option<TokenStream> {
        let lifetime =
            self.spec.header.lifetime.as_ref().filter(|_| self.borrowing.contains(&symbol));
        lifetime.map(|lifetime| code!(<#lifetime>))
    }

    pub fn symbol_type(&self, path: TokenStream, id: SymbolId) -> TokenStream {
        let name = rust_ident(&self.spec.grammar.symbols[id].name, Span::mixed_site());
        let generics = self.generics(id);
        code!(#path #name #generics)
    }

    /// The type of the first symbol, which stands for the grammar.
    pub fn root(&self) -> &TokenStream {
        &self.types[SymbolId::new(0)]
    }

    /// The arguments of `Tree` and `Evaluated`.
    pub fn tree_arguments(&self, path: TokenStream) -> TokenStream {
        let [grammar, root] =
            [SymbolId::new(0), self.spec.grammar.root].map(|it| self.symbol_type(path.clone(), it));
        if self.spec.is_entry { code!(#grammar, #root) } else { grammar }
    }

    fn keeps_borrowed(&self) -> bool {
        self.public.values().flatten().any(|&id| self.spec.attributes[id].borrows_tree)
    }

    /// The parameters of [`Self::results_type`], each with a comma.
    pub fn results_lifetimes(&self) -> TokenStream {
        let tree = self.keeps_borrowed().then(tree_lifetime).into_iter();
        let source = &self.source;
        code!(#(#tree,)* #source)
    }

    /// The struct with a column for each `pub` attribute.
    pub fn results_type(&self) -> TokenStream {
        let module = &self.spec.header.name;
        let lifetimes = self.results_lifetimes();
        code!(#module::__treesem::__Results<#lifetimes>)
    }

    pub fn attribute(&self, id: AttrId) -> Ident {
        let attribute = &self.spec.attributes[id];
        rust_ident(&attribute.name, located(attribute.loc))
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

    /// Attributes that may borrow from the tree may also borrow from a shared context.
    pub fn context_type(&self) -> TokenStream {
        let Some((_, ty)) = &self.spec.header.context else { return code!(()) };
        let is_borrowed = self.spec.attributes.values().any(|it| it.borrows_tree);
        match syn::parse2::<syn::TypeReference>(ty.clone()) {
            Ok(it @ syn::TypeReference { lifetime: None, mutability: None, .. }) if is_borrowed => {
                syn::TypeReference { lifetime: Some(tree_lifetime()), ..it }.into_token_stream()
            }
            _ => ty.clone(),
        }
    }

    /// The context as code outside the walks has it.
    pub fn shared_context(&self) -> TokenStream {
        if self.spec.header.context_is_mut() { code!(()) } else { self.context_type() }
    }

    /// The same for a rewrite, which takes it only if it uses it.
    pub fn rewrite_context(&self, number: usize) -> TokenStream {
        let is_used = self.spec.rewrites[number].uses_context(self.spec);
        if is_used { self.shared_context() } else { code!(()) }
    }

    /// Only an entry evaluates a tree with another root.
    pub fn rewrite_start(&self, runtime: &TokenStream, root: &TokenStream) -> Start {
        let with_entries = |tokens| (!self.spec.header.entries.is_empty()).then_some(tokens);
        Start {
            parameter: with_entries(code!(__Start)),
            argument: with_entries(code!(, __Start)),
            bound: with_entries(code!(where __Start: #runtime::StartOf<#root>)),
        }
    }

    /// The variable and the type of an input, as the caller gives it.
    pub fn input_parameter(&self, id: AttrId) -> (Ident, TokenStream) {
        let input = &self.spec.attributes[id];
        (self.item("input", id), input.pointee.as_ref().unwrap_or(&input.ty).clone())
    }

    /// The arguments of `evaluate` after the tree: their names in the docs, their variables and
    /// their types.
    pub fn arguments(&self) -> Vec<(Ident, Ident, TokenStream)> {
        let context = self.spec.header.context.iter();
        let context =
            context.map(|(name, _)| (name.text.as_str(), local("context"), self.context_type()));
        let inputs = self.spec.inputs.iter().map(|&id| {
            let (variable, ty) = self.input_parameter(id);
            (self.spec.attributes[id].name.as_str(), variable, ty)
        });
        let mut taken = HashSet::from(["tree", "root", "data"].map(str::to_owned));
        let mut shown = |name| local(&fresh(name, |name| !taken.insert(name.to_owned())));
        context.chain(inputs).map(|(name, variable, ty)| (shown(name), variable, ty)).collect()
    }

    /// Wraps a function's result type, if evaluation can fail.
    pub fn fallible(&self, ty: TokenStream, error: Option<&TokenStream>) -> TokenStream {
        error.map_or(ty.clone(), |error| code!(::core::result::Result<#ty, #error>))
    }
}
