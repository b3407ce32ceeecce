//! From the model's statements to assignments.

mod rules;
mod terms;
mod through_lists;

use super::lists::{self, Helper, element};
use super::{Assignment, Moment, Path, Place, Program, Term, Traversal};
use crate::model::{self, *};
use crate::support::id_maps::{IdMap, IdSet, sort_by_key};
use proc_macro2::TokenStream;
use std::collections::HashMap;
use std::rc::Rc;

/// The function that stands for a Rust statement.
pub type Naming<'a> = &'a dyn Fn(StatementId) -> Rc<str>;

/// For the analyses, which need not tell statements apart by name.
pub fn anonymous() -> impl Fn(StatementId) -> Rc<str> {
    let name: Rc<str> = "rust".into();
    move |_| name.clone()
}

pub fn traversals(spec: &Spec, traversals: &[model::Traversal], naming: Naming<'_>) -> Program {
    let mut lowering = Lowering::new(spec, naming, false);
    for traversal in traversals {
        lowering.begin(traversal.direction);
        let lowered = lowering.program.traversals.last_mut().expect("just begun");
        let statements = traversal.statements().map(|(_, id)| (id, &spec.statements[id]));
        lowered.hand_visits = statements
            .filter(|it| !it.1.visits.is_empty())
            .map(|(id, it)| ((it.production, id), it.visits.clone()))
            .collect();
        lowered.skippable = traversal.skippable(spec);
        for (point, id) in traversal.statements() {
            lowering.statement(point, id);
            let statement = &spec.statements[id];
            lowering.jumped.extend(
                statement.effects.jump.and(point.each()).map(|list| (statement.production, list)),
            );
        }
    }
    lowering.finish()
}

/// The rules become the assignments of the last traversal, in no meaningful order.
pub fn rules(spec: &Spec, rules: &Rules, naming: Naming<'_>) -> Program {
    let mut lowering = Lowering::new(spec, naming, true);
    lowering.begin(Direction::LeftToRight);
    for (production, rules) in rules.rules.iter() {
        rules.iter().for_each(|rule| lowering.rule(production, rule));
    }
    lowering.finish()
}

struct Lowering<'a> {
    spec: &'a Spec,
    naming: Naming<'a>,
    in_rules: bool,
    program: Program,
    helpers: IdMap<(ProductionId, Occ), Helper>,
    /// By traversal and production, each assignment with its time.
    pending: Vec<Vec<(ProductionId, Time, Assignment)>>,
    made_up: HashMap<(SymbolId, Purpose), AttrId>,
    /// The productions that have assigned a made-up attribute, in which traversal.
    assigned: IdSet<(usize, ProductionId, AttrId)>,
    written_from_below: IdSet<AttrId>,
    /// The lists that have had a `continue` or a `break` so far in this traversal.
    jumped: IdSet<(ProductionId, Occ)>,
}

/// Why an attribute was made up.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    /// Stands for the node itself.
    Node,
    /// One attribute of all the elements from here on.
    All(AttrId),
    /// Keeps the statements of one traversal that matter whether or not anything reads them.
    Effects(usize),
    /// The outcome of a statement that writes several places.
    Outcome,
    /// A copy of a place, for the elements of a list.
    Outside(ProductionId, Occ, Place),
    /// An attribute of a list's owner, as it is before an element's visit.
    BeforeElement(AttrId),
}

/// Where the assignments of one statement go.
#[derive(Clone, Copy)]
struct Position {
    production: ProductionId,
    point: Point,
}

impl<'a> Lowering<'a> {
    fn new(spec: &'a Spec, naming: Naming<'a>, in_rules: bool) -> Self {
        let accesses = spec.running().flat_map(|statement| &statement.accesses);
        let upward = accesses
            .filter(|access| access.writes() && matches!(access.place, model::Place::Up(_)));
        let mut grammar = spec.grammar.clone();
        let helpers = lists::replace(&mut grammar);
        let program = Program {
            grammar,
            attributes: spec.attributes.clone(),
            routes: spec.routes.clone(),
            traversals: Vec::new(),
        };
        let mut lowering = Lowering {
            spec,
            naming,
            in_rules,
            program,
            helpers,
            pending: Vec::new(),
            made_up: HashMap::new(),
            assigned: IdSet::new(),
            jumped: IdSet::new(),
            written_from_below: upward.flat_map(|access| access.place.attributes()).collect(),
        };
        lowering.begin(Direction::LeftToRight);
        lowering
    }

