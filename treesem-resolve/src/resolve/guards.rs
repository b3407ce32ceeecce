//! Which productions a guard names, and which occurrence a name does.

use super::{Failure, Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::{Diagnostic, error};
use crate::support::id_maps::{IdSet, sort_by_key};
use crate::support::names::listed;
use crate::syntax::{self, Name, Occurrence, Pattern, PatternKind};
use std::collections::HashMap;

#[derive(Default)]
pub struct Index {
    by_name: HashMap<(SymbolId, String), ProductionId>,
    by_shape: HashMap<Vec<SymbolId>, Vec<ProductionId>>,
}

impl Index {
    pub fn add(&mut self, id: ProductionId, production: &Production) {
        self.by_name.extend(production.name.clone().map(|name| ((production.lhs, name), id)));
        let shape = production.occs().map(|occ| production.symbol(occ)).collect();
        self.by_shape.entry(shape).or_default().push(id);
    }

    pub fn named(&self, lhs: SymbolId, name: &str) -> Option<ProductionId> {
        self.by_name.get(&(lhs, name.to_owned())).copied()
    }
}

/// A guard with its productions.
pub struct Matched<'s> {
    pub guard: &'s syntax::Guard,
    /// Each with whether it only came from `A::_`.
    pub productions: Vec<(ProductionId, bool)>,
}

/// The guards of one block.
pub struct Guards<'s> {
    pub matched: Vec<Matched<'s>>,
    /// The productions that some guard names, rather than covers with `*` or `_`.
    pub named: IdSet<ProductionId>,
    /// The symbols of the guards that have an error, or `None` where not even that is known.
    pub failed: IdSet<Option<SymbolId>>,
}

impl Guards<'_> {
    /// Those of the guard's productions that it applies to: `_` gives way to a guard that names
    /// one.
    pub fn alternatives(&self, matched: &Matched<'_>) -> Vec<ProductionId> {
        let applies = |(id, is_rest): &&(ProductionId, bool)| !is_rest || !self.named.contains(id);
        matched.productions.iter().filter(applies).map(|&(id, _)| id).collect()
    }
}

