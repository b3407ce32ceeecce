//! The traversal that computes initial values, before all others.
//!
//! It leaves out the nodes on which a plain assignment is sure to come first. Nothing in that
//! depends on `pub` or on storage, so a program with effects in its initial values has one meaning.

use super::Resolver;
use crate::model::*;
use crate::support::id_maps::IdSet;

/// A node, as seen from one production.
type Site = (ProductionId, Occ);

impl Resolver<'_> {
    /// Call this once all rules are complete.
    pub(super) fn add_initial_values(&mut self) {
        let rules = self.spec.stages.iter().filter_map(|stage| match stage {
            Stage::Rules(rules) => Some(rules.rules.values().flatten()),
            Stage::Traversal(_) => None,
        });
        let defined_by_rules: IdSet<AttrId> = rules.flatten().map(|it| it.target.1).collect();
        for id in self.spec.attributes.ids() {
            let attribute = &self.spec.attributes[id];
            let Some(initial) = attribute.initial else { continue };
            let effects = self.spec.statements[initial].effects;
            // These are made where they are needed, since no program can tell or rules are pure.
            let is_timeless = effects.reach == Reach::Nothing
                || attribute.kind != Kind::Declared
                || defined_by_rules.contains(&id)
                || self.unreached.contains(&attribute.symbol)
                || attribute.is_input && self.spec.grammar.has_one_node(attribute.symbol);
            if !is_timeless {
                let (start, sites) = sites_to_fill(&self.spec, id);
                self.spec.attributes[id].start = start;
                sites.into_iter().for_each(|site| self.fill(id, site, effects));
            }
        }
        let Spec { initial_values, grammar, .. } = &mut self.spec;
        initial_values.iter_mut().for_each(|traversal| traversal.sort(&grammar.productions));
    }

    fn fill(&mut self, id: AttrId, (production, occ): Site, of_value: Effects) {
        let Attribute { name, loc, .. } = &self.spec.attributes[id];
        let text = format!("the initial value of {name}");
        let statement = Statement {
            code: vec![Piece::Initial(occ, id)],
            runs: Runs::Always,
            effects: Effects {
                reach: of_value.reach,
                asserts: of_value.asserts,
                ..Effects::default()
            },
            ..Statement::implicit(production, *loc, text, Place::Local(occ, Some(id)))
        };
        self.run_beforehand(statement, occ);
    }

    /// Has a statement that assigns to this node run before the node is visited.
    pub(super) fn run_beforehand(&mut self, statement: Statement, occ: Occ) {
        let Spec { grammar, statements, initial_values, .. } = &mut self.spec;
        let Statement { production, loc, .. } = statement;
        let statement = statements.push(statement);
        let point = match grammar.productions[production].arity(occ) {
            _ if occ == Occ::OWN => Point::Enter,
            Arity::One => Point::Before(occ),
            _ => Point::BeforeEach(occ),
        };
        let empty = || Traversal::empty(loc, Purpose::InitialValues, grammar);
        initial_values.get_or_insert_with(empty).actions[production].push((point, statement));
    }
}

fn sites_to_fill(spec: &Spec, id: AttrId) -> (Start, Vec<Site>) {
    let symbol = &spec.grammar.symbols[spec.attributes[id].symbol];
    let mut own: Vec<Site> = symbol.productions.iter().map(|&it| (it, Occ::OWN)).collect();
    let Some(first) = FirstUse::of(spec, id) else { return (Start::Beforehand, own) };
    let mut in_parents = symbol.uses.clone();
    in_parents.retain(|&site| !first.parent_assigns(site));
    if in_parents.len() < symbol.uses.len() {
        return (Start::Beforehand, in_parents);
    }
    if !spec.attributes[id].is_input && first.is_untouched_until_visited() {
        own.retain(|&(production, _)| !first.node_assigns(production));
    }
    let is_for_all = own.len() == symbol.productions.len();
    (if is_for_all { Start::Beforehand } else { Start::BeforehandOrOnVisit }, own)
}

/// The first traversal that mentions an attribute.
struct FirstUse<'a> {
    spec: &'a Spec,
    id: AttrId,
    traversal: &'a Traversal,
    /// The symbols whose nodes it may leave unvisited.
    passed_over: IdSet<SymbolId>,
}

