//! Attribute declarations.

use super::implicit::Flow;
use super::rust::{Setting, Site};
use super::{Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::error;
use crate::support::graph::closure;
use crate::support::tokens::code;
use crate::syntax::{self, AttributeDef, Name};
use proc_macro2::{TokenStream, TokenTree};
use std::collections::HashSet;

impl Resolver<'_> {
    pub(super) fn attributes(&mut self, declarations: &[AttributeDef]) {
        let public = declarations.iter().filter(|declaration| declaration.is_public);
        let public: HashSet<&str> = public.map(|it| it.declared.name.text.as_str()).collect();
        for declaration in declarations {
            // Attributes of one name copy to each other, so they all choose alike.
            let crosses_threads = self.spec.header.parallel.is_some()
                || public.contains(declaration.declared.name.text.as_str());
            let mut symbols = Vec::new();
            for name in &declaration.symbols {
                let symbol = self.symbol(name);
                match self.ok(symbol) {
                    Some(symbol) => symbols.push(symbol),
                    None => drop(self.damage.names.insert(declaration.declared.name.text.clone())),
                }
            }
            for &symbol in &symbols {
                let declared =
                    self.declare(symbol, declaration, declaration.is_public, crosses_threads);
                self.ok(declared);
            }
            if !matches!(declaration.flow, syntax::Flow::Explicit | syntax::Flow::Input) {
                for symbol in self.symbols_between(&symbols) {
                    if !self
                        .attributes
                        .contains_key(&(symbol, declaration.declared.name.text.clone()))
                    {
                        let declared = self.declare(symbol, declaration, false, crosses_threads);
                        self.ok(declared);
                    }
                }
            }
        }
    }

    /// The symbols through which an implicit rule passes from one of these to another.
    fn symbols_between(&self, symbols: &[SymbolId]) -> Vec<SymbolId> {
        let grammar = &self.spec.grammar;
        let below = closure(symbols.iter().copied(), |symbol| grammar.children(symbol));
        let above = closure(symbols.iter().copied(), |symbol| grammar.parents(symbol));
        below.into_iter().filter(|symbol| above.contains(symbol)).collect()
    }

    fn declare(
        &mut self,
        symbol: SymbolId,
        declaration: &AttributeDef,
        is_public: bool,
        crosses_threads: bool,
    ) -> Resolved<()> {
        let syntax::FieldDef { name, docs, ty } = &declaration.declared;
        self.check_new_attribute(symbol, name)?;
        let is_input = matches!(declaration.flow, syntax::Flow::Input);
        let attribute =
            Attribute::new(symbol, name.text.clone(), name.loc, Kind::Declared, ty.clone());
        let id = self.spec.attributes.push(Attribute {
            docs: docs.clone(),
            is_public,
            is_input,
            ..attribute
        });
        self.attributes.insert((symbol, name.text.clone()), id);

        let start: Option<TokenStream> =
            declaration.initial.as_ref().map(|tokens| tokens.iter().cloned().collect());
        let flow = match &declaration.flow {
            syntax::Flow::Input if symbol != self.spec.grammar.root => {
                return Err(error(name.loc, "only an attribute of the root can be an `input`")
                    .help("other nodes get their inputs as fields: `token Name { text: String }`")
                    .into());
            }
            syntax::Flow::Explicit | syntax::Flow::Input => {
                if let Some(tokens) = &declaration.initial {
                    self.spec.attributes[id].initial = Some(self.initial_value(id, tokens)?);
                }
                return Ok(());
            }
            syntax::Flow::Copy => {
                let pointer = self.share(id, crosses_threads);
                Flow::Copy { start, pointer }
            }
            syntax::Flow::Thread => {
                let incoming = Attribute { is_public: false, ..self.spec.attributes[id].clone() };
                let incoming = Attribute { name: format!("{}_in", name.text), ..incoming };
                Flow::Thread { start, incoming: self.spec.attributes.push(incoming) }
            }
            syntax::Flow::Collect(by) => {
                Flow::Collect { empty: start.unwrap_or_default(), by: by.clone() }
            }
        };
        self.flows.insert(id, flow);
        Ok(())
    }

    fn check_new_attribute(&self, symbol: SymbolId, name: &Name) -> Resolved<()> {
        let grammar = &self.spec.grammar;
        let fields = grammar.symbols[symbol]
            .productions
            .iter()
            .flat_map(|&id| &grammar.productions[id].fields);
        let is_field =
            fields.into_iter().any(|&field| self.spec.attributes[field].name == name.text);
        if is_field || self.attributes.contains_key(&(symbol, name.text.clone())) {
            let what = if is_field { "already a field" } else { "declared twice" };
            return Err(error(
                name.loc,
                format!("`{}.{}` is {what}", grammar.symbols[symbol].name, name.text),
            )
            .into());
        }
        Ok(())
    }

    /// Puts a `copy` attribute behind a counted pointer, so that copying it needs no `Clone`.
    fn share(&mut self, id: AttrId, crosses_threads: bool) -> Option<TokenStream> {
        let attribute = &self.spec.attributes[id];
        if attribute.is_primitive {
            return None;
        }
        let krate = &self.spec.header.krate;
        let pointer = if crosses_threads {
            code!(#krate::__private::Arc)
        } else {
            code!(#krate::__private::Rc)
        };
        let attribute = &mut self.spec.attributes[id];
        let ty = attribute.pointee.insert(attribute.ty.clone());
        attribute.ty = code!(#pointer<#ty>);
        Some(pointer)
    }

    fn initial_value(&mut self, id: AttrId, tokens: &[TokenTree]) -> Resolved<StatementId> {
        let symbol = self.spec.attributes[id].symbol;
        let Some(&production) = self.spec.grammar.symbols[symbol].productions.first() else {
            return Err(super::Failure(None));
        };
        let site =
            Site { production, alternatives: &[], setting: Setting::InitialValue, scope: None };
        let statement = self.rust_statement(&site, &mut Vec::new(), &tokens.into())?;
        let is_shared_field = |access: &Access| match access.place {
            Place::Local(Occ::OWN, Some(field)) => {
                let attribute = &self.spec.attributes[field];
                attribute.kind == Kind::Field
                    && self.attributes.get(&(symbol, attribute.name.clone())) == Some(&field)
            }
            ref other => *other == Place::Local(Occ::OWN, None),
        };
        let other = statement.accesses.iter().find(|access| !is_shared_field(access));
        if other.is_some() || statement.effects.any() {
            let loc = other.map_or(statement.loc, |access| access.loc);
            return Err(error(loc, "an initial value can only use its own node and fields")
                .help("assign the attribute in an action")
                .into());
        }
        Ok(self.spec.statements.push(statement))
    }
}
