//! The alternating-pass test (thesis 1.2).
//!
//! The thesis deletes attributes from a candidate pass until nothing changes. This reaches the same
//! passes in one sweep: attributes that depend on each other share a pass, so each such group gets
//! the first pass that its dependencies allow. A rule that reads an attribute defined in the same
//! production depends, for timing, on what that one reads.

use super::{Ag, AgAttrId, AgRule, Role, Value, ValueId};
use crate::model::{Direction, Occ, ProductionId};
use crate::support::graph::components;
use crate::support::id_maps::sort_by_key;
use crate::support::ids::IdVec;
use crate::support::limits::{OutOfWork, TRANSLATION_STEPS, Work};
use std::rc::Rc;

pub struct Passes {
    /// From 1. Inputs, and attributes without any rule, have 0.
    pub of: IdVec<AgAttrId, usize>,
    pub count: usize,
    /// Empty if the grammar is ASE.
    pub conflicts: Vec<Conflict>,
}

/// Attributes that depend on each other and fit no pass.
pub struct Conflict {
    pub attributes: Vec<AgAttrId>,
    pub against_left_to_right: Dependency,
    pub against_right_to_left: Dependency,
}

#[derive(Clone, Copy)]
pub struct Dependency {
    pub production: ProductionId,
    pub rule: AgRule,
    pub on: Need,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// There from the start of the visit, or defined in this production.
    Ready(AgAttrId),
    /// Comes out of this child's visit.
    Child(Occ, AgAttrId),
    /// On all nodes of the tree.
    Finished(AgAttrId),
    LeftToRight,
    /// The rules of the production form a cycle among themselves.
    Itself,
}

impl Dependency {
    fn attribute(self) -> AgAttrId {
        match self.on {
            Need::Ready(attribute) | Need::Child(_, attribute) | Need::Finished(attribute) => {
                attribute
            }
            Need::LeftToRight | Need::Itself => self.rule.attribute,
        }
    }

    /// Whether both ends can be in one pass of that direction.
    fn allows(self, direction: Direction) -> bool {
        match (self.on, direction) {
            (Need::Ready(_), _) => true,
            (Need::Child(..), _) if self.rule.occ == Occ::OWN => true,
            (Need::Child(from, _), Direction::LeftToRight) => from < self.rule.occ,
            (Need::Child(from, _), Direction::RightToLeft) => from > self.rule.occ,
            (Need::LeftToRight, _) => direction == Direction::LeftToRight,
            (Need::Finished(_) | Need::Itself, _) => false,
        }
    }
}

pub fn passes(ag: &Ag) -> Result<Passes, OutOfWork> {
    passes_of(ag, &|_| true)
}

/// Leaves out the rules of attributes that are not needed.
pub fn passes_of(ag: &Ag, is_needed: &dyn Fn(AgAttrId) -> bool) -> Result<Passes, OutOfWork> {
    let mut dependencies: IdVec<AgAttrId, Vec<Dependency>> = ag.attributes.table();
    let mut has_rule: IdVec<AgAttrId, bool> = ag.attributes.table();
    let mut needs = Needs {
        ag,
        known: ag.values.table(),
        is_open: ag.values.table(),
        work: Work::new(TRANSLATION_STEPS),
    };
    for (production, rules) in ag.rules.iter() {
        let mut local: Vec<_> =
            rules.iter().map(|rule| ((rule.occ, rule.attribute), rule.value)).collect();
        sort_by_key(&mut local, |rule| *rule);
        for &rule in rules.iter().filter(|rule| is_needed(rule.attribute)) {
            has_rule[rule.attribute] = true;
            let found = needs.of(rule.value, &local)?;
            dependencies[rule.attribute].extend(found.iter().map(|&on| Dependency {
                production,
                rule,
                on,
            }));
        }
    }

    let edges = dependencies
        .values()
        .map(|list| list.iter().map(|dependency| dependency.attribute()).collect())
        .collect();
    let mut passes = Passes { of: ag.attributes.table(), count: 0, conflicts: Vec::new() };
    let mut is_member: IdVec<AgAttrId, bool> = ag.attributes.table();
    for attributes in components(&edges).into_iter().filter(|attributes| has_rule[attributes[0]]) {
        attributes.iter().for_each(|&attribute| is_member[attribute] = true);
        let all = || attributes.iter().flat_map(|&attribute| &dependencies[attribute]).copied();
        let obstacle = |pass: usize| {
            let shares_pass = |on: AgAttrId| is_member[on] || passes.of[on] == pass;
            all().find(|dependency| {
                !dependency.allows(Direction::of_pass(pass)) && shares_pass(dependency.attribute())
            })
        };
        let earliest =
            all().map(|dependency| passes.of[dependency.attribute()]).max().unwrap_or(0).max(1);
        let pass = (earliest..=earliest + 2).find(|&pass| obstacle(pass).is_none());
        let odd = (earliest + 1) | 1;
        let conflict = pass.is_none().then(|| obstacle(odd).zip(obstacle(odd + 1))).flatten();
        for &attribute in &attributes {
            is_member[attribute] = false;
            passes.of[attribute] = pass.unwrap_or(0);
        }
        passes.count = passes.count.max(pass.unwrap_or(0));
        if let Some((against_left_to_right, against_right_to_left)) = conflict {
            passes.conflicts.push(Conflict {
                attributes,
                against_left_to_right,
                against_right_to_left,
            });
        }
    }
    Ok(passes)
}

