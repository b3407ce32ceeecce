//! From ASE rules to traversals, one for each pass (thesis 3.2).
//!
//! A rule runs as soon as its arguments are there, so that a value is read before a child takes it.

use super::ase::Passes;
use super::from_rules::same_attribute;
use crate::model::*;
use crate::support::id_maps::{IdMap, sort_by_key};

pub fn schedule(spec: &Spec, rules: &Rules, passes: &Passes) -> Vec<Traversal> {
    let traversal = |pass| Traversal {
        direction: Direction::of_pass(pass),
        must_be_parallel: rules.must_be_parallel,
        ..Traversal::empty(rules.loc, Purpose::Pass(pass), &spec.grammar)
    };
    let mut traversals: Vec<Traversal> = (1..=passes.count).map(traversal).collect();
    for (id, rules) in rules.rules.iter() {
        let mut by_pass: IdMap<usize, Vec<&Rule>> = IdMap::new();
        rules.iter().for_each(|rule| by_pass.get_or_default(pass_of(passes, rule)).push(rule));
        for (pass, mut rules) in by_pass {
            // A bare copy moves its value, so those that may only look at it go first.
            sort_by_key(&mut rules, |rule| spec.statements[rule.statement].is_copy());
            let scheduler =
                Scheduler { spec, passes, pass, production: &spec.grammar.productions[id] };
            traversals[pass - 1].actions[id] = scheduler.order(&rules);
        }
    }
    traversals.iter_mut().for_each(|traversal| traversal.sort(&spec.grammar.productions));
    traversals
}

fn pass_of(passes: &Passes, rule: &Rule) -> usize {
    passes.of[same_attribute(rule.target.1)]
}

struct Scheduler<'a> {
    spec: &'a Spec,
    passes: &'a Passes,
    pass: usize,
    production: &'a Production,
}

impl Scheduler<'_> {
    /// The rules of one production and pass, each after those that it reads.
    fn order(&self, rules: &[&Rule]) -> Vec<(Point, StatementId)> {
        let by_target: IdMap<(Occ, AttrId), &Rule> =
            rules.iter().map(|&rule| (rule.target, rule)).collect();
        let mut ready: IdMap<(Occ, AttrId), Point> = IdMap::new();
        let mut actions = Vec::new();
        let mut pending: Vec<(&Rule, bool)> =
            rules.iter().rev().map(|&rule| (rule, false)).collect();
        while let Some((rule, has_waited)) = pending.pop() {
            let reads = self.spec.statements[rule.statement]
                .accesses
                .iter()
                .filter(|access| !access.writes());
            if ready.contains_key(&rule.target) {
                continue;
            } else if !has_waited {
                pending.push((rule, true));
                pending.extend(
                    reads
                        .filter_map(|access| by_target.get(&local(&access.place)?))
                        .map(|&rule| (rule, false)),
                );
                continue;
            }
            let times = reads.map(|access| self.availability(&access.place, &ready));
            let earliest = times
                .max_by_key(|&point| Direction::of_pass(self.pass).time(self.production, point));
            let (occ, _) = rule.target;
            let point = if self.production.arity(occ) == Arity::One {
                earliest.unwrap_or(Point::Enter)
            } else {
                Point::BeforeEach(occ)
            };
            actions.push((point, rule.statement));
            if let Some(fold) = &rule.fold {
                actions.extend(
                    fold.before_each
                        .map(|(statement, _)| (Point::BeforeEach(fold.list), statement)),
                );
                actions.push((Point::AfterEach(fold.list), fold.after_each.0));
            }
            ready.insert(
                rule.target,
                rule.fold.as_ref().map_or(point, |fold| Point::After(fold.list)),
            );
        }
        actions
    }

    fn availability(&self, place: &Place, ready: &IdMap<(Occ, AttrId), Point>) -> Point {
        let is_new = place
            .attributes()
            .any(|attribute| self.passes.of[same_attribute(attribute)] == self.pass);
        match (place, place.occ()) {
            (Place::Local(occ, Some(attribute)), _) if ready.contains_key(&(*occ, *attribute)) => {
                ready[&(*occ, *attribute)]
            }
            (_, Some(child)) if is_new && child != Occ::OWN => Point::After(child),
            _ => Point::Enter,
        }
    }
}

fn local(place: &Place) -> Option<(Occ, AttrId)> {
    if let Place::Local(occ, Some(attribute)) = *place { Some((occ, attribute)) } else { None }
}
