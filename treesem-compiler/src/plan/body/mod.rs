//! From a production's actions to its steps. A value is fetched when something first needs it.

mod hand_visits;
mod lists;
mod scopes;
mod variables;

use super::forks::Forks;
use super::ops::*;
use super::storage::{Loan, Side, Storage};
use crate::model::*;
use std::collections::{BTreeMap, BTreeSet};

pub fn lower_all(
    spec: &Spec,
    traversal: &Traversal,
    storage: &Storage,
    forks: &BTreeMap<ProductionId, Forks>,
) -> Bodies {
    let lower = |(id, production): (ProductionId, &Production)| {
        storage.symbols[production.lhs].is_needed.then_some(())?;
        let forks = forks.get(&id);
        let actions = forks.map_or(&traversal.actions[id], |forks| &forks.actions);
        let mut lowering = Lowering {
            spec,
            storage,
            direction: traversal.direction,
            id,
            production,
            actions,
            done: 0,
            body: Body::default(),
            values: BTreeMap::new(),
            uses: 0,
            loop_start: None,
            fixed: BTreeMap::new(),
            blocks: Vec::new(),
            settled: BTreeSet::new(),
        };
        lowering.visit_node(forks);
        let body = lowering.body;
        (!body.ops.is_empty() || !body.results.is_empty()).then_some(body)
    };
    spec.grammar.productions.iter().map(lower).collect()
}

type Key = (Occ, AttrId);

#[derive(Clone, Copy)]
enum Held {
    Value(VarId),
    /// Back from being lent, and perhaps without a value.
    Cell(VarId),
}

struct Lowering<'a> {
    spec: &'a Spec,
    storage: &'a Storage,
    direction: Direction,
    id: ProductionId,
    production: &'a Production,
    actions: &'a [(Point, StatementId)],
    /// How many of the actions are lowered.
    done: usize,
    body: Body,
    values: BTreeMap<Key, Held>,
    uses: usize,
    /// Inside a loop: the number of variables from before it.
    loop_start: Option<usize>,
    /// The values that stay in one `mut` variable, because control may leave at any statement.
    fixed: BTreeMap<Key, VarId>,
    blocks: Vec<scopes::Block>,
    /// The own attributes that are final, and have gone to their columns.
    settled: BTreeSet<AttrId>,
}

/// What a child's subtree reaches of this node, set up and waiting to be undone.
#[derive(Default)]
struct Lending {
    cells: Vec<(AttrId, VarId)>,
    anchors: Vec<(Vec<SymbolId>, VarId)>,
}

