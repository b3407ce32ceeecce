//! From the model's statements to assignments.

use super::lists::{self, Helper, element};
use super::{Assignment, Moment, Path, Place, Program, Term, Traversal};
use crate::model::{self, *};
use crate::support::ordered::{Map, Set};
use proc_macro2::TokenStream;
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
        traversal.statements().for_each(|(point, id)| lowering.statement(point, id));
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
    helpers: Map<(ProductionId, Occ), Helper>,
    /// By traversal and production, each assignment with its time.
    pending: Vec<Vec<(ProductionId, Time, Assignment)>>,
    made_up: Map<(SymbolId, Purpose), AttrId>,
    /// The productions that have assigned a made-up attribute, in which traversal.
    assigned: Set<(usize, ProductionId, AttrId)>,
}

/// Why an attribute was made up.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
}

/// Where the assignments of one statement go.
#[derive(Clone, Copy)]
struct Position {
    production: ProductionId,
    point: Point,
}

impl<'a> Lowering<'a> {
    fn new(spec: &'a Spec, naming: Naming<'a>, in_rules: bool) -> Self {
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
            made_up: Map::new(),
            assigned: Set::new(),
        };
        lowering.begin(Direction::LeftToRight);
        lowering
    }

    fn begin(&mut self, direction: Direction) {
        self.program
            .traversals
            .push(Traversal { direction, assignments: self.program.grammar.productions.table() });
        self.pending.push(Vec::new());
    }

    fn finish(mut self) -> Program {
        for (traversal, mut pending) in self.program.traversals.iter_mut().zip(self.pending) {
            pending.sort_by_key(|&(_, time, _)| time);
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

    fn statement(&mut self, point: Point, id: StatementId) {
        let statement = &self.spec.statements[id];
        let position = self.position(statement.production, point);
        let (value, targets) = self.value(point, id);
        let uses_bindings = |access: &Access| {
            access
                .place
                .attributes()
                .any(|a| matches!(self.spec.attributes[a].kind, Kind::Binding { .. }))
        };
        let is_kept = statement.form == Form::Let
            || statement.accesses.iter().any(uses_bindings)
            || statement.effects.any();
        // A failing reference stops the interpreter by itself.
        let is_kept = is_kept && statement.term.is_none();
        if let [target] = targets[..]
            && !is_kept
        {
            return self.assign(position, target, value, Some(id));
        }

        let symbol = self.program.grammar.productions[position.production].lhs;
        let mut outcome = (value, Some(id));
        if !targets.is_empty() {
            let temporary = Place::local(Occ::OWN, self.made_up(symbol, Purpose::Outcome));
            self.assign(position, temporary, outcome.0, outcome.1);
            outcome = (Term::Read(temporary), None);
        }
        for (index, &target) in targets.iter().enumerate() {
            let part = if targets.len() == 1 {
                outcome.0.clone()
            } else {
                Term::call(&format!("part{}", index + 1), vec![outcome.0.clone()])
            };
            self.assign(position, target, part, None);
        }
        if is_kept {
            let effects = self.made_up(symbol, Purpose::Effects(self.current()));
            let is_first = self.assigned.insert((self.current(), position.production, effects));
            let all = if is_first {
                outcome.0
            } else {
                Term::call("then", vec![Term::local(Occ::OWN, effects), outcome.0])
            };
            self.assign(position, Place::local(Occ::OWN, effects), all, outcome.1);
        }
    }

    /// The statement as one term over what it reads, and the places that it writes.
    fn value(&mut self, point: Point, id: StatementId) -> (Term, Vec<Place>) {
        let statement = &self.spec.statements[id];
        let (mut reads, mut targets) = (Vec::new(), Vec::new());
        let mut seen: Map<&model::Place, (Vec<Place>, Vec<Term>, bool)> = Map::new();
        let mut by_access = Vec::new();
        for access in &statement.accesses {
            let is_written = || {
                statement.accesses.iter().any(|other| other.writes() && other.place == access.place)
            };
            let (places, extra, is_read) = seen.get_or_make(&access.place, |_| {
                let (places, extra) = self.places(statement.production, point, access, is_written);
                (places, extra, false)
            });
            by_access.push(places.first().copied());
            // A list may be empty, so what its elements assign outside must have a value before.
            let is_repeated = point.each().is_some_and(|list| access.place.occ() != Some(list))
                && statement.form != Form::Let;
            if (access.needs_value() || is_repeated) && !std::mem::replace(is_read, true) {
                reads.extend(places.iter().map(|&place| Term::Read(place)).chain(extra.drain(..)));
            }
            targets.extend(
                places
                    .iter()
                    .filter(|place| access.writes() && !targets.contains(*place))
                    .collect::<Vec<_>>(),
            );
        }
        let value = match (&statement.term, &statement.code[..]) {
            (Some(term), _) => classic_term(term, &by_access),
            (None, [Piece::Access(_) | Piece::Argument(_)])
                if reads.len() == 1 && statement.form == Form::Assign =>
            {
                reads.remove(0)
            }
            _ => Term::Call((self.naming)(id), reads),
        };
        (value, targets)
    }

    /// The places behind an access, and what else reading it depends on.
    fn places(
        &mut self,
        id: ProductionId,
        point: Point,
        access: &Access,
        is_written: impl Fn() -> bool,
    ) -> (Vec<Place>, Vec<Term>) {
        let (grammar, is_optional) = (&self.spec.grammar, access.presence == Presence::Optional);
        let production = &grammar.productions[id];
        let (mut places, mut extra) = (Vec::new(), Vec::new());
        match &access.place {
            model::Place::Local(occ, item) => {
                places.push(Place::local(*occ, self.item(production.symbol(*occ), *item)))
            }
            model::Place::Down(start, route, item) => {
                let (last, target) = self.spec.routes[*route].last;
                let attribute = self.item(grammar.productions[last].symbol(target), *item);
                places.push(Place { path: Path::Down(*start, *route), attribute, is_optional });
            }
            model::Place::Up(owners) => {
                for &(symbol, item) in owners {
                    let up = |attribute| Place {
                        path: Path::Up,
                        attribute,
                        is_optional: is_optional || owners.len() > 1,
                    };
                    places.push(up(self.item(symbol, item)));
                    // The nodes tell the function which owner is the nearest.
                    if owners.len() > 1 {
                        let node = up(self.item(symbol, None));
                        extra.push(Term::Read(self.seen_from_element(id, point, node, &|| false)));
                    }
                }
            }
            model::Place::Referenced(attribute) => {
                extra.push(Term::Needs(*attribute, Moment::TraversalEnd))
            }
            model::Place::Whole(list, item) => {
                let direction = self.program.traversals[self.current()].direction;
                let is_early = !self.in_rules
                    && direction.time(production, point) < direction.visit(production, *list);
                let attribute = self.item(production.symbol(*list), *item);
                extra.extend(is_early.then_some(Term::Needs(attribute, Moment::TraversalStart)));
                places.push(Place::local(
                    *list,
                    self.gather(self.current() - usize::from(is_early), (id, *list), attribute),
                ));
            }
        }
        (
            places
                .into_iter()
                .map(|place| self.seen_from_element(id, point, place, &is_written))
                .collect(),
            extra,
        )
    }

    /// Has a list's helper synthesize one attribute of all its elements.
    fn gather(&mut self, traversal: usize, list: (ProductionId, Occ), attribute: AttrId) -> AttrId {
        let helper = self.helpers[&list];
        let all = self.made_up(helper.symbol, Purpose::All(attribute));
        if self.assigned.insert((traversal, helper.some, all)) {
            let first = Term::local(element(), attribute);
            let (some, none) = match helper.rest {
                Some(rest) => (Term::call("cons", vec![first, Term::local(rest, all)]), "nil"),
                None => (Term::call("some", vec![first]), "none"),
            };
            for (production, value) in
                [(helper.some, some), (helper.none, Term::call(none, Vec::new()))]
            {
                self.assign_in(
                    traversal,
                    Position { production, point: Point::Exit },
                    Place::local(Occ::OWN, all),
                    value,
                    None,
                );
            }
        }
        all
    }

    /// The same place, from the helper's production. What `^` cannot name from there goes through a
    /// temporary of the list's owner.
    fn seen_from_element(
        &mut self,
        id: ProductionId,
        point: Point,
        place: Place,
        is_written: &impl Fn() -> bool,
    ) -> Place {
        let Some(list) = point.each() else { return place };
        let lhs = self.spec.grammar.productions[id].lhs;
        match place.path {
            Path::Local(occ) if occ == list => {
                return Place { path: Path::Local(element()), ..place };
            }
            Path::Down(occ, route) if occ == list => {
                return Place { path: Path::Down(element(), route), ..place };
            }
            Path::Local(Occ::OWN) => return Place { path: Path::Up, ..place },
            Path::Up if self.program.attributes[place.attribute].symbol != lhs => return place,
            _ => {}
        }
        let temporary =
            self.made_up(lhs, Purpose::Outside(id, list, Place { is_optional: false, ..place }));
        let own = Place::local(Occ::OWN, temporary);
        if self.assigned.insert((self.current(), id, temporary)) {
            self.assign(
                Position { production: id, point: Point::BeforeEach(list) },
                own,
                Term::Read(place),
                None,
            );
        }
        if is_written()
            && self.assigned.insert((self.current(), self.helpers[&(id, list)].some, temporary))
        {
            self.assign(
                Position { production: id, point: Point::AfterEach(list) },
                place,
                Term::Read(own),
                None,
            );
        }
        Place { path: Path::Up, ..own }
    }

    fn rule(&mut self, production: ProductionId, rule: &Rule) {
        let (occ, attribute) = rule.target;
        let is_single = self.spec.grammar.productions[production].arity(occ) == Arity::One;
        let point = if is_single { Point::Exit } else { Point::BeforeEach(occ) };
        let (value, _) = self.value(point, rule.statement);
        let position = self.position(production, point);
        let origin = Some(rule.statement);
        let Some(fold) = &rule.fold else {
            return self.assign(
                position,
                Place::local(if is_single { occ } else { element() }, attribute),
                value,
                origin,
            );
        };

        let helper = self.helpers[&(production, fold.list)];
        let name = self.program.attributes[attribute].name.clone();
        let [incoming, outgoing] = ["in", "out"]
            .map(|end| self.new_attribute(helper.symbol, format!("{name}_{end}"), Kind::Declared));
        self.assign(position, Place::local(fold.list, incoming), value, origin);
        self.assign(
            position,
            Place::local(Occ::OWN, attribute),
            Term::local(fold.list, outgoing),
            origin,
        );

        let (step, part) = fold.after_each;
        let [some, none] = [helper.some, helper.none]
            .map(|production| Position { production, point: Point::Exit });
        let mut arguments = vec![Term::local(Occ::OWN, incoming), Term::local(element(), part)];
        arguments.extend(helper.rest.map(|_| Term::LeftToRight));
        if let Some((statement, receiver)) = fold.before_each {
            // One walk of the list both hands the value on and takes it back.
            let value = Term::call("first", vec![arguments[0].clone(), Term::NotBefore(outgoing)]);
            self.assign(some, Place::local(element(), receiver), value, Some(statement));
            arguments[0] = Term::local(element(), receiver);
        }
        let mut next = Term::Call(
            if fold.before_each.is_some() { "second".into() } else { (self.naming)(step) },
            arguments,
        );
        if let Some(rest) = helper.rest {
            self.assign(
                some,
                Place::local(rest, incoming),
                std::mem::replace(&mut next, Term::local(rest, outgoing)),
                Some(step),
            );
        }
        self.assign(some, Place::local(Occ::OWN, outgoing), next, Some(step));
        self.assign(
            none,
            Place::local(Occ::OWN, outgoing),
            Term::local(Occ::OWN, incoming),
            Some(step),
        );
    }
}

fn classic_term(term: &model::Term, places: &[Option<Place>]) -> Term {
    match term {
        model::Term::Read(access) => {
            Term::Read(places[*access].expect("a classic reference names one place"))
        }
        model::Term::Call(function, arguments) => Term::Call(
            function.clone(),
            arguments.iter().map(|argument| classic_term(argument, places)).collect(),
        ),
    }
}
