//! Both translations, as text that can be read back.

pub mod naming;
mod rules;
mod sharing;
pub mod traversals;

use super::program::Legend;
use super::{Fallible, Specification};
use crate::model::{Grammar, ProductionId};
use std::collections::BTreeMap;

impl Specification {
    /// Traversals for rules, and an attribute grammar for anything else.
    pub fn translate(&self) -> Fallible<String> {
        if self.only_rules().is_none() {
            return self.as_attribute_grammar();
        }
        let (program, legend) = self.traversal_program();
        Ok(format!(
            "{}{}",
            legend_text(&legend),
            traversals::print(&program, self.compiled.spec.grammar.is_classic)
        ))
    }

    pub(super) fn as_attribute_grammar(&self) -> Fallible<String> {
        let (program, legend) = self.traversal_program();
        let text = rules::print(&self.compiled.spec, &program)
            .map_err(|limit| self.too_much_work(limit))?;
        Ok(format!("{}{text}", legend_text(&legend)))
    }
}

fn legend_text(legend: &Legend) -> String {
    let lines = legend
        .entries
        .iter()
        .map(|(name, text)| format!("//   {name}: {}\n", text.replace(['\n', '\r'], " ")));
    match lines.collect::<String>() {
        lines if lines.is_empty() => lines,
        lines => format!(
            "// Each function stands for a Rust statement, and takes what that reads:\n{lines}\n"
        ),
    }
}

fn type_section(types: &BTreeMap<String, String>) -> String {
    match types
        .iter()
        .map(|(name, ty)| format!("  {name} = {};\n", ty.trim_start_matches("r#")))
        .collect::<String>()
    {
        lines if lines.is_empty() => lines,
        lines => format!("attribute types\n{lines}\n"),
    }
}

/// The productions to print, in an order from which a reader finds the same root.
fn printed_productions(grammar: &Grammar, needs_top: bool) -> Vec<ProductionId> {
    let is_shown = |&id: &ProductionId| {
        id != grammar.top && !grammar.symbols[grammar.productions[id].lhs].is_terminal
    };
    let mut productions: Vec<ProductionId> = grammar.productions.ids().filter(is_shown).collect();
    if grammar.symbols[grammar.root].uses.len() > 1 {
        productions.sort_by_key(|&id| grammar.productions[id].lhs != grammar.root);
    }
    needs_top.then_some(grammar.top).into_iter().chain(productions).collect()
}
