//! Seeded grammars, specifications and trees.

use crate::model::*;
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// Only the thesis's language. A few upward references fail on some trees.
    Classic,
    /// Also lists, variables and effects.
    Embedded,
}

/// What one traversal is like. The narrow kinds are the ones that the planner treats specially.
#[derive(Clone, Copy)]
struct Style {
    only_symbol: Option<usize>,
    only_point: Option<Point>,
    remote_percent: u8,
    has_remote_writes: bool,
    has_effects: bool,
}

pub struct Generator {
    pub random: Rng,
    dialect: Dialect,
    pub spec: Spec,
    functions: usize,
    /// Makes many routes through binary trees that end at the same attribute, so that they meet.
    favours_routes: bool,
}

impl Generator {
    pub fn new(seed: u64, dialect: Dialect) -> Generator {
        let spec = Spec { symbols: Vec::new(), productions: Vec::new(), traversals: Vec::new() };
        let mut generator = Generator {
            random: Rng::with_seed(seed),
            dialect,
            spec,
            functions: 0,
            favours_routes: seed % 3 == 1,
        };
        generator.grammar();
        let mut is_reversed = false;
        for _ in 0..generator.random.usize(1..=4) {
            is_reversed ^= generator.chance(30);
            generator.traversal(is_reversed);
        }
        generator
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn grammar(&mut self) {
        let nonterminals = self.random.usize(1..=4);
        let count = nonterminals + 1;
        // Names that a careless translation would confuse with each other's versions.
        let names: &[&str] = if self.chance(25) { &["a", "a1", "sa"] } else { &["a", "b", "c"] };
        for index in 0..count {
            let mut attribute = |&name| Attribute {
                name,
                is_public: self.random.bool(),
                is_number: self.random.bool(),
                has_initial: self.random.bool(),
            };
            let attributes = names[..2 + index % 2].iter().map(&mut attribute).collect();
            let name =
                if index == nonterminals { "leaf" } else { ["S", "T", "U", "V"][index] }.to_owned();
            self.spec.symbols.push(Symbol {
                name,
                is_terminal: index == nonterminals,
                attributes,
                productions: Vec::new(),
            });
        }
        let lowest_child = usize::from(self.chance(70));
        for lhs in 0..nonterminals {
            // The first production ends the recursion, and leads on to the next symbol.
            let more: Vec<usize> =
                (0..self.random.usize(..3)).map(|_| self.random.usize(lhs + 1..count)).collect();
            self.production(lhs, [vec![lhs + 1], more].concat());
            if self.favours_routes && lhs >= lowest_child {
                self.production(lhs, vec![lhs, lhs]);
            }
            for _ in 0..self.random.usize(..if self.favours_routes { 2 } else { 3 }) {
                let mut children: Vec<usize> = (0..self.random.usize(..3))
                    .map(|_| self.random.usize(lowest_child..count))
                    .collect();
                children.extend((lhs >= lowest_child && self.chance(65)).then_some(lhs));
                self.production(lhs, children);
            }
        }
        self.production(nonterminals, Vec::new());
    }

    fn production(&mut self, lhs: usize, mut symbols: Vec<usize>) {
        self.random.shuffle(&mut symbols);
        let mut children: Vec<_> = symbols.into_iter().map(|symbol| (symbol, Arity::One)).collect();
        if self.dialect == Dialect::Embedded && !children.is_empty() && self.chance(30) {
            let index = self.random.usize(..children.len());
            children[index].1 = if self.chance(70) { Arity::List } else { Arity::Optional };
        }
        if !self.spec.productions.iter().any(|other| other.lhs == lhs && other.children == children)
        {
            self.spec.symbols[lhs].productions.push(self.spec.productions.len());
            self.spec.productions.push(Production { lhs, children });
        }
    }

    fn traversal(&mut self, is_reversed: bool) {
        let is_embedded = self.dialect == Dialect::Embedded;
        let is_narrow = self.chance(if is_embedded { 50 } else { 10 });
        let style = Style {
            only_symbol: is_narrow
                .then(|| self.random.usize(..self.spec.symbols.len() - usize::from(!is_embedded))),
            only_point: [None, Some(Point::Enter), Some(Point::Exit)][self.random.usize(..3)]
                .filter(|_| is_narrow),
            remote_percent: if is_embedded { [0, 20, 50][self.random.usize(..3)] } else { 50 },
            has_remote_writes: !is_embedded || self.chance(60),
            has_effects: is_embedded && self.spec.has_unique_root() && self.chance(30),
        };
        let mut guards = Vec::new();
        for production in
            (0..self.spec.productions.len()).cycle().take(2 * self.spec.productions.len())
        {
            let lhs = self.spec.productions[production].lhs;
            let is_allowed = style.only_symbol.is_none_or(|only| only == lhs)
                && (is_embedded || !self.spec.symbols[lhs].is_terminal);
            if is_allowed && self.chance(if is_narrow { 60 } else { 40 }) {
                guards.push((production, self.guard(production, is_reversed, style)));
            }
        }
        self.spec.traversals.push(Traversal { is_reversed, guards });
    }

    fn guard(&mut self, production: usize, is_reversed: bool, style: Style) -> Vec<Statement> {
        let mut choices = vec![Point::Enter, Point::Exit];
        choices.extend((1..=self.spec.productions[production].children.len()).map(Point::After));
        choices.extend(
            self.spec
                .list(production)
                .into_iter()
                .flat_map(|list| [Point::BeforeEach(list), Point::AfterEach(list)].repeat(2)),
        );
        let mut points: Vec<Point> = (0..self.random.usize(1..=3))
            .map(|_| style.only_point.unwrap_or(*self.random.choice(&choices).unwrap()))
            .collect();
        points.sort_by_key(|&point| self.spec.time(production, is_reversed, point));
        let mut statements: Vec<Statement> = Vec::new();
        for point in points {
            let mut arguments: Vec<Place> = (0..self.random.usize(..3))
                .map(|_| self.place(production, point, style, false))
                .collect();
            let in_scope = |earlier: &&Statement| {
                matches!(earlier.outcome, Outcome::Let)
                    && earlier.point.each().is_none_or(|list| point.each() == Some(list))
            };
            arguments.extend(
                statements.iter().rfind(in_scope).map(|earlier| Place::Variable(earlier.function)),
            );
            let target = self.place(production, point, style, true);
            // Rust cannot lend out one place while another that may be the same is in use.
            let is_down = |place: &Place| matches!(place, Place::Down(..));
            let may_alias = arguments.iter().any(|other| {
                *other != target
                    && other.name() == target.name()
                    && (is_down(other) || is_down(&target))
            });
            let is_in_whole = arguments
                .iter()
                .any(|other| matches!(other, Place::Whole(..)) && other.name() == target.name());
            let outcome = match self.random.u8(..12) {
                0 if self.dialect == Dialect::Embedded => Outcome::Let,
                1 | 2 if style.has_effects => Outcome::Report,
                3 if style.has_effects => Outcome::TellContext,
                4 | 5 if !may_alias && !is_in_whole => Outcome::Mutate(target),
                6 if !may_alias && !is_in_whole => Outcome::Move(target),
                7 if !may_alias && !is_in_whole => Outcome::AssignInBlock(target),
                _ => Outcome::Assign(target),
            };
            self.functions += 1;
            statements.push(Statement { point, function: self.functions, arguments, outcome });
        }
        statements
    }

    fn place(&mut self, production: usize, point: Point, style: Style, is_target: bool) -> Place {
        loop {
            let position = self.random.usize(..=self.spec.productions[production].children.len());
            let is_whole = self.spec.list(production) == Some(position) && point.each().is_none();
            let is_remote =
                (style.has_remote_writes || !is_target) && self.chance(style.remote_percent);
            if is_remote && self.chance(if self.favours_routes { 10 } else { 40 }) {
                if let Some(owner) = self.ancestor(self.spec.productions[production].lhs) {
                    return Place::Up(owner, self.name(owner, is_target));
                }
            } else if is_remote {
                let is_allowed = position > 0
                    && !is_whole
                    && (!is_target || point.each().is_none_or(|list| list == position));
                if let Some(route) = is_allowed
                    .then(|| self.route(self.spec.symbol_at(production, position)))
                    .flatten()
                {
                    let &(last, marked) = route.last().unwrap();
                    let target = self.spec.symbol_at(last, marked);
                    let first = self.spec.symbols[target].attributes[0].name;
                    let name =
                        if self.favours_routes { first } else { self.name(target, is_target) };
                    return Place::Down(position, route, name);
                }
            } else if !(is_whole && is_target) {
                let name = self.name(self.spec.symbol_at(production, position), is_target);
                return if is_whole {
                    Place::Whole(position, name)
                } else {
                    Place::Local(position, name)
                };
            }
        }
    }

    fn name(&mut self, symbol: usize, is_target: bool) -> &'static str {
        if !is_target && self.chance(15) {
            SEED
        } else {
            self.random.choice(&self.spec.symbols[symbol].attributes).unwrap().name
        }
    }

