//! Identifiers made from the grammar's names, since users meet them in backtraces and profiles.
//!
//! Fields and methods are ours alone. Anything else starts with `__`, for hygiene does not keep an
//! item from hiding the user's, nor a pattern from meaning one of the user's constants.

use super::Names;
use crate::model::*;
use crate::plan::code::{CopyId, Part};
use crate::support::ids::{Id, IdVec};
use proc_macro2::{Ident, Literal, Span};
use std::collections::HashSet;

/// A different word in snake case for each part of the grammar.
pub struct Stems {
    symbols: IdVec<SymbolId, String>,
    productions: IdVec<ProductionId, String>,
    attributes: IdVec<AttrId, String>,
}

pub trait Named: Copy {
    fn stem(self, stems: &Stems) -> &str;
}

impl Named for SymbolId {
    fn stem(self, stems: &Stems) -> &str {
        &stems.symbols[self]
    }
}

impl Named for ProductionId {
    fn stem(self, stems: &Stems) -> &str {
        &stems.productions[self]
    }
}

impl Named for AttrId {
    fn stem(self, stems: &Stems) -> &str {
        &stems.attributes[self]
    }
}

impl Stems {
    /// An entry gets the same ones, since what it adds comes last.
    pub fn of(spec: &Spec) -> Stems {
        let mut taken = HashSet::new();
        let mut unique = |stem: String, index: usize| {
            let mut stem = if taken.contains(&stem) { format!("{stem}{index}") } else { stem };
            while !taken.insert(stem.clone()) {
                stem.push('x');
            }
            stem
        };
        let grammar = &spec.grammar;
        let symbols: IdVec<SymbolId, String> = grammar
            .symbols
            .iter()
            .map(|(id, it)| unique(snake_case(&it.name), id.index()))
            .collect();
        let mut joined = |symbol: SymbolId, name: &str, index| {
            unique(format!("{}_{}", symbols[symbol], snake_case(name)), index)
        };
        let productions = (grammar.productions.iter())
            .map(|(id, it)| joined(it.lhs, it.name.as_deref().unwrap_or("only"), id.index()))
            .collect();
        let attributes = spec
            .attributes
            .iter()
            .map(|(id, it)| joined(it.symbol, &it.name, id.index()))
            .collect();
        Stems { symbols, productions, attributes }
    }
}

fn snake_case(name: &str) -> String {
    let mut words = String::new();
    let mut after_lowercase = false;
    for c in name.chars() {
        if c.is_uppercase() && after_lowercase {
            words.push('_');
        }
        words.extend(c.to_lowercase());
        after_lowercase = !c.is_uppercase();
    }
    let words: Vec<&str> = words.split('_').filter(|word| !word.is_empty()).collect();
    let stem = words.join("_");
    if stem.starts_with(char::is_alphabetic) { stem } else { format!("n{stem}") }
}

fn ours(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}

pub fn local(name: &str) -> Ident {
    ours(&format!("__{name}"))
}

pub fn number(id: impl Id) -> Literal {
    Literal::usize_unsuffixed(id.index())
}

/// The variable for a node of the current production.
pub fn child(occ: Occ) -> Ident {
    if occ == Occ::OWN { local("node") } else { local(&format!("child{}", occ.position())) }
}

pub fn route(id: RouteId) -> Ident {
    local(&format!("route{}", id.index()))
}

impl Names<'_> {
    /// A variable or a free function.
    pub fn item(&self, prefix: &str, id: impl Named) -> Ident {
        local(&format!("{prefix}_{}", id.stem(&self.stems)))
    }

    pub fn method(&self, verb: &str, id: impl Named) -> Ident {
        ours(&format!("{verb}_{}", id.stem(&self.stems)))
    }

    /// The field that has the attribute's values for all nodes.
    pub fn column(&self, id: AttrId) -> Ident {
        ours(id.stem(&self.stems))
    }

    pub fn arena(&self, symbol: SymbolId) -> Ident {
        ours(&format!("{}_nodes", symbol.stem(&self.stems)))
    }

    /// The part as a variable.
    pub fn part(&self, part: &Part) -> Ident {
        match *part {
            Part::Tree => local("tree"),
            Part::Nodes => local("nodes"),
            Part::Reports => local("reports"),
            Part::Context => local("context"),
            Part::Targets => local("targets"),
            Part::Demand => local("demand"),
            Part::Rewriter => local("rewriter"),
            Part::Caller => local("caller"),
            Part::Stage => local("stage"),
            Part::Guesses(id) => self.item("guesses", id),
            Part::Column(id) => self.item("column", id),
            Part::Slot(id) => self.item("lent", id),
            Part::Flags(id) => self.item("is_final", id),
            Part::Anchor(ref owners) => {
                let stem = |it: &Ancestor| match it.among {
                    Some(among) => format!("{}__{}", it.symbol.stem(&self.stems), among.index()),
                    None => it.symbol.stem(&self.stems).to_owned(),
                };
                let stems: Vec<String> = owners.iter().map(stem).collect();
                local(&format!("nearest_{}", stems.join("__or__")))
            }
        }
    }

    /// The part as a field.
    pub fn part_field(&self, part: &Part) -> Ident {
        if let Part::Column(id) = part { self.column(*id) } else { self.part(part) }
    }

    pub fn function_copy(&self, id: CopyId, span: Span) -> Ident {
        let copy = &self.plan.functions[id];
        let number = if copy.number == 0 { String::new() } else { (copy.number + 1).to_string() };
        Ident::new(&format!("__fn{number}_{}", self.spec.functions[copy.function].name), span)
    }

    /// The struct that carries out a rewrite.
    pub fn rewriter(&self, number: usize) -> Ident {
        local(&format!("Rewrite{}", number + 1))
    }
}
