//! Statements that visit children themselves. Control may pass a visit any number of times, so what
//! it takes and gives stays in one variable for the whole statement.

use super::{Held, Key, Lowering};
use crate::model::*;
use crate::plan::storage::Loan;
use crate::plan::walk::ops::*;

impl Lowering<'_, '_> {
    /// Gives those values their variables. Call this before the statement's own places get theirs.
    pub(super) fn fix_around_visits(&mut self, statement: &Statement) {
        for visit in &statement.visits {
            let lent: Vec<Key> =
                self.loans(visit.child).iter().map(|loan| (Occ::OWN, loan.attribute)).collect();
            lent.into_iter().for_each(|key| self.fix(key, true));
            let storage = self.storage;
            let child = visit.child;
            if self.production.arity(child) != Arity::One {
                continue;
            }
            let passed = &storage.symbols[self.production.symbol(child)];
            passed.parameters.iter().for_each(|&id| self.fix((child, id), true));
            for &id in &passed.results {
                self.fix((child, id), visit.kept.contains(&id));
            }
        }
    }

    fn fix(&mut self, key: Key, needs_value: bool) {
        if self.fixed.contains_key(&key) {
            return;
        }
        let from = needs_value.then(|| self.consume(key));
        let var = self.var(Some(key), Shape::Value, true);
        self.body.ops.push(from.map_or(Op::Declare(var), |from| Op::Set(var, Origin::Var(from))));
        self.values.insert(key, Held::Value(var));
        self.fixed.insert(key, var);
    }

    /// Call this before [`Self::hand_visits`].
    pub(super) fn fallbacks(&self, statement: &Statement) -> Vec<Vec<Fallback>> {
        let after_exit = |visited: &Vec<Occ>| {
            let mut all: Vec<Fallback> = Vec::new();
            for visit in statement.visits.iter().filter(|it| !visited.contains(&it.child)) {
                let passed = &self.storage.symbols[self.production.symbol(visit.child)];
                for &(attribute, is_default) in &visit.doubted {
                    let has_value =
                        visit.kept.contains(&attribute) || passed.parameters.contains(&attribute);
                    if let Some(&var) = self.fixed.get(&(visit.child, attribute))
                        && !has_value
                        && all.iter().all(|it| it.var != var)
                    {
                        all.push(Fallback { var, attribute, is_default });
                    }
                }
            }
            all
        };
        statement.doubtful_exits.iter().map(after_exit).collect()
    }

    /// The steps of each `visit` in the statement.
    pub(super) fn hand_visits(&mut self, statement: &Statement) -> Vec<Vec<Op>> {
        let outer = std::mem::take(&mut self.body.ops);
        let visits = statement.visits.iter().map(|visit| {
            if self.is_visited(visit.child) {
                self.body.ops = self.put_back();
                self.hand_visit(visit);
                self.body.ops.extend(self.take_again());
            }
            self.values.extend(self.fixed.iter().map(|(&key, &var)| (key, Held::Value(var))));
            std::mem::take(&mut self.body.ops)
        });
        let visits = visits.collect();
        self.body.ops = outer;
        if !statement.visits.is_empty() {
            self.fixed.clear();
        }
        visits
    }

    fn hand_visit(&mut self, visit: &HandVisit) {
        let child = visit.child;
        let is_single = self.production.arity(visit.child) == Arity::One;
        let loans = self.loans(child).into_iter().map(|loan| Loan { is_read: true, ..loan });
        let lending = self.lend(loans.collect(), self.anchors(child));
        let first = self.body.ops.len();
        self.visit_child(child);
        if !is_single {
            self.values.retain(|key, _| key.0 != child);
        }
        if !is_single && !visit.is_element {
            let body = self.body.ops.split_off(first);
            self.body.ops.push(Op::Each(Each {
                body,
                is_callback: self.can_be_called_back(child),
                ..Each::over(child)
            }));
        }
        self.take_back(lending);
    }
}
