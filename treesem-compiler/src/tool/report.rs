//! What `treesem check` says about a specification that has no mistakes.

use super::dependencies::Dependencies;
use super::{Fallible, Specification};
use crate::ag::Role;
use crate::model::{AttrId, Direction, Kind, Purpose, Spec, SymbolId, TraversalPart};
use crate::plan::costs;
use crate::plan::storage::Home;
use crate::plan::walk::{Outline, Walk, forks};
use crate::support::diagnostics::Loc;
use crate::walks::Apart;
use std::collections::{BTreeSet, HashSet};

/// The class of a specification, its passes, and how the generated code runs it.
pub struct Report {
    /// The narrowest class that the attribute grammar belongs to.
    pub class: Class,
    /// Whether that grammar is a translation of traversals.
    pub is_translation: bool,
    /// Empty unless it is ASE.
    pub passes: Vec<Pass>,
    /// The walks of the generated evaluator.
    pub walks: Vec<WalkReport>,
    /// The attributes that are kept in a table with a value for each node.
    pub stored: Vec<String>,
    /// The statements that never run, because nothing reads their result.
    pub unused: Vec<String>,
    /// What single constructs cost the whole evaluation, each after its `file:line`.
    pub costs: Vec<String>,
}

/// A class of attribute grammars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// One pass, and no inherited attribute.
    SAttributed,
    /// One pass from left to right.
    LAttributed,
    /// Several alternating passes.
    Ase,
    /// Not ASE, though no tree has a cycle.
    NonCircular,
    /// Some tree has a cycle.
    Circular,
    /// Not ASE, and the test for cycles ran out of work.
    Undecided,
}

/// One alternating pass.
pub struct Pass {
    /// "left to right" or "right to left".
    pub direction: &'static str,
    /// Each as `Symbol.attribute`, sorted.
    pub attributes: Vec<String>,
    /// The user's own attributes among them, without the numbers that a translation adds.
    pub written: Vec<String>,
}

/// One walk of the generated evaluator.
pub struct WalkReport {
    /// The traversals and passes that it runs, counted from 1, with 0 for the initial values.
    /// Several are fused.
    pub traversals: Vec<usize>,
    /// The same in words, such as "traversal 2" or "pass 1 of the rules".
    pub titles: Vec<String>,
    /// Where those are written, as `file:line`.
    pub places: Vec<String>,
    /// Why it is not part of the walk before it.
    pub apart: Option<String>,
    /// "left to right" or "right to left".
    pub direction: &'static str,
    /// The attributes that are variables, arguments and results during it.
    pub locals: Vec<String>,
    /// The symbols whose subtrees it skips.
    pub skipped: Vec<String>,
    /// Those whose subtrees it skips if none of their nodes has work.
    pub skipped_when_idle: Vec<String>,
    /// The symbol over whose nodes it is a flat loop.
    pub loop_over: Option<String>,
    /// Whether it has independent siblings, which `parallel` can fork.
    pub can_be_parallel: bool,
}

impl Specification {
    /// Classifies the specification.
    pub fn report(&self) -> Fallible<Report> {
        let found = self.dependencies()?;
        let spec = &self.compiled.spec;
        let passes = self.passes(&found);
        let inherits = found.ag.attributes.values().any(|it| it.role == Role::Inherited);
        let class = match self.compiled.ordered.is_circular {
            Some(true) => Class::Circular,
            None => Class::Undecided,
            Some(false) if !self.is_ase() => Class::NonCircular,
            Some(false) if passes.len() > 1 => Class::Ase,
            Some(false) if inherits => Class::LAttributed,
            Some(false) => Class::SAttributed,
        };
        let run = self.compiled.plan.run.iter();
        let unused = run.clone().flat_map(|run| &run.unused);
        let unused = unused.filter(|&&id| !spec.is_internal(&spec.statements[id]));
        Ok(Report {
            class,
            is_translation: self.described_rules().is_none(),
            passes,
            walks: run.clone().flat_map(|run| &run.walks).map(|it| self.describe(it)).collect(),
            stored: names(spec, run.flat_map(|run| run.columns.keys().copied())),
            unused: unused.map(|&id| spec.cite(id)).collect(),
            costs: self.costs(),
        })
    }

