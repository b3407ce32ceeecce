//! Gives each access of a statement its variable, and groups statements into actions.

use super::{Held, Key, Lowering};
use crate::model::*;
use crate::plan::ops::*;
use std::collections::BTreeMap;

impl Lowering<'_> {
    /// Lowers the actions up to and including this point.
    pub(super) fn actions_through(&mut self, point: Point) {
        let time = |point| self.direction.time(self.production, point);
        let (spec, rest) = (self.spec, &self.actions[self.done..]);
        let due = &rest[..rest.partition_point(|&(at, _)| time(at) <= time(point))];
        let scope = |id: StatementId| spec.statements[id].scope;
        // A visit needs the values that an action would have out of their columns.
        let stays = |id: StatementId| spec.statements[id].visits.is_empty();
        for group in due.chunk_by(|a, b| {
            a.0 == b.0
                && scope(a.1).is_some()
                && scope(a.1) == scope(b.1)
                && stays(a.1)
                && stays(b.1)
        }) {
            self.enter_action(group);
            self.done += group.len();
            if let [Piece::MarkFinal(id)] = spec.statements[group[0].1].code[..]
                && self.storage.is_settling(id)
            {
                self.settle(id);
                continue;
            }
            let mut action = Action::default();
            let mut borrowed = BTreeMap::new();
            for &(_, id) in group {
                let step = self.step(id, &mut action, &mut borrowed);
                action.steps.push(step);
            }
            self.body.ops.push(Op::Action(action));
        }
    }

    fn step(
        &mut self,
        id: StatementId,
        action: &mut Action,
        borrowed: &mut BTreeMap<Key, VarId>,
    ) -> Step {
        let statement = &self.spec.statements[id];
        let mut step = Step {
            statement: id,
            prepare: Vec::new(),
            uses: Vec::new(),
            stores: Vec::new(),
            visits: Vec::new(),
        };
        self.fix_around_visits(statement);
        let mut by_place: BTreeMap<&Place, Use> = BTreeMap::new();
        for (index, access) in statement.accesses.iter().enumerate() {
            let is_stored =
                access.place.attributes().any(|id| self.spec.attributes[id].needs_storage());
            let usage = match by_place.get(&&access.place) {
                _ if !is_stored || !access.needs_value() => Use::InPlace,
                Some(&known) => known,
                None => {
                    let usage = self.provide(statement, index, action, &mut step, borrowed);
                    *by_place.entry(&access.place).or_insert(usage)
                }
            };
            step.uses.push(if let Use::Var(var, _) = usage {
                Use::Var(var, self.used(var))
            } else {
                usage
            });
        }
        for &(_, var) in &step.stores {
            self.used(var);
        }
        for (index, access) in statement
            .accesses
            .iter()
            .enumerate()
            .filter(|(_, access)| !access.needs_value() && statement.form == Form::Assign)
        {
            let var = match access.place {
                Place::Local(occ, Some(id)) if self.is_local(&access.place) => {
                    match self.values.get(&(occ, id)) {
                        // So that rustc sees a reference to it that is still in use.
                        Some(&Held::Value(var)) if self.body.vars[var].is_mut => var,
                        _ => self.hold((occ, id)),
                    }
                }
                _ => {
                    let var = self.var(
                        access.place.attributes().next().map(|id| (Occ::OWN, id)),
                        Shape::Value,
                        false,
                    );
                    step.stores.push((index, var));
                    var
                }
            };
            step.uses[index] = Use::Var(var, 0);
        }
        step.visits = self.hand_visits(statement);
        step
    }

    /// Makes the current value of a place available to a statement.
    fn provide(
        &mut self,
        statement: &Statement,
        index: usize,
        action: &mut Action,
        step: &mut Step,
        borrowed: &mut BTreeMap<Key, VarId>,
    ) -> Use {
        let place = &statement.accesses[index].place;
        let mentions = || statement.accesses.iter().filter(|access| access.place == *place);
        let changes = mentions().any(|access| access.writes() && access.needs_value());
        match *place {
            Place::Local(occ, Some(id)) | Place::Whole(occ, Some(id)) if self.is_local(place) => {
                let from = self.value((occ, id));
                if self.body.vars[from].is_mut == changes || self.fixed.contains_key(&(occ, id)) {
                    return Use::Var(from, 0);
                }
                self.used(from);
                let var = self.var(Some((occ, id)), self.body.vars[from].shape, changes);
                self.values.insert((occ, id), Held::Value(var));

                step.prepare.push(Prepare::Rebind { var, from });
                Use::Var(var, 0)
            }
            Place::Whole(occ, Some(id)) => {
                let var = *borrowed.entry((occ, id)).or_insert_with(|| {
                    let var = self.var(Some((occ, id)), Shape::Whole, false);
                    action.borrowed.push(var);
                    var
                });
                Use::Var(var, 0)
            }
            _ if mentions().any(Access::writes) => {
                self.provide_for_writing(statement, index, changes, step)
            }
            _ => Use::InPlace,
        }
    }

    /// A value in a column or slot behaves like a local in a statement that writes it: it can be
    /// moved and put back, and `mut x.push(x.len())` is accepted.
    fn provide_for_writing(
        &mut self,
        statement: &Statement,
        index: usize,
        changes: bool,
        step: &mut Step,
    ) -> Use {
        let access = &statement.accesses[index];
        let Some(id) = access.place.attributes().next() else { return Use::InPlace };
        let (same, others): (Vec<&Access>, Vec<&Access>) = (statement.accesses.iter())
            .filter(|other| {
                other.place.attributes().any(|id| access.place.attributes().any(|own| own == id))
            })
            .partition(|other| other.place == access.place);
        let is_local = |place: &Place| matches!(place, Place::Local(..) | Place::Whole(..));
        let is_distinct = |other: &&Access| {
            let are_near = [&other.place, &access.place]
                .iter()
                .all(|place| is_local(place) || matches!(place, Place::Up(_)));
            are_near && (is_local(&other.place) || is_local(&access.place))
        };
        // For a number, rustc computes the right side of `=` and `+=` before it borrows the left.
        let is_computed_first = self.spec.attributes[id].is_primitive
            && same.iter().all(|access| access.mode != Mode::Mutate);
        let is_optional = same.iter().any(|access| access.presence != Presence::Always);
        let is_reached_meanwhile = !statement.visits.is_empty()
            || same.iter().chain(&others).any(|it| it.via != Via::Direct);
        if is_computed_first
            || is_optional
            || is_reached_meanwhile
            || !others.iter().all(is_distinct)
            || same.len() + others.len() == 1
        {
            return Use::InPlace;
        }
        let is_replaced =
            same.iter().any(|access| matches!(access.mode, Mode::Assign | Mode::Replace));
        // A value that is out of its place would be lost by a jump, and out of reach of a variable.
        let stays = statement.form == Form::Let || statement.effects.jump.is_some();
        if !stays && (is_replaced || !others.is_empty()) {
            let var = self.var(Some((Occ::OWN, id)), Shape::Value, changes);
            step.prepare.push(Prepare::Take(index, var));
            step.stores
                .extend(same.iter().all(|access| access.needs_value()).then_some((index, var)));
            Use::Var(var, 0)
        } else if others.is_empty() {
            let var = self.var(None, Shape::Other, false);
            step.prepare.push(Prepare::Borrow(index, var));
            Use::Borrowed(var)
        } else {
            Use::InPlace
        }
    }
}
