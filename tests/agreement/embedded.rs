//! Writes a specification for the macro, and a function that builds its trees from numbers.

use crate::model::*;

pub fn specification(spec: &Spec, is_parallel: bool) -> String {
    let mut out =
        String::from("treesem::treesem! {\n    pub mod m;\n    context log: &mut Vec<u64>;\n");
    out += if is_parallel { "    parallel;\n    grammar {\n" } else { "    grammar {\n" };
    for symbol in &spec.symbols {
        let production = |&id: &usize| {
            let suffix = |arity| ["", "?", "*"][arity as usize];
            let children = spec.productions[id].children.iter().enumerate();
            let children: String = children
                .map(|(index, &(child, arity))| {
                    format!("c{}: {}{}, ", index + 1, spec.symbols[child].name, suffix(arity))
                })
                .collect();
            format!(" | P{id}({children}) {{ {SEED}: u64 }}")
        };
        out += &match symbol.is_terminal {
            true => format!("        token {} {{ {SEED}: u64 }}\n", symbol.name),
            false => format!(
                "        {} ::={};\n",
                symbol.name,
                symbol.productions.iter().map(production).collect::<String>()
            ),
        };
    }
    out += "    }\n    attributes {\n";
    for (symbol, (index, attribute)) in spec
        .symbols
        .iter()
        .flat_map(|symbol| symbol.attributes.iter().enumerate().map(move |a| (symbol, a)))
    {
        let visibility = if attribute.is_public { "pub " } else { "" };
        let ty = if attribute.is_number { "u64" } else { "Boxed" };
        let initial = if attribute.has_initial {
            format!(" = call({index}, [self.{SEED}])")
        } else {
            String::new()
        };
        out += &format!("        {visibility}{}.{}: {ty}{initial};\n", symbol.name, attribute.name);
    }
    out += "    }\n";
    let mut is_reversed = false;
    for traversal in &spec.traversals {
        if std::mem::replace(&mut is_reversed, traversal.is_reversed) != is_reversed {
            out += "    reverse;\n";
        }
        out += "    traverse {\n";
        for (id, statements) in &traversal.guards {
            out += &format!(
                "        [{}] => {{\n{}        }}\n",
                path(spec, *id),
                statements.iter().map(|s| statement(spec, s)).collect::<String>()
            );
        }
        out += "    }\n";
    }
    out + "}\n"
}

fn path(spec: &Spec, id: usize) -> String {
    let symbol = &spec.symbols[spec.productions[id].lhs];
    if symbol.is_terminal { symbol.name.clone() } else { format!("{}::P{id}", symbol.name) }
}

fn statement(spec: &Spec, statement: &Statement) -> String {
    let point = match statement.point {
        Point::Enter => "self".to_owned(),
        Point::BeforeEach(list) => format!("before each c{list}"),
        Point::AfterEach(list) => format!("after each c{list}"),
        Point::After(child) => format!("c{child}"),
        Point::Exit => "end".to_owned(),
    };
    let arguments: String = statement
        .arguments
        .iter()
        .map(|argument| format!("{}.number(), ", place(spec, argument)))
        .collect();
    let function = statement.function;
    let arguments = format!("{}, [{arguments}]", statement.function);
    let code = match &statement.outcome {
        Outcome::Assign(target) => format!("{} = call({arguments});", place(spec, target)),
        Outcome::Mutate(target) => format!("mut {}.update({arguments});", place(spec, target)),
        Outcome::Move(target) => format!("{0} = consume({arguments}, {0});", place(spec, target)),
        Outcome::AssignInBlock(target) => {
            format!("if always() {{ {0} = consume({arguments}, {0}); }}", place(spec, target))
        }
        Outcome::Let => format!("let variable{function}: Boxed = call({arguments});"),
        Outcome::Report => format!("report!(\"{{}}\", hash({arguments}));"),
        Outcome::TellContext => format!("log.push(hash({arguments}));"),
    };
    format!("            @{point}: {code}\n")
}

fn place(spec: &Spec, place: &Place) -> String {
    match place {
        Place::Local(0, name) => format!("self.{name}"),
        Place::Local(child, name) | Place::Whole(child, name) => format!("c{child}.{name}"),
        Place::Up(owner, name) => format!("^{}.{name}", spec.symbols[*owner].name),
        Place::Variable(function) => format!("variable{function}"),
        Place::Down(start, route, name) => {
            let mut steps: Vec<String> = route
                .iter()
                .map(|&(id, marked)| format!("[{}, #c{marked}]", path(spec, id)))
                .collect();
            let last = steps.pop().unwrap();
            format!("#c{start} <{}> {last}.{name}", steps.join(" "))
        }
    }
}

/// One function per symbol, which reads what [`numbers`] writes.
pub fn builders(spec: &Spec) -> String {
    let function = |symbol: &Symbol| {
        let arm = |&id: &usize| {
            let child = |(index, &(child, arity)): (usize, &(usize, Arity))| {
                let one = format!("build_{}(b, input)", spec.symbols[child].name);
                let many = format!("(0..input.next().unwrap()).map(|_| {one})");
                format!(
                    "c{}: {}, ",
                    index + 1,
                    [one, format!("{many}.last()"), format!("b.list({many})")][arity as usize]
                )
            };
            let children: String =
                spec.productions[id].children.iter().enumerate().map(child).collect();
            format!(
                "        {id} => b.add(m::{} {{ {SEED}: input.next().unwrap(), {children}}}),\n",
                path(spec, id)
            )
        };
        format!(
            "fn build_{0}(b: &treesem::Builder<m::S>, input: Input<'_>) -> treesem::Id<m::{0}> \
             {{\n    match input.next().unwrap() {{\n{1}        _ => unreachable!(),\n    }}\n}}\n",
            symbol.name,
            symbol.productions.iter().map(arm).collect::<String>()
        )
    };
    spec.symbols.iter().map(function).collect()
}

pub fn numbers(spec: &Spec, node: &Node, out: &mut String) {
    *out += &format!(" {} {}", node.production, node.seed);
    for (nodes, &(_, arity)) in
        node.children.iter().zip(&spec.productions[node.production].children)
    {
        if arity != Arity::One {
            *out += &format!(" {}", nodes.len());
        }
        nodes.iter().for_each(|child| numbers(spec, child, out));
    }
}