impl<'a> FirstUse<'a> {
    /// `None` if rules or a downward reference may come first.
    fn of(spec: &'a Spec, id: AttrId) -> Option<Self> {
        let is_mention = |it: &Access| it.is_of(id) && !matches!(it.via, Via::Demand(_));
        let mentions = spec.statements.values().filter(|it| it.accesses.iter().any(is_mention));
        let stage = spec.stages.get(mentions.map(|statement| statement.stage).min()?)?;
        let Stage::Traversal(traversal) = stage else { return None };
        let mut accesses = traversal.accesses(spec).filter(|it| it.is_of(id));
        accesses.all(|it| !matches!(it.place, Place::Down(..))).then_some(())?;
        Some(FirstUse { spec, id, traversal, passed_over: traversal.passed_over(spec) })
    }

    fn actions(
        &self,
        production: ProductionId,
    ) -> impl Iterator<Item = (Point, &'a Statement)> + use<'a> {
        let spec = self.spec;
        self.traversal.actions[production]
            .iter()
            .map(move |&(point, id)| (point, &spec.statements[id]))
    }

    /// Whether the access may be to the attribute of that node of its own production.
    fn touches(&self, access: &Access, (production, occ): Site) -> bool {
        let is_list = self.spec.grammar.productions[production].arity(occ) == Arity::List;
        access.is_of(self.id)
            && (access.place.occ() == Some(occ) || is_list && access.via == Via::Element)
    }

    /// The position of the first action that touches it, if that is sure to assign it and reads
    /// nothing of it.
    fn first_assignment(&self, site @ (production, occ): Site) -> Option<usize> {
        let touches = |it: &&Access| self.touches(it, site);
        let mut actions = self.actions(production).enumerate();
        let (at, (point, statement)) =
            actions.find(|(_, it)| it.1.accesses.iter().any(|it| touches(&it)))?;
        let may_jump =
            |list| self.traversal.jumps(self.spec).any(|it| (it.0, it.1) == (production, list));
        let is_certain = point.each().is_none_or(|list| list == occ && !may_jump(list));
        let lhs = self.spec.grammar.productions[production].lhs;
        let only_assigns =
            statement.accesses.iter().filter(touches).all(|it| it.mode == Mode::Assign);
        (is_certain && only_assigns && !self.passed_over.contains(&lhs)).then_some(at)
    }

    /// Whether the child may have been entered when that action ends.
    fn may_have_entered(&self, (id, child): Site, action: usize) -> bool {
        let production = &self.spec.grammar.productions[id];
        let direction = self.traversal.direction;
        let visits = |it: (Point, &Statement)| it.1.visits.iter().any(|visit| visit.child == child);
        match self.actions(id).position(visits) {
            Some(first) => first <= action,
            None => {
                direction.visit(production, child)
                    < direction.time(production, self.traversal.actions[id][action].0)
            }
        }
    }

    fn parent_assigns(&self, site: Site) -> bool {
        self.first_assignment(site).is_some_and(|at| !self.may_have_entered(site, at))
    }

    fn node_assigns(&self, production: ProductionId) -> bool {
        let mut accesses = self.traversal.accesses(self.spec);
        let is_reached_from_below =
            accesses.any(|it| it.is_of(self.id) && matches!(it.place, Place::Up(_)));
        let mut children = self.spec.grammar.productions[production].child_occs();
        self.first_assignment((production, Occ::OWN)).is_some_and(|at| {
            !is_reached_from_below
                || !children.any(|child| self.may_have_entered((production, child), at))
        })
    }

    fn is_untouched_until_visited(&self) -> bool {
        let symbol = &self.spec.grammar.symbols[self.spec.attributes[self.id].symbol];
        symbol.uses.iter().all(|&site @ (production, child)| {
            self.actions(production).enumerate().all(|(at, (point, statement))| {
                let is_after =
                    |access: &Access| match statement.visits.iter().any(|it| it.child == child) {
                        true => access.visited == Visited::Surely,
                        false => {
                            let sees_later_elements =
                                access.via == Via::Element && point.each() == Some(child);
                            self.has_finished(site, at) && !sees_later_elements
                        }
                    };
                statement.accesses.iter().filter(|it| self.touches(it, site)).all(is_after)
            })
        })
    }

    /// Whether the child, or under `each` the element, has surely been visited before that action.
    fn has_finished(&self, site @ (production, child): Site, action: usize) -> bool {
        let mut visits = self.actions(production).flat_map(|it| &it.1.visits);
        if !visits.any(|visit| visit.child == child) {
            return self.may_have_entered(site, action);
        }
        let mut earlier = self.actions(production).take(action).flat_map(|it| &it.1.visits);
        earlier.any(|visit| visit.child == child && visit.at_end == Visited::Surely)
    }
}
