//! The oracle: a recursive visitor that keeps every attribute on its node, and optimizes nothing.

use crate::model::*;
use crate::prelude::{Held, Stop, note, outcome, pick, sum};
use std::collections::{BTreeMap, BTreeSet};

pub fn run(spec: &Spec, tree: &Tree) -> String {
    let mut machine = Machine { read: read_attributes(spec), ..Machine::new(spec) };
    let root = machine.add(tree, None);
    let result = spec.traversals.iter().try_for_each(|traversal| machine.visit(traversal, root));
    let values = spec.public.iter().flat_map(|&(symbol, name)| {
        let nodes = (0..machine.nodes.len()).filter(|&node| machine.symbol(node) == symbol);
        nodes.map(|node| machine.number(node, name)).collect::<Vec<_>>()
    });
    let values = values.collect();
    outcome(&machine.context, result.map(|()| (machine.reports.clone(), values)))
}

struct Instance {
    production: usize,
    n: u64,
    parent: Option<usize>,
    children: Vec<Vec<usize>>,
    /// A number is a list of one.
    values: BTreeMap<Name, Vec<u64>>,
}

struct Machine<'a> {
    spec: &'a Spec,
    /// In preorder.
    nodes: Vec<Instance>,
    read: BTreeSet<Attribute>,
    leaves: Vec<usize>,
    context: Vec<u64>,
    reports: Vec<String>,
}

/// The variables of one guard, for the node or for one element.
#[derive(Default)]
struct Block {
    guard: usize,
    variables: Vec<(&'static str, u64)>,
    held: Vec<Held>,
}

impl Drop for Block {
    fn drop(&mut self) {
        while self.held.pop().is_some() {}
    }
}

/// One visit of one node.
struct Frame<'a> {
    node: usize,
    traversal: &'a Traversal,
    guards: Vec<&'a Guard>,
    /// The list and its element.
    element: Option<(usize, usize)>,
    /// Innermost last. Those from `outer` on belong to the element.
    blocks: Vec<Block>,
    outer: usize,
    guard: usize,
}

impl Drop for Frame<'_> {
    fn drop(&mut self) {
        while self.blocks.pop().is_some() {}
    }
}

enum Exit {
    Continue,
    Break,
    Stop,
}

impl<'a> Machine<'a> {
    fn new(spec: &'a Spec) -> Self {
        let (nodes, read, leaves, context, reports) = Default::default();
        Machine { spec, nodes, read, leaves, context, reports }
    }

    fn add(&mut self, tree: &Tree, parent: Option<usize>) -> usize {
        let id = self.nodes.len();
        let symbol = PRODUCTIONS[tree.production].symbol;
        let initial = |name| match (self.spec.initialized.contains(&(symbol, name)), name) {
            (true, _) => (name, vec![tree.n]),
            (false, Name::V) => (name, Vec::new()),
            (false, _) => (name, vec![0]),
        };
        let values = NAMES.map(initial).into();
        self.nodes.push(Instance {
            production: tree.production,
            n: tree.n,
            parent,
            children: Vec::new(),
            values,
        });
        let children =
            tree.children.iter().map(|all| all.iter().map(|it| self.add(it, Some(id))).collect());
        self.nodes[id].children = children.collect();
        id
    }

    fn symbol(&self, node: usize) -> Symbol {
        PRODUCTIONS[self.nodes[node].production].symbol
    }

    fn number(&self, node: usize, name: Name) -> u64 {
        let parts = &self.nodes[node].values[&name];
        if name == Name::V { sum(parts.iter()) } else { parts[0] }
    }

    fn above(&self, node: usize, owners: &[Symbol]) -> Option<usize> {
        let mut ancestors =
            std::iter::successors(self.nodes[node].parent, |&it| self.nodes[it].parent);
        ancestors.find(|&it| owners.contains(&self.symbol(it)))
    }

    fn visit(&mut self, traversal: &'a Traversal, node: usize) -> Result<(), Stop> {
        let production = self.nodes[node].production;
        let guards =
            traversal.guards.iter().filter(|guard| guard.production == production).collect();
        let mut frame = Frame {
            node,
            traversal,
            guards,
            element: None,
            blocks: Vec::new(),
            outer: 0,
            guard: 0,
        };
        for point in points(&PRODUCTIONS[production], traversal.is_reversed) {
            if point.each().is_none() {
                self.actions(&mut frame, point).map_err(|_| Stop)?;
            }
            if let Point::Before(child) = point
                && !traversal.by_hand.contains(&(production, child))
            {
                self.child(traversal, &mut frame, child)?;
            }
        }
        Ok(())
    }

