//! A specification as a Rust module.

use crate::model::*;
use std::cell::RefCell;

const DEMANDED: &str = "
    attributes { lazy D.z: u64; circular D.w: u64; }
    rules { [D] => { self.z = self.y ^ ^B.n; self.w = self.w | self.z; } }
";

/// Must give an equal tree.
const REWRITE: &str = "
    rewrite {
        [B::R] => { B::R { left, right: rewrite(right), n: self.n } }
        [B::P] => { if self.n % 2 == 0 { self } else { B::P { head, rest, n: self.n } } }
        [B::Q] => { B::Q { maybe, leaf: D { n: leaf.n }, n: self.n } }
    }
";

pub fn module(spec: &Spec, trees: &[Tree]) -> String {
    let mut items = String::new();
    for attribute @ (symbol, name) in
        SYMBOLS.into_iter().flat_map(|it| NAMES.map(|name| (it, name)))
    {
        let is_public = spec.public.contains(&attribute);
        let (ty, initial) =
            if name == Name::V { ("Big", " = Big(vec![self.n])") } else { ("u64", " = self.n") };
        let initial = if spec.initialized.contains(&attribute) { initial } else { "" };
        items += &format!(
            "        {}{symbol:?}.{}: {ty}{initial};\n",
            if is_public { "pub " } else { "" },
            word(name)
        );
    }
    let (lifetime, grammar, leaf) = match spec.kind {
        Kind::Arenas => ("", "arenas", "treesem::Id<m::D>"),
        _ => ("<'a>", "boxes", "&'a Boxed"),
    };
    items = format!("    attributes {{\n        A.leaves: Vec<{leaf}>;\n{items}    }}\n");
    let (mut is_reversed, functions) = (false, RefCell::default());
    for traversal in &spec.traversals {
        if std::mem::replace(&mut is_reversed, traversal.is_reversed) != traversal.is_reversed {
            items += "    reverse;\n";
        }
        let guards: String = traversal.guards.iter().map(|it| guard(it, &functions)).collect();
        items += &format!(
            "    {}traverse {{\n{guards}    }}\n",
            if traversal.is_pure { "pure " } else { "" }
        );
    }
    items += &functions.into_inner().concat();
    items += if items.contains("].w)") { DEMANDED } else { "" };
    let (rewrite, extra) = match spec.kind {
        Kind::Arenas if spec.traversals.len() == 1 => (REWRITE, "|it| m::rewrite(it).ok()"),
        Kind::Arenas => ("", "|_| None"),
        Kind::Boxes => ("", "|it, node| Some(*it.of::<m::D<'_>, _>(node).x)"),
        Kind::Handles => ("", "|_, _| None"),
    };
    let results = spec.public.iter().map(|&(symbol, name)| format!("{symbol:?}.{} ", word(name)));
    let trees: Vec<Vec<u64>> = trees.iter().map(numbers).collect();
    format!(
        "use crate::prelude::*;\n\ntreesem::treesem! {{\n    mod m{lifetime};\n    include crate::prelude::{grammar};\n{items}{rewrite}}}\n\n\
         pub fn run() {{\n    run_on_{grammar}!(m, {extra}, {:?}, {});\n}}\n",
        format!("{trees:?}"),
        results.collect::<String>()
    )
}

/// The production, the field, and for each child how many there are and then each of them.
fn numbers(tree: &Tree) -> Vec<u64> {
    let child = |nodes: &Vec<Tree>| {
        [nodes.len() as u64].into_iter().chain(nodes.iter().flat_map(numbers)).collect::<Vec<_>>()
    };
    [tree.production as u64, tree.n]
        .into_iter()
        .chain(tree.children.iter().flat_map(child))
        .collect()
}

fn word(name: Name) -> String {
    format!("{name:?}").to_lowercase()
}

fn guard(guard: &Guard, functions: &RefCell<Vec<String>>) -> String {
    let printer = Printer(&PRODUCTIONS[guard.production], functions);
    let action = |actions: &[(Point, Statement)]| {
        let point = match actions[0].0 {
            Point::Enter => "self".into(),
            Point::Before(child) => format!("before {}", printer.child(child)),
            Point::BeforeEach(child) => format!("before each {}", printer.child(child)),
            Point::AfterEach(child) => format!("after each {}", printer.child(child)),
            Point::After(child) => printer.child(child).into(),
            Point::Exit => "end".into(),
        };
        let lines =
            actions.iter().map(|(_, it)| format!("                {}\n", printer.statement(it)));
        format!("            @{point}:\n{}", lines.collect::<String>())
    };
    let actions: String = guard.actions.chunk_by(|a, b| a.0 == b.0).map(action).collect();
    format!("        [{}] => {{\n{actions}        }}\n", printer.0.guard)
}

/// With the functions so far.
struct Printer<'a>(&'static Production, &'a RefCell<Vec<String>>);

