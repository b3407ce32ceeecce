//! Attribute declarations.

use super::draft::Flow;
use super::rust::{Declared, Setting, Site};
use super::{Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::error;
use crate::support::graph::closure;
use crate::support::lifetimes::name_elided_lifetimes;
use crate::support::tokens::code;
use crate::syntax::{self, AttributeDef, Name};
use proc_macro2::TokenStream;
use quote::ToTokens;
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
            let has_implicit_rules = match &declaration.flow {
                syntax::Flow::Explicit | syntax::Flow::Input => false,
                syntax::Flow::Demanded(demand) => demand.is_copied,
                syntax::Flow::Copy | syntax::Flow::Thread | syntax::Flow::Collect(_) => true,
            };
            if has_implicit_rules {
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

    /// The statements that give the root its inputs. The table of an attribute on demand starts
    /// with its own.
    pub(super) fn add_inputs(&mut self) {
        let Spec { grammar, attributes, statements, inputs, input_statements, .. } = &mut self.spec;
        for &id in inputs.iter().filter(|&&id| attributes[id].kind != Kind::Demanded) {
            let Attribute { symbol, loc, name, .. } = &attributes[id];
            let occ = if *symbol == grammar.top_symbol() { Occ::OWN } else { Occ::child(0) };
            let text = format!("the input {name}");
            let root = Place::Local(occ, Some(id));
            let statement = Statement::implicit(grammar.top, *loc, text, root);
            input_statements.insert(
                id,
                statements.push(Statement { code: vec![Piece::Input(id)], ..statement }),
            );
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
        // The user's own tree outlives the evaluation, by the lifetime of the specification.
        let header = &self.spec.header;
        let own = header
            .lifetime
            .clone()
            .filter(|_| header.foreign.is_some())
            .and_then(|it| syn::parse2(it).ok());
        let borrowing = with_lifetime(ty, own.as_ref().unwrap_or(&tree_lifetime()), is_input);
        let borrows_tree = borrowing.is_some() && own.is_none();
        let ty = borrowing.unwrap_or_else(|| ty.clone());
        let attribute = Attribute::new(symbol, name.text.clone(), name.loc, Kind::Declared, ty);
        let id = self.spec.attributes.push(Attribute {
            docs: docs.clone(),
            is_public,
            is_input,
            borrows_tree,
            ..attribute
        });
        self.attributes.insert((symbol, name.text.clone()), id);
        self.spec.inputs.extend(is_input.then_some(id));

        let start: Option<TokenStream> =
            declaration.initial.as_ref().map(|value| value.tokens.iter().cloned().collect());
        let flow = match &declaration.flow {
            syntax::Flow::Input if symbol != self.spec.grammar.root => {
                return Err(error(name.loc, "only an attribute of the root can be an `input`")
                    .help("other nodes get their inputs as fields: `token Name { text: String }`")
                    .into());
            }
            syntax::Flow::Explicit | syntax::Flow::Input | syntax::Flow::Demanded(_) => {
                if let syntax::Flow::Demanded(demand) = &declaration.flow {
                    let named = |ty: &TokenStream| {
                        with_lifetime(ty, own.as_ref().unwrap_or(&tree_lifetime()), false)
                            .unwrap_or(ty.clone())
                    };
                    self.declare_demanded(id, demand, named);
                }
                if let Some(value) = &declaration.initial {
                    self.spec.attributes[id].initial = Some(self.initial_value(id, value)?);
                }
                return Ok(());
            }
            syntax::Flow::Copy => {
                let pointer = self.share(id, crosses_threads);
                Flow::Copy { start, pointer }
            }
            syntax::Flow::Thread => {
                let incoming = Attribute {
                    name: format!("{}_in", name.text),
                    is_public: false,
                    is_incoming: true,
                    ..self.spec.attributes[id].clone()
                };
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

    fn initial_value(&mut self, id: AttrId, value: &syntax::Rust) -> Resolved<StatementId> {
        let symbol = self.spec.attributes[id].symbol;
        let Some(&production) = self.spec.grammar.symbols[symbol].productions.first() else {
            return Err(super::Failure(None));
        };
        let site =
            Site { production, alternatives: &[], setting: Setting::InitialValue(id), scope: None };
        let statement = self.rust_statement(&site, &mut Declared::default(), value)?;
        let is_shared_field = |access: &Access| match access.place {
            Place::Local(Occ::OWN, Some(field)) => {
                let attribute = &self.spec.attributes[field];
                attribute.kind == Kind::Field
                    && self.attributes.get(&(symbol, attribute.name.clone())) == Some(&field)
            }
            ref other => *other == Place::Local(Occ::OWN, None),
        };
        let other = statement.accesses.iter().find(|access| !is_shared_field(access));
        let effects = statement.effects;
        if other.is_some() || effects.context || effects.exits || effects.reports {
            let loc = other.map_or(statement.loc, |access| access.loc);
            return Err(error(loc, "an initial value can only use its own node and fields")
                .help("assign the attribute in an action")
                .into());
        }
        Ok(self.spec.statements.push(statement))
    }
}

/// The type with its elided lifetimes named after the tree's, if it has any. In an input that goes
/// only for the outermost, since the caller's `&mut Vec<&str>` has two that differ.
fn with_lifetime(
    ty: &TokenStream,
    lifetime: &syn::Lifetime,
    is_input: bool,
) -> Option<TokenStream> {
    let mut parsed: syn::Type = syn::parse2(ty.clone()).ok()?;
    name_elided_lifetimes(&mut parsed, lifetime, is_input).then(|| parsed.into_token_stream())
}