    fn passes(&self, found: &Dependencies) -> Vec<Pass> {
        let spec = &self.compiled.spec;
        let declared: HashSet<String> = names(spec, spec.attributes.ids()).into_iter().collect();
        let is_translation = self.described_rules().is_none();
        // A translation numbers the values that an attribute has one after the other.
        let as_written = |name: &String| {
            let digits = name.bytes().rev().take_while(u8::is_ascii_digit).count();
            let mut dropped = if is_translation { 1..digits + 1 } else { 0..1 };
            dropped.find_map(|count| declared.get(&name[..name.len() - count]).cloned())
        };
        let count = if self.is_ase() { found.passes.count } else { 0 };
        let mut members = vec![BTreeSet::new(); count];
        for (id, &pass) in found.passes.of.iter().filter(|&(_, pass)| (1..=count).contains(pass)) {
            members[pass - 1].insert(found.full_name(id));
        }
        let pass = |(number, members): (usize, BTreeSet<String>)| Pass {
            direction: Direction::of_pass(number).name(),
            written: Vec::from_iter(members.iter().filter_map(as_written).collect::<BTreeSet<_>>()),
            attributes: members.into_iter().collect(),
        };
        (1..).zip(members).map(pass).collect()
    }

    fn describe(&self, walk: &Walk) -> WalkReport {
        let spec = &self.compiled.spec;
        let Outline { traversal, storage, apart, .. } = &walk.outline;
        let locals = storage.homes.iter().filter(|(_, home)| matches!(home, Home::Local { .. }));
        let skipped = spec.grammar.declared().filter(|(_, symbol)| !symbol.is_terminal);
        let skipped = skipped.filter(|&(id, _)| !storage.symbols[id].is_needed);
        let idle = walk.skips.iter().flat_map(|skips| &skips.symbols);
        let symbol_name = |id: SymbolId| spec.grammar.symbols[id].name.clone();
        let mut places: Vec<_> =
            traversal.parts.iter().filter_map(|it| self.line(it.loc)).collect();
        places.dedup();
        WalkReport {
            traversals: traversal.parts.iter().map(|part| part.number).collect(),
            titles: traversal.parts.iter().map(|part| self.title(part)).collect(),
            places,
            apart: apart.map(|apart| reason(spec, apart)),
            direction: traversal.direction.name(),
            locals: names(spec, locals.map(|(&id, _)| id)),
            skipped: skipped.map(|(id, _)| symbol_name(id)).collect(),
            skipped_when_idle: idle.copied().map(symbol_name).collect(),
            loop_over: walk.sequential.flat.as_ref().map(|flat| symbol_name(flat.symbol)),
            can_be_parallel: forks::forks(spec, traversal, storage).is_ok(),
        }
    }

    /// Only `traverse` blocks count as traversals here, since those are what the user can count.
    fn title(&self, part: &TraversalPart) -> String {
        match &part.purpose {
            Purpose::Written => {
                let so_far = self.compiled.ordered.traversals[..part.number].iter();
                format!(
                    "traversal {}",
                    so_far.filter(|it| it.parts[0].purpose == Purpose::Written).count()
                )
            }
            Purpose::Pass(number) => format!("pass {number} of the rules"),
            Purpose::Asking(all) => {
                let name = |&id| format!("`{}`", self.compiled.spec.attribute_name(id));
                format!(
                    "asking for each {}",
                    all.iter().map(name).collect::<Vec<_>>().join(" and ")
                )
            }
            Purpose::InitialValues => "initial values".into(),
            Purpose::Inputs => "inputs".into(),
        }
    }

    fn costs(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        let all = costs::find(&self.compiled.spec, &self.compiled.plan.numbering).into_iter();
        let lines = all.filter_map(|cost| Some(format!("{}: {}", self.line(cost.loc)?, cost.text)));
        lines.filter(|line| seen.insert(line.clone())).collect()
    }

    /// `file:line`
    fn line(&self, loc: Loc) -> Option<String> {
        let label = self.sources.label(loc, "")?;
        let name = std::path::Path::new(&label.file.name).file_name().unwrap_or_default();
        let line = label.file.text[..label.range.start].matches('\n').count() + 1;
        Some(format!("{}:{line}", name.display()))
    }
}

fn reason(spec: &Spec, apart: Apart) -> String {
    let text = match apart {
        Apart::Attribute(id) => {
            return format!(
                "`{}` would not be ready, or would change too soon",
                spec.attribute_name(id)
            );
        }
        Apart::Parallel => "a specification with `parallel` fuses nothing",
        Apart::TooMany => "a walk has at most 16 traversals",
        Apart::Directions => "they go in opposite directions",
        Apart::Control => "one has a jump, a `visit`, a demand, an item or an unknown macro",
        Apart::Stopping => "the earlier one may stop the evaluation",
        Apart::Calls => "their calls may see each other's effects; `pure` says that they do not",
        Apart::Effects => "both have effects, which keep their order",
    };
    text.into()
}

/// Leaves out `let` variables, and the attributes that the macro makes up.
fn names(spec: &Spec, attributes: impl Iterator<Item = AttrId>) -> Vec<String> {
    let is_users = |&id: &AttrId| {
        spec.attributes[id].kind == Kind::Declared && !spec.attributes[id].is_internal
    };
    let names: BTreeSet<_> =
        attributes.filter(is_users).map(|id| spec.attribute_name(id)).collect();
    names.into_iter().collect()
}
