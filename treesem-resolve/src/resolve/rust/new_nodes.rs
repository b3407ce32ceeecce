//! The nodes that a rewrite makes. Where a child is due, an id of the old tree stands for that
//! node, rewritten.

use super::{Reader, Setting, Usage};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::names::rust_ident;
use crate::support::tokens::{code, text};
use crate::syntax::{Name, node_type};
use quote::ToTokens;
use std::collections::HashMap;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Member, Stmt};

/// Means what `rewrite` does, also where the user has a function of that name.
const AS_NEW_NODE: &str = "__treesem_rewrite";

/// Looks for `New<Symbol>`.
struct NewNodeFinder<'a> {
    symbols: &'a HashMap<String, SymbolId>,
    has_found: bool,
}

impl VisitMut for NewNodeFinder<'_> {
    fn visit_type_mut(&mut self, ty: &mut syn::Type) {
        self.has_found |= node_type(ty, "New").is_some_and(|it| self.symbols.contains_key(&it));
        visit_mut::visit_type_mut(self, ty);
    }
}

impl Reader<'_, '_> {
    fn makes_nodes(&self) -> bool {
        match self.site.setting {
            Setting::Function(id) => {
                let mut finder =
                    NewNodeFinder { symbols: &self.resolver.symbols, has_found: false };
                finder.visit_signature_mut(&mut self.resolver.spec.functions[id].signature.clone());
                finder.has_found
            }
            other => other == Setting::Rewrite,
        }
    }

    fn production_named(&self, path: &syn::Path) -> Option<ProductionId> {
        let name =
            |it: &syn::PathSegment| Name { text: text(&it.ident), loc: Loc::at(it.ident.span()) };
        let words: Vec<Name> = path.segments.iter().map(name).collect();
        let symbol = *self.resolver.symbols.get(&words[0].text)?;
        self.resolver.mention(words[0].loc, Meaning::Symbol(symbol));
        let grammar = &self.resolver.spec.grammar;
        match (&words[1..], &grammar.symbols[symbol].productions[..]) {
            ([name], _) => self.resolver.production_named(symbol, name),
            ([], &[only]) if grammar.productions[only].name.is_none() => Some(only),
            _ => None,
        }
    }

    /// `Symbol::Production { .. }`, or `rewrite(id)`.
    pub(super) fn new_node(&mut self, expression: &mut Expr) -> Option<Vec<Piece>> {
        if !matches!(expression, Expr::Struct(_) | Expr::Path(_) | Expr::Call(_))
            || !self.makes_nodes()
        {
            return None;
        }
        let piece = match expression {
            Expr::Path(it) if it.path.segments.len() > 1 => Piece::NewNode(
                self.production_named(&it.path)?,
                it.path.segments[0].ident.span(),
                Vec::new(),
            ),
            Expr::Struct(it) => {
                let id = self.production_named(&it.path)?;
                self.fill_from_base(it, id);
                let mut parts = Vec::new();
                for field in &mut it.fields {
                    let children = &self.resolver.spec.grammar.productions[id].children;
                    let is_named = |child: &&Child| match &field.member {
                        Member::Named(name) => text(name) == child.name,
                        Member::Unnamed(_) => false,
                    };
                    match children.iter().find(is_named).map(|child| (child.symbol, child.arity)) {
                        Some((symbol, arity)) => self.child(&mut field.expr, symbol, arity),
                        None => self.expression(&mut field.expr, Usage::VALUE),
                    }
                    let member = &field.member;
                    let value = &field.expr;
                    parts.extend(self.code(&code!(#member: #value,)));
                }
                Piece::NewNode(id, it.path.segments[0].ident.span(), parts)
            }
            Expr::Call(it)
                if it.args.len() == 1
                    && self
                        .name(&it.func)
                        .is_some_and(|(name, _)| name == "rewrite" || name == AS_NEW_NODE) =>
            {
                self.expression(&mut it.args[0], Usage::VALUE);
                Piece::Rewritten(Conversion::Node, self.code(&it.args[0]))
            }
            _ => return None,
        };
        self.statement.effects.builds = true;
        self.statement.effects.uses_node = true;
        Some(vec![piece])
    }

    /// Spells out the parts that `..self` gives.
    fn fill_from_base(&mut self, node: &mut syn::ExprStruct, id: ProductionId) {
        let Some(base) = node.rest.take() else { return };
        if self.site.production != id || self.name(&base).is_none_or(|(name, _)| name != "self") {
            let message = "`..` takes only `self`, in a guard of the same production";
            return self.fail(
                error(Loc::of_stream(&base.to_token_stream()), message)
                    .help("write the other parts out"),
            );
        }
        let spec = &self.resolver.spec;
        let span = Loc::of_stream(&base.to_token_stream()).span();
        let production = &spec.grammar.productions[id];
        let children = production.children.iter().map(|it| (&it.name, true));
        let fields = production.fields.iter().map(|&it| (&spec.attributes[it].name, false));
        for (name, is_child) in children.chain(fields) {
            let part = rust_ident(name, span);
            if !node.fields.iter().any(|it| matches!(&it.member, Member::Named(it) if *it == part))
            {
                node.fields.push(match is_child {
                    true => syn::parse_quote_spanned!(span=> #part: #base.#part),
                    false => syn::parse_quote_spanned! {span=>
                        #part: ::core::clone::Clone::clone(&#base.#part)
                    },
                });
            }
        }
    }

    fn child(&mut self, value: &mut Expr, symbol: SymbolId, arity: Arity) {
        let elements: Option<Vec<&mut Expr>> = match (&mut *value, arity) {
            (other, Arity::One) => Some(vec![other]),
            (Expr::Array(array), Arity::List) => Some(array.elems.iter_mut().collect()),
            (Expr::Call(call), Arity::Optional)
                if call.func.to_token_stream().to_string() == "Some" =>
            {
                Some(call.args.iter_mut().collect())
            }
            (Expr::Path(path), Arity::Optional) if path.path.is_ident("None") => Some(Vec::new()),
            _ => None,
        };
        let is_literal = elements.is_some();
        elements.into_iter().flatten().for_each(as_new_node);
        self.expression(value, Usage::VALUE);
        let code = self.code(value);
        self.replace(
            value,
            vec![Piece::Rewritten(Conversion::Child { symbol, arity, is_literal }, code)],
        );
    }
}

/// Has each branch give a new node, so that one may be an old id and another a node made here.
pub(super) fn as_new_node(value: &mut Expr) {
    let tail = |block: &mut syn::Block| {
        if let Some(Stmt::Expr(last, None)) = block.stmts.last_mut() {
            as_new_node(last);
        }
    };
    match value {
        Expr::Block(it) => tail(&mut it.block),
        Expr::If(it) => {
            tail(&mut it.then_branch);
            it.else_branch.iter_mut().for_each(|(_, other)| as_new_node(other));
        }
        Expr::Match(it) => it.arms.iter_mut().for_each(|arm| as_new_node(&mut arm.body)),
        Expr::Return(_) | Expr::Macro(_) | Expr::Verbatim(_) => {}
        _ => {
            let args = [std::mem::replace(value, Expr::PLACEHOLDER)].into_iter().collect();
            let name = quote::format_ident!("{AS_NEW_NODE}");
            *value = Expr::Call(syn::ExprCall { args, ..syn::parse_quote!(#name()) });
        }
    }
}
