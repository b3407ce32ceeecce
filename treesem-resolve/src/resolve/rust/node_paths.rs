//! Places that go from node to node.
//!
//! ```text
//! node  = self | child | ^Symbol | #route | Symbol[id] | node.child | node.^Symbol | list[index]
//! place = node | node.attribute | node.field | node.attribute(arguments) | node.span()
//! ```
//!
//! `names` has those of one step from the production's own nodes, which the walk keeps in variables.

use super::names::{After, operand};
use super::{Reader, Setting, Usage};
use crate::model::*;
use crate::resolve::Resolved;
use crate::support::diagnostics::{Loc, error};
use crate::support::id_maps::sort_by_key;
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
                // These have always been the handle's own method.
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

    fn pieces_of(&mut self, expression: &mut Expr) -> Vec<Piece> {
        self.expression(expression, Usage::VALUE);
        self.code(expression)
    }

    fn path(&mut self, nodes: Nodes, end: End, loc: Loc, usage: Usage) -> Resolved<Vec<Piece>> {
        let symbol = nodes.reached.symbol;
        let item = match &end {
            End::Value(name, _) | End::Call(name, _) => {
                Some(self.resolver.attribute(symbol, nodes.production, name)?)
            }
            End::Node | End::Span => None,
        };
        let given = if let End::Call(_, arguments) = &end { Some(arguments.len()) } else { None };
        item.into_iter().try_for_each(|id| self.resolver.check_arguments(id, given, loc))?;
        if let (Some(id), End::Value(name, Presence::Always)) = (item, &end)
            && let Some((place, start)) = self.as_route(&nodes, id)
        {
            let written = Reference { loc, attribute: Some(name.clone()), ..start.clone() };
            let index = self.access_to(place.clone(), &written, usage)?;
            return Ok(self.through_pointer(&place, Piece::Access(index)));
        }
        if usage.mode != Mode::Read && (item.is_some() || nodes.is_marked) {
            return Err(error(loc, "attributes are read-only through a node reference").into());
        }
        let is_element = matches!(nodes.start, Start::Place(.., Some(_))) && nodes.steps.is_empty();
        let is_reference = matches!(nodes.start, Start::Place(.., None)) && nodes.steps.is_empty();
        let (start, mut at) = self.path_start(nodes.start)?;
        let steps = nodes.steps.into_iter().map(|step| self.path_step(step, &mut at)).collect();
        if !is_reference {
            self.reaches(Reach::Panic);
        }
        let mut path =
            NodePath { loc, start, steps, end: PathEnd::Span, symbol, arity: nodes.arity };
        let Some(id) = item else {
            if let End::Node = end {
                path.end = PathEnd::Node { is_sliced: usage.is_sliced };
            }
            return Ok(vec![Piece::Path(path.into())]);
        };
        let (presence, arguments) = match end {
            End::Value(_, presence) => (presence, Vec::new()),
            End::Call(_, mut all) => {
                (Presence::Always, all.iter_mut().map(|it| self.pieces_of(it)).collect())
            }
            End::Node | End::Span => unreachable!("these name no attribute"),
        };
        let index = self.read_through_id(loc, id);
        let access = &mut self.statement.accesses[index];
        access.presence = presence;
        access.via = if is_element { Via::Element } else { Via::Direct };
        path.end = PathEnd::Value(index, arguments);
        let is_place = presence == Presence::Always && path.arity == Arity::One;
        let piece = Piece::Path(path.into());
        Ok(if is_place { self.through_pointer(&Place::Referenced(id), piece) } else { vec![piece] })
    }

    /// Steps through single children are a downward reference, which the attribute grammar can order.
    fn as_route<'n>(&mut self, nodes: &'n Nodes, id: AttrId) -> Option<(Place, &'n Reference)> {
        let spec = &self.resolver.spec;
        let Start::Place(Place::Local(first, _), start, None) = &nodes.start else { return None };
        let is_demanded =
            |it: &Access| it.place.attributes().any(|id| spec.demanded.contains_key(&id));
        let is_in_walk = match self.site.setting {
            Setting::Rule => !self.statement.targets().any(is_demanded),
            other => matches!(other, Setting::Action { .. }),
        };
        let single = |step: &Step| match *step {
            Step::Child(id, occ, None) if nodes.arity == Arity::One => Some((id, occ)),
            _ => None,
        };
        let mut steps: Vec<_> = nodes.steps.iter().map(single).collect::<Option<_>>()?;
        (is_in_walk && spec.attributes[id].is_assignable() && !steps.is_empty()).then_some(())?;
        let first = if *first == Occ::OWN { steps.remove(0).1 } else { *first };
        let Some(last) = steps.pop() else { return Some((Place::Local(first, Some(id)), start)) };
        sort_by_key(&mut steps, |step| *step);
        let route = self.resolver.route_id(Route { steps, last });
        Some((Place::Down(first, route, Some(id)), start))
    }

    /// Also returns the symbol of its nodes.
    fn path_start(&mut self, start: Start) -> Resolved<(PathStart, SymbolId)> {
        let (place, reference, element) = match start {
            Start::Given(symbol, mut node) => {
                return Ok((PathStart::Given(symbol, self.pieces_of(&mut node)), symbol));
            }
            Start::Place(place, reference, element) => (place, reference, element),
        };
        let symbol = self.resolver.spec.node_symbol(self.site.production, &place);
        let index = self.access_to(place, &reference, Usage::VALUE)?;
        Ok(match element {
            Some(mut element) => (PathStart::Element(index, self.pieces_of(&mut element)), symbol),
            None => (PathStart::Place(index), symbol),
        })
    }

    /// `at` is the symbol before the step, and then that after it.
    fn path_step(&mut self, step: Step, at: &mut SymbolId) -> PathStep {
        match step {
            Step::Child(id, occ, element) => {
                *at = self.resolver.spec.grammar.productions[id].symbol(occ);
                PathStep::Child(id, occ, element.map(|mut it| self.pieces_of(&mut it)))
            }
            Step::Up(owner, Reference { loc, is_optional, .. }) => {
                let mut upward = Access::new(loc, Place::Up(vec![(owner, None)]), Mode::Read);
                upward.presence = if is_optional { Presence::Optional } else { Presence::Always };
                let note = self.resolver.nearest_note(std::mem::replace(at, owner.symbol), upward);
                PathStep::Up {
                    owner,
                    is_optional,
                    noted: note.map(|id| self.read_through_id(loc, id)),
                }
            }
        }
    }

    fn read_through_id(&mut self, loc: Loc, id: AttrId) -> usize {
        let index = self.statement.access(loc, Place::Referenced(id), Mode::Read);
        self.statement.accesses[index].in_closure = self.control.in_function;
        index
    }
}
