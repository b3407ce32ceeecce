//! Recognizes places, `report!` and the context among the tokens.

use super::Scanner;
use crate::model::*;
use crate::resolve::Resolved;
use crate::support::diagnostics::{Loc, error};
use crate::support::names::{closest, is_keyword};
use crate::support::tokens::{self, code, group, is_lone, is_op, is_punct, is_word};
use crate::syntax::Reference;
use crate::syntax::embedded::cursor::{Cursor, Parsed};
use crate::syntax::embedded::references::{attribute, number_in_parentheses, reference};
use proc_macro2::{Delimiter, Span, TokenTree};

const COMPOUND_ASSIGNMENTS: [&str; 10] =
    ["+=", "-=", "*=", "/=", "%=", "^=", "&=", "|=", "<<=", ">>="];

impl Scanner<'_, '_> {
    /// If something of ours starts here, reads it and returns its code.
    pub(super) fn special(
        &mut self,
        cursor: &mut Cursor,
        after_ampersand: bool,
    ) -> Option<Vec<Piece>> {
        let mut ahead = cursor.clone();
        let is_marked = !ahead.is_lone(1, '.') && ahead.eat_word("mut");
        let found = (self.report(&mut ahead))
            .or_else(|| self.context(&mut ahead))
            .or_else(|| self.referenced(&mut ahead, is_marked))
            .or_else(|| self.place(&mut ahead, is_marked))?;
        let keeps_mut = cursor.peek(0).filter(|_| is_marked && after_ampersand).cloned();
        cursor.at = ahead.at;
        let code = found.unwrap_or_else(|failure| {
            self.fail(failure);
            Vec::new()
        });
        Some([pieces(keeps_mut), code].concat())
    }

    fn is_local(&self, name: &str) -> bool {
        self.locals.iter().any(|local| local == name) || self.binding(name).is_some()
    }

    fn binding(&self, name: &str) -> Option<AttrId> {
        self.bindings
            .iter()
            .rev()
            .copied()
            .find(|&id| self.resolver.spec.attributes[id].name == name)
    }

    /// Records the use of a variable from an earlier `let`, if that is what the name means.
    pub(super) fn mention(&mut self, name: &str, span: Span) {
        if let Some(id) =
            self.binding(name).filter(|_| !self.locals.iter().any(|local| local == name))
        {
            let may_change =
                self.resolver.spec.attributes[id].kind == Kind::Binding { is_mut: true };
            let mode = if may_change { Mode::Mutate } else { Mode::Read };
            self.statement.access(Loc::at(span), Place::Local(Occ::OWN, Some(id)), mode);
        }
    }

    /// The name at the cursor, unless it is a local variable or part of some other Rust construct.
    fn free_name(&self, cursor: &Cursor) -> Option<String> {
        let Some(TokenTree::Ident(ident)) = cursor.peek(0) else { return None };
        let rest = cursor.rest();
        let is_macro = is_punct(rest.get(1), '!') && !is_op(rest, 1, "!=");
        let is_bare_keyword = is_keyword(&ident.to_string()) && !cursor.is_lone(1, '.');
        let name = tokens::text(ident);
        (!is_punct(rest.get(1), ':') && !is_macro && !is_bare_keyword && !self.is_local(&name))
            .then_some(name)
    }

    fn report(&mut self, cursor: &mut Cursor) -> Option<Resolved<Vec<Piece>>> {
        let Some(TokenTree::Group(arguments)) = cursor.peek(2) else { return None };
        if !is_word(cursor.peek(0), "report") || !is_punct(cursor.peek(1), '!') {
            return None;
        }
        let (span, mut arguments) = (cursor.here().span(), Cursor::inside(arguments));
        cursor.at += 3;
        self.statement.effects.reports = true;
        let node = match arguments.peek(0) {
            None => {
                return Some(Err(arguments
                    .expected("a message, as in `report!(\"text\")`")
                    .into()));
            }
            Some(TokenTree::Literal(_)) => self.own_node(Loc::at(span)),
            Some(_) => {
                let node = arguments.take_through(',');
                let own = &self.resolver.spec.grammar;
                let own = &own.symbols[own.productions[self.site.production].lhs].name;
                let names_own = node.rest().len() == 1 && is_word(node.peek(0), own);
                if names_own { self.own_node(node.here()) } else { self.scan(node, false) }
            }
        };
        Some(Ok(vec![Piece::Report { span, node, message: self.scan(arguments, false) }]))
    }

    fn own_node(&mut self, loc: Loc) -> Vec<Piece> {
        vec![Piece::Access(self.statement.access(loc, Place::Local(Occ::OWN, None), Mode::Read))]
    }

    fn context(&mut self, cursor: &mut Cursor) -> Option<Resolved<Vec<Piece>>> {
        let (context, _) = self.resolver.spec.header.context.as_ref()?;
        let name = self.free_name(cursor).filter(|name| *name == context.text)?;
        if self.resolver.find_occurrence(self.site.production, &name, None).is_some() {
            return None;
        }
        self.statement.effects.context = true;
        Some(Ok(vec![Piece::Context(cursor.take(1).here().span())]))
    }