impl Printer<'_> {
    /// Declares a function, and returns its name.
    fn function(&self, rest: String) -> String {
        let name = format!("function{}", self.1.borrow().len());
        self.1.borrow_mut().push(format!("    fn {name}{rest}\n"));
        name
    }

    fn child(&self, child: usize) -> &'static str {
        self.0.children[child].0
    }

    fn place(&self, Place(node, name): &Place) -> String {
        let node = match node {
            Node::Own => "self".into(),
            Node::Child(child) => self.child(*child).into(),
            Node::Up(owners) if owners.len() == 1 => format!("^{:?}", owners[0]),
            Node::Up(owners) => format!(
                "^({})",
                owners.iter().map(|it| format!("{it:?}")).collect::<Vec<_>>().join(" | ")
            ),
        };
        format!("{node}.{}", word(*name))
    }

    fn value(&self, value: &Value) -> String {
        match value {
            Value::Constant(number) => format!("{number}u64"),
            Value::Field => "self.n".into(),
            Value::Read(place @ Place(_, Name::V)) => format!("{}.number()", self.place(place)),
            Value::Read(place) => self.place(place),
            Value::Sum(list, name) => format!("sum({}.{}.iter())", self.child(*list), word(*name)),
            Value::IfAbove(symbol, name) => {
                format!("sum(^{symbol:?}?.{}.into_iter())", word(*name))
            }
            Value::Variable(name) => name.to_string(),
            Value::Referenced(name, which) => {
                format!(
                    "pick({}, &^A.leaves).map_or(0, |id| D[id].{})",
                    self.value(which),
                    word(*name)
                )
            }
            Value::Mixed(left, right) => {
                format!("({}.wrapping_mul(31) ^ {})", self.value(left), self.value(right))
            }
            Value::Called(place) => {
                self.function(format!("() -> u64 {{ {}.number() }}", self.place(place))) + "()"
            }
            Value::Demanded(which) => {
                format!("pick({}, &^A.leaves).map_or(0, |id| D[id].w)", self.value(which))
            }
            Value::Noted(value) => format!("note({})", self.value(value)),
            Value::Captured(value) => format!("(move || {})()", self.value(value)),
        }
    }

    fn statement(&self, statement: &Statement) -> String {
        let value = |value| self.value(value);
        match statement {
            Statement::Assign(place @ Place(_, Name::V), it) => {
                format!("{} = Big(vec![{}]);", self.place(place), value(it))
            }
            Statement::Update(place @ Place(_, Name::V), it @ Value::Mixed(..)) => {
                format!("mut {}.0.push({});", self.place(place), value(it))
            }
            Statement::Update(place @ Place(_, Name::V), it) => {
                format!("{0} = {0}.with({1});", self.place(place), value(it))
            }
            Statement::Assign(place, it) => format!("{} = {};", self.place(place), value(it)),
            Statement::Update(place, it) => format!("{} ^= {};", self.place(place), value(it)),
            Statement::Let(name, it) => format!("let {name}: u64 = {};", value(it)),
            Statement::LetMut(name, it) => format!("let mut {name}: u64 = {};", value(it)),
            Statement::Change(name, it) => format!("{name} ^= {};", value(it)),
            Statement::Hold(it) => format!("let _held = Held({});", value(it)),
            Statement::Note(it) => format!("note({});", value(it)),
            Statement::Context(it) => format!("context.push({});", value(it)),
            Statement::Report(Value::Variable(name)) => format!("report!(\"{{{name}}}\");"),
            Statement::Report(it) => format!("report!(\"{{}}\", {});", value(it)),
            Statement::Fail(it, true) => format!("ensure!({} % 16 != 1);", value(it)),
            Statement::Fail(it, false) => {
                format!("if {} % 16 == 1 {{ return Err(Stop); }}", value(it))
            }
            Statement::Continue(it) => format!("if {} % 3 == 1 {{ continue; }}", value(it)),
            Statement::Break(it) => format!("if {} % 3 == 1 {{ break; }}", value(it)),
            Statement::If(test, then) => {
                format!("if {} % 3 != 1 {{ {} }}", value(test), self.statement(then))
            }
            Statement::Call(inner) => {
                let (body, it) = match &**inner {
                    Statement::Update(place, it) => (format!("{} ^= it", self.place(place)), it),
                    Statement::Report(it) => ("report!(\"{it}\")".into(), it),
                    _ => unreachable!("no other is generated"),
                };
                format!("{}({});", self.function(format!("(it: u64) {{ {body} }}")), value(it))
            }
            Statement::Visit(child, None) => format!("visit {};", self.child(*child)),
            Statement::Visit(child, Some((count, true))) => {
                format!("for _ in 0..{} % 3 {{ visit {} }}", value(count), self.child(*child))
            }
            Statement::Visit(child, Some((test, false))) => {
                format!("if {} % 2 == 1 {{ visit {} }}", value(test), self.child(*child))
            }
            Statement::Remember => "mut ^A.leaves.push(self);".into(),
            Statement::Peek(which) => format!(
                "if let Some(id) = pick({}, &^A.leaves) {{ peek(id, D[id]?.x); }}",
                value(which)
            ),
        }
    }
}
