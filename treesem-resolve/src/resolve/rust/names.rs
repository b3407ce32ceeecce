//! Which expressions are ours: places, the context, and the variables of the guard.

use super::{Reader, Usage};
use crate::model::*;
use crate::resolve::Resolved;
use crate::support::diagnostics::Loc;
use crate::support::names::closest;
use crate::support::tokens::{code, text};
use crate::syntax::embedded::cursor::Parsed;
use crate::syntax::{Masked, Name, Occurrence, Path, Reference};
use proc_macro2::{Delimiter, Ident, Span};
use syn::{Expr, Member};

/// What follows a name that may be a node's.
#[derive(Clone, Copy)]
pub(super) enum After<'a> {
    Nothing,
    Member(&'a Name),
    /// A method that is ours, if this is a node.
    Call,
}

impl Reader<'_, '_> {
    /// The code for the expression, if it is one of ours.
    pub(super) fn ours(&mut self, expression: &mut Expr, usage: Usage) -> Option<Vec<Piece>> {
        let found = if let Some(found) = self.node_path(expression, usage) {
            found
        } else if let Some((reference, is_marked)) = self.reference(expression) {
            let usage = if is_marked { Usage { mode: Mode::Mutate, ..usage } } else { usage };
            reference.map_err(Into::into).and_then(|reference| self.place(&reference, usage))
        } else if let Some(found) = self.visit(expression).or_else(|| self.call(expression)) {
            found
        } else if let Some(found) = self.new_node(expression).map(Ok) {
            found
        } else if let Expr::MethodCall(call) = expression {
            self.unwrap_id(&mut call.receiver);
            Ok(self.detailed_report(expression)?)
        } else {
            Ok(self.variable(&self.name(expression)?.0, usage)?)
        };
        Some(found.unwrap_or_else(|failure| {
            self.fail(failure);
            Vec::new()
        }))
    }

    /// A function may have the name of a child.
    pub(super) fn callee(&mut self, callee: &mut Expr) {
        match self.name(callee) {
            None => self.expression(callee, Usage::OPERAND),
            Some((name, _)) => {
                if let Some(pieces) = self.variable(&name, Usage::OPERAND) {
                    self.replace(callee, pieces);
                }
            }
        }
    }

    /// The identifier that the expression is, and whether `mut` stands before it.
    pub(super) fn name(&self, expression: &Expr) -> Option<(Ident, bool)> {
        let Expr::Path(path) = expression else { return None };
        let name =
            path.path.get_ident().filter(|_| path.qself.is_none() && path.attrs.is_empty())?;
        self.unmasked(name)
    }

    fn unmasked(&self, name: &Ident) -> Option<(Ident, bool)> {
        let Some(mask) = self.masks.get(name) else { return Some((name.clone(), false)) };
        if let Masked::Name(name) = &mask.meaning {
            Some((name.clone(), mask.is_marked))
        } else {
            None
        }
    }

    pub(super) fn member(&self, member: &Member) -> Option<Name> {
        let Member::Named(name) = member else { return None };
        self.unmasked(name).map(|(name, _)| Name { text: text(&name), loc: Loc::at(name.span()) })
    }

    fn binding(&self, name: &str) -> Option<AttrId> {
        let mut bindings = self.declared.bindings.iter().rev().copied();
        bindings.find(|&id| self.resolver.spec.attributes[id].name == name)
    }

    pub(super) fn is_variable(&self, name: &str) -> bool {
        self.locals.iter().any(|local| local == name) || self.binding(name).is_some()
    }

    /// Whether the expression is a place or a variable, and not something declared outside.
    pub(super) fn is_in_scope(&self, expression: &Expr) -> bool {
        self.reference(expression).is_some()
            || self.name(expression).is_some_and(|(name, _)| self.is_variable(&text(&name)))
    }

    pub(super) fn is_node(&self, expression: &Expr) -> bool {
        matches!(self.reference(expression), Some((Ok(it), _)) if it.attribute.is_none())
    }

    /// A variable of the guard, or the context.
    pub(super) fn variable(&mut self, ident: &Ident, usage: Usage) -> Option<Vec<Piece>> {
        let name = text(ident);
        let loc = Loc::at(ident.span());
        if self.locals.contains(&name) {
            return None;
        } else if let Some(id) = self.binding(&name) {
            let may_change =
                self.resolver.spec.attributes[id].kind == Kind::Binding { is_mut: true };
            let mode = if may_change { Mode::Mutate } else { Mode::Read };
            self.statement.access(loc, Place::Local(Occ::OWN, Some(id)), mode);
            return Some(vec![Piece::Binding(id, ident.clone())]);
        }
        self.resolver.spec.header.context.as_ref().filter(|(context, _)| context.text == name)?;
        if !self.is_function()
            && self.resolver.find_occurrence(self.site.production, &name, None).is_some()
        {
            return None;
        }
        self.statement.effects.context = true;
        self.resolver.mention(loc, Meaning::Context);
        Some(operand(loc, usage, vec![Piece::Context(ident.span())]))
    }

