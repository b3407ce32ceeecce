//! A small item for each declaration that the module has no item for, with its name, type and docs.

use super::spans::without_spans;
use crate::emit::names::Names;
use crate::model::*;
use crate::support::diagnostics::Loc;
use crate::support::names::{listed, rust_ident};
use crate::support::tokens::{code, with_lifetime_renamed};
use crate::syntax::editing::Edited;
use proc_macro2::{Literal, Span, TokenStream};
use quote::ToTokens;
use std::hash::{DefaultHasher, Hash, Hasher};

/// A type that code can reach from any module of the crate, by way of `__Key`.
#[derive(Clone, Copy)]
pub enum Mirror {
    /// Has a field or a function for the declaration that the attribute is the first of.
    Declaration(AttrId),
    Function(FunctionId),
    /// Has a field for the symbol, since a section has no path to its type, and an `extern` one is
    /// a handle.
    Symbol(SymbolId),
    /// Has a field for each production of an `extern` symbol.
    Productions(SymbolId),
    /// Has the children of an `extern` production, as handles.
    Children(ProductionId),
    /// Has all that may follow the dot of a node.
    Members(SymbolId, Option<ProductionId>),
    /// The type of the symbol's nodes.
    Node(SymbolId),
    /// The type with a node's `pub` attributes, and the one that owns the root's.
    Results(SymbolId),
    OwnedResults,
    /// The type of an attribute or field.
    Value(AttrId),
}

impl Mirror {
    /// Made of names, since a section that is being edited may number things otherwise.
    fn key(self, spec: &Spec) -> Literal {
        let symbol = |id: SymbolId| spec.grammar.symbols[id].name.clone();
        let name = match self {
            Mirror::Declaration(id) => spec.attribute_name(id),
            Mirror::Value(id) => format!("{}: {}", spec.attribute_name(id), spec.attributes[id].ty),
            Mirror::Function(id) => spec.functions[id].name.clone(),
            Mirror::Children(id) | Mirror::Members(_, Some(id)) => {
                format!("[{}]", spec.grammar.guard(id))
            }
            Mirror::Symbol(id)
            | Mirror::Productions(id)
            | Mirror::Members(id, None)
            | Mirror::Node(id)
            | Mirror::Results(id) => symbol(id),
            Mirror::OwnedResults => String::new(),
        };
        Literal::u64_unsuffixed(hash(&(std::mem::discriminant(&self), name)))
    }

    pub fn ty(self, spec: &Spec) -> TokenStream {
        let krate = &spec.header.krate;
        let key = self.key(spec);
        code!(<__Key as #krate::__private::Mirror<#key>>::Type)
    }
}

pub fn hash(value: &impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The attributes that one line declares together with this one, in order.
pub fn declared_with(spec: &Spec, id: AttrId) -> Vec<AttrId> {
    let Attribute { name, loc, .. } = &spec.attributes[id];
    let is_same = |it: &Attribute| it.name == *name && it.loc.key() == loc.key();
    spec.attributes.iter().filter(|(_, it)| is_same(it)).map(|(id, _)| id).collect()
}

/// Whether a section needs [`Mirror::Value`] to know the attribute's type.
pub fn has_foreign_type(attribute: &Attribute) -> bool {
    !attribute.is_primitive && !attribute.is_production_local() && !attribute.ty.is_empty()
}

pub fn emit(names: &Names<'_>, edited: &Edited) -> TokenStream {
    let mut mirrors = Mirrors { names, spec: names.spec, all: TokenStream::new() };
    mirrors.declarations();
    mirrors.results();
    for (id, symbol) in names.spec.grammar.declared() {
        if names.spec.header.foreign.is_some() || !edited.sections.is_empty() {
            mirrors.symbol(id);
        }
        mirrors.members(id, None);
        symbol.productions.iter().for_each(|&it| mirrors.members(id, Some(it)));
    }
    if !edited.sections.is_empty() {
        mirrors.types_for_sections();
    }
    let paths = edited.sections.iter().map(|section| &section.path);
    let links = paths.map(|path| super::sections::link(&without_spans(path.clone())));
    links.chain([mirrors.all]).collect()
}

/// A field, or with `parameters` a method.
struct Member {
    docs: TokenStream,
    name: proc_macro2::Ident,
    parameters: Option<TokenStream>,
    ty: TokenStream,
}

struct Mirrors<'a> {
    names: &'a Names<'a>,
    spec: &'a Spec,
    all: TokenStream,
}

impl Mirrors<'_> {
    fn add(&mut self, mirror: Mirror, items: TokenStream, ty: &TokenStream) {
        let lifetimes = self.spec.header.lifetime.iter().cloned();
        let lifetimes = lifetimes
            .chain([tree_lifetime().into_token_stream(), self.names.other_lifetime.clone()]);
        let ty = lifetimes.fold(ty.clone(), |ty, it| with_lifetime_renamed(ty, &it, "static"));
        let module = &self.spec.header.name;
        let key = mirror.key(self.spec);
        self.all.extend(code! {
            const _: () = {
                #items
                impl __rt::Mirror<#key> for #module::__treesem::__Run { type Type = #ty; }
            };
        });
    }

