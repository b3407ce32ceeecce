//! Places that go from node to node.
//!
//! ```text
//! node  = self | child | ^Symbol | #route | Symbol[id] | node.child | node.^Symbol | list[index]
//! place = node | node.attribute | node.field | node.attribute(arguments) | node.span()
//! ```
//!
//! `names` has those of one step from the production's own nodes, which the walk keeps in
//! variables.

mod pieces;

use super::names::{After, operand};
use super::{Reader, Usage};
use crate::model::*;
use crate::resolve::Resolved;
use crate::support::diagnostics::{Loc, error};
use crate::support::tokens::text;
use crate::syntax::{Masked, Name, Path, Reference};
use proc_macro2::{Delimiter, Span};
use syn::{Expr, Member};

/// An expression that means nodes. None of the user's expressions in it has been read yet.
struct Nodes {
    first: Span,
    is_marked: bool,
    start: Start,
    steps: Vec<Step>,
    reached: Ancestor,
    /// The production of those nodes, if it is known.
    production: Option<ProductionId>,
    arity: Arity,
    /// It ends in a list, which is the first that it passes.
    can_be_indexed: bool,
}

enum Start {
    /// With the index of one element.
    Place(Place, Reference, Option<Expr>),
    Given(SymbolId, Expr),
}

enum Step {
    Child(ProductionId, Occ, Option<Expr>),
    Up(Ancestor, Reference),
}

enum End {
    Node,
    Span,
    Value(Name, Presence),
    Call(Name, Vec<Expr>),
}

impl Reader<'_, '_> {
    pub(super) fn node_path(
        &mut self,
        expression: &Expr,
        usage: Usage,
    ) -> Option<Resolved<Vec<Piece>>> {
        let (nodes, end, last) = match expression {
            Expr::MethodCall(call) if call.method == "span" && call.args.is_empty() => {
                let nodes = self.nodes(&call.receiver, After::Call)?;
                // On these, `span()` is the method of the user's handle.
                (!self.is_handle(&nodes) && !self.is_element_handle(&nodes)).then_some(())?;
                (nodes, End::Span, call.method.span())
            }
            Expr::MethodCall(call) => {
                let name = self.member(&Member::Named(call.method.clone()))?;
                let Spec { demanded, attributes, .. } = &self.resolver.spec;
                demanded.iter().find(|(id, it)| {
                    it.parameters.is_some() && attributes[**id].name == name.text
                })?;
                let nodes = self.nodes(&call.receiver, After::Call)?;
                (
                    nodes,
                    End::Call(name, call.args.iter().cloned().collect()),
                    call.paren_token.span.close(),
                )
            }
            Expr::Field(_) | Expr::Path(_) if self.own_child(expression).is_none() => {
                let (nodes, name, presence) = self.member_of(expression)?;
                let last = name.as_ref().map_or(nodes.first, |it| it.loc.span());
                let (nodes, end) = match name {
                    Some(name) => match self.child_named(&nodes, &name) {
                        Some(child) => (self.step_down(nodes, child), End::Node),
                        None if self.is_field_of_handle(&nodes, &name) => return None,
                        None => (nodes, End::Value(name, presence)),
                    },
                    None => (nodes, End::Node),
                };
                let is_plain =
                    matches!(nodes.start, Start::Place(.., None)) && nodes.steps.is_empty();
                (!is_plain).then_some((nodes, end, last))?
            }
            _ => return None,
        };
        let loc = Loc::Tokens(nodes.first, last);
        let usage = if nodes.is_marked { Usage { mode: Mode::Mutate, ..usage } } else { usage };
        Some(self.path(nodes, end, loc, usage).map(|code| operand(loc, usage, code)))
    }

    /// Any method of `Symbol[node]` that is not ours is the id's.
    pub(super) fn unwrap_id(&mut self, receiver: &mut Expr) {
        if let Some(Nodes { start: Start::Given(_, mut node), .. }) = self.given(receiver) {
            let node = self.pieces_of(&mut node);
            self.replace(
                receiver,
                vec![Piece::Group(Delimiter::Parenthesis, Span::mixed_site(), node)],
            );
        }
    }