impl Lowering<'_> {
    fn visit_node(&mut self, forks: Option<&Forks>) {
        let own = &self.storage.symbols[self.production.lhs];
        self.body.parameters = own.parameters.iter().map(|&id| self.hold((Occ::OWN, id))).collect();
        let mut children = self.direction.order(self.production).into_iter();
        while let Some(child) = children.next() {
            self.actions_through(Point::Before(child));
            let mut visits =
                self.actions.iter().flat_map(|&(_, id)| &self.spec.statements[id].visits);
            match forks.and_then(|forks| forks.partners.get(&child)) {
                _ if visits.any(|visit| visit.child == child) => {}
                Some(&partner) if partner == child => self.forked_list(child),
                Some(&partner) => {
                    children.find(|&next| next == partner);
                    self.forked_pair(child, partner);
                }
                None if self.production.arity(child) != Arity::One => self.list(child),
                None if self.is_visited(child) => {
                    let lending = self.lend(self.loans(child), self.anchors(child));
                    self.visit_child(child);
                    self.take_back(lending);
                }
                None => {}
            }
        }
        self.actions_through(Point::Exit);
        self.close_blocks(None);
        self.body.results = own.results.iter().map(|&id| self.consume((Occ::OWN, id))).collect();
        let production = self.production;
        production
            .occs()
            .filter(|&occ| production.arity(occ) == Arity::One)
            .for_each(|occ| self.park(occ));
    }

    /// Whether the place is a variable at this point.
    fn is_local(&self, place: &Place) -> bool {
        match *place {
            Place::Local(Occ::OWN, Some(id)) if self.storage.is_settling(id) => {
                !self.settled.contains(&id)
            }
            _ => self.storage.is_local(place),
        }
    }

    fn settle(&mut self, attribute: AttrId) {
        let var = self.consume((Occ::OWN, attribute));
        self.body.ops.push(Op::Park { var, occ: Occ::OWN, attribute });
        self.settled.insert(attribute);
    }

    fn is_visited(&self, child: Occ) -> bool {
        self.storage.symbols[self.production.symbol(child)].is_needed
    }

    fn loans(&self, child: Occ) -> Vec<Loan> {
        self.storage.lent.get(&(self.id, child)).cloned().unwrap_or_default()
    }

    fn anchors(&self, child: Occ) -> Vec<Vec<SymbolId>> {
        self.storage.anchors.get(&(self.id, child)).cloned().unwrap_or_default()
    }

    fn var(&mut self, holds: Option<Key>, shape: Shape, is_mut: bool) -> VarId {
        self.body.vars.push(Var { holds, shape, is_mut, last_use: 0 })
    }

    /// The variable for the attribute's next value.
    fn hold(&mut self, key: Key) -> VarId {
        let fixed = self.fixed.get(&key).copied();
        let var = fixed.unwrap_or_else(|| self.var(Some(key), Shape::Value, false));
        self.values.insert(key, Held::Value(var));
        var
    }

    /// Counts a use, and returns its number.
    fn used(&mut self, var: VarId) -> usize {
        self.uses += 1;
        let is_repeated =
            self.loop_start.is_some_and(|start| crate::support::ids::Id::index(var) < start);
        self.body.vars[var].last_use = if is_repeated { usize::MAX } else { self.uses };
        self.uses
    }

    fn value(&mut self, key: Key) -> VarId {
        let source = match (self.values.get(&key), self.storage.homes[&key.1]) {
            (Some(&Held::Value(var)), _) => return var,
            (Some(&Held::Cell(cell)), _) => Origin::OutOfCell(cell),
            (None, home) if home.starts_by_itself() => Origin::Initial(key.0, key.1),
            (None, _) => Origin::Column(key.0, key.1),
        };
        let var = self.hold(key);
        self.body.ops.push(Op::Set(var, source));
        var
    }

    /// The value, for a step that moves it.
    fn consume(&mut self, key: Key) -> VarId {
        let var = self.value(key);
        self.used(var);
        self.values.remove(&key);
        var
    }

    fn park(&mut self, occ: Occ) {
        let side = if occ == Occ::OWN { Side::Own } else { Side::Parent };
        for &(attribute, _) in self.storage.symbols[self.production.symbol(occ)]
            .parked
            .iter()
            .filter(|parked| parked.1 == side)
        {
            let starts_here = self.storage.homes[&attribute].starts_by_itself();
            // Otherwise the column still has the value.
            if self.values.contains_key(&(occ, attribute))
                || starts_here && self.spec.attributes[attribute].kind == Kind::Declared
            {
                let var = self.consume((occ, attribute));
                self.body.ops.push(Op::Park { var, occ, attribute });
            }
        }
    }

    fn arguments(&mut self, child: Occ) -> Vec<VarId> {
        let parameters = &self.storage.symbols[self.production.symbol(child)].parameters;
        parameters.iter().map(|&id| self.consume((child, id))).collect()
    }

    fn results(&mut self, child: Occ) -> Vec<VarId> {
        let results = &self.storage.symbols[self.production.symbol(child)].results;
        results.iter().map(|&id| self.hold((child, id))).collect()
    }

    fn call(&mut self, child: Occ) -> Call {
        Call { child, arguments: self.arguments(child), results: self.results(child) }
    }

    fn visit_child(&mut self, child: Occ) {
        let call = self.call(child);
        self.body.ops.push(Op::Visit(call));
    }

    fn forked_pair(&mut self, first: Occ, second: Occ) {
        let (mut loans, mut anchors) = (self.loans(first), self.anchors(first));
        loans.extend(self.loans(second));
        loans.sort_by_key(|loan| (loan.attribute, !loan.is_read));
        loans.dedup_by_key(|loan| loan.attribute);
        anchors.extend(self.anchors(second));
        anchors.sort();
        anchors.dedup();
        let lending = self.lend(loans, anchors);
        let join = Op::Join(self.call(first), self.call(second));
        self.body.ops.push(join);
        self.take_back(lending);
    }

    /// Puts the attribute in a cell, with its value if that matters.
    fn cell(&mut self, loan: Loan) -> VarId {
        let key = (Occ::OWN, loan.attribute);
        if let Some(&Held::Cell(cell)) = self.values.get(&key) {
            return cell;
        }
        let value = loan.is_read.then(|| self.consume(key));
        let cell = self.var(Some(key), Shape::Other, true);
        self.body.ops.push(Op::Set(cell, Origin::Cell(value)));
        self.values.insert(key, Held::Cell(cell));
        cell
    }

    fn lend(&mut self, loans: Vec<Loan>, anchors: Vec<Vec<SymbolId>>) -> Lending {
        let mut lending = Lending::default();
        for loan in loans {
            let (cell, attribute) = (self.cell(loan), loan.attribute);
            self.body.ops.push(Op::Swap { cell, attribute });
            lending.cells.push((attribute, cell));
        }
        for owners in anchors {
            let outer = self.var(None, Shape::Other, false);
            self.body.ops.push(Op::Anchor { owners: owners.clone(), outer });
            lending.anchors.push((owners, outer));
        }
        lending
    }

    fn take_back(&mut self, lending: Lending) {
        for (attribute, cell) in lending.cells {
            self.body.ops.push(Op::Swap { cell, attribute });
            if self.fixed.contains_key(&(Occ::OWN, attribute)) {
                self.value((Occ::OWN, attribute));
            }
        }
        self.body.ops.extend(
            lending.anchors.into_iter().map(|(owners, outer)| Op::Release { owners, outer }),
        );
    }
}
