//! From a production's actions to its steps. A value is fetched when something first needs it.

mod hand_visits;
mod holds;
mod lists;
mod scopes;
mod statements;

use super::Outline;
use super::forks::Forks;
use super::ops::*;
use crate::model::*;
use crate::plan::code::{Host, Location, Planner, VarId};
use crate::plan::storage::{Home, Loan, Mark, Side, Storage, Watches};
use crate::support::id_maps::{IdMap, IdSet, sort_by_key};
use crate::support::ids::{Id, IdVec};

pub fn lower_all(
    planner: &mut Planner<'_>,
    Outline { traversal, storage, watches, .. }: &Outline,
    forks: &IdMap<ProductionId, Forks>,
) -> Bodies {
    let spec = planner.spec;
    let mut marks: IdVec<ProductionId, Vec<Mark>> = spec.grammar.productions.table();
    watches.values().flat_map(|it| &it.marks).for_each(|&mark| marks[mark.production].push(mark));
    let lower = |(id, production): (ProductionId, &Production)| {
        storage.symbols[production.lhs].is_needed.then_some(())?;
        let forks = forks.get(&id);
        let actions = forks.map_or(&traversal.actions[id], |forks| &forks.actions);
        let mut lowering = Lowering {
            spec,
            planner,
            storage,
            watches,
            direction: traversal.direction,
            id,
            production,
            actions,
            done: 0,
            marks: std::mem::take(&mut marks[id]),
            body: Body::default(),
            values: IdMap::new(),
            uses: 0,
            loop_start: None,
            fixed: IdMap::new(),
            lent_to_lets: IdSet::new(),
            holds: Vec::new(),
            loses_values_by_jump: false,
            blocks: Vec::new(),
        };
        lowering.visit_node(forks);
        let mut body = lowering.body;
        allow_moves(spec, &mut body.ops, &body.vars);
        (!body.ops.is_empty() || !body.results.is_empty()).then_some(body)
    };
    spec.grammar.productions.iter().map(lower).collect()
}

fn allow_moves(spec: &Spec, ops: &mut [Op], vars: &IdVec<VarId, Var>) {
    for op in ops {
        match op {
            Op::Each(each) => allow_moves(spec, &mut each.body, vars),
            Op::Run(step) => {
                let Step { statement, code, uses, .. } = &mut **step;
                for &(index, ..) in uses.iter().filter(|it| vars[it.1].last_use == it.2) {
                    code.allow_move(&spec.statements[*statement], index);
                }
            }
            _ => {}
        }
    }
}

type Key = (Occ, AttrId);

#[derive(Clone, Copy)]
enum Held {
    Value(VarId),
    /// Back from being lent, and perhaps without a value.
    Cell(VarId),
}

struct Lowering<'a, 'p> {
    spec: &'a Spec,
    planner: &'a mut Planner<'p>,
    storage: &'a Storage,
    watches: &'a Watches,
    direction: Direction,
    id: ProductionId,
    production: &'a Production,
    actions: &'a [(Point, StatementId)],
    /// How many of the actions are lowered.
    done: usize,
    /// The flags that are still to be set.
    marks: Vec<Mark>,
    body: Body,
    values: IdMap<Key, Held>,
    uses: usize,
    /// Inside a loop: the number of variables from before it.
    loop_start: Option<usize>,
    /// The values that stay in one `mut` variable, because control may leave at any statement.
    fixed: IdMap<Key, VarId>,
    blocks: Vec<scopes::Block>,
    /// The variables into which a `let` may have a reference.
    lent_to_lets: IdSet<VarId>,
    holds: Vec<holds::Hold>,
    /// A macro is called while some value is out of its place.
    loses_values_by_jump: bool,
}

/// What a child's subtree reaches of this node, set up and waiting to be undone.
#[derive(Default)]
struct Lending {
    cells: Vec<(AttrId, VarId)>,
    anchors: Vec<(Vec<Ancestor>, VarId)>,
}

