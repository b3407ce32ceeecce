//! Downward references as attributes.
//!
//! A *view* is a route seen from one symbol on it: an attribute of that symbol that mirrors the
//! target. Routes that agree from a symbol on share its view. Two different views of one symbol can
//! still end at the same node in some trees; a synthesized boolean says when they *meet*.

use super::{Ag, AgAttrId, Origin, Role, Value};
use crate::assignments::{Path, Program, Traversal};
use crate::model::{AttrId, Grammar, Occ, ProductionId, Route, RouteId, SymbolId};
use crate::support::graph::closure;
use crate::support::id_maps::IdMap;
use crate::support::ids::{IdVec, ids};
use crate::support::limits::{OutOfWork, Work};
use std::collections::HashMap;

ids!(ViewId);

pub struct View {
    pub symbol: SymbolId,
    /// Only the steps that can be reached from the symbol.
    pub route: Route,
    pub attribute: AttrId,
    pub next: IdMap<ProductionId, (Occ, Next)>,
    /// The views that it can meet, each with the attribute that says whether it does.
    pub meets: Vec<(ViewId, AgAttrId)>,
}

/// What a view mirrors on the marked child.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Next {
    Target(AttrId),
    View(ViewId),
}

#[derive(Default)]
pub struct Views {
    pub views: IdVec<ViewId, View>,
    starts: IdMap<(SymbolId, RouteId, AttrId), ViewId>,
    known: HashMap<(SymbolId, Route, AttrId), ViewId>,
}

impl Views {
    pub fn new(
        program: &Program,
        traversals: &[Traversal],
        work: &mut Work,
    ) -> Result<Views, OutOfWork> {
        let mut views = Views::default();
        let grammar = &program.grammar;
        let mut pending = Vec::new();
        for traversal in traversals {
            traversal.for_each_place(|production, place, _| {
                if let Path::Down(start, route) = place.path {
                    pending.push((
                        grammar.productions[production].symbol(start),
                        route,
                        place.attribute,
                    ));
                }
            });
        }
        let mut unlinked = Vec::new();
        while let Some(start @ (symbol, id, attribute)) = pending.pop() {
            if views.starts.contains_key(&start) {
                continue;
            }
            let route = &program.routes[id];
            work.spend(8 * route.steps.len() + grammar.symbols[symbol].productions.len())?;
            let key = (symbol, reachable_part(grammar, route, symbol), attribute);
            let view = *views.known.entry(key).or_insert_with_key(|(_, route, _)| {
                views.views.push(View {
                    symbol,
                    route: route.clone(),
                    attribute,
                    next: IdMap::new(),
                    meets: Vec::new(),
                })
            });
            views.starts.insert(start, view);
            for &production in &grammar.symbols[symbol].productions {
                if production == route.last.0 {
                    views.views[view]
                        .next
                        .insert(production, (route.last.1, Next::Target(attribute)));
                } else if let Some(occ) = route.step(production) {
                    let below = (grammar.productions[production].symbol(occ), id, attribute);
                    pending.push(below);
                    unlinked.push((view, production, occ, below));
                }
            }
        }
        for (view, production, occ, below) in unlinked {
            views.views[view].next.insert(production, (occ, Next::View(views.starts[&below])));
        }
        Ok(views)
    }

    pub fn starting_at(&self, symbol: SymbolId, route: RouteId, attribute: AttrId) -> ViewId {
        self.starts[&(symbol, route, attribute)]
    }

    /// Finds the views that can meet, and defines the attributes that say when.
    pub fn define_meetings(&mut self, ag: &mut Ag, work: &mut Work) -> Result<(), OutOfWork> {
        let mut groups: IdMap<_, Vec<ViewId>> = IdMap::new();
        for (id, view) in self.views.iter() {
            groups.get_or_default((view.symbol, view.route.last, view.attribute)).push(id);
        }
        let mut certain = Vec::new();
        let mut users = IdMap::<_, Vec<_>>::new();
        for group in groups.values() {
            for (index, &first) in group.iter().enumerate() {
                work.spend(8 * group.len() * self.views[first].next.len())?;
                for pair in group[index + 1..].iter().map(|&second| (first, second)) {
                    for step in self.views[first]
                        .next
                        .keys()
                        .filter_map(|&production| self.together(pair, production))
                    {
                        match step {
                            (_, None) => certain.push(pair),
                            (_, Some(below)) => users.get_or_default(below).push(pair),
                        }
                    }
                }
            }
        }
        let meeting = closure(certain, |pair| users.get(&pair).into_iter().flatten().copied());
        let declare = |pair: (ViewId, ViewId)| {
            (
                pair,
                ag.attribute(
                    self.views[pair.0].symbol,
                    Role::Synthesized,
                    Origin::Meet(pair.0, pair.1),
                ),
            )
        };
        let attributes: IdMap<_, _> = meeting.into_iter().map(declare).collect();
        for (&pair, &attribute) in &attributes {
            self.views[pair.0].meets.push((pair.1, attribute));
            self.views[pair.1].meets.push((pair.0, attribute));
            for production in ag.grammar.symbols[self.views[pair.0].symbol].productions.clone() {
                let value = match self.together(pair, production) {
                    Some((_, None)) => ag.constant("true"),
                    Some((occ, Some(below))) if attributes.contains_key(&below) => {
                        ag.values.push(Value::Attribute(occ, attributes[&below], 0))
                    }
                    _ => ag.constant("false"),
                };
                ag.define(production, Occ::OWN, attribute, value);
            }
        }
        Ok(())
    }

    /// If both views follow the same child of this production: that child, and the pair of views
    /// on it unless they have become one.
    fn together(
        &self,
        pair: (ViewId, ViewId),
        production: ProductionId,
    ) -> Option<(Occ, Option<(ViewId, ViewId)>)> {
        let first = self.views[pair.0].next.get(&production)?;
        let second = self.views[pair.1].next.get(&production)?;
        match (first.1, second.1) {
            _ if first.0 != second.0 => None,
            (Next::View(a), Next::View(b)) if a != b => Some((first.0, Some((a.min(b), a.max(b))))),
            _ => Some((first.0, None)),
        }
    }
}

fn reachable_part(grammar: &Grammar, route: &Route, from: SymbolId) -> Route {
    let steps_of = |symbol: SymbolId| {
        grammar.symbols[symbol].productions.iter().filter_map(|&id| Some((id, route.step(id)?)))
    };
    let steps = closure(steps_of(from), |(id, occ)| steps_of(grammar.productions[id].symbol(occ)));
    Route { steps: steps.into_iter().collect(), last: route.last }
}
