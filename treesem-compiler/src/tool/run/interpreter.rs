//! Evaluates on symbolic values. It shares nothing with the emitter, and so can test it.

use super::terms::{TermId, Terms};
use crate::ag::instances::{Application, Definitions, NodeId, Tree};
use crate::ag::{Ag, AgAttrId, Origin, Value, ValueId};
use crate::assignments::{Assignment, Path, Place, Program, Term};
use crate::model::{AttrId, Occ, RouteId, StatementId, SymbolId};
use crate::support::ids::IdVec;
use std::collections::HashMap;

pub type Slot = (NodeId, AttrId);

pub struct Interpreter<'a> {
    pub program: &'a Program,
    pub tree: &'a Tree,
    pub terms: Terms,
    pub values: HashMap<Slot, TermId>,
    /// Filled only if it starts as `Some`.
    pub events: Option<Vec<Event>>,
    /// By symbol, the open nodes above the current one.
    ancestors: IdVec<SymbolId, Vec<NodeId>>,
    route_ends: HashMap<(RouteId, NodeId), Option<NodeId>>,
    reads: Vec<(Slot, bool)>,
}

/// One assignment. Each slot comes with whether it was reached by a remote reference.
pub struct Event {
    pub traversal: usize,
    pub node: NodeId,
    pub statement: Option<StatementId>,
    pub target: (Slot, bool),
    pub value: TermId,
    pub reads: Vec<(Slot, bool)>,
}

/// A remote reference found no node.
pub struct Unresolved {
    pub node: NodeId,
    pub place: Place,
    pub statement: Option<StatementId>,
}

impl<'a> Interpreter<'a> {
    pub fn new(program: &'a Program, tree: &'a Tree, terms: Terms) -> Self {
        let ancestors = program.grammar.symbols.table();
        Interpreter {
            program,
            tree,
            terms,
            values: HashMap::new(),
            events: None,
            ancestors,
            route_ends: HashMap::new(),
            reads: Vec::new(),
        }
    }

    pub fn run_traversals(&mut self) -> Result<(), Unresolved> {
        let program = self.program;
        let busy = program
            .traversals
            .iter()
            .enumerate()
            .filter(|(_, t)| t.assignments.values().any(|list| !list.is_empty()));
        for (number, traversal) in busy {
            // A node, the occurrence just finished, and how many of its assignments have run.
            let mut open: Vec<(NodeId, Occ, usize)> =
                self.tree.nodes.ids().take(1).map(|top| (top, Occ::OWN, 0)).collect();
            while let Some((node, at, mut done)) = open.pop() {
                let id = self.tree.nodes[node].production;
                let production = &program.grammar.productions[id];
                if at != Occ::OWN {
                    self.ancestors[production.lhs].pop();
                }
                while let Some(assignment) =
                    traversal.assignments[id].get(done).filter(|assignment| assignment.at == at)
                {
                    self.assign(number, node, assignment)?;
                    done += 1;
                }
                let order = traversal.direction.order(production);
                if let Some(&next) = order
                    .get(order.iter().position(|&child| child == at).map_or(0, |index| index + 1))
                {
                    self.ancestors[production.lhs].push(node);
                    open.extend([(node, next, done), (self.tree.at(node, next), Occ::OWN, 0)]);
                }
            }
        }
        Ok(())
    }

    fn assign(
        &mut self,
        traversal: usize,
        node: NodeId,
        assignment: &Assignment,
    ) -> Result<(), Unresolved> {
        let unresolved = |place| Unresolved { node, place, statement: assignment.origin };
        let value =
            self.term(node, &assignment.value).map_err(unresolved)?.unwrap_or(Terms::unknown());
        if let Some(target) = self.find(node, assignment.target).map_err(unresolved)? {
            self.store(Event {
                traversal,
                node,
                statement: assignment.origin,
                target,
                value,
                reads: Vec::new(),
            });
        }
        Ok(())
    }

    fn store(&mut self, event: Event) {
        self.values.insert(event.target.0, event.value);
        let reads = std::mem::take(&mut self.reads);
        if let Some(events) = &mut self.events {
            events.push(Event { reads, ..event });
        }
    }

