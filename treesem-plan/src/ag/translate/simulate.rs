//! Runs one traversal's assignments on symbolic values, a production at a time.

use super::{NewVersions, Translation, Variable, Versions};
use crate::ag::routes::ViewId;
use crate::ag::{AgAttrId, Value, ValueId};
use crate::assignments::{Assignment, Moment, Path, Place, Program, Term};
use crate::model::{Ancestor, HandVisit, Occ, Production, ProductionId, StatementId, SymbolId};
use crate::support::id_maps::IdMap;
use crate::support::ids::IdVec;
use crate::support::limits::{OutOfWork, Work};

type BySymbol = IdVec<SymbolId, Vec<(Variable, Versions)>>;

pub fn traversal(
    program: &Program,
    number: usize,
    new: &NewVersions,
    translation: &mut Translation,
    work: &mut Work,
) -> Result<(), OutOfWork> {
    let mut shared: BySymbol = program.grammar.symbols.table();
    for (&(symbol, variable), &versions) in &new.versions {
        if !matches!(variable, Variable::ProductionLocal(_)) {
            shared[symbol].push((variable, versions));
        }
    }
    for (id, production) in program.grammar.productions.iter() {
        let size: usize = production.occs().map(|occ| shared[production.symbol(occ)].len()).sum();
        if size > 0 || !program.traversals[number].assignments[id].is_empty() {
            work.spend(4 * size)?;
            let visited = Vec::new();
            Simulation {
                program,
                number,
                new,
                shared: &shared,
                translation,
                work,
                id,
                production,
                values: IdMap::new(),
                entries: IdMap::new(),
                visited,
            }
            .run()?;
        }
    }
    Ok(())
}

struct Simulation<'a> {
    program: &'a Program,
    number: usize,
    new: &'a NewVersions,
    shared: &'a BySymbol,
    translation: &'a mut Translation,
    work: &'a mut Work,
    id: ProductionId,
    production: &'a Production,
    /// The current values. One that is missing is still that of its latest version.
    values: IdMap<(Occ, Variable), ValueId>,
    visited: Vec<Occ>,
    /// For the children that are visited by hand, what each version may start as.
    entries: IdMap<(Occ, AgAttrId), Vec<ValueId>>,
}

impl<'a> Simulation<'a> {
    fn run(mut self) -> Result<(), OutOfWork> {
        let traversal = &self.program.traversals[self.number];
        let mut assignments = traversal.assignments[self.id].iter().peekable();
        self.push_views(|versions| versions.before)?;
        for at in [Occ::OWN].into_iter().chain(traversal.direction.order(self.production)) {
            if at != Occ::OWN && !traversal.is_visited_by_hand(self.id, at) {
                self.visit(at);
            }
            while let Some(assignment) = assignments.next_if(|assignment| assignment.at == at) {
                self.assign(assignment)?;
            }
        }
        for ((child, version), values) in std::mem::take(&mut self.entries) {
            let value = self.again(values);
            self.translation.ag.define(self.id, child, version, value);
        }
        self.leave();

        // What ancestors write through a view after this visit comes down in a later pass.
        self.push_views(|versions| versions.after)?;
        for child in self.production.child_occs() {
            for &(variable, versions) in self.versions(child) {
                self.define(child, variable, versions.after);
            }
        }
        Ok(())
    }

