//! Writes a specification and its trees for the interpreter.
//!
//! A production with a list becomes one for each length, with the actions for the elements written
//! out. That owes nothing to how the compiler treats lists, so it can test that too. Variables are
//! attributes, and effects add to logs at the root.

use crate::model::*;

pub const REPORTS: &str = "reports";
pub const CONTEXT: &str = "context";

/// A production with a fixed number of elements.
struct Variant<'a> {
    spec: &'a Spec,
    id: usize,
    length: usize,
}

pub fn specification(spec: &Spec) -> String {
    let variants = |id: usize| {
        let lengths = spec.list(id).map_or(1..=1, |list| {
            0..=if spec.productions[id].children[list - 1].1 == Arity::List {
                MAX_LENGTH
            } else {
                1
            }
        });
        lengths.map(move |length| Variant { spec, id, length })
    };
    let mut out = String::from("grammar\n");
    for variant in (0..spec.productions.len())
        .flat_map(variants)
        .filter(|variant| !variant.is_written_as_terminal())
    {
        out += &format!(
            "  {}\n",
            variant.symbols().join(" ").replacen(' ', " ::= ", 1)
                + if variant.symbols().len() == 1 { " ::=" } else { "" }
        );
    }
    out += "end_grammar\n";
    let mut is_reversed = false;
    for traversal in &spec.traversals {
        if std::mem::replace(&mut is_reversed, traversal.is_reversed) != is_reversed {
            out += "reverse;\n";
        }
        out += "traverse preorder\n";
        for id in 0..spec.productions.len() {
            let guards = traversal.guards.iter().filter(|guard| guard.0 == id);
            let mut statements: Vec<&Statement> = guards.flat_map(|guard| &guard.1).collect();
            statements.sort_by_key(|statement| spec.time(id, is_reversed, statement.point));
            out.extend(
                variants(id)
                    .filter(|_| !statements.is_empty())
                    .map(|variant| variant.guard(&statements, is_reversed)),
            );
        }
        out += "end_traverse\n";
    }
    out
}

/// `suffix` follows each attribute's name.
pub fn tree(spec: &Spec, node: &Node, suffix: &str) -> String {
    let symbol = &spec.symbols[spec.productions[node.production].lhs];
    let given = symbol.attributes.iter().enumerate().filter(|(_, attribute)| attribute.has_initial);
    let given: String = given
        .map(|(index, attribute)| format!(", {}{suffix} = f{index}({})", attribute.name, node.seed))
        .collect();
    let head = format!("{}{{{SEED}{suffix} = {}{given}}}", symbol.name, node.seed);
    let length = spec.list(node.production).map_or(1, |list| node.children[list - 1].len());
    let variant = Variant { spec, id: node.production, length };
    if variant.is_written_as_terminal() {
        return head;
    }
    let children = node
        .children
        .iter()
        .flatten()
        .map(|child| tree(spec, child, suffix))
        .chain(variant.marker());
    format!("[{}]", [head].into_iter().chain(children).collect::<Vec<_>>().join(", "))
}