    fn read(&mut self, slot: (Slot, bool)) -> TermId {
        self.reads.extend(self.events.is_some().then_some(slot));
        self.values.get(&slot.0).copied().unwrap_or(Terms::unknown())
    }

    fn term(&mut self, node: NodeId, term: &Term) -> Result<Option<TermId>, Place> {
        Ok(match term {
            Term::Read(place) => Some(match self.find(node, *place)? {
                Some(slot) => self.read(slot),
                None => self.terms.call("none".into(), Vec::new()),
            }),
            Term::Call(function, arguments) => {
                let arguments = arguments
                    .iter()
                    .filter_map(|argument| self.term(node, argument).transpose())
                    .collect::<Result<_, _>>()?;
                Some(self.terms.call(function.clone(), arguments))
            }
            _ => None,
        })
    }

    fn find(&mut self, node: NodeId, place: Place) -> Result<Option<(Slot, bool)>, Place> {
        let found = match place.path {
            Path::Local(occ) => {
                return Ok(Some(((self.tree.at(node, occ), place.attribute), false)));
            }
            Path::Up(among) => {
                let owner = crate::model::Ancestor {
                    symbol: self.program.attributes[place.attribute].symbol,
                    among,
                };
                let is_owner = |&it: &_| {
                    self.program.grammar.is_among(self.tree.nodes[it].production, &[owner])
                };
                self.ancestors[owner.symbol].iter().copied().rfind(is_owner)
            }
            Path::Down(start, route) => self.follow(route, self.tree.at(node, start)),
        };
        if found.is_none() && !place.is_optional {
            Err(place)
        } else {
            Ok(found.map(|node| ((node, place.attribute), true)))
        }
    }

    /// Remembers the end for every node on the way, so that a chain is followed once.
    fn follow(&mut self, id: RouteId, mut node: NodeId) -> Option<NodeId> {
        let route = &self.program.routes[id];
        let mut path = Vec::new();
        let end = loop {
            let production = self.tree.nodes[node].production;
            match (self.route_ends.get(&(id, node)), route.step(production)) {
                (Some(&known), _) => break known,
                (None, None) => {
                    break (production == route.last.0).then(|| self.tree.at(node, route.last.1));
                }
                (None, Some(child)) => {
                    path.push(node);
                    node = self.tree.at(node, child);
                }
            }
        };
        self.route_ends.extend(path.into_iter().map(|node| ((id, node), end)));
        end
    }

    /// Evaluates rules in the order of their dependencies on this tree. The error is a cycle.
    pub fn run_rules(&mut self, ag: &Ag) -> Result<(), Vec<Application>> {
        let mut copies = HashMap::new();
        for (node, rule) in Definitions::among(ag, |_| true).order(self.tree)? {
            let value = self.value(ag, &copies, node, rule.value).unwrap_or(Terms::unknown());
            let owner = self.tree.at(node, rule.occ);
            match ag.attributes[rule.attribute].origin {
                Origin::Attribute(id) => {
                    self.store(Event {
                        traversal: 0,
                        node,
                        statement: ag.statement(rule),
                        target: ((owner, id), false),
                        value,
                        reads: Vec::new(),
                    });
                }
                _ => drop(copies.insert((owner, rule.attribute), value)),
            }
        }
        Ok(())
    }

    /// `copies` holds the attributes that carry remote reads.
    fn value(
        &mut self,
        ag: &Ag,
        copies: &HashMap<(NodeId, AgAttrId), TermId>,
        node: NodeId,
        value: ValueId,
    ) -> Option<TermId> {
        match &ag.values[value] {
            Value::Of(_, inner) => self.value(ag, copies, node, *inner),
            &Value::Attribute(occ, attribute, _) => Some(match ag.attributes[attribute].origin {
                Origin::Attribute(id) => self.read(((self.tree.at(node, occ), id), false)),
                _ => copies
                    .get(&(self.tree.at(node, occ), attribute))
                    .copied()
                    .unwrap_or(Terms::unknown()),
            }),
            Value::Call(function, arguments) => {
                let arguments = arguments
                    .iter()
                    .filter_map(|&argument| self.value(ag, copies, node, argument))
                    .collect();
                Some(self.terms.call(function.clone(), arguments))
            }
            _ => None,
        }
    }
}