    fn child(
        &mut self,
        traversal: &'a Traversal,
        frame: &mut Frame<'a>,
        child: usize,
    ) -> Result<(), Stop> {
        let mut elements = self.nodes[frame.node].children[child].clone();
        if traversal.is_reversed {
            elements.reverse();
        }
        for element in elements {
            (frame.element, frame.outer) = (Some((child, element)), frame.blocks.len());
            let result = (self.actions(frame, Point::BeforeEach(child)))
                .and_then(|()| self.visit(traversal, element).map_err(|_| Exit::Stop))
                .and_then(|()| self.actions(frame, Point::AfterEach(child)));
            while frame.blocks.len() > frame.outer {
                frame.blocks.pop();
            }
            (frame.element, frame.outer) = (None, 0);
            match result {
                Err(Exit::Stop) => return Err(Stop),
                Err(Exit::Break) => break,
                _ => {}
            }
        }
        Ok(())
    }

    fn actions(&mut self, frame: &mut Frame<'a>, point: Point) -> Result<(), Exit> {
        for (number, guard) in frame.guards.clone().into_iter().enumerate() {
            frame.guard = number;
            for (_, statement) in guard.actions.iter().filter(|action| action.0 == point) {
                if runs(statement, &PRODUCTIONS[guard.production], &self.read) {
                    self.statement(frame, statement)?;
                }
            }
            // A guard's variables go when it ends, unless those of a guard that began later are left.
            let is_end = matches!(point, Point::Exit | Point::AfterEach(_));
            while is_end && frame.blocks[frame.outer..].last().is_some_and(|it| it.guard <= number)
            {
                frame.blocks.pop();
            }
        }
        Ok(())
    }

    fn node(&self, frame: &Frame<'_>, node: &Node) -> usize {
        match (node, frame.element) {
            (Node::Own, _) => frame.node,
            (Node::Child(child), Some((list, element))) if list == *child => element,
            (Node::Child(child), _) => self.nodes[frame.node].children[*child][0],
            (Node::Up(owners), _) => self.above(frame.node, owners).unwrap(),
        }
    }

    fn value(&mut self, frame: &mut Frame<'a>, value: &Value) -> u64 {
        match value {
            Value::Constant(number) => *number,
            Value::Field => self.nodes[frame.node].n,
            Value::Demanded(which) => {
                pick(self.value(frame, which), &self.leaves).map_or(0, |it| {
                    let field = |node: Option<usize>| self.nodes[node.unwrap()].n;
                    let inherited = field(self.nodes[it].parent) * 3;
                    self.number(it, Name::Y) ^ inherited ^ field(self.above(it, &[Symbol::B]))
                })
            }
            Value::Read(Place(node, name)) | Value::Called(Place(node, name)) => {
                self.number(self.node(frame, node), *name)
            }
            Value::Sum(list, name) => {
                let elements = self.nodes[frame.node].children[*list].iter();
                sum(elements.map(|&it| self.number(it, *name)).collect::<Vec<_>>().iter())
            }
            Value::IfAbove(symbol, name) => {
                sum(self.above(frame.node, &[*symbol]).map(|it| self.number(it, *name)).iter())
            }
            Value::Variable(name) => *frame.variable(name),
            Value::Referenced(name, which) => {
                pick(self.value(frame, which), &self.leaves).map_or(0, |it| self.number(it, *name))
            }
            Value::Mixed(left, right) => {
                self.value(frame, left).wrapping_mul(31) ^ self.value(frame, right)
            }
            Value::Noted(value) => note(self.value(frame, value)),
            Value::Quiet(value) | Value::Captured(value) => self.value(frame, value),
        }
    }