    fn nodes(&mut self, expression: &Expr, after: After<'_>) -> Option<Nodes> {
        if let Some((at, is_marked)) = self.occurrence(expression, after) {
            let loc = at.name.loc;
            let path = Path::Local(at);
            return self
                .start(Reference { loc, path, attribute: None, is_optional: false }, is_marked);
        }
        if let Expr::Index(index) = expression {
            return self.given(expression).or_else(|| {
                let mut nodes =
                    self.nodes(&index.expr, After::Nothing).filter(|it| it.can_be_indexed)?;
                match (nodes.steps.last_mut(), &mut nodes.start) {
                    (Some(Step::Child(.., element)), _) | (_, Start::Place(.., element)) => {
                        *element = Some((*index.index).clone());
                    }
                    _ => return None,
                }
                Some(Nodes { arity: Arity::One, can_be_indexed: false, ..nodes })
            });
        }
        match self.member_of(expression)? {
            (nodes, Some(name), _) => {
                self.child_named(&nodes, &name).map(|it| self.step_down(nodes, it))
            }
            (nodes, None, _) => Some(nodes),
        }
    }

    /// Splits `nodes.name`. A `^` or `#` has taken its name in, if it has one.
    fn member_of(&mut self, expression: &Expr) -> Option<(Nodes, Option<Name>, Presence)> {
        let remote = |this: &Self, name: &syn::Ident| {
            let mask = this.masks.get(name)?;
            let Masked::Remote(Ok(reference)) = &mask.meaning else { return None };
            let node = Reference { attribute: None, ..reference.clone() };
            Some((node, reference.attribute.clone(), mask.is_marked))
        };
        let field = match expression {
            Expr::Field(field) => field,
            Expr::Path(path) => {
                let (node, name, is_marked) = remote(self, path.path.get_ident()?)?;
                return Some((self.start(node, is_marked)?, name, Presence::Always));
            }
            _ => return None,
        };
        let Member::Named(member) = &field.member else { return None };
        if let Some((upward, name, _)) = remote(self, member) {
            let nodes = self.nodes(&field.base, After::Call)?;
            return Some((self.step_up(nodes, upward)?, name, Presence::Always));
        }
        let name = self.member(&field.member)?;
        let Expr::Try(asked) = &*field.base else {
            let nodes = self.nodes(&field.base, After::Member(&name))?;
            return Some((nodes, Some(name), Presence::Always));
        };
        let nodes = self.nodes(&asked.expr, After::Nothing).filter(|it| it.arity == Arity::One)?;
        Some((nodes, Some(name), Presence::Optional))
    }

    /// A mistake is left for `names` to report.
    fn start(&mut self, reference: Reference, is_marked: bool) -> Option<Nodes> {
        let place = self.resolve(&reference).ok()?;
        let spec = &self.resolver.spec;
        let own = self.site.production;
        let (reached, arity) = match place {
            Place::Up(ref owners) if reference.is_optional => (owners[0].0, Arity::Optional),
            Place::Up(ref owners) => (owners[0].0, Arity::One),
            Place::Whole(occ, _) => {
                let child = spec.grammar.productions[own].child(occ);
                (child.symbol.into(), child.arity)
            }
            _ if reference.is_optional => (spec.node_symbol(own, &place).into(), Arity::Optional),
            _ => (spec.node_symbol(own, &place).into(), Arity::One),
        };
        let is_own = place == Place::Local(Occ::OWN, None);
        Some(Nodes {
            first: reference.loc.span(),
            is_marked,
            start: Start::Place(place, reference, None),
            steps: Vec::new(),
            reached,
            production: if is_own { Some(own) } else { spec.grammar.only_production(reached) },
            arity,
            can_be_indexed: arity == Arity::List,
        })
    }

    /// `Symbol[node]`
    fn given(&self, expression: &Expr) -> Option<Nodes> {
        let Expr::Index(index) = expression else { return None };
        let (ident, is_marked) = self.name(&index.expr)?;
        let name = text(&ident);
        let is_hidden = self.is_variable(&name) || self.has_child(self.site.production, &name);
        let &symbol = self.resolver.symbols.get(&name).filter(|_| !is_hidden)?;
        self.resolver.mention(Loc::at(ident.span()), Meaning::Symbol(symbol));
        Some(Nodes {
            first: ident.span(),
            is_marked,
            start: Start::Given(symbol, (*index.index).clone()),
            steps: Vec::new(),
            reached: symbol.into(),
            production: self.resolver.spec.grammar.only_production(symbol.into()),
            arity: Arity::One,
            can_be_indexed: false,
        })
    }

