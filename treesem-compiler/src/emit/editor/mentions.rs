//! For each name in the text, a statement in which that token refers to its declaration.

use super::mirrors::{Mirror, declared_with};
use super::spans::{in_order, position};
use crate::emit::names::Names;
use crate::model::*;
use crate::support::names::rust_ident;
use crate::support::tokens::{code, text};
use crate::syntax::editing::Edited;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use std::collections::HashMap;

pub fn emit(names: &Names<'_>, edited: &Edited) -> TokenStream {
    let mut meanings: HashMap<String, Vec<Meaning>> = HashMap::new();
    for Mention { loc, meaning } in &names.spec.mentions {
        let known = meanings.entry(position(loc.span())).or_default();
        if !known.contains(meaning) {
            known.push(*meaning);
        }
    }
    let mentions = Mentions { names, spec: names.spec, is_section: edited.own_section().is_some() };
    let mut statements = TokenStream::new();
    in_order(edited.own_tokens(), &mut |token| {
        if let (TokenTree::Ident(name), Some(all)) = (token, meanings.get(&position(token.span())))
        {
            statements.extend(mentions.of_token(name, all));
        }
    });
    let tree = tree_lifetime();
    let source = &names.source;
    code!(fn __mentions<#tree, #source>() { #statements })
}

struct Mentions<'a> {
    names: &'a Names<'a>,
    spec: &'a Spec,
    is_section: bool,
}

impl Mentions<'_> {
    fn of_token(&self, token: &Ident, meanings: &[Meaning]) -> TokenStream {
        let written = text(token);
        let name = rust_ident(&written, token.span());
        // What the macro makes up has the place of some other name.
        let is_meant = |&&it: &&Meaning| self.name_of(it) == Some(&written);
        let declared: Vec<_> =
            meanings.iter().filter(is_meant).map(|&it| self.refer(it, &name)).collect();
        // Only a name that is still being typed has to be found among the members.
        let member =
            if declared.is_empty() { name } else { rust_ident(&written, Span::mixed_site()) };
        let members = meanings.iter().filter_map(|meaning| {
            let &Meaning::MemberOf(symbol, own) = meaning else { return None };
            let has_parameters = meanings
                .iter()
                .any(|it| matches!(it, &Meaning::Attribute(id) if self.has_parameters(id)));
            let member = if has_parameters { code!(span()) } else { code!(#member) };
            Some(self.field(Mirror::Members(symbol, own), &member))
        });
        members.chain(declared).collect()
    }

    fn name_of(&self, meaning: Meaning) -> Option<&String> {
        let Spec { grammar, attributes, functions, header, .. } = self.spec;
        match meaning {
            Meaning::Symbol(id) => Some(&grammar.symbols[id].name),
            Meaning::Production(id) => grammar.productions[id].name.as_ref(),
            Meaning::Child(id, occ) => Some(&grammar.productions[id].child(occ).name),
            Meaning::Attribute(id) => Some(&attributes[id].name),
            Meaning::Function(id) => Some(&functions[id].name),
            Meaning::Context => header.context.as_ref().map(|(name, _)| &name.text),
            Meaning::MemberOf(..) => None,
        }
    }

    fn has_parameters(&self, id: AttrId) -> bool {
        self.spec.demanded.get(&id).is_some_and(|it| it.parameters.is_some())
    }

    fn field(&self, mirror: Mirror, name: &dyn quote::ToTokens) -> TokenStream {
        let ty = mirror.ty(self.spec);
        code!(let _ = &__rt::any::<#ty>().#name;)
    }

    fn function(&self, mirror: Mirror, name: &Ident) -> TokenStream {
        let ty = mirror.ty(self.spec);
        code!(let _ = <#ty>::#name;)
    }

    fn part(&self, id: ProductionId, name: &Ident) -> TokenStream {
        let path = self.names.production(id);
        code!(if let #path { #name: _, .. } = __rt::any() {})
    }

    fn refer(&self, meaning: Meaning, name: &Ident) -> TokenStream {
        let Spec { grammar, attributes, header, .. } = self.spec;
        let module = &header.name;
        match meaning {
            Meaning::Symbol(id) if self.is_section || header.foreign.is_some() => {
                self.field(Mirror::Symbol(id), name)
            }
            Meaning::Symbol(id) => {
                let generics = self.names.generics(id);
                code!(let _: #module::#name #generics;)
            }
            Meaning::Production(id) if header.foreign.is_some() => {
                self.field(Mirror::Productions(grammar.productions[id].lhs), name)
            }
            Meaning::Production(id) => {
                let symbol = &grammar.symbols[grammar.productions[id].lhs].name;
                let symbol = rust_ident(symbol, Span::mixed_site());
                code!(if let #module::#symbol::#name { .. } = __rt::any() {})
            }
            Meaning::Child(id, _) if header.foreign.is_some() => {
                self.field(Mirror::Children(id), name)
            }
            Meaning::Child(id, _) => self.part(id, name),
            Meaning::Attribute(id) if attributes[id].kind == Kind::Field => {
                self.field_of_node(id, name)
            }
            Meaning::Attribute(id) => self.attribute(id, name),
            Meaning::Function(id) => self.function(Mirror::Function(id), name),
            Meaning::Context => {
                let declared =
                    header.context.iter().map(|(it, _)| rust_ident(&it.text, it.loc.span()));
                let ty = self.names.context_type();
                code!(#(let #declared: #ty = __rt::any();)* let _ = #name;)
            }
            Meaning::MemberOf(..) => TokenStream::new(),
        }
    }

    fn field_of_node(&self, id: AttrId, name: &Ident) -> TokenStream {
        let grammar = &self.spec.grammar;
        let field = &self.spec.attributes[id];
        let all = grammar.symbols[field.symbol].productions.iter().copied();
        let mut having = all.filter(|&it| grammar.productions[it].fields.contains(&id));
        if !field.is_bound() {
            return having.map(|it| self.part(it, name)).collect();
        }
        // Only the expression has its type.
        let store = self.names.store_type();
        let tree = code!(__rt::any::<#store>());
        let handle = code!(__rt::any());
        let value = having.next().map(|own| self.names.own_bound_field(&tree, id, own, &handle));
        let declared = rust_ident(&field.name, field.loc.span());
        code!(let #declared = #value; let _ = #name;)
    }

    /// It also refers to the results that the caller reads, so that a new name reaches those too.
    fn attribute(&self, id: AttrId, name: &Ident) -> TokenStream {
        let all = declared_with(self.spec, id);
        if self.has_parameters(id) {
            return self.function(Mirror::Declaration(all[0]), name);
        }
        let public = all.iter().map(|&it| &self.spec.attributes[it]).filter(|it| it.is_public);
        let is_owned = self.names.owned_attributes().iter().any(|it| all.contains(it));
        let results = public
            .map(|it| Mirror::Results(it.symbol))
            .chain(is_owned.then_some(Mirror::OwnedResults));
        [Mirror::Declaration(all[0])]
            .into_iter()
            .chain(results)
            .map(|it| self.field(it, name))
            .collect()
    }
}