    /// The symbols that can stand below `start`, not looking below `stop`.
    fn below(&self, start: usize, stop: Option<usize>) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        let mut pending = vec![start];
        while let Some(symbol) = pending.pop() {
            let productions = self
                .spec
                .productions
                .iter()
                .filter(|production| production.lhs == symbol && Some(symbol) != stop);
            pending.extend(
                productions
                    .flat_map(|production| &production.children)
                    .map(|child| child.0)
                    .filter(|&child| found.insert(child)),
            );
        }
        found
    }

    fn ancestor(&mut self, symbol: usize) -> Option<usize> {
        let may_fail = self.dialect == Dialect::Classic && self.chance(3);
        let is_certain = |owner| symbol != 0 && !self.below(0, Some(owner)).contains(&symbol);
        let owners = (0..self.spec.symbols.len()).filter(|&owner| {
            self.below(owner, None).contains(&symbol) && (may_fail || is_certain(owner))
        });
        let owners: Vec<usize> = owners.collect();
        self.random.choice(owners)
    }

    /// A route that reaches its final production in every tree.
    fn route(&mut self, start: usize) -> Option<Vec<(usize, usize)>> {
        let spec = &self.spec;
        let is_plain = |production: usize| {
            spec.list(production).is_none() && !spec.productions[production].children.is_empty()
        };
        let last = self.random.choice(
            (0..spec.productions.len())
                .filter(|&production| is_plain(production))
                .collect::<Vec<_>>(),
        )?;
        let onward = |production: usize, safe: &BTreeSet<usize>| -> Vec<usize> {
            let positions = 1..=spec.productions[production].children.len();
            positions
                .filter(|&position| {
                    is_plain(production) && safe.contains(&spec.symbol_at(production, position))
                })
                .collect()
        };
        let mut safe: BTreeSet<usize> = (0..spec.symbols.len()).collect();
        for _ in 0..spec.symbols.len() {
            let goes_on = |&symbol: &usize| {
                spec.symbols[symbol]
                    .productions
                    .iter()
                    .all(|&id| id == last || !onward(id, &safe).is_empty())
            };
            safe = safe.iter().copied().filter(goes_on).collect();
        }
        let mut steps = BTreeMap::new();
        let mut pending = vec![*safe.get(&start)?];
        while let Some(symbol) = pending.pop() {
            for &id in spec.symbols[symbol].productions.iter().filter(|&&id| id != last) {
                steps.entry(id).or_insert_with(|| {
                    let position = self.random.choice(onward(id, &safe)).unwrap();
                    pending.push(spec.symbol_at(id, position));
                    position
                });
            }
        }
        let target = self.random.usize(1..=spec.productions[last].children.len());
        Some(steps.into_iter().chain([(last, target)]).collect())
    }

    /// Once `budget` nodes are spent, only first productions are used.
    pub fn tree(&mut self, symbol: usize, budget: &mut usize) -> Node {
        *budget = budget.saturating_sub(1);
        let choices = &self.spec.symbols[symbol].productions;
        let index = if *budget == 0 {
            0
        } else {
            self.random.usize(..choices.len()).max(self.random.usize(..choices.len()))
        };
        let production = choices[index];
        let mut children = Vec::new();
        let count = self.spec.productions[production].children.len();
        for (index, (child, arity)) in
            self.spec.productions[production].children.clone().into_iter().enumerate()
        {
            let length = match arity {
                Arity::One => 1,
                Arity::Optional => self.random.usize(..=1),
                Arity::List => {
                    self.random.usize(..=MAX_LENGTH).max(self.random.usize(..=MAX_LENGTH))
                }
            };
            let mut share = if index + 1 == count { *budget } else { *budget * 2 / 3 };
            *budget -= share;
            children.push((0..length).map(|_| self.tree(child, &mut share)).collect());
            *budget += share;
        }
        Node { production, seed: self.random.u32(..1000), children }
    }
}