impl Variant<'_> {
    fn is_written_as_terminal(&self) -> bool {
        let has_guard = self
            .spec
            .traversals
            .iter()
            .flat_map(|traversal| &traversal.guards)
            .any(|guard| guard.0 == self.id);
        self.spec.symbols[self.spec.productions[self.id].lhs].is_terminal && !has_guard
    }

    /// A last terminal that keeps the variants apart from all other productions.
    fn marker(&self) -> Option<String> {
        self.spec.list(self.id).map(|_| format!("p{}_of_{}", self.id, self.length))
    }

    /// For each position of the original, its positions here.
    fn positions(&self, position: usize) -> std::ops::Range<usize> {
        match self.spec.list(self.id) {
            Some(list) if position == list => position..position + self.length,
            Some(list) if position > list => position + self.length - 1..position + self.length,
            _ => position..position + 1,
        }
    }

    fn symbols(&self) -> Vec<String> {
        let original = 0..=self.spec.productions[self.id].children.len();
        let name =
            |position| self.spec.symbols[self.spec.symbol_at(self.id, position)].name.clone();
        original
            .flat_map(|position| self.positions(position).map(move |_| name(position)))
            .chain(self.marker())
            .collect()
    }

    fn occurrence(&self, position: usize) -> String {
        let symbols = self.symbols();
        format!(
            "{}({})",
            symbols[position],
            symbols[..=position].iter().filter(|&other| *other == symbols[position]).count()
        )
    }

    fn guard(&self, statements: &[&Statement], is_reversed: bool) -> String {
        let mut out =
            format!("  [{}] -->\n    @ {}:\n", self.symbols().join(", "), self.occurrence(0));
        let at = |point, element| {
            statements
                .iter()
                .filter(|statement| statement.point == point)
                .map(|statement| self.statement(statement, element))
                .collect::<String>()
        };
        let ordered = |range: std::ops::Range<usize>| {
            if is_reversed { range.rev().collect::<Vec<_>>() } else { range.collect() }
        };
        out += &at(Point::Enter, None);
        for child in ordered(1..self.spec.productions[self.id].children.len() + 1) {
            for element in ordered(self.positions(child)) {
                out += &at(Point::BeforeEach(child), Some(element));
                out += &format!(
                    "    @ {}:\n{}",
                    self.occurrence(element),
                    at(Point::AfterEach(child), Some(element))
                );
            }
            out += &at(Point::After(child), None);
        }
        out + &at(Point::Exit, None)
    }

    fn statement(&self, statement: &Statement, element: Option<usize>) -> String {
        let mut arguments: Vec<String> =
            statement.arguments.iter().map(|place| self.place(place, element)).collect();
        let log = |name| {
            self.place(
                &if self.spec.productions[self.id].lhs == 0 {
                    Place::Local(0, name)
                } else {
                    Place::Up(0, name)
                },
                None,
            )
        };
        let call =
            |arguments: &[String]| format!("fn f{}({})", statement.function, arguments.join(", "));
        let (target, value) = match &statement.outcome {
            Outcome::Assign(target) => (self.place(target, element), call(&arguments)),
            Outcome::Mutate(target) | Outcome::Move(target) | Outcome::AssignInBlock(target) => {
                arguments.push(self.place(target, element));
                (self.place(target, element), call(&arguments))
            }
            Outcome::Let => {
                (self.place(&Place::Variable(statement.function), None), call(&arguments))
            }
            Outcome::Report => {
                (log(REPORTS), format!("fn f0({}, {})", log(REPORTS), call(&arguments)))
            }
            Outcome::TellContext => {
                (log(CONTEXT), format!("fn f0({}, {})", log(CONTEXT), call(&arguments)))
            }
        };
        format!("      {target} := {value};\n")
    }

    fn place(&self, place: &Place, element: Option<usize>) -> String {
        let node = |position| {
            self.occurrence(
                element
                    .filter(|_| self.spec.list(self.id) == Some(position))
                    .unwrap_or(self.positions(position).start),
            )
        };
        match place {
            Place::Local(position, name) => format!("{}.{name}", node(*position)),
            Place::Variable(function) => format!("{}.variable{function}_", node(0)),
            Place::Up(owner, name) => format!("^{}.{name}", self.spec.symbols[*owner].name),
            Place::Whole(list, name) => {
                let elements: Vec<String> = self
                    .positions(*list)
                    .map(|position| format!("{}.{name}", self.occurrence(position)))
                    .collect();
                format!("fn f0({})", elements.join(", "))
            }
            Place::Down(start, route, name) => {
                let step = |&(id, marked): &(usize, usize)| {
                    let mut symbols = Variant { spec: self.spec, id, length: 1 }.symbols();
                    symbols[marked].insert(0, '#');
                    format!("[{}]", symbols.join(", "))
                };
                let mut steps: Vec<String> = route.iter().map(step).collect();
                let last = steps.pop().unwrap();
                format!("#{} <{}> {last}.{name}", node(*start), steps.join(", "))
            }
        }
    }
}