impl Resolver<'_> {
    pub(super) fn guards<'s>(
        &mut self,
        guards: impl Iterator<Item = &'s syntax::Guard>,
    ) -> Guards<'s> {
        let mut result = Guards { matched: Vec::new(), named: IdSet::new(), failed: IdSet::new() };
        for guard in guards {
            let mut productions = Vec::new();
            for pattern in &guard.patterns {
                if self
                    .symbols
                    .get(&pattern.lhs.text)
                    .is_some_and(|lhs| self.unreached.contains(lhs))
                {
                    continue;
                }
                let found = self.pattern(pattern);
                let Some(found) = self.ok(found) else {
                    result.failed.insert(self.symbols.get(&pattern.lhs.text).copied());
                    continue;
                };
                if matches!(pattern.kind, PatternKind::Named(_) | PatternKind::Positional(_)) {
                    result.named.extend(found.iter().copied());
                }
                productions.extend(
                    found.into_iter().map(|id| (id, matches!(pattern.kind, PatternKind::Rest))),
                );
            }
            sort_by_key(&mut productions, |it| *it);
            productions.dedup_by_key(|&mut (id, _)| id);
            let statements: usize =
                guard.actions.iter().map(|action| action.statements.len()).sum();
            if self.has_room_for(productions.len() * statements.max(1), guard.patterns[0].loc) {
                result.matched.push(Matched { guard, productions });
            }
        }
        result
    }

    pub(super) fn pattern(&self, pattern: &Pattern) -> Resolved<Vec<ProductionId>> {
        let lhs = self.symbol(&pattern.lhs)?;
        let grammar = &self.spec.grammar;
        let all = &grammar.symbols[lhs].productions;
        match &pattern.kind {
            PatternKind::All | PatternKind::Rest => Ok(all.clone()),
            PatternKind::Named(name) => {
                self.production_named(lhs, name).map(|id| vec![id]).ok_or_else(|| {
                    let unknown = || self.no_production(self.unknown_production(lhs, name), lhs);
                    if all.is_empty() { Failure(None) } else { self.unknown(name, unknown) }
                })
            }
            PatternKind::Positional(children)
                if children.is_empty() && all.len() == 1 && !grammar.is_classic =>
            {
                Ok(all.clone())
            }
            PatternKind::Positional(children) => {
                self.positional(pattern, lhs, children).map(|id| vec![id])
            }
        }
    }

    pub(super) fn production_named(&self, lhs: SymbolId, name: &Name) -> Option<ProductionId> {
        let found = self.productions.named(lhs, &name.text);
        found.inspect(|&id| self.mention(name.loc, Meaning::Production(id)))
    }

    pub(super) fn unknown_production(&self, symbol: SymbolId, name: &Name) -> Diagnostic {
        let grammar = &self.spec.grammar;
        let symbol = &grammar.symbols[symbol];
        let known =
            symbol.productions.iter().filter_map(|&id| grammar.productions[id].name.as_deref());
        error(name.loc, format!("`{}` has no production `{}`", symbol.name, name.text))
            .suggest(&name.text, known)
    }

    fn positional(
        &self,
        pattern: &Pattern,
        lhs: SymbolId,
        children: &[Name],
    ) -> Resolved<ProductionId> {
        let grammar = &self.spec.grammar;
        let shape = [Ok(lhs)].into_iter().chain(children.iter().map(|child| self.symbol(child)));
        let found = self.productions.by_shape.get(&shape.collect::<Resolved<Vec<_>>>()?);
        let found = found.filter(|_| !(grammar.is_classic && grammar.symbols[lhs].is_terminal));
        let symbol = &pattern.lhs.text;
        match found.map(Vec::as_slice) {
            Some(&[only]) => Ok(only),
            Some(several) => Err(error(pattern.loc, "this guard matches several productions")
                .help(format!(
                    "name the ones you mean: {}",
                    listed(several.iter().map(|&id| grammar.guard(id)))
                ))
                .into()),
            None if self.damage.in_grammar => Err(Failure(None)),
            None if children.is_empty() && !grammar.is_classic => {
                Err(error(pattern.loc, format!("`{symbol}` has several productions"))
                    .help(format!(
                        "write `[{symbol}::*]` for all of them, or `[{symbol}::_]` for those \
                         without a guard"
                    ))
                    .into())
            }
            None => Err(self
                .no_production(error(pattern.loc, "this guard matches no production"), lhs)
                .into()),
        }
    }

    fn no_production(&self, diagnostic: Diagnostic, lhs: SymbolId) -> Diagnostic {
        let grammar = &self.spec.grammar;
        let symbol = &grammar.symbols[lhs];
        let shape = |&id: &ProductionId| {
            let production = &grammar.productions[id];
            let symbols: Vec<&str> = production
                .occs()
                .map(|occ| grammar.symbols[production.symbol(occ)].name.as_str())
                .collect();
            match &production.name {
                Some(name) if !grammar.is_classic => format!("{name} [{}]", symbols.join(", ")),
                _ => format!("[{}]", symbols.join(", ")),
            }
        };
        if symbol.is_terminal && grammar.is_classic {
            return diagnostic.note(format!("`{}` is a terminal", symbol.name));
        }
        diagnostic.note(format!(
            "`{}` has {}",
            symbol.name,
            listed(symbol.productions.iter().map(shape))
        ))
    }

    /// A child's name comes before `self` and the names of symbols.
    pub(super) fn find_occurrence(
        &self,
        id: ProductionId,
        name: &str,
        nth: Option<usize>,
    ) -> Option<Occ> {
        let grammar = &self.spec.grammar;
        let production = &grammar.productions[id];
        if nth.is_none() && !grammar.is_classic {
            let child = production.child_occs().find(|&occ| production.child(occ).name == name);
            if child.is_some() || name == "self" {
                return child.or(Some(Occ::OWN));
            }
        }
        let mut same =
            production.occs().filter(|&occ| grammar.symbols[production.symbol(occ)].name == name);
        same.nth(nth.unwrap_or(1).checked_sub(1)?)
    }

    pub(super) fn occurrence(&self, id: ProductionId, occurrence: &Occurrence) -> Resolved<Occ> {
        let Occurrence { name, nth } = occurrence;
        let found = self.find_occurrence(id, &name.text, *nth).inspect(|&occ| {
            let production = &self.spec.grammar.productions[id];
            let is_child = occ != Occ::OWN && production.child(occ).name == name.text;
            let symbol = Meaning::Symbol(production.symbol(occ));
            self.mention(name.loc, if is_child { Meaning::Child(id, occ) } else { symbol });
        });
        found.ok_or_else(|| {
            self.unknown(name, || {
                let written = nth.map_or(name.text.clone(), |nth| format!("{}({nth})", name.text));
                let known = self.occurrence_names(id);
                error(
                    name.loc,
                    format!("`{written}` is not part of [{}]", self.spec.grammar.guard(id)),
                )
                .suggest(&name.text, known.iter().map(String::as_str))
                .note(format!("it has {}", listed(&known)))
            })
        })
    }

    pub(super) fn occurrence_names(&self, id: ProductionId) -> Vec<String> {
        let grammar = &self.spec.grammar;
        grammar.productions[id].occs().map(|occ| grammar.occurrence(id, occ)).collect()
    }
}
