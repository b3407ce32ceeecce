//! A program in the notation of `.tsem` files.

use super::{printed_productions, type_section};
use crate::assignments::{Path, Place, Program, Term};
use crate::model::{Direction, Occ, ProductionId};

pub fn print(program: &Program, has_types: bool) -> String {
    let grammar = &program.grammar;
    let typed =
        program.attributes.values().filter(|attribute| has_types && !attribute.ty.is_empty());
    let mut out = type_section(
        &typed.map(|attribute| (attribute.name.clone(), attribute.ty.to_string())).collect(),
    );
    let productions = printed_productions(
        grammar,
        program.traversals.iter().any(|t| !t.assignments[grammar.top].is_empty()),
    );

    out.push_str("grammar\n");
    for production in productions.iter().map(|&id| &grammar.productions[id]) {
        let children: String = production
            .children
            .iter()
            .map(|child| format!(" {}", grammar.symbols[child.symbol].name))
            .collect();
        out.push_str(&format!("  {} ::={children}\n", grammar.symbols[production.lhs].name));
    }
    out.push_str("end_grammar\n");

    let mut direction = Direction::LeftToRight;
    let prelude_is_empty = program.traversals[0].assignments.values().all(Vec::is_empty);
    for traversal in &program.traversals[usize::from(prelude_is_empty)..] {
        if std::mem::replace(&mut direction, traversal.direction) != direction {
            out.push_str("\nreverse;\n");
        }
        out.push_str("\ntraverse preorder\n");
        for &id in productions.iter().filter(|&&id| !traversal.assignments[id].is_empty()) {
            out.push_str(&format!("  [{}] -->\n", grammar.guard(id)));
            for action in traversal.assignments[id].chunk_by(|a, b| a.at == b.at) {
                out.push_str(&format!("    @ {}:\n", grammar.occurrence(id, action[0].at)));
                for assignment in action {
                    let value = term(program, id, &assignment.value).unwrap_or_default();
                    out.push_str(&format!(
                        "      {} := {value};\n",
                        place(program, id, assignment.target)
                    ));
                }
            }
        }
        out.push_str("end_traverse\n");
    }
    out
}

fn term(program: &Program, id: ProductionId, value: &Term) -> Option<String> {
    match value {
        Term::Read(read) => Some(place(program, id, *read)),
        Term::Call(function, arguments) => {
            let arguments: Vec<String> =
                arguments.iter().filter_map(|argument| term(program, id, argument)).collect();
            Some(if arguments.is_empty() {
                format!("fn {function}")
            } else {
                format!("fn {function}({})", arguments.join(", "))
            })
        }
        _ => None,
    }
}

pub fn place(program: &Program, id: ProductionId, place: Place) -> String {
    let grammar = &program.grammar;
    let attribute = &program.attributes[place.attribute];
    let step = |&(id, marked): &(ProductionId, Occ)| {
        let production = &grammar.productions[id];
        let element = |occ| match occ == marked {
            true => format!("#{}", grammar.occurrence(id, occ)),
            false => grammar.symbols[production.symbol(occ)].name.clone(),
        };
        format!("[{}]", production.occs().map(element).collect::<Vec<_>>().join(", "))
    };
    let node = match place.path {
        Path::Local(occ) => grammar.occurrence(id, occ),
        Path::Up(among) => {
            let owner = crate::model::Ancestor { symbol: attribute.symbol, among };
            format!("^{}", grammar.ancestor_names(&[owner]).join("|"))
        }
        Path::Down(start, route) => {
            let route = &program.routes[route];
            let steps: Vec<String> = route.steps.iter().map(step).collect();
            format!(
                "#{} <{}> {}",
                grammar.occurrence(id, start),
                steps.join(" "),
                step(&route.last)
            )
        }
    };
    format!("{node}.{}", attribute.name)
}
