//! The loops for list and optional children.

use super::{Held, Key, Lowering};
use crate::model::*;
use crate::plan::code::VarId;
use crate::plan::storage::{Home, Loan};
use crate::plan::walk::ops::*;
use crate::support::graph::closure;
use crate::support::id_maps::{IdMap, IdSet};

/// A loop whose body is being lowered.
struct Open {
    each: Each,
    outer_ops: Vec<Op>,
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn list(&mut self, list: Occ) {
        let mut outside =
            self.outer_values(list, &[Point::BeforeEach(list), Point::AfterEach(list)]);
        // Between elements, the actions must see the attribute itself and the owner above.
        let upward = |test: &dyn Fn(&[Owner]) -> bool| {
            self.accesses_at(&[Point::BeforeEach(list), Point::AfterEach(list)])
                .any(|access| matches!(&access.place, Place::Up(owners) if test(owners)))
        };
        let is_busy = |loan: &Loan| {
            outside.contains_key(&(Occ::OWN, loan.attribute))
                || upward(&|owners| owners[0].1 == Some(loan.attribute))
        };
        let (mut inner_loans, outer_loans): (Vec<_>, Vec<_>) =
            self.loans(list).into_iter().partition(is_busy);
        let is_used = |symbols: &Vec<Ancestor>| {
            upward(&|owners| owners.iter().map(|owner| &owner.0).eq(symbols))
        };
        let (inner_anchors, outer_anchors) = self.anchors(list).into_iter().partition(is_used);
        for loan in &mut inner_loans {
            match outside.get_mut(&(Occ::OWN, loan.attribute)) {
                Some(changes) => (*changes, loan.is_read) = (true, true),
                None => drop(self.cell(*loan)),
            }
        }

        let outer = self.lend(outer_loans, outer_anchors);
        let open = self.open(list, &outside);
        self.actions_through(Point::BeforeEach(list));
        if self.is_visited(list) {
            let inner = self.lend(inner_loans, inner_anchors);
            self.visit_child(list);
            self.take_back(inner);
        }
        self.finish_elements(open);
        self.take_back(outer);
    }

    /// Three steps: a loop that prepares every element, the visits, and a loop over the results.
    pub(super) fn forked_list(&mut self, list: Occ) {
        let [arguments, kept, results] = [(); 3].map(|()| self.var(None, Shape::Other, true));
        let mut open = self.open(list, &self.outer_values(list, &[Point::BeforeEach(list)]));
        self.actions_through(Point::BeforeEach(list));
        self.close_blocks(Some(list));
        open.each.packed.push((arguments, self.arguments(list)));
        let needed_later = |key: &Key| {
            let mut later = self.actions[self.done..]
                .iter()
                .flat_map(|&(_, id)| &self.spec.statements[id].accesses);
            let parked = &self.storage.symbols[self.production.symbol(list)].parked;
            later.any(|access| {
                access.place.occ() == Some(list) && access.place.attributes().any(|id| id == key.1)
            }) || parked.iter().any(|&(id, _)| id == key.1)
        };
        let keys: Vec<Key> =
            self.values.keys().copied().filter(|key| key.0 == list && needed_later(key)).collect();
        open.each.packed.push((kept, keys.iter().map(|&key| self.consume(key)).collect()));
        self.close(open);

        let lending = self.lend(self.loans(list), self.anchors(list));
        self.body.ops.push(Op::Map { list, arguments, results });
        self.take_back(lending);

        let mut open = self.open(list, &self.outer_values(list, &[Point::AfterEach(list)]));
        open.each.unpacked.push((kept, keys.into_iter().map(|key| self.hold_value(key)).collect()));
        open.each.unpacked.push((results, self.results(list)));
        self.finish_elements(open);
    }

    fn accesses_at(&self, points: &[Point]) -> impl Iterator<Item = &'a Access> + use<'a> {
        let spec = self.spec;
        let points = points.to_vec();
        let actions = self.actions.iter().filter(move |(point, _)| points.contains(point));
        actions.flat_map(|&(_, id)| &spec.statements[id].accesses)
    }

    /// The local values outside the elements that their actions use, each with whether it changes.
    fn outer_values(&self, list: Occ, points: &[Point]) -> IdMap<Key, bool> {
        let mut outside = IdMap::new();
        for access in self.accesses_at(points).filter(|access| self.is_variable(&access.place)) {
            if let Place::Local(occ, Some(id)) | Place::Whole(occ, Some(id)) = access.place
                && occ != list
            {
                *outside.get_or_default((occ, id)) |= access.writes();
            }
        }
        outside
    }