impl<'a> Lowering<'a, '_> {
    fn visit_node(&mut self, forks: Option<&Forks>) {
        let own = &self.storage.symbols[self.production.lhs];
        self.body.parameters =
            own.parameters.iter().map(|&id| self.hold_value((Occ::OWN, id))).collect();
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
        self.body.collected = self.collected_lists();
        self.body.results = own.results.iter().map(|&id| self.consume((Occ::OWN, id))).collect();
        let production = self.production;
        production
            .occs()
            .filter(|&occ| production.arity(occ) == Arity::One)
            .for_each(|occ| self.park(occ));
    }

    fn host(&self) -> Host<'a> {
        Host::Walk(self.storage, self.watches)
    }

    /// Whether the place is a variable at this point.
    fn is_variable(&self, place: &Place) -> bool {
        match *place {
            Place::Local(Occ::OWN, Some(id)) if self.is_settling(id) => {
                self.marks.iter().any(|mark| mark.attribute == id)
            }
            _ => self.storage.is_variable(place),
        }
    }

    fn is_settling(&self, id: AttrId) -> bool {
        self.storage.homes.get(&id) == Some(&Home::Settling)
    }

    fn column(&self, (occ, id): Key) -> Location {
        Location::in_column(occ, self.production.symbol(occ), id)
    }

    fn is_visited(&self, child: Occ) -> bool {
        self.storage.symbols[self.production.symbol(child)].is_needed
    }

    fn loans(&self, child: Occ) -> Vec<Loan> {
        self.storage.lent.get(&(self.id, child)).cloned().unwrap_or_default()
    }

    fn anchors(&self, child: Occ) -> Vec<Vec<Ancestor>> {
        self.storage.anchors.get(&(self.id, child)).cloned().unwrap_or_default()
    }

    fn var(&mut self, holds: Option<Key>, shape: Shape, is_mut: bool) -> VarId {
        self.body.vars.push(Var { holds, shape, is_mut, last_use: 0 })
    }

    /// The variable for the attribute's next value.
    fn hold_value(&mut self, key: Key) -> VarId {
        let fixed = self.fixed.get(&key).copied();
        let var = fixed.unwrap_or_else(|| self.var(Some(key), Shape::Value, false));
        self.values.insert(key, Held::Value(var));
        var
    }

    /// Counts a use, and returns its number.
    fn used(&mut self, var: VarId) -> usize {
        self.uses += 1;
        let is_repeated = self.loop_start.is_some_and(|start| var.index() < start);
        self.body.vars[var].last_use = if is_repeated { usize::MAX } else { self.uses };
        self.uses
    }

    fn value(&mut self, key: Key) -> VarId {
        let source = match (self.values.get(&key), self.storage.homes[&key.1]) {
            (Some(&Held::Value(var)), _) => return var,
            (Some(&Held::Cell(cell)), _) => Origin::OutOfCell(cell),
            (None, home) if home.starts_by_itself() => Origin::Initial(key.0, key.1),
            (None, _) => Origin::Taken(self.column(key)),
        };
        let var = self.hold_value(key);
        self.body.ops.push(Op::Set(var, source));
        var
    }

    /// The same. A variable that has to be made for it is `mut` from the start, if that is needed.
    fn value_for(&mut self, key: Key, needs_mut: bool) -> VarId {
        let known = self.body.vars.len();
        let var = self.value(key);
        self.body.vars[var].is_mut |= needs_mut && var.index() >= known;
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
                self.body.ops.push(Op::Store(var, self.column((occ, attribute))));
            }
        }
    }

    fn arguments(&mut self, child: Occ) -> Vec<VarId> {
        let parameters = &self.storage.symbols[self.production.symbol(child)].parameters;
        parameters.iter().map(|&id| self.consume((child, id))).collect()
    }

    fn results(&mut self, child: Occ) -> Vec<VarId> {
        let results = &self.storage.symbols[self.production.symbol(child)].results;
        results.iter().map(|&id| self.hold_value((child, id))).collect()
    }

    fn call(&mut self, child: Occ) -> Call {
        Call { child, arguments: self.arguments(child), results: self.results(child) }
    }

    fn visit_child(&mut self, child: Occ) {
        let call = self.call(child);
        self.body.ops.push(Op::Visit(call));
    }

    fn forked_pair(&mut self, first: Occ, second: Occ) {
        let mut loans = self.loans(first);
        let mut anchors = self.anchors(first);
        loans.extend(self.loans(second));
        sort_by_key(&mut loans, |loan| (loan.attribute, !loan.is_read));
        loans.dedup_by_key(|loan| loan.attribute);
        anchors.extend(self.anchors(second));
        anchors.sort_unstable();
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

    fn lend(&mut self, loans: Vec<Loan>, anchors: Vec<Vec<Ancestor>>) -> Lending {
        let mut lending = Lending::default();
        for loan in loans {
            let cell = self.cell(loan);
            let attribute = loan.attribute;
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