    fn begin(&mut self, direction: Direction) {
        self.program.traversals.push(Traversal {
            direction,
            skippable: IdSet::new(),
            hand_visits: IdMap::new(),
            assignments: self.program.grammar.productions.table(),
        });
        self.pending.push(Vec::new());
        self.jumped.clear();
    }

    fn finish(mut self) -> Program {
        for (traversal, mut pending) in self.program.traversals.iter_mut().zip(self.pending) {
            sort_by_key(&mut pending, |&(_, time, _)| time);
            pending.into_iter().for_each(|(production, _, assignment)| {
                traversal.assignments[production].push(assignment)
            });
        }
        self.program
    }

    fn current(&self) -> usize {
        self.pending.len() - 1
    }

    fn assign_in(
        &mut self,
        traversal: usize,
        position: Position,
        target: Place,
        value: Term,
        origin: Option<StatementId>,
    ) {
        let direction = self.program.traversals[traversal].direction;
        let production = &self.program.grammar.productions[position.production];
        let time = direction.time(production, position.point);
        let visited =
            production.child_occs().filter(|&child| direction.visit(production, child) < time);
        let at =
            visited.max_by_key(|&child| direction.visit(production, child)).unwrap_or(Occ::OWN);
        self.pending[traversal].push((
            position.production,
            time,
            Assignment { at, target, value, origin },
        ));
    }

    fn assign(
        &mut self,
        position: Position,
        target: Place,
        value: Term,
        origin: Option<StatementId>,
    ) {
        self.assign_in(self.current(), position, target, value, origin);
    }

    fn new_attribute(&mut self, symbol: SymbolId, name: String, kind: Kind) -> AttrId {
        let loc = self.program.grammar.symbols[symbol].loc;
        self.program.attributes.push(Attribute::new(symbol, name, loc, kind, TokenStream::new()))
    }

    fn made_up(&mut self, symbol: SymbolId, purpose: Purpose) -> AttrId {
        if let Some(&id) = self.made_up.get(&(symbol, purpose)) {
            return id;
        }
        let (name, kind) = match purpose {
            Purpose::Node => ("node".to_owned(), Kind::Field),
            Purpose::All(id) => {
                (format!("all_{}", self.program.attributes[id].name), Kind::Declared)
            }
            Purpose::Effects(_) => ("effects".to_owned(), Kind::Temporary),
            Purpose::BeforeElement(id) => {
                (format!("before_{}", self.program.attributes[id].name), Kind::Temporary)
            }
            Purpose::Outcome => ("outcome".to_owned(), Kind::Temporary),
            Purpose::Outside(.., place) => (
                format!("outer_{}", self.program.attributes[place.attribute].name),
                Kind::Temporary,
            ),
        };
        let id = self.new_attribute(symbol, name, kind);
        self.program.attributes[id].is_public = matches!(purpose, Purpose::Effects(_));
        self.made_up.insert((symbol, purpose), id);
        id
    }

    fn item(&mut self, symbol: SymbolId, item: Option<AttrId>) -> AttrId {
        item.unwrap_or_else(|| self.made_up(symbol, Purpose::Node))
    }

    /// Statements for the elements of a list move to its helper.
    fn position(&self, production: ProductionId, point: Point) -> Position {
        match point {
            Point::BeforeEach(list) => Position {
                production: self.helpers[&(production, list)].some,
                point: Point::Before(element()),
            },
            Point::AfterEach(list) => Position {
                production: self.helpers[&(production, list)].some,
                point: Point::After(element()),
            },
            point => Position { production, point },
        }
    }
}
