//! The translation of traversals, in the notation of `.ag` files.

use super::naming::{Naming, held, with_versions};
use super::sharing::{self, Sharing, unmarked};
use super::{printed_productions, type_section};
use crate::ag::ase::{self, Passes};
use crate::ag::routes::Views;
use crate::ag::{Ag, AgAttrId, Role, Value, ValueId, liveness, translate};
use crate::assignments::Program;
use crate::model::{AttrId, Occ, ProductionId, Spec, SymbolId};
use crate::support::graph::closure;
use crate::support::ids::IdVec;
use crate::support::limits::{OutOfWork, TRANSLATION_STEPS, Work};
use crate::tool::program::letters;
use std::collections::{BTreeMap, BTreeSet};

/// The value of an attribute in a production where nothing can read it.
const UNUSED: &str = "none";

struct Printer<'a> {
    spec: &'a Spec,
    program: &'a Program,
    ag: &'a Ag,
    views: &'a Views,
    passes: Passes,
    sharing: Sharing,
    naming: Naming,
    names: IdVec<AgAttrId, String>,
    /// The attribute whose type each value has.
    typed: IdVec<ValueId, Option<AttrId>>,
    /// The attributes for named values. Productions share one if it is of the same pass and type.
    temporaries: BTreeMap<(SymbolId, usize, String, usize), String>,
    types: BTreeMap<String, String>,
}

type Line = ((Occ, String), String);

pub fn print(spec: &Spec, program: &Program) -> Result<String, OutOfWork> {
    let mut translation = translate::translate(program)?;
    let live = liveness::mark(spec, program, &translation, &|_| false).last_reader;
    translation
        .ag
        .rules
        .values_mut()
        .for_each(|rules| rules.retain(|rule| live[rule.attribute].is_some()));
    let ag = &translation.ag;
    let views = &translation.views;
    let passes = ase::passes(ag)?;
    let mut naming = Naming::new(program);
    let names = with_versions(ag, &naming.bases(program, ag, views), |id| live[id].is_some());
    let sharing = sharing::decide(ag, &passes);
    let mut printer = Printer {
        spec,
        program,
        ag,
        views,
        passes,
        sharing,
        naming,
        names,
        typed: ag.values.table(),
        temporaries: BTreeMap::new(),
        types: BTreeMap::new(),
    };
    printer.find_types();

    let productions = printed_productions(&ag.grammar, !ag.rules[ag.grammar.top].is_empty());
    let lines: Vec<Vec<Line>> = productions.iter().map(|&id| printer.rules(id)).collect();
    let mut defined: IdVec<SymbolId, Vec<(Role, String)>> = ag.grammar.symbols.table();
    for (id, attribute) in ag.attributes.iter().filter(|&(id, _)| live[id].is_some()) {
        let ty = printer.type_name(held(views, attribute.origin));
        printer.types.insert(printer.names[id].clone(), ty);
        // Without any rule, as at the root, it is an input.
        defined[attribute.symbol].extend(
            (printer.passes.of[id] > 0).then(|| (attribute.role, printer.names[id].clone())),
        );
    }
    printer
        .temporaries
        .iter()
        .for_each(|(key, name)| defined[key.0].push((Role::Synthesized, name.clone())));

    let has_types = spec.grammar.is_classic && printer.types.values().all(|ty| !ty.is_empty());
    let mut out = if has_types { type_section(&printer.types) } else { String::new() };
    let mut work = Work::new(TRANSLATION_STEPS);
    for (id, lines) in productions.into_iter().zip(lines) {
        let text = printer.production(id, lines, &defined);
        work.spend(text.len() / 8)?;
        out.push_str(&text);
    }
    out.pop();
    Ok(out)
}

