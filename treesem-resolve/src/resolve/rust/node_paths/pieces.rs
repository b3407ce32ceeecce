//! Turns a recognized path into pieces of code, and notes what it reads.

use super::{End, Nodes, Start, Step};
use crate::model::*;
use crate::resolve::Resolved;
use crate::resolve::rust::{Reader, Setting, Usage};
use crate::support::diagnostics::{Loc, error};
use crate::support::id_maps::sort_by_key;
use crate::syntax::Reference;
use syn::Expr;

impl Reader<'_, '_> {
    pub(super) fn pieces_of(&mut self, expression: &mut Expr) -> Vec<Piece> {
        self.expression(expression, Usage::VALUE);
        self.code(expression)
    }

    pub(super) fn path(
        &mut self,
        nodes: Nodes,
        end: End,
        loc: Loc,
        usage: Usage,
    ) -> Resolved<Vec<Piece>> {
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

    /// Steps through single children are a downward reference, which the attribute grammar can
    /// order.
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
