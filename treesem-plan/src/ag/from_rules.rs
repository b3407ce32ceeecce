//! The attribute grammar that a block of rules is, with its remote reads spelled out as copies.

use super::routes::{Next, Views};
use super::{Ag, AgAttrId, Origin, Role, Value, ValueId};
use crate::assignments::{Path, Program, Term};
use crate::model::{Ancestor, AttrId, Occ, ProductionId, SelectionId, SymbolId};
use crate::support::id_maps::IdMap;
use crate::support::ids::{Id, IdVec};
use crate::support::limits::{OutOfWork, TRANSLATION_STEPS, Work};

/// An attribute keeps its number: see [`same_attribute`].
pub fn from_rules(program: &Program) -> Result<(Ag, Views), OutOfWork> {
    let mut work = Work::new(TRANSLATION_STEPS);
    let views = Views::new(program, &program.traversals, &mut work)?;
    let mut ag = Ag::new(program.grammar.clone());
    for (id, attribute) in program.attributes.iter() {
        ag.attribute(attribute.symbol, Role::Input, Origin::Attribute(id));
    }
    let below = views
        .views
        .iter()
        .map(|(id, view)| ag.attribute(view.symbol, Role::Synthesized, Origin::Below(id)))
        .collect();
    let mut builder = Builder { program, ag, views: &views, below, above: IdMap::new(), work };
    builder.define_views();
    for traversal in &program.traversals {
        for (production, assignments) in traversal.assignments.iter() {
            for assignment in assignments {
                let Path::Local(occ) = assignment.target.path else {
                    unreachable!("a rule's target is local")
                };
                let attribute = same_attribute(assignment.target.attribute);
                builder.ag.attributes[attribute].role =
                    if occ == Occ::OWN { Role::Synthesized } else { Role::Inherited };
                let value = builder.term(production, &assignment.value)?;
                let value = assignment
                    .origin
                    .map_or(value, |origin| builder.ag.values.push(Value::Of(origin, value)));
                builder.ag.define(production, occ, attribute, value);
            }
        }
    }
    Ok((builder.ag, views))
}

pub fn same_attribute(id: AttrId) -> AgAttrId {
    AgAttrId::new(id.index())
}

/// What an upward reference means.
type Target = (AttrId, Option<SelectionId>);

struct Builder<'a> {
    program: &'a Program,
    ag: Ag,
    views: &'a Views,
    below: IdVec<super::routes::ViewId, AgAttrId>,
    above: IdMap<(SymbolId, Target), AgAttrId>,
    work: Work,
}

impl Builder<'_> {
    fn read(&mut self, occ: Occ, attribute: AgAttrId) -> ValueId {
        self.ag.values.push(Value::Attribute(occ, attribute, 0))
    }

    fn define_views(&mut self) {
        for (id, view) in self.views.views.iter() {
            for (&production, &(occ, next)) in &view.next {
                let value = match next {
                    Next::Target(attribute) => self.read(occ, same_attribute(attribute)),
                    Next::View(view) => self.read(occ, self.below[view]),
                };
                self.ag.define(production, Occ::OWN, self.below[id], value);
            }
        }
    }

    fn term(&mut self, id: ProductionId, term: &Term) -> Result<ValueId, OutOfWork> {
        let production = &self.program.grammar.productions[id];
        let value = match term {
            Term::Read(place) => match place.path {
                Path::Local(occ) => Value::Attribute(occ, same_attribute(place.attribute), 0),
                Path::Up(among) => Value::Attribute(
                    Occ::OWN,
                    self.copied_down(production.lhs, (place.attribute, among))?,
                    0,
                ),
                Path::Down(occ, route) => Value::Attribute(
                    occ,
                    self.below
                        [self.views.starting_at(production.symbol(occ), route, place.attribute)],
                    0,
                ),
            },
            Term::Call(function, arguments) => Value::Call(
                function.clone(),
                arguments
                    .iter()
                    .map(|argument| self.term(id, argument))
                    .collect::<Result<_, _>>()?,
            ),
            Term::Needs(attribute, _) => Value::Finished(same_attribute(*attribute)),
            Term::NotBefore(attribute) => Value::NotBefore(same_attribute(*attribute)),
            Term::LeftToRight => Value::LeftToRight,
        };
        Ok(self.ag.values.push(value))
    }

    /// The inherited attribute that brings an ancestor's attribute down to `reader`.
    fn copied_down(
        &mut self,
        reader: SymbolId,
        target @ (attribute, among): Target,
    ) -> Result<AgAttrId, OutOfWork> {
        if let Some(&known) = self.above.get(&(reader, target)) {
            return Ok(known);
        }
        let grammar = &self.program.grammar;
        let owner = Ancestor { symbol: self.program.attributes[attribute].symbol, among };
        let mut new: Vec<SymbolId> = grammar.below_owners([reader], &[owner]).into_iter().collect();
        self.work.spend(8 * new.len())?;
        new.retain(|&symbol| !self.above.contains_key(&(symbol, target)));
        for &symbol in &new {
            self.above.insert(
                (symbol, target),
                self.ag.attribute(symbol, Role::Inherited, Origin::Above(attribute)),
            );
        }
        for symbol in new {
            self.work.spend(grammar.symbols[symbol].uses.len())?;
            for &(production, occ) in &grammar.symbols[symbol].uses {
                let lhs = grammar.productions[production].lhs;
                let value = self.read(
                    Occ::OWN,
                    if grammar.is_among(production, &[owner]) {
                        same_attribute(attribute)
                    } else {
                        self.above[&(lhs, target)]
                    },
                );
                self.ag.define(production, occ, self.above[&(symbol, target)], value);
            }
        }
        Ok(self.above[&(reader, target)])
    }
}