impl Printer<'_> {
    fn find_types(&mut self) {
        for (id, value) in self.ag.values.iter() {
            match value {
                Value::Attribute(_, attribute, _) => {
                    self.typed[id] = held(self.views, self.ag.attributes[*attribute].origin)
                }
                Value::Of(statement, inner) => {
                    let mut targets = self.spec.statements[*statement]
                        .targets()
                        .flat_map(|target| target.place.attributes());
                    self.typed[id] = targets.next();
                    self.typed[*inner] = self.typed[id];
                }
                Value::Call(_, arguments) => {
                    self.typed[id] = arguments.last().and_then(|&last| self.typed[last])
                }
                _ => {}
            }
        }
    }

    fn type_name(&self, attribute: Option<AttrId>) -> String {
        attribute.map_or("bool".to_owned(), |id| self.program.attributes[id].ty.to_string())
    }

    fn rules(&mut self, id: ProductionId) -> Vec<Line> {
        let ag = self.ag;
        let values = closure(ag.rules[id].iter().map(|rule| rule.value), |value| {
            ag.values[value].arguments().iter().copied()
        });
        // A value that a rule of its own pass defines already has a name.
        let mut named: BTreeMap<ValueId, (Occ, String)> = BTreeMap::new();
        for rule in &ag.rules[id] {
            let value = unmarked(ag, rule.value);
            if self.sharing.is_named[value]
                && self.sharing.pass[value] == self.passes.of[rule.attribute]
            {
                named.entry(value).or_insert((rule.occ, self.names[rule.attribute].clone()));
            }
        }
        let mut lines = Vec::new();
        let mut counts = BTreeMap::new();
        for value in values {
            if self.sharing.is_named[value] && !named.contains_key(&value) {
                let pass = self.sharing.pass[value];
                let ty = self.type_name(self.typed[value]);
                let count: &mut usize = counts.entry((pass, ty.clone())).or_default();
                *count += 1;
                let number = self.temporaries.len();
                let name = self.temporaries.entry((
                    ag.grammar.productions[id].lhs,
                    pass,
                    ty.clone(),
                    *count,
                ));
                let name = name
                    .or_insert_with(|| self.naming.fresh(&format!("temp_{}", letters(number))))
                    .clone();
                self.types.insert(name.clone(), ty);
                lines.push(((Occ::OWN, name.clone()), self.call(id, value, &named)));
                named.insert(value, (Occ::OWN, name));
            }
        }
        for rule in &ag.rules[id] {
            let target = (rule.occ, self.names[rule.attribute].clone());
            let value = unmarked(ag, rule.value);
            let text = if named.get(&value) == Some(&target) {
                Some(self.call(id, value, &named))
            } else {
                self.value(id, value, &named)
            };
            lines.push((target, text.unwrap_or_default()));
        }
        lines
    }

    fn value(
        &self,
        id: ProductionId,
        value: ValueId,
        named: &BTreeMap<ValueId, (Occ, String)>,
    ) -> Option<String> {
        let value = unmarked(self.ag, value);
        match (named.get(&value), &self.ag.values[value]) {
            (Some((occ, name)), _) => Some(self.occurrence(id, *occ, name)),
            (None, Value::Attribute(occ, attribute, _)) => {
                Some(self.occurrence(id, *occ, &self.names[*attribute]))
            }
            (None, Value::Call(..)) => Some(self.call(id, value, named)),
            // Only `check` gets here, for the passes, and none has to order it.
            (None, Value::Again(_)) => Some("visited".to_owned()),
            _ => None,
        }
    }

    fn call(
        &self,
        id: ProductionId,
        value: ValueId,
        named: &BTreeMap<ValueId, (Occ, String)>,
    ) -> String {
        let Value::Call(function, arguments) = &self.ag.values[value] else {
            unreachable!("only calls get names")
        };
        let arguments: Vec<String> =
            arguments.iter().filter_map(|&argument| self.value(id, argument, named)).collect();
        if arguments.is_empty() {
            function.to_string()
        } else {
            format!("{function}({})", arguments.join(", "))
        }
    }

    fn occurrence(&self, id: ProductionId, occ: Occ, attribute: &str) -> String {
        let production = &self.ag.grammar.productions[id];
        let symbol = &self.ag.grammar.symbols[production.symbol(occ)].name;
        match production.nth(occ) {
            1 => format!("<{symbol}>.{attribute}"),
            nth => format!("<{symbol}>{nth}.{attribute}"),
        }
    }

    fn production(
        &self,
        id: ProductionId,
        mut lines: Vec<Line>,
        defined: &IdVec<SymbolId, Vec<(Role, String)>>,
    ) -> String {
        let grammar = &self.ag.grammar;
        let production = &self.ag.grammar.productions[id];
        let present: BTreeSet<(Occ, String)> = lines.iter().map(|line| line.0.clone()).collect();
        for occ in production.occs() {
            let role = if occ == Occ::OWN { Role::Synthesized } else { Role::Inherited };
            let targets = defined[production.symbol(occ)]
                .iter()
                .filter(|known| known.0 == role)
                .map(|known| (occ, known.1.clone()));
            lines.extend(
                targets
                    .filter(|target| !present.contains(target))
                    .map(|target| (target, UNUSED.to_owned())),
            );
        }
        let children: String = production
            .children
            .iter()
            .map(|child| format!(" <{}>", grammar.symbols[child.symbol].name))
            .collect();
        let rules: String = lines
            .iter()
            .map(|((occ, name), value)| {
                format!("  {} := {value};\n", self.occurrence(id, *occ, name))
            })
            .collect();
        format!("<{}> ::={children}\nrules\n{rules}selur\n\n", grammar.symbols[production.lhs].name)
    }
}