    /// `Symbol[node].attribute`
    fn referenced(&mut self, cursor: &mut Cursor, is_marked: bool) -> Option<Resolved<Vec<Piece>>> {
        let node = Cursor::inside(group(cursor.peek(1), Delimiter::Bracket)?);
        let name = self.free_name(cursor)?;
        let production = &self.resolver.spec.grammar.productions[self.site.production];
        let is_child = production.children.iter().any(|child| child.name == name);
        let symbol =
            *self.resolver.symbols.get(&name).filter(|_| !is_child && cursor.is_lone(2, '.'))?;
        let start = cursor.at;
        cursor.at += 2;
        let node = self.scan(node, false);
        let Some(name) = attribute(cursor) else {
            return Some(Ok(with_span_call(
                cursor,
                vec![Piece::Group(Delimiter::Parenthesis, Span::mixed_site(), node)],
            )));
        };
        let loc = cursor.since(start);
        if is_marked || written_mode(cursor) != Mode::Read {
            return Some(Err(
                error(loc, "attributes are read-only through a node reference").into()
            ));
        }
        let found = self.resolver.attribute(symbol, None, &name);
        Some(found.map(|id| {
            let piece = Piece::Referenced(
                self.statement.access(loc, Place::Referenced(id), Mode::Read),
                node,
            );
            self.through_pointer(&Place::Referenced(id), piece)
        }))
    }

    fn place(&mut self, cursor: &mut Cursor, is_marked: bool) -> Option<Resolved<Vec<Piece>>> {
        let reference = match self.reference(cursor)? {
            Ok(reference) => reference,
            Err(diagnostic) => {
                // What is left of it would only give more errors.
                cursor.take(cursor.rest().len());
                return Some(Err(diagnostic.into()));
            }
        };
        let mode = if is_marked { Mode::Mutate } else { written_mode(cursor) };
        Some(self.access(&reference, mode).map(|index| {
            let access = &self.statement.accesses[index];
            match &reference.attribute {
                None => with_span_call(cursor, vec![Piece::Access(index)]),
                Some(_) if access.presence == Presence::Optional => vec![Piece::Access(index)],
                Some(_) => self.through_pointer(&access.place, Piece::Access(index)),
            }
        }))
    }

    /// Hides the pointer of a `copy` attribute.
    fn through_pointer(&self, place: &Place, piece: Piece) -> Vec<Piece> {
        let is_shared =
            place.attributes().any(|id| self.resolver.spec.attributes[id].pointee.is_some());
        if !is_shared || matches!(place, Place::Whole(..)) {
            return vec![piece];
        }
        vec![Piece::Group(
            Delimiter::Parenthesis,
            Span::mixed_site(),
            [pieces(code!(*)), vec![piece]].concat(),
        )]
    }

    /// Reads a reference, if one starts here. A name that is nearly one counts, to get its error.
    pub(super) fn reference(&self, cursor: &mut Cursor) -> Option<Parsed<Reference>> {
        let is_upward = is_punct(cursor.peek(0), '^') && !is_op(cursor.rest(), 0, "^=");
        if is_upward || is_punct(cursor.peek(0), '#') && cursor.is_ident(1) {
            return Some(reference(cursor));
        }
        let name = self.free_name(cursor)?;
        let nth = number_in_parentheses(cursor.peek(1));
        let dot = 1 + usize::from(nth.is_some());
        let has_member = cursor.is_lone(dot, '.') && cursor.is_ident(dot + 1);
        let is_call = group(cursor.peek(dot + 2), Delimiter::Parenthesis).is_some();
        let resolver = &self.resolver;
        let grammar = &resolver.spec.grammar;
        let has_child = |&id: &ProductionId| {
            grammar.productions[id].children.iter().any(|child| child.name == name)
        };

        let is_ours = if group(cursor.peek(1), Delimiter::Parenthesis).is_some() && !has_member {
            false
        } else if nth.is_none() && (name == "self" || has_child(&self.site.production)) {
            true
        } else if has_member && (!is_call || is_word(cursor.peek(dot + 1), "span")) {
            let known = resolver.occurrence_names(self.site.production);
            let is_constant = !name.contains(char::is_lowercase);
            let is_typo =
                !is_constant && closest(&name, known.iter().map(String::as_str)).is_some();
            resolver.symbols.contains_key(&name)
                || self.site.alternatives.iter().any(has_child)
                || is_typo && self.is_attribute(cursor.peek(dot + 1))
        } else {
            false
        };
        is_ours.then(|| reference(cursor))
    }

    fn is_attribute(&self, token: Option<&TokenTree>) -> bool {
        self.resolver
            .spec
            .attributes
            .values()
            .any(|attribute| !attribute.is_production_local() && is_word(token, &attribute.name))
    }
}

/// Whether the place just read is assigned, as a whole or in a field or element.
fn written_mode(cursor: &Cursor) -> Mode {
    let rest = cursor.rest();
    let mut at = 0;
    loop {
        let is_field =
            is_lone(rest, at, '.') && group(rest.get(at + 2), Delimiter::Parenthesis).is_none();
        match () {
            () if is_field => at += 2,
            () if group(rest.get(at), Delimiter::Bracket).is_some() => at += 1,
            () => break,
        }
    }
    match is_lone(rest, at, '=') {
        true if at == 0 => Mode::Replace,
        is_assigned if is_assigned || COMPOUND_ASSIGNMENTS.iter().any(|op| is_op(rest, at, op)) => {
            Mode::Update
        }
        _ => Mode::Read,
    }
}

/// Handles `.span()` after a node.
fn with_span_call(cursor: &mut Cursor, node: Vec<Piece>) -> Vec<Piece> {
    let has_no_arguments =
        group(cursor.peek(2), Delimiter::Parenthesis).is_some_and(|list| list.stream().is_empty());
    if cursor.is_lone(0, '.') && is_word(cursor.peek(1), "span") && has_no_arguments {
        cursor.at += 3;
        return vec![Piece::SpanOf(node)];
    }
    node
}
