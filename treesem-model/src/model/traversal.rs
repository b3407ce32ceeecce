//! Traversals, and rules that are yet to be ordered into traversals.

use super::{
    Access, AttrId, Form, Grammar, Jump, Kind, Occ, Production, ProductionId, Spec, StatementId,
    SymbolId, Visited,
};
use crate::support::diagnostics::Loc;
use crate::support::graph::closure;
use crate::support::id_maps::{IdMap, IdSet, Key, sort_by_key};
use crate::support::ids::IdVec;

#[derive(Clone)]
pub enum Stage {
    Traversal(Traversal),
    Rules(Rules),
}

#[derive(Clone)]
pub struct Traversal {
    pub loc: Loc,
    pub direction: Direction,
    /// In the order in which they run.
    pub actions: IdVec<ProductionId, Vec<(Point, StatementId)>>,
    /// The user wrote `parallel` before it.
    pub must_be_parallel: bool,
    /// What it comes from. After fusion there are several.
    pub parts: Vec<TraversalPart>,
}

/// One traversal before fusion, for reports.
#[derive(Clone)]
pub struct TraversalPart {
    pub loc: Loc,
    pub purpose: Purpose,
    /// Its position, from 1, once the rules are ordered. Initial values have 0.
    pub number: usize,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Purpose {
    /// A `traverse` block.
    Written,
    /// That pass, from 1, of a set of rules.
    Pass(usize),
    /// It asks each node for these `pub` or `forced` attributes on demand.
    Asking(Vec<AttrId>),
    InitialValues,
    /// It only assigns the arguments of `evaluate`.
    Inputs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    LeftToRight,
    RightToLeft,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Point {
    Enter,
    Before(Occ),
    BeforeEach(Occ),
    AfterEach(Occ),
    After(Occ),
    Exit,
}

/// A moment in the visit of one node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(usize);

impl Key for Time {
    const BITS: u32 = usize::BITS;

    fn pack(self) -> u128 {
        self.0.pack()
    }
}

#[derive(Clone)]
pub struct Rules {
    pub loc: Loc,
    pub must_be_parallel: bool,
    pub rules: IdVec<ProductionId, Vec<Rule>>,
}

#[derive(Clone)]
pub struct Rule {
    pub statement: StatementId,
    /// What it defines. For a list child, that attribute of each element.
    pub target: (Occ, AttrId),
    pub fold: Option<Fold>,
}

/// Makes a rule the start of a value that then runs through the elements of a list.
#[derive(Clone)]
pub struct Fold {
    pub list: Occ,
    /// Hands the value to an element, and the attribute that receives it.
    pub before_each: Option<(StatementId, AttrId)>,
    /// Takes the element's part, and the attribute that has it.
    pub after_each: (StatementId, AttrId),
}

/// The children that actions visit, each with whether that may happen more than once.
pub type HandVisits = IdMap<(ProductionId, Occ), bool>;

impl Point {
    pub fn child(self) -> Option<Occ> {
        if let Point::Before(occ) | Point::After(occ) = self { Some(occ) } else { self.each() }
    }

    pub fn each(self) -> Option<Occ> {
        match self {
            Point::BeforeEach(occ) | Point::AfterEach(occ) => Some(occ),
            _ => None,
        }
    }
}

impl Direction {
    pub fn reversed(self) -> Direction {
        match self {
            Direction::LeftToRight => Direction::RightToLeft,
            Direction::RightToLeft => Direction::LeftToRight,
        }
    }

    /// The direction of an alternating pass, counted from 1.
    pub fn of_pass(pass: usize) -> Direction {
        if pass % 2 == 1 { Direction::LeftToRight } else { Direction::RightToLeft }
    }

    pub fn order(self, production: &Production) -> Vec<Occ> {
        match self {
            Direction::LeftToRight => production.child_occs().collect(),
            Direction::RightToLeft => production.child_occs().rev().collect(),
        }
    }

    /// When the child's subtree is walked.
    pub fn visit(self, production: &Production, child: Occ) -> Time {
        let rank = match self {
            Direction::LeftToRight => child.position() - 1,
            Direction::RightToLeft => production.children.len() - child.position(),
        };
        Time(5 * rank + 3)
    }

    pub fn time(self, production: &Production, point: Point) -> Time {
        let visit = |child| self.visit(production, child).0;
        Time(match point {
            Point::Enter => 0,
            Point::Before(child) => visit(child) - 2,
            Point::BeforeEach(child) => visit(child) - 1,
            Point::AfterEach(child) => visit(child) + 1,
            Point::After(child) => visit(child) + 2,
            Point::Exit => usize::MAX,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Direction::LeftToRight => "left to right",
            Direction::RightToLeft => "right to left",
        }
    }
}

impl Traversal {
    /// From left to right, and without actions.
    pub fn empty(loc: Loc, purpose: Purpose, grammar: &Grammar) -> Traversal {
        Traversal {
            loc,
            direction: Direction::LeftToRight,
            actions: grammar.productions.table(),
            must_be_parallel: false,
            parts: vec![TraversalPart { loc, purpose, number: 0 }],
        }
    }

    pub fn accesses<'a>(&'a self, spec: &'a Spec) -> impl Iterator<Item = &'a Access> {
        self.statements().flat_map(|(_, id)| &spec.statements[id].accesses)
    }

    /// Restores the order of the actions. Those at one point keep theirs.
    pub fn sort(&mut self, productions: &IdVec<ProductionId, Production>) {
        for (id, production) in productions.iter() {
            sort_by_key(&mut self.actions[id], |&(point, _)| {
                self.direction.time(production, point)
            });
        }
    }

    /// The attributes that it reads through an id.
    pub fn referenced(&self, spec: &Spec) -> IdSet<AttrId> {
        let referenced = self.accesses(spec).filter(|access| access.needs_final_value());
        referenced
            .flat_map(|access| access.place.attributes())
            .filter(|&id| spec.attributes[id].needs_storage())
            .collect()
    }

    /// The lists with a `continue` or a `break`, each with whether that can skip an element's
    /// visit.
    pub fn jumps<'a>(
        &'a self,
        spec: &'a Spec,
    ) -> impl Iterator<Item = (ProductionId, Occ, bool)> + 'a {
        self.statements().filter_map(|(point, id)| {
            let statement = &spec.statements[id];
            let skips =
                statement.effects.jump? == Jump::Break || matches!(point, Point::BeforeEach(_));
            Some((statement.production, point.each()?, skips))
        })
    }

    /// The symbols whose nodes it may leave unvisited.
    pub fn skippable(&self, spec: &Spec) -> IdSet<SymbolId> {
        let skipping = self.jumps(spec).filter(|&(.., skips)| skips);
        below(
            spec,
            skipping.map(|(id, list, _)| (id, list)).chain(self.hand_visits(spec).keys().copied()),
        )
    }

    /// The same, not counting the children that a statement is sure to visit.
    pub fn passed_over(&self, spec: &Spec) -> IdSet<SymbolId> {
        let is_doubtful = |&(production, child): &(ProductionId, Occ)| {
            let statements = self.actions[production].iter().map(|it| &spec.statements[it.1]);
            let mut visits = statements.flat_map(|it| &it.visits).filter(|it| it.child == child);
            visits.clone().any(|it| it.is_element) || !visits.any(|it| it.at_end == Visited::Surely)
        };
        let skipping =
            self.jumps(spec).filter(|&(.., skips)| skips).map(|(id, list, _)| (id, list));
        below(spec, skipping.chain(self.hand_visits(spec).keys().copied().filter(is_doubtful)))
    }

    /// The symbols whose nodes it may visit more than once.
    pub fn repeated(&self, spec: &Spec) -> IdSet<SymbolId> {
        below(spec, self.hand_visits(spec).into_iter().filter(|it| it.1).map(|it| it.0))
    }

    pub fn hand_visits(&self, spec: &Spec) -> HandVisits {
        let mut all = IdMap::new();
        let mut first = IdMap::new();
        for (_, id) in self.statements() {
            let statement = &spec.statements[id];
            for visit in &statement.visits {
                let key = (statement.production, visit.child);
                *all.get_or_default(key) |=
                    visit.is_repeated | (*first.get_or_insert(key, id) != id);
            }
        }
        all
    }

    pub fn statements(&self) -> impl Iterator<Item = (Point, StatementId)> + '_ {
        self.actions.values().flatten().copied()
    }
}

/// The symbols in the subtrees of these children.
fn below(spec: &Spec, children: impl Iterator<Item = (ProductionId, Occ)>) -> IdSet<SymbolId> {
    closure(children.map(|(id, occ)| spec.grammar.productions[id].symbol(occ)), |symbol| {
        spec.grammar.children(symbol)
    })
}

/// For how many of these actions the first may keep a reference to what it touches, without a visit
/// in between. With a variable, that is the rest of its guard's statements at that point.
pub fn borrow_extent(spec: &Spec, actions: &[(Point, StatementId)]) -> usize {
    let point = actions[0].0;
    let first = &spec.statements[actions[0].1];
    let goes_on = |&&(at, id): &&(Point, StatementId)| {
        let statement = &spec.statements[id];
        at == point && statement.scope == first.scope && statement.visits.is_empty()
    };
    let mut attributes = first.accesses.iter().flat_map(|access| access.place.attributes());
    let has_variable =
        attributes.any(|id| matches!(spec.attributes[id].kind, Kind::Binding { .. }));
    let may_keep = has_variable || first.form == Form::Let || first.effects.hides_control;
    if may_keep && first.scope.is_some() {
        actions.iter().take_while(goes_on).count().max(1)
    } else {
        1
    }
}