struct Needs<'a> {
    ag: &'a Ag,
    known: IdVec<ValueId, Option<Rc<[Need]>>>,
    is_open: IdVec<ValueId, bool>,
    work: Work,
}

type LocalRules = [((Occ, AgAttrId), ValueId)];

impl Needs<'_> {
    fn of(&mut self, root: ValueId, local: &LocalRules) -> Result<Rc<[Need]>, OutOfWork> {
        let mut pending = vec![(root, false)];
        while let Some((id, is_ready)) = pending.pop() {
            let value = &self.ag.values[id];
            let definition = match *value {
                Value::Attribute(occ, attribute, _) => local
                    .binary_search_by_key(&(occ, attribute), |rule| rule.0)
                    .ok()
                    .map(|index| local[index].1),
                _ => None,
            };
            if is_ready {
                self.known[id] = Some(self.combine(value, definition)?);
            } else if !std::mem::replace(&mut self.is_open[id], true) {
                pending.push((id, true));
                pending
                    .extend(value.arguments().iter().chain(&definition).map(|&part| (part, false)));
            }
        }
        Ok(self.get(root))
    }

    /// A part that is not known yet is still open, so it is on a cycle.
    fn get(&self, id: ValueId) -> Rc<[Need]> {
        self.known[id].clone().unwrap_or_else(|| Rc::new([Need::Itself]))
    }

    fn combine(
        &mut self,
        value: &Value,
        definition: Option<ValueId>,
    ) -> Result<Rc<[Need]>, OutOfWork> {
        let mut needs = Vec::new();
        match *value {
            Value::Of(_, inner) => return Ok(self.get(inner)),
            Value::Call(_, ref arguments) => {
                arguments.iter().for_each(|&argument| needs.extend_from_slice(&self.get(argument)))
            }
            Value::Attribute(occ, attribute, _) => {
                match (self.ag.attributes[attribute].role, definition) {
                    (Role::Input, _) => {}
                    (Role::Synthesized, None) if occ != Occ::OWN => {
                        needs.push(Need::Child(occ, attribute))
                    }
                    (_, None) => needs.push(Need::Ready(attribute)),
                    (_, Some(definition)) => {
                        needs.push(Need::Ready(attribute));
                        needs.extend(
                            self.get(definition)
                                .iter()
                                .filter(|need| matches!(need, Need::Child(..) | Need::Itself)),
                        );
                    }
                }
            }
            Value::Finished(attribute) => needs.push(Need::Finished(attribute)),
            Value::NotBefore(attribute) => needs.push(Need::Ready(attribute)),
            Value::LeftToRight => needs.push(Need::LeftToRight),
            Value::Kept(..) | Value::Again(_) => {}
        }
        self.work.spend(needs.len())?;
        if needs.len() > 1 {
            needs.sort_unstable();
            needs.dedup();
        }
        Ok(needs.into())
    }
}