    fn statement(&mut self, frame: &mut Frame<'a>, statement: &Statement) -> Result<(), Exit> {
        let number = statement.operand().map_or(0, |value| self.value(frame, value));
        match statement {
            Statement::Assign(Place(node, name), _) | Statement::Update(Place(node, name), _) => {
                let node = self.node(frame, node);
                let parts = self.nodes[node].values.get_mut(name).unwrap();
                match (statement, name) {
                    (Statement::Assign(..), _) => *parts = vec![number],
                    (_, Name::V) => parts.push(number),
                    _ => parts[0] ^= number,
                }
            }
            Statement::Absorb { into, from, has_let } => {
                let into = self.node(frame, into);
                let part = self.number(self.node(frame, from), Name::V);
                self.nodes[into].values.get_mut(&Name::V).unwrap().push(part);
                if *has_let {
                    frame.block();
                }
            }
            Statement::Let(name, _) | Statement::LetMut(name, _) => {
                frame.block().variables.push((name, number))
            }
            Statement::Change(name, _) => *frame.variable(name) ^= number,
            Statement::Hold(_) => frame.block().held.push(Held(number)),
            Statement::Note(_) => drop(note(number)),
            Statement::Context(_) => self.context.push(number),
            Statement::Report(_) => self.reports.push(number.to_string()),
            // A macro may declare variables.
            Statement::Fail(_, true) if number % 16 != 1 => _ = frame.block(),
            Statement::Fail(..) if number % 16 == 1 => return Err(Exit::Stop),
            Statement::Continue(_) if number % 3 == 1 => return Err(Exit::Continue),
            Statement::Break(_) if number % 3 == 1 => return Err(Exit::Break),
            Statement::If(_, then) if number % 3 != 1 => self.statement(frame, then)?,
            Statement::Call(inner) => self.statement(frame, inner)?,
            Statement::Visit(child, count) => {
                let mut elements = self.nodes[frame.node].children[*child].clone();
                if frame.traversal.is_reversed {
                    elements.reverse();
                }
                let count =
                    count.as_ref().map_or(1, |&(_, is_loop)| number % if is_loop { 3 } else { 2 });
                for element in elements.repeat(count as usize) {
                    self.visit(frame.traversal, element).map_err(|_| Exit::Stop)?;
                }
            }
            Statement::Remember => self.leaves.push(frame.node),
            _ => {}
        }
        Ok(())
    }
}

impl Frame<'_> {
    /// Where a `let` goes. One that begins inside another guard's block ends with that.
    fn block(&mut self) -> &mut Block {
        if self.blocks[self.outer..].last().is_none_or(|it| it.guard != self.guard) {
            self.blocks.push(Block { guard: self.guard, variables: Vec::new(), held: Vec::new() });
        }
        self.blocks.last_mut().unwrap()
    }

    fn variable(&mut self, name: &str) -> &mut u64 {
        let own = self.blocks.iter_mut().filter(|block| block.guard == self.guard);
        &mut own.flat_map(|block| &mut block.variables).rfind(|it| it.0 == name).unwrap().1
    }
}

/// What a statement that runs reads. Any change but a plain assignment to one owner counts too.
fn reads(statement: &Statement, production: &Production) -> Vec<Attribute> {
    let values =
        statement.parts().into_iter().filter_map(Statement::operand).flat_map(Value::parts);
    let of_value = |value: &Value| match value {
        Value::Read(place) | Value::Called(place) => place.attributes(production),
        Value::Sum(list, name) => vec![(production.children[*list].1, *name)],
        Value::IfAbove(symbol, name) => vec![(*symbol, *name)],
        Value::Referenced(name, _) => vec![(Symbol::D, *name)],
        Value::Demanded(_) => vec![(Symbol::D, Name::Y)],
        _ => Vec::new(),
    };
    let mut all: Vec<Attribute> = values.flat_map(of_value).collect();
    let changed: Vec<_> =
        statement.targets().iter().flat_map(|it| it.attributes(production)).collect();
    if !matches!(statement, Statement::Assign(..)) || changed.len() > 1 {
        all.extend(changed);
    }
    if let Statement::Absorb { from, .. } = statement {
        all.extend(Place(from.clone(), Name::V).attributes(production));
    }
    all
}

/// The reference's one exception: a plain assignment to attributes that nothing reads is left out. No
/// value here reports or stops, but one may use a variable.
pub fn runs(statement: &Statement, production: &Production, read: &BTreeSet<Attribute>) -> bool {
    let mut values = statement.operand().into_iter().flat_map(Value::parts);
    statement.plain_target().is_none_or(|place| {
        place.attributes(production).iter().any(|it| read.contains(it))
            || values.any(|it| matches!(it, Value::Variable(_)))
    })
}

pub fn read_attributes(spec: &Spec) -> BTreeSet<Attribute> {
    let mut read: BTreeSet<Attribute> = spec.public.iter().copied().collect();
    loop {
        let before = read.len();
        for (production, statement) in spec.traversals.iter().flat_map(Traversal::statements) {
            if runs(statement, production, &read) {
                read.extend(reads(statement, production));
            }
        }
        if read.len() == before {
            return read;
        }
    }
}