    fn open(&mut self, list: Occ, outside: &IdMap<Key, bool>) -> Open {
        for (&key, &changes) in outside {
            let is_new = !matches!(self.values.get(&key), Some(Held::Value(_)));
            let from = self.value_for(key, changes);
            let is_lent = self.lent_to_lets.contains(&from);
            let mut var = from;
            if !self.serves(from, changes) || changes && !is_lent && !is_new {
                self.used(from);
                var = self.var(Some(key), self.body.vars[from].shape, changes);
                self.body.ops.push(Op::Set(var, Origin::Var(from)));
                self.values.insert(key, Held::Value(var));
            }
            self.fixed.extend(changes.then_some((key, var)));
        }
        self.loses_values_by_jump = false;
        let outer_ops = std::mem::take(&mut self.body.ops);
        self.loop_start = Some(self.body.vars.len());
        let has_jump = self.statements_in(list).any(|(_, it)| it.effects.jump.is_some());
        let each = Each { has_jump, ..Each::over(list) };
        Open { each, outer_ops }
    }

    fn finish_elements(&mut self, mut open: Open) {
        let list = open.each.list;
        self.actions_through(Point::AfterEach(list));
        self.close_blocks(Some(list));
        let later = self.actions[self.done..]
            .iter()
            .flat_map(|&(_, id)| &self.spec.statements[id].accesses);
        let wholes: IdSet<Key> = later
            .filter(|access| {
                matches!(access.place, Place::Whole(occ, _) if occ == list)
                    && self.is_variable(&access.place)
            })
            .flat_map(|access| access.place.attributes().map(|id| (list, id)))
            .collect();

        let parts: Vec<VarId> = wholes.iter().map(|&key| self.consume(key)).collect();
        self.park(list);
        let vars: Vec<VarId> =
            wholes.iter().map(|&key| self.var(Some(key), Shape::Whole, true)).collect();
        open.each.gathered = vars.iter().copied().zip(parts).collect();
        self.close(open);
        self.values.extend(wholes.into_iter().zip(vars.into_iter().map(Held::Value)));
    }

    fn statements_in(
        &self,
        list: Occ,
    ) -> impl Iterator<Item = (StatementId, &'a Statement)> + use<'a> {
        let spec = self.spec;
        let actions = self.actions.iter();
        actions
            .filter(move |(point, _)| point.each() == Some(list))
            .map(move |&(_, id)| (id, &spec.statements[id]))
    }

    pub(super) fn collected_lists(&self) -> IdSet<Occ> {
        let statements = || self.actions.iter().map(|&(_, id)| &self.spec.statements[id]);
        let is_needed_again = |list: Occ| {
            let needs_nodes = |it: &Access| {
                matches!(it.place, Place::Whole(occ, _) if occ == list)
                    && !self.is_variable(&it.place)
            };
            self.direction == Direction::RightToLeft
                || statements().any(|it| it.accesses.iter().any(needs_nodes))
                || statements().any(|it| it.visits.iter().any(|visit| visit.child == list))
        };
        let lists =
            self.production.child_occs().filter(|&it| self.production.arity(it) == Arity::List);
        lists.filter(|&list| is_needed_again(list)).collect()
    }

    /// Whether anything is kept of an element's subtree.
    fn stores_below(&self, list: Occ) -> bool {
        let below =
            closure([self.production.symbol(list)], |symbol| self.spec.grammar.children(symbol));
        let mut stored = self
            .storage
            .homes
            .iter()
            .filter(|(_, home)| !matches!(home, Home::Local { parked_by: None, .. }));
        stored.any(|(&id, _)| {
            below.contains(&self.spec.attributes[id].symbol) && self.storage.written.contains(&id)
        })
    }

    /// As a closure, the body could move nothing outside it.
    pub(super) fn can_be_called_back(&self, list: Occ) -> bool {
        let mut accesses = self.statements_in(list).flat_map(|(_, it)| &it.accesses);
        let may_move_own_value = |it: &Access| {
            it.writes()
                && it.place.occ() == Some(Occ::OWN)
                && it.place.attributes().any(|id| !self.spec.attributes[id].is_primitive)
        };
        self.spec.walked() == Some(self.production.symbol(list))
            && self.direction == Direction::LeftToRight
            && !accesses.any(may_move_own_value)
    }

    fn close(&mut self, Open { mut each, outer_ops }: Open) {
        let hiding = self.statements_in(each.list).find(|(_, it)| it.effects.calls_macro);
        let is_fragile = || {
            self.loses_values_by_jump
                || !each.packed.is_empty()
                || !each.gathered.is_empty()
                || self.stores_below(each.list)
        };
        each.must_not_jump = hiding.map(|(id, _)| id).filter(|_| !each.has_jump && is_fragile());
        each.is_callback = self.can_be_called_back(each.list);
        self.fixed.clear();
        self.values.retain(|key, _| key.0 != each.list);
        self.loop_start = None;
        each.body = std::mem::replace(&mut self.body.ops, outer_ops);
        if !each.body.is_empty() || !each.packed.is_empty() || !each.gathered.is_empty() {
            self.body.ops.push(Op::Each(each));
        }
    }
}