    fn versions(&self, occ: Occ) -> &'a [(Variable, Versions)] {
        &self.shared[self.production.symbol(occ)]
    }

    fn leaf(&mut self, occ: Occ, version: AgAttrId) -> ValueId {
        self.translation.ag.values.push(Value::Attribute(occ, version, self.number))
    }

    fn get(&mut self, occ: Occ, variable: Variable) -> ValueId {
        if let Some(&value) = self.values.get(&(occ, variable)) {
            return value;
        }
        let versions = self.new.get(self.production.symbol(occ), variable);
        let version = if occ == Occ::OWN {
            versions.before
        } else {
            versions.during.filter(|_| self.visited.contains(&occ))
        };
        let value = self.leaf(occ, version.unwrap_or_else(|| self.translation.latest.of(variable)));
        self.values.insert((occ, variable), value);
        value
    }

    /// If the version exists, defines it as the variable's current value.
    fn define(&mut self, occ: Occ, variable: Variable, version: Option<AgAttrId>) {
        if let Some(version) = version {
            let value = self.get(occ, variable);
            self.translation.ag.define(self.id, occ, version, value);
        }
    }

    /// Whether this production is where an upward reference stops.
    fn owns(&self, variable: Variable) -> bool {
        let Variable::Above(id, among) = variable else { return false };
        let owner = Ancestor { symbol: self.program.attributes[id].symbol, among };
        self.program.grammar.is_among(self.id, &[owner])
    }

    fn visit(&mut self, child: Occ) {
        let mut returned = Vec::new();

        for &(variable, versions) in self.versions(child) {
            let Variable::Above(attribute, _) = variable else {
                self.define(child, variable, versions.before);
                if versions.during.is_some() {
                    self.values.remove(&(child, variable));
                }
                continue;
            };
            let is_owner = self.owns(variable);
            let source = if is_owner { Variable::of(self.program, attribute) } else { variable };
            // Above the root there is nothing to pass down.
            if let Some(before) =
                versions.before.filter(|_| is_owner || self.id != self.program.grammar.top)
            {
                let value = self.get(Occ::OWN, source);
                self.translation.ag.define(self.id, child, before, value);
            }
            if let Some(during) = versions.during {
                returned.push(((Occ::OWN, source), self.leaf(child, during)));
            }
        }
        self.values.extend(returned);

        self.visited.push(child);
    }

    fn again(&mut self, values: Vec<ValueId>) -> ValueId {
        self.translation.ag.values.push(Value::Again(values))
    }

    /// Returns the values that the statement keeps in variables, in case it does not come to the
    /// visit.
    fn visit_by_hand(&mut self, visit: &HandVisit) -> Vec<ValueId> {
        let child = visit.child;
        let is_new = !self.visited.contains(&child);
        let mut kept: Vec<_> =
            visit.kept.iter().map(|&id| self.get(child, Variable::of(self.program, id))).collect();
        let mut returned = Vec::new();
        for &(variable, versions) in self.versions(child) {
            let key = match variable {
                Variable::Above(id, _) if self.owns(variable) => {
                    (Occ::OWN, Variable::of(self.program, id))
                }
                Variable::Above(..) => (Occ::OWN, variable),
                _ => (child, variable),
            };
            let old = self.get(key.0, key.1);
            let new = versions
                .during
                .map(|during| self.leaf(child, during))
                .map(|leaf| self.again(vec![leaf]));
            if let Some(before) = versions.before {
                let entries = self.entries.get_or_default((child, before));
                entries
                    .extend([old].into_iter().chain(new.filter(|_| visit.is_repeated || !is_new)));
            }
            if !matches!(variable, Variable::Attribute(_)) {
                kept.extend([old].into_iter().chain(new));
            }
            returned.extend(new.map(|new| (key, new)));
        }
        self.values.extend(returned);

        self.visited.push(child);
        kept
    }

    fn leave(&mut self) {
        for &(variable, versions) in self.versions(Occ::OWN) {
            let Variable::View(view) = variable else {
                self.define(Occ::OWN, variable, versions.during);
                continue;
            };
            if let Some((&(occ, next), during)) =
                self.translation.views.views[view].next.get(&self.id).zip(versions.during)
            {
                let value = self.get(occ, Variable::of_next(self.program, next));
                self.translation.ag.define(self.id, Occ::OWN, during, value);
            }
        }
        let locals = self
            .values
            .keys()
            .filter(|(_, variable)| matches!(variable, Variable::ProductionLocal(_)));
        for (occ, variable) in locals.copied().collect::<Vec<_>>() {
            self.define(occ, variable, self.new.get(self.production.lhs, variable).during);
        }
    }

    /// Hands one version of each of the node's views on to the marked child.
    fn push_views(&mut self, version: fn(Versions) -> Option<AgAttrId>) -> Result<(), OutOfWork> {
        let mut writes = IdMap::new();
        for &(variable, versions) in self.versions(Occ::OWN) {
            if let (Variable::View(view), Some(version)) = (variable, version(versions))
                && let Some(&(occ, next)) = self.translation.views.views[view].next.get(&self.id)
            {
                writes.insert(
                    (occ, Variable::of_next(self.program, next)),
                    self.leaf(Occ::OWN, version),
                );
            }
        }
        self.write(&writes)
    }

    /// Makes writes that agree with each other, and updates the other views that they may meet.
    fn write(&mut self, writes: &IdMap<(Occ, Variable), ValueId>) -> Result<(), OutOfWork> {
        for (&(occ, variable), &value) in writes {
            self.values.insert((occ, variable), value);
            let Variable::View(view) = variable else { continue };
            let meets: Vec<(ViewId, AgAttrId)> = self.translation.views.views[view].meets.clone();
            self.work.spend(4 * meets.len())?;
            for (other, meet) in meets
                .into_iter()
                .filter(|&(other, _)| !writes.contains_key(&(occ, Variable::View(other))))
            {
                let arguments =
                    vec![self.leaf(occ, meet), value, self.get(occ, Variable::View(other))];
                let updated = self.translation.ag.values.push(Value::Call("if".into(), arguments));
                self.values.insert((occ, Variable::View(other)), updated);
            }
        }
        Ok(())
    }

    fn variable(&self, place: Place) -> (Occ, Variable) {
        match place.path {
            Path::Local(occ) => (occ, Variable::of(self.program, place.attribute)),
            Path::Up(among) => (Occ::OWN, Variable::Above(place.attribute, among)),
            Path::Down(occ, route) => (
                occ,
                Variable::View(self.translation.views.starting_at(
                    self.production.symbol(occ),
                    route,
                    place.attribute,
                )),
            ),
        }
    }

    fn assign(&mut self, assignment: &Assignment) -> Result<(), OutOfWork> {
        let by_hand = &self.program.traversals[self.number].hand_visits;
        let visits = assignment.origin.and_then(|origin| by_hand.get(&(self.id, origin)));
        let kept: Vec<ValueId> =
            visits.into_iter().flatten().flat_map(|visit| self.visit_by_hand(visit)).collect();
        let mut value = self.term(&assignment.value, assignment.origin);
        if !kept.is_empty() {
            value = self.again(kept.into_iter().chain([value]).collect());
        }
        let value = assignment
            .origin
            .map_or(value, |origin| self.translation.ag.values.push(Value::Of(origin, value)));
        match self.variable(assignment.target) {
            target @ (_, Variable::View(_)) => self.write(&IdMap::from_iter([(target, value)]))?,
            target @ (_, written @ Variable::Above(attribute, _)) => {
                for &(other, _) in self.versions(Occ::OWN) {
                    if other != written
                        && matches!(other, Variable::Above(it, _) if it == attribute)
                    {
                        let either = vec![value, self.get(Occ::OWN, other)];
                        let either = self.again(either);
                        self.values.insert((Occ::OWN, other), either);
                    }
                }
                self.values.insert(target, value);
            }
            target => drop(self.values.insert(target, value)),
        }
        Ok(())
    }

    fn term(&mut self, term: &Term, origin: Option<StatementId>) -> ValueId {
        let value = match term {
            Term::Read(place) => {
                let (occ, variable) = self.variable(*place);
                let value = self.get(occ, variable);
                self.translation
                    .reads
                    .extend(origin.map(|statement| (statement, place.attribute, value)));
                return value;
            }
            Term::Call(function, arguments) => Value::Call(
                function.clone(),
                arguments.iter().map(|argument| self.term(argument, origin)).collect(),
            ),
            Term::Needs(attribute, moment) => {
                let variable = Variable::of(self.program, *attribute);
                let at_end =
                    self.new.get(self.program.attributes[*attribute].symbol, variable).last();
                let version = at_end.filter(|_| matches!(moment, Moment::TraversalEnd));
                Value::Kept(
                    version.unwrap_or_else(|| self.translation.latest.of(variable)),
                    self.number,
                )
            }
            Term::LeftToRight | Term::NotBefore(_) => {
                unreachable!("only rules constrain their passes")
            }
        };
        self.translation.ag.values.push(value)
    }
}