    /// The reference that the expression is, and whether `mut` stands before it.
    pub(super) fn reference(&self, expression: &Expr) -> Option<(Parsed<Reference>, bool)> {
        if let Expr::Path(path) = expression
            && let Some(mask) = path.path.get_ident().and_then(|name| self.masks.get(name))
            && let Masked::Remote(reference) = &mask.meaning
        {
            return Some((reference.clone(), mask.is_marked));
        }
        let (node, attribute) = match expression {
            Expr::Field(field) if self.own_child(expression).is_none() => {
                (&*field.base, Some(self.member(&field.member)?))
            }

            other => (other, None),
        };
        let (occurrence, is_marked) =
            self.occurrence(node, attribute.as_ref().map_or(After::Nothing, After::Member))?;
        let last = attribute.as_ref().unwrap_or(&occurrence.name).loc.span();
        let loc = Loc::Tokens(occurrence.name.loc.span(), last);
        Some((
            Ok(Reference { loc, path: Path::Local(occurrence), attribute, is_optional: false }),
            is_marked,
        ))
    }

    /// `self.child` is the same as `child`, unless an attribute has that name.
    pub(super) fn own_child(&self, node: &Expr) -> Option<(Occurrence, bool)> {
        let Expr::Field(field) = node else { return None };
        let (_, is_marked) = self.name(&field.base).filter(|(base, _)| base == "self")?;
        let name = self.member(&field.member)?;
        let lhs = self.resolver.spec.grammar.productions[self.site.production].lhs;
        let is_child = self.has_named_child(self.site.production, &name.text)
            && !self.resolver.attributes.contains_key(&(lhs, name.text.clone()));
        (is_child && !self.is_function()).then_some((Occurrence { name, nth: None }, is_marked))
    }

    /// `name`, `self.name` or `Symbol(2)`. A name that is nearly a node's counts, to get its error.
    pub(super) fn occurrence(&self, node: &Expr, after: After<'_>) -> Option<(Occurrence, bool)> {
        let (node, nth) = match node {
            Expr::Field(_) => return self.own_child(node),

            Expr::Call(call) if call.args.len() == 1 && !matches!(after, After::Nothing) => {
                let Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(nth), .. }) = &call.args[0] else {
                    return None;
                };
                (&*call.func, Some(nth.to_string().parse().ok()?))
            }
            other => (other, None),
        };
        let (ident, is_marked) = self.name(node)?;
        let name = text(&ident);
        let resolver = &self.resolver;
        let has_child = |&id: &ProductionId| self.has_child(id, &name);
        let is_typo = |member: &Name| {
            let mut attributes = resolver.spec.attributes.values();
            name.contains(char::is_lowercase)
                && !self.is_function()
                && resolver
                    .spec
                    .header
                    .context
                    .as_ref()
                    .is_none_or(|(context, _)| context.text != name)
                && closest(
                    &name,
                    resolver.occurrence_names(self.site.production).iter().map(String::as_str),
                )
                .is_some()
                && attributes.any(|it| !it.is_production_local() && it.name == member.text)
        };
        let is_ours = match after {
            _ if self.is_variable(&name) => false,
            _ if nth.is_none() && (name == "self" || has_child(&self.site.production)) => true,
            After::Nothing => false,
            _ if resolver.symbols.contains_key(&name)
                || self.site.alternatives.iter().any(has_child) =>
            {
                true
            }
            After::Member(member) => is_typo(member),
            After::Call => false,
        };
        is_ours.then(|| {
            (Occurrence { name: Name { text: name, loc: Loc::at(ident.span()) }, nth }, is_marked)
        })
    }

    fn place(&mut self, reference: &Reference, usage: Usage) -> Resolved<Vec<Piece>> {
        let index = self.access(reference, usage)?;
        let access = &self.statement.accesses[index];
        let code = match access.presence {
            Presence::Optional => vec![Piece::Access(index)],
            _ => self.through_pointer(&access.place, Piece::Access(index)),
        };
        Ok(operand(reference.loc, usage, code))
    }

    /// Hides the pointer of a `copy` attribute.
    pub(super) fn through_pointer(&self, place: &Place, piece: Piece) -> Vec<Piece> {
        let is_shared =
            place.attributes().any(|id| self.resolver.spec.attributes[id].pointee.is_some());
        if !is_shared || matches!(place, Place::Whole(..)) {
            return vec![piece];
        }
        let target = [pieces(code!(*)), vec![piece]].concat();
        vec![Piece::Group(Delimiter::Parenthesis, Span::mixed_site(), target)]
    }
}

/// rustc widens the span of an expression that starts in generated code and ends in the user's to
/// the whole macro call. In parentheses with the user's span, an operand counts as the user's.
pub(super) fn operand(loc: Loc, usage: Usage, code: Vec<Piece>) -> Vec<Piece> {
    match usage.is_operand {
        true => vec![Piece::Group(Delimiter::Parenthesis, loc.last_span(), code)],
        false => code,
    }
}
