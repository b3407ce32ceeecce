//! A specification as the classic notations can say it.

use super::Specification;
use crate::assignments::{self, Program};
use crate::model::*;
use crate::support::ids::IdVec;
use crate::support::names::fresh;
use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// The functions that stand for Rust statements.
#[derive(Default)]
pub(super) struct Legend {
    pub entries: Vec<(Rc<str>, String)>,
    by_text: HashMap<String, Rc<str>>,
}

impl Legend {
    fn name(&mut self, spec: &Spec, id: StatementId) -> Rc<str> {
        let statement = &spec.statements[id];
        let written = statement
            .accesses
            .iter()
            .filter(|access| access.writes())
            .flat_map(|access| access.place.attributes())
            .next();
        let name = self.by_text.entry(statement.text()).or_insert_with_key(|text| {
            let base = written.map_or("action", |attribute| &spec.attributes[attribute].name);
            let name: Rc<str> = format!("{base}_{}", self.entries.len() + 1).into();
            self.entries.push((name.clone(), text.clone()));
            name
        });
        name.clone()
    }
}

impl Specification {
    /// The traversals, those made from rules included.
    pub(super) fn traversal_program(&self) -> (Program, Legend) {
        self.program(|naming| {
            assignments::traversals(&self.compiled.spec, &self.compiled.ordered.traversals, naming)
        })
    }

    pub(super) fn rule_program(&self, rules: &Rules) -> (Program, Legend) {
        self.program(|naming| assignments::rules(&self.compiled.spec, rules, naming))
    }

    fn program(
        &self,
        lower: impl FnOnce(&dyn Fn(StatementId) -> Rc<str>) -> Program,
    ) -> (Program, Legend) {
        let legend = RefCell::new(Legend::default());
        let mut program = lower(&|id| legend.borrow_mut().name(&self.compiled.spec, id));
        if program.grammar.is_classic {
            program
                .attributes
                .values_mut()
                .for_each(|attribute| attribute.is_public |= attribute.kind == Kind::Declared);
        } else {
            give_terminals_with_actions_a_production(&mut program);
            tell_twins_apart(&mut program);
            rename_repeated_attributes(&mut program, self.compiled.spec.attributes.len());
            program.grammar.is_classic = true;
        }
        (program, legend.into_inner())
    }
}

fn give_terminals_with_actions_a_production(program: &mut Program) {
    for symbol in program.grammar.symbols.values_mut() {
        let has_actions = |&id: &ProductionId| {
            program.traversals.iter().any(|traversal| !traversal.assignments[id].is_empty())
        };
        symbol.is_terminal &= !symbol.productions.iter().any(has_actions);
    }
    let grammar = &mut program.grammar;
    grammar.symbols[grammar.root].is_terminal = false;
}

/// The classic notations know a production by its symbols alone. Where two have the same, each
/// gets its name as a last terminal.
fn tell_twins_apart(program: &mut Program) {
    let grammar = &mut program.grammar;
    let shape = |production: &Production| {
        production.occs().map(|occ| production.symbol(occ)).collect::<Vec<_>>()
    };
    let mut counts: HashMap<Vec<SymbolId>, usize> = HashMap::new();
    grammar
        .productions
        .values()
        .for_each(|production| *counts.entry(shape(production)).or_default() += 1);
    let mut taken: HashSet<String> =
        grammar.symbols.values().map(|symbol| symbol.name.clone()).collect();
    let mut markers: HashMap<String, SymbolId> = HashMap::new();
    for id in grammar.productions.ids() {
        let Production { name: Some(name), loc, .. } = grammar.productions[id].clone() else {
            continue;
        };
        if counts[&shape(&grammar.productions[id])] > 1 {
            let marker = *markers.entry(name).or_insert_with_key(|name| {
                let symbol = Symbol::new(fresh(name, |name| !taken.insert(name.to_owned())), loc);
                let symbol = grammar.symbols.push(Symbol { is_terminal: true, ..symbol });
                grammar.productions.push(Production::made_up(symbol, loc, &[]));
                for traversal in &mut program.traversals {
                    traversal.assignments.push(Vec::new());
                }
                symbol
            });
            let child = Production::made_up(marker, loc, &[("marker", marker)]).children;
            grammar.productions[id].children.extend(child);
        }
    }
    grammar.link();
}

/// Variables and temporaries may share a name on one symbol. The user's attributes keep theirs.
fn rename_repeated_attributes(program: &mut Program, written: usize) {
    let is_users = |(id, attribute): (AttrId, &Attribute)| {
        crate::support::ids::Id::index(id) < written && !attribute.is_production_local()
    };
    let first: IdVec<AttrId, bool> = program.attributes.iter().map(is_users).collect();
    let mut taken = HashSet::new();
    let mut repeats = HashMap::new();
    for id in [true, false]
        .into_iter()
        .flat_map(|turn| first.iter().filter(move |&(_, &is_first)| is_first == turn))
        .map(|(id, _)| id)
    {
        let attribute = &mut program.attributes[id];
        let base = attribute.name.clone();
        while !taken.insert((attribute.symbol, attribute.name.clone())) {
            let count: &mut usize = repeats.entry((attribute.symbol, base.clone())).or_default();
            *count += 1;
            attribute.name = format!("{base}_{}", letters(*count));
        }
    }
}

/// Counts `a`, `b`, ... `z`, `ba`, ...: digits at the end of a name would read as a version.
pub(super) fn letters(number: usize) -> String {
    let last = char::from(b'a' + (number % 26) as u8);
    if number < 26 { last.to_string() } else { format!("{}{last}", letters(number / 26)) }
}