    /// `title` is what a hover shows above each member.
    fn add_struct(&mut self, mirror: Mirror, title: &str, members: &[Member]) {
        let title = rust_ident(title, Span::mixed_site());
        let tree = tree_lifetime();
        let source = &self.names.source;
        let mut fields = TokenStream::new();
        let mut methods = TokenStream::new();
        for Member { docs, name, parameters, ty } in members {
            match parameters {
                None => {
                    let field = self.names.declaration(name.span(), code!(#docs pub #name: #ty));
                    fields.extend(code!(#field,));
                }
                Some(list) => {
                    let method = code!(#docs pub fn #name(#list) -> #ty { loop {} });
                    methods.extend(self.names.declaration(name.span(), method));
                }
            }
        }
        let items = code! {
            #[allow(non_camel_case_types, non_snake_case)]
            pub struct #title<#tree, #source> { #fields }
            impl<#tree, #source> #title<#tree, #source> { #methods }
        };
        self.add(mirror, items, &code!(#title<#tree, #source>));
    }

    fn attribute(&self, id: AttrId, span: Span) -> Member {
        let Attribute { docs, name, ty, pointee, .. } = &self.spec.attributes[id];
        let parameters = self.spec.demanded.get(&id).and_then(|it| it.parameters.as_ref());
        let parameters = parameters.map(|all| {
            let all = all.iter().map(|(name, ty)| without_spans(code!(#name: #ty)));
            code!(&self #(, #all)*)
        });
        let ty = if ty.is_empty() { code!(_) } else { pointee.as_ref().unwrap_or(ty).clone() };
        Member { docs: docs.clone(), name: rust_ident(name, span), parameters, ty }
    }

    fn child(&self, child: &Child, span: Span) -> Member {
        let node = self.names.value_type(child.symbol);
        let ty = match child.arity {
            Arity::One => node,
            Arity::Optional => code!(::core::option::Option<#node>),
            Arity::List => self.names.list_value_type(child.symbol),
        };
        Member {
            docs: child.docs.clone(),
            name: rust_ident(&child.name, span),
            parameters: None,
            ty,
        }
    }

    fn declarations(&mut self) {
        let spec = self.spec;
        for (id, attribute) in spec.attributes.iter().filter(|(_, it)| is_declared(it)) {
            let all = declared_with(spec, id);
            if all[0] == id {
                let symbols =
                    all.iter().map(|&it| &spec.grammar.symbols[spec.attributes[it].symbol].name);
                let owners = format!("\nAn attribute of {}.", listed(symbols));
                let mut member = self.attribute(id, attribute.loc.span());
                member.docs.extend(code!(#[doc = #owners]));
                self.add_struct(Mirror::Declaration(id), "attributes", &[member]);
            }
        }
        for (id, Function { attributes, signature, .. }) in spec.functions.iter() {
            let generics = &signature.generics;
            let name = &signature.ident;
            let inputs = &signature.inputs;
            let output = &signature.output;
            let clause = &generics.where_clause;
            let rest = without_spans(code!(#generics(#inputs) #output #clause));
            let function = code!(#attributes pub fn #name #rest { loop {} });
            let function = self.names.declaration(name.span(), function);
            let items = code!(pub struct functions; impl functions { #function });
            self.add(Mirror::Function(id), items, &code!(functions));
        }
        for (id, production) in spec.grammar.productions.iter().filter(|it| it.1.shape.is_some()) {
            let children = production.children.iter().map(|it| self.child(it, it.loc.span()));
            self.add_struct(Mirror::Children(id), "children", &children.collect::<Vec<_>>());
        }
    }

    fn results(&mut self) {
        let names = self.names;
        let path = {
            let module = &self.spec.header.name;
            let attributes = &names.attributes_module;
            code!(#module::#attributes)
        };
        for (id, public) in names.public.iter().filter(|(_, public)| !public.is_empty()) {
            let name = rust_ident(&self.spec.grammar.symbols[id].name, Span::mixed_site());
            let lifetimes = names.lifetimes_in(public);
            self.add(Mirror::Results(id), code!(), &code!(#path::#name<'static, #lifetimes>));
        }
        let owned = &names.owned_root;
        let lifetimes = names.lifetimes_in(&names.owned_attributes());
        self.add(Mirror::OwnedResults, code!(), &code!(#path::#owned<#lifetimes>));
    }

    fn members(&mut self, symbol: SymbolId, own: Option<ProductionId>) {
        let grammar = &self.spec.grammar;
        let productions =
            own.as_ref().map_or(&grammar.symbols[symbol].productions[..], std::slice::from_ref);
        let is_member = |&(id, it): &(AttrId, &Attribute)| match it.kind {
            _ if it.symbol != symbol || it.name.starts_with("__") => false,
            Kind::Field => {
                productions.iter().all(|&own| grammar.productions[own].fields.contains(&id))
            }
            _ => is_declared(it),
        };
        let attributes = self.spec.attributes.iter().filter(is_member);
        let mut members: Vec<Member> =
            attributes.map(|(id, _)| self.attribute(id, Span::mixed_site())).collect();
        if let [only] = *productions {
            let children =
                grammar.productions[only].children.iter().filter(|it| !it.name.starts_with("__"));
            members.extend(children.map(|it| self.child(it, Span::mixed_site())));
        }
        members.push(Member {
            docs: code!(#[doc = "Where the node is in the source."]),
            name: rust_ident("span", Span::mixed_site()),
            parameters: Some(code!(&self)),
            ty: code!(__rt::Span),
        });
        self.add_struct(Mirror::Members(symbol, own), "node", &members);
    }

    fn symbol(&mut self, id: SymbolId) {
        let grammar = &self.spec.grammar;
        let Symbol { name, loc, docs, handle, productions, .. } = &grammar.symbols[id];
        let ty = handle.as_ref().map_or(&self.names.types[id], |handle| &handle.ty);
        let member = |name: &str, loc: &Loc, docs: &TokenStream| Member {
            docs: docs.clone(),
            name: rust_ident(name, loc.span()),
            parameters: None,
            ty: ty.clone(),
        };
        let named =
            productions.iter().map(|&it| &grammar.productions[it]).filter(|it| it.shape.is_some());
        let named: Vec<_> =
            named.filter_map(|it| Some(member(it.name.as_ref()?, &it.loc, &it.docs))).collect();
        let own = member(name, loc, docs);
        self.add_struct(Mirror::Symbol(id), "grammar", &[own]);
        self.add_struct(Mirror::Productions(id), "productions", &named);
    }

    fn types_for_sections(&mut self) {
        let names = self.names;
        let spec = self.spec;
        for (id, _) in spec.grammar.declared() {
            self.add(Mirror::Node(id), code!(), &names.types[id]);
        }
        for (id, attribute) in spec.attributes.iter().filter(|(_, it)| has_foreign_type(it)) {
            self.add(Mirror::Value(id), code!(), &attribute.ty);
        }
    }
}

fn is_declared(attribute: &Attribute) -> bool {
    matches!(attribute.kind, Kind::Declared | Kind::Demanded)
        && !attribute.is_internal
        && !attribute.is_incoming
}
