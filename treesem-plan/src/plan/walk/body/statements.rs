//! Gives each access of a statement its location, which is a variable wherever it can be.

use super::{Held, Key, Lowering};
use crate::model::*;
use crate::plan::code::{Location, VarId};
use crate::plan::storage::Mark;
use crate::plan::walk::ops::*;

impl<'a> Lowering<'a, '_> {
    /// Lowers the actions up to and including this point.
    pub(super) fn actions_through(&mut self, point: Point) {
        let direction = self.direction;
        let production = self.production;
        let time = |point| direction.time(production, point);
        let spec = self.spec;
        let rest = &self.actions[self.done..];
        let due = &rest[..rest.partition_point(|&(at, _)| time(at) <= time(point))];
        let scope = |id: StatementId| spec.statements[id].scope;
        let belong_together = |a: &(Point, StatementId), b: &(Point, StatementId)| {
            a.0 == b.0 && scope(a.1).is_some() && scope(a.1) == scope(b.1)
        };
        self.marks_through(point);
        for action in due.chunk_by(belong_together) {
            self.enter_action(action);
            for &(_, id) in action {
                self.statement(id);
                self.marks_through(point);
            }
        }
    }

    /// Sets the flags that are due, of the values that are in their columns.
    fn marks_through(&mut self, point: Point) {
        let time = |point| self.direction.time(self.production, point);
        let (due, waiting): (Vec<Mark>, Vec<Mark>) = self.marks.iter().partition(|mark| {
            mark.after <= self.done
                && time(mark.point) <= time(point)
                && !self.holds_attribute(mark.attribute)
        });
        self.marks = waiting;
        for Mark { occ, attribute, .. } in due {
            let value = self.is_settling(attribute).then(|| self.consume((occ, attribute)));
            self.body.ops.push(Op::MarkFinal { occ, attribute, value });
        }
    }

    fn statement(&mut self, id: StatementId) {
        let statement = &self.spec.statements[id];
        self.fix_around_visits(statement);
        let mut locations = self.planner.locate(self.host(), statement);
        self.begin_holds(statement, &locations);
        let is_target =
            |access: &Access| access.mode == Mode::Assign && statement.form == Form::Assign;
        let mut uses = Vec::new();
        for (index, access) in statement.accesses.iter().enumerate().filter(|it| !is_target(it.1)) {
            let moved = match self.key(&access.place) {
                Some(key) => Some(Location::Variable(self.provide(key, statement, access))),
                None => self.held(access),
            };
            if let Some(Location::Variable(var)) = moved {
                uses.push((index, var, self.used(var)));
            }
            moved.into_iter().for_each(|location| locations[index] = location);
        }
        let mut targets = Vec::new();
        let mut stores = Vec::new();
        for (index, access) in statement.accesses.iter().enumerate().filter(|it| is_target(it.1)) {
            let var = match (self.key(&access.place), self.held(access)) {
                (Some(key), _) => self.assigned(key),
                (_, Some(Location::Variable(var))) => var,
                _ => {
                    let holds = access.place.attributes().next().map(|id| (Occ::OWN, id));
                    let var = self.var(holds, Shape::Value, false);
                    let is_stored = locations[index] != Location::Nowhere;
                    stores.extend(is_stored.then(|| Op::Store(var, locations[index].clone())));
                    var
                }
            };
            targets.push(var);
            locations[index] = Location::Variable(var);
        }
        let before_jump = self.put_back();
        self.loses_values_by_jump |= !before_jump.is_empty() && statement.effects.calls_macro;
        let step = Step {
            statement: id,
            code: self.planner.code(self.host(), statement, locations),
            targets,
            uses,
            fallbacks: self.fallbacks(statement),
            visits: self.hand_visits(statement),
            before_jump,
        };
        self.body.ops.push(Op::Run(Box::new(step)));
        self.body.ops.extend(stores);
        self.done += 1;
        self.end_holds(statement);
    }

    /// What the place is known by, if it is a variable.
    pub(super) fn key(&self, place: &Place) -> Option<Key> {
        let key = place.occ().zip(place.attributes().next());
        key.filter(|_| self.is_variable(place))
    }

    /// The variable for a new value.
    fn assigned(&mut self, key: Key) -> VarId {
        match self.values.get(&key) {
            // So that rustc sees a reference to it that is still in use.
            Some(&Held::Value(var)) if self.body.vars[var].is_mut => var,
            _ => self.hold_value(key),
        }
    }

    /// The variable with the current value. It is `mut` only for a statement that says so, unless a
    /// `let` may have a reference into it, and it cannot move.
    fn provide(&mut self, key: Key, statement: &Statement, access: &Access) -> VarId {
        let changes = |it: &Statement| {
            it.accesses.iter().any(|it| it.place == access.place && it.writes() && it.needs_value())
        };
        let assigns = |it: &Statement| it.targets().any(|it| it.place == access.place);
        let is_lent = statement.form == Form::Let && self.spec.may_borrow(statement, access);
        // Under `each`, the variable ends with the element.
        let each = self.actions[self.done].0.each();
        let later = self.actions[self.done..].iter();
        let later = later.take_while(|(point, _)| each.is_none() || point.each() == each);
        let later = later.map(|&(_, id)| &self.spec.statements[id]);
        let mut while_lent = later.take_while(|it| is_lent && !assigns(it));
        let needs_mut =
            changes(statement) || while_lent.any(|it| it.scope == statement.scope && changes(it));

        let mut var = self.value_for(key, needs_mut);
        if !self.fixed.contains_key(&key) && !self.serves(var, needs_mut) {
            let from = var;
            self.used(from);
            var = self.var(Some(key), self.body.vars[from].shape, needs_mut);
            self.values.insert(key, Held::Value(var));
            self.body.ops.push(Op::Set(var, Origin::Rebound(from, statement.loc)));
        }
        self.lent_to_lets.extend(is_lent.then_some(var));
        var
    }

    /// Whether the variable will do as it is.
    pub(super) fn serves(&self, var: VarId, needs_mut: bool) -> bool {
        let is_mut = self.body.vars[var].is_mut;
        is_mut == needs_mut || is_mut && self.lent_to_lets.contains(&var)
    }
}
