//! One analysis on each kind of tree. `Box`, `Rc` and indices are in the behaviour tests.

#![cfg(any(test, doctest))]

mod with_lalrpop;
mod with_oxc;
mod with_pest_tags;
mod with_rowan;
mod with_rowan_kinds;
mod with_salsa;
mod with_spans;
mod with_syn;
mod with_tree_sitter;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/own-tree.md")]
struct Manual;

/// Each message with the text that it points at.
fn found<'a>(diagnostics: &'a [treesem::Diagnostic], source: &'a str) -> Vec<(&'a str, &'a str)> {
    diagnostics.iter().map(|it| (&source[it.span.range()], it.message.as_str())).collect()
}
