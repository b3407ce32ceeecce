//! Random specifications and trees.

use crate::model::*;

const VARIABLES: [&str; 2] = ["first", "second"];

pub struct Generator {
    random: fastrand::Rng,
}

/// Where a statement stands.
struct Site<'a> {
    production: &'a Production,
    each: Option<usize>,
    /// Each with whether it is `mut`.
    variables: Vec<(&'static str, bool)>,
    has_effects: bool,
    /// The attribute of `D` that no traversal from here on assigns.
    frozen: Option<Name>,
    /// The statement changes a `Big`, so it borrows no other.
    avoids_big: bool,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { random: fastrand::Rng::with_seed(seed) }
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    pub fn spec(&mut self) -> Spec {
        let kind =
            self.pick(&[Kind::Arenas, Kind::Arenas, Kind::Arenas, Kind::Boxes, Kind::Handles]);
        let mut some = |percent| {
            let all = SYMBOLS.into_iter().flat_map(|symbol| NAMES.map(|name| (symbol, name)));
            all.filter(|_| self.chance(percent)).collect::<Vec<_>>()
        };
        let mut public = some(30);
        let mut initialized = some(30);
        // A rule may only read what something sets.
        initialized.push((Symbol::D, Name::Y));
        public.retain(|it| kind != Kind::Handles || it.0 == Symbol::A);
        public.extend(
            (kind != Kind::Handles && !public.contains(&(Symbol::D, Name::X)))
                .then_some((Symbol::D, Name::X)),
        );
        let count = if kind == Kind::Handles { 1 } else { self.random.usize(1..5) };
        let traversals = (0..count)
            .map(|number| self.traversal(number, number + 1 == count && kind != Kind::Handles))
            .collect();
        Spec { kind, public, initialized, noted: Vec::new(), traversals }
    }

    /// Adds initial values with effects, and statements that borrow two values at once.
    pub fn enrich(&mut self, spec: &mut Spec) {
        spec.noted = spec.initialized.iter().copied().filter(|_| self.chance(40)).collect();
        for guard in spec.traversals.iter_mut().flat_map(|it| &mut it.guards) {
            for (point, statement) in &mut guard.actions {
                let site = Site {
                    production: &PRODUCTIONS[guard.production],
                    each: point.each(),
                    variables: Vec::new(),
                    has_effects: false,
                    frozen: None,
                    avoids_big: false,
                };
                let Statement::Update(target @ Place(_, Name::V), value) = statement else {
                    continue;
                };
                let other = Place(self.place(&site).0, Name::V);
                let is_above = |place: &Place| matches!(place.0, Node::Up(_));
                let are_apart = other.0 != target.0 && !(is_above(&other) && is_above(target));
                if are_apart && self.chance(40) {
                    *statement = Statement::Absorb {
                        into: target.0.clone(),
                        from: other.0,
                        has_let: self.random.bool(),
                    };
                } else if self.chance(60) {
                    let is_called = is_above(&other) && self.random.bool();
                    let read = if is_called { Value::Called(other) } else { Value::Read(other) };
                    *value = Value::Mixed(value.clone().into(), read.into());
                }
            }
        }
    }

    fn traversal(&mut self, number: usize, may_peek: bool) -> Traversal {
        let is_reversed = self.chance(25);
        let has_effects = self.chance(60);
        let is_small = self.chance(30);
        let frozen = (number > 1).then_some(Name::Y);
        let has_visits = self.chance(35);
        let children = PRODUCTIONS
            .iter()
            .enumerate()
            .flat_map(|(at, it)| (0..it.children.len()).map(move |child| (at, child)));
        let by_hand: Vec<(usize, usize)> =
            children.filter(|_| has_visits && self.chance(40)).collect();
        let guards = (0..if is_small { 1 } else { self.random.usize(3..10) }).map(|_| {
            let production = self.random.usize(..PRODUCTIONS.len());
            let mut site = Site {
                production: &PRODUCTIONS[production],
                each: None,
                variables: Vec::new(),
                has_effects,
                frozen,
                avoids_big: false,
            };
            let mut actions = Vec::new();
            let mut outer = Vec::new();
            for point in points(site.production, is_reversed) {
                match point {
                    Point::BeforeEach(_) => outer = site.variables.clone(),
                    Point::After(_) if site.each.is_some() => site.variables = outer.clone(),
                    _ => {}
                }
                site.each = point.each();
                if point.child().is_some_and(|child| by_hand.contains(&(production, child))) {
                    site.each = None;
                    continue;
                }
                while self.chance(if point.each().is_some() { 50 } else { 35 }) {
                    actions.push((point, self.statement(&mut site, true)));
                    for &(_, child) in
                        by_hand.iter().filter(|it| it.0 == production && site.each.is_none())
                    {
                        let count = self
                            .chance(60)
                            .then(|| (Value::Read(self.place(&site)), self.random.bool()));
                        actions.extend(
                            self.chance(40).then_some((point, Statement::Visit(child, count))),
                        );
                    }
                }
            }
            Guard { production, actions }
        });
        let mut guards: Vec<Guard> = guards.collect();
        // What no statement came to visit is left to the walk.
        let visits = guards.iter().flat_map(|guard| {
            guard.actions.iter().filter_map(|it| {
                if let Statement::Visit(child, _) = it.1 {
                    Some((guard.production, child))
                } else {
                    None
                }
            })
        });
        let by_hand: Vec<_> = visits.collect();
        let mut on_leaves = |statement| {
            guards.push(Guard {
                production: PRODUCTIONS.len() - 1,
                actions: vec![(Point::Exit, statement)],
            })
        };
        if number == 0 {
            on_leaves(Statement::Remember);
        }
        if may_peek && by_hand.is_empty() && self.chance(70) {
            on_leaves(Statement::Peek(Value::Field));
        }
        Traversal { is_reversed, is_pure: !has_effects && self.chance(70), guards, by_hand }
    }

    fn statement(&mut self, site: &mut Site<'_>, is_outermost: bool) -> Statement {
        let target = loop {
            let place = self.place(site);
            if !place
                .attributes(site.production)
                .iter()
                .any(|&it| Some(it) == site.frozen.map(|name| (Symbol::D, name)))
            {
                break place;
            }
        };
        site.avoids_big = target.1 == Name::V;
        let value = self.value(site, 2);
        let name = self.pick(&VARIABLES);
        let is_mut = site.variables.iter().rfind(|it| it.0 == name).is_some_and(|it| it.1);
        match self.random.u32(..24) {
            0..3 if is_outermost => {
                let is_mut = self.random.bool();
                site.variables.push((name, is_mut));
                if is_mut { Statement::LetMut(name, value) } else { Statement::Let(name, value) }
            }
            3..6 if is_mut => Statement::Change(name, value),
            6 | 7 if is_outermost && site.has_effects => Statement::Hold(value),
            8 if site.has_effects => Statement::Note(value),
            9 if self.chance(60) => Statement::Context(value),
            10 => Statement::Report(value),
            11 if self.chance(15) => Statement::Fail(value, is_outermost && self.random.bool()),
            12 | 13 if site.each.is_some() => Statement::Continue(value),
            14 if site.each.is_some() => Statement::Break(value),
            15 | 16 => Statement::If(value, Box::new(self.statement(site, false))),
            17..20 => Statement::Update(target, value),
            20 | 21 if matches!(target.0, Node::Up(_)) && target.1 != Name::V => {
                Statement::Call(Box::new(Statement::Update(target, value)))
            }
            20 if self.chance(30) => Statement::Call(Box::new(Statement::Report(value))),
            _ => Statement::Assign(target, value),
        }
    }

    fn place(&mut self, site: &Site<'_>) -> Place {
        use Symbol::*;
        let children = site.production.children.iter().enumerate();
        let children =
            children.filter(|&(at, child)| child.2 == Arity::One || site.each == Some(at));
        let mut nodes: Vec<Node> =
            children.flat_map(|(at, _)| [Node::Child(at), Node::Child(at)]).collect();
        nodes.extend([Node::Own, Node::Own]);
        if site.production.symbol != A {
            nodes.push(Node::Up(vec![A]));
            nodes.extend(
                self.chance(25)
                    .then(|| Node::Up(self.pick(&[vec![A, B], vec![A, C], vec![A, B, C]]))),
            );
        }
        nodes.extend((site.production.symbol > B).then(|| Node::Up(vec![B])));
        Place(self.pick(&nodes), self.name(site))
    }

    fn name(&mut self, site: &Site<'_>) -> Name {
        self.pick(&NAMES[..if site.avoids_big { 2 } else { 3 }])
    }

    fn value(&mut self, site: &mut Site<'_>, depth: usize) -> Value {
        let lists = site.production.children.iter().enumerate();
        let lists: Vec<usize> = lists
            .filter(|&(at, it)| it.2 != Arity::One && site.each != Some(at))
            .map(|it| it.0)
            .collect();
        let is_inner = site.production.symbol != Symbol::A;
        let choice = self.random.u32(..20);
        let mut part = || Box::new(self.value(site, depth - 1));
        match choice {
            0..6 if depth > 0 => Value::Mixed(part(), part()),
            6..9 if depth > 0 => {
                let part = part();
                if site.has_effects { Value::Noted(part) } else { *part }
            }
            9 if depth > 0 && is_inner => match (part(), site.frozen) {
                (part, Some(_)) if matches!(*part, Value::Read(_)) => Value::Demanded(part),
                (part, Some(name)) => Value::Referenced(name, part),
                (part, None) => *part,
            },
            10 => {
                let outer = std::mem::replace(&mut site.avoids_big, true);
                let read = Value::Read(self.place(site));
                site.avoids_big = outer;
                Value::Captured(Box::new(read))
            }
            11 if !lists.is_empty() => Value::Sum(self.pick(&lists), self.name(site)),
            12 if is_inner && self.chance(30) => {
                Value::IfAbove(self.pick(&[Symbol::B, Symbol::C]), self.name(site))
            }
            13 | 14 if !site.variables.is_empty() => Value::Variable(self.pick(&site.variables).0),
            15 => Value::Field,
            16 => Value::Constant(self.random.u64(..100)),
            _ => match self.place(site) {
                place @ Place(Node::Up(_), _) if choice == 17 => Value::Called(place),
                place => Value::Read(place),
            },
        }
    }

    pub fn tree(&mut self) -> Tree {
        self.subtree(Symbol::A, 4)
    }

    fn subtree(&mut self, symbol: Symbol, depth: usize) -> Tree {
        let ends =
            |production: &Production| production.children.iter().all(|child| child.1 == Symbol::D);
        let fits =
            |&at: &usize| PRODUCTIONS[at].symbol == symbol && (depth > 0 || ends(&PRODUCTIONS[at]));
        let production = self.pick(&(0..PRODUCTIONS.len()).filter(fits).collect::<Vec<_>>());
        let children = PRODUCTIONS[production].children.iter().map(|&(_, symbol, arity)| {
            let count = match arity {
                Arity::One => 1,
                Arity::Optional => self.random.usize(..2),
                Arity::List => self.random.usize(..4),
            };
            (0..count).map(|_| self.subtree(symbol, depth.saturating_sub(1))).collect()
        });
        Tree { production, children: children.collect(), n: self.random.u64(..1000) }
    }
}