    /// An attribute of that name comes first.
    fn child_named(&self, nodes: &Nodes, name: &Name) -> Option<(ProductionId, Occ)> {
        let id = nodes.production.filter(|&id| self.has_named_child(id, &name.text))?;
        let key = (nodes.reached.symbol, name.text.clone());
        let child = self.resolver.find_occurrence(id, &name.text, None)?;
        if self.resolver.attributes.contains_key(&key) {
            return None;
        }
        self.resolver.mention(name.loc, Meaning::MemberOf(nodes.reached.symbol, Some(id)));
        self.resolver.mention(name.loc, Meaning::Child(id, child));
        Some((id, child))
    }

    fn step_down(&self, mut nodes: Nodes, (id, occ): (ProductionId, Occ)) -> Nodes {
        let child = self.resolver.spec.grammar.productions[id].child(occ);
        nodes.steps.push(Step::Child(id, occ, None));
        nodes.can_be_indexed = nodes.arity == Arity::One && child.arity == Arity::List;
        self.arrive(nodes, child.symbol.into(), child.arity)
    }

    fn step_up(&mut self, mut nodes: Nodes, upward: Reference) -> Option<Nodes> {
        let Path::Up(written) = &upward.path else { return None };
        let owner = match self.resolver.ancestors(written).as_deref() {
            Ok(&[only]) => only,
            found => {
                let message = "after a node, `^` takes one symbol of the grammar";
                let first = found.ok().map(|all| all[0]);
                if self.failures.is_empty() {
                    self.fail(error(upward.loc, message));
                }
                first.unwrap_or(nodes.reached)
            }
        };
        let arity = if upward.is_optional { Arity::Optional } else { Arity::One };
        nodes.steps.push(Step::Up(owner, upward));
        nodes.can_be_indexed = false;
        Some(self.arrive(nodes, owner, arity))
    }

    fn arrive(&self, nodes: Nodes, reached: Ancestor, arity: Arity) -> Nodes {
        let production = self.resolver.spec.grammar.only_production(reached);
        Nodes { reached, production, arity: nodes.arity.max(arity), ..nodes }
    }

    /// `Symbol[node].child` on the user's own tree, where the handle may have members of its own.
    fn is_handle(&self, nodes: &Nodes) -> bool {
        self.resolver.spec.header.foreign.is_some()
            && matches!((&nodes.start, &nodes.steps[..]), (Start::Given(..), [Step::Child(..)]))
            && nodes.arity == Arity::One
            && !self.has_kinds(nodes)
    }

    fn is_element_handle(&self, nodes: &Nodes) -> bool {
        self.resolver.spec.header.foreign.is_some()
            && matches!((&nodes.start, &nodes.steps[..]), (Start::Place(.., Some(_)), []))
            && !self.has_kinds(nodes)
    }

    fn has_kinds(&self, nodes: &Nodes) -> bool {
        let symbol = &self.resolver.spec.grammar.symbols[nodes.reached.symbol];
        symbol.handle.as_ref().is_some_and(|handle| handle.has_kinds)
    }

    /// Whether the name is a field of the user's struct, which a pattern may also bind.
    fn is_field_of_handle(&self, nodes: &Nodes, name: &Name) -> bool {
        let grammar = &self.resolver.spec.grammar;
        let symbol = nodes.reached.symbol;
        let is_matched_itself =
            grammar.symbols[symbol].handle.iter().all(|it| it.subject.is_none());
        let shape = nodes.production.and_then(|id| grammar.productions[id].shape.as_ref());
        let is_bound = is_matched_itself && shape.is_some_and(|it| it.binds_field(&name.text));
        let is_ours = self.resolver.attributes.contains_key(&(symbol, name.text.clone()));
        self.is_handle(nodes) && (is_bound || !is_ours)
    }
}
