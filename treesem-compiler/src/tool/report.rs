//! What `treesem check` says about a specification that has no mistakes.

use super::{Fallible, Specification};
use crate::ag::Role;
use crate::model::{AttrId, Direction, INITIAL_VALUES, Kind, Spec};
use crate::plan::costs;
use crate::plan::storage::Home;
use crate::plan::walk::{Outline, Walk, forks};
use crate::support::diagnostics::Loc;
use crate::walks::Apart;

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
    /// The attributes that get a column.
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
}

/// One walk of the generated evaluator.
pub struct WalkReport {
    /// The traversals and passes that it runs, counted from 1, with 0 for the initial values. Several
    /// are fused.
    pub traversals: Vec<usize>,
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
        let (found, spec) = (self.dependencies()?, &self.compiled.spec);
        let count = if self.is_ase() { found.passes.count } else { 0 };
        let mut passes: Vec<Pass> = (1..=count)
            .map(|pass| Pass { direction: Direction::of_pass(pass).name(), attributes: Vec::new() })
            .collect();
        for (id, &pass) in found.passes.of.iter().filter(|&(_, pass)| (1..=count).contains(pass)) {
            passes[pass - 1].attributes.push(found.full_name(id));
        }
        passes.iter_mut().for_each(|pass| pass.attributes.sort());
        let inherits =
            found.ag.attributes.values().any(|attribute| attribute.role == Role::Inherited);
        let class = match self.compiled.ordered.is_circular {
            Some(true) => Class::Circular,
            None => Class::Undecided,
            Some(false) if !self.is_ase() => Class::NonCircular,
            Some(false) if count > 1 => Class::Ase,
            Some(false) if inherits => Class::LAttributed,
            Some(false) => Class::SAttributed,
        };
        let plan = self.compiled.plan.run.iter();
        Ok(Report {
            class,
            is_translation: self.described_rules().is_none(),
            passes,
            walks: plan
                .clone()
                .flat_map(|plan| &plan.walks)
                .map(|walk| {
                    let apart = walk.outline.apart.map(|apart| reason(spec, apart));
                    WalkReport { places: self.places(walk), apart, ..describe(spec, walk) }
                })
                .collect(),
            stored: names(
                spec,
                plan.clone().flat_map(|plan| plan.columns.keys().copied()).filter(|&id| {
                    spec.attributes[id].kind == Kind::Declared && !spec.attributes[id].is_internal
                }),
            ),
            unused: (plan.flat_map(|plan| &plan.unused))
                .filter(|&&id| !spec.is_internal(&spec.statements[id]))
                .map(|&id| spec.cite(id))
                .collect(),
            costs: self.costs(),
        })
    }
}

impl Specification {
    fn places(&self, walk: &Walk) -> Vec<String> {
        let traversals = walk.outline.traversal.numbers.iter().filter_map(|&number| match number {
            INITIAL_VALUES => self.compiled.spec.initial_values.as_ref(),
            _ => self.compiled.ordered.traversals.get(number - 1),
        });
        let mut places: Vec<String> = traversals.filter_map(|it| self.line(it.loc)).collect();
        places.dedup();
        places
    }

    fn costs(&self) -> Vec<String> {
        let mut seen = std::collections::HashSet::new();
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

fn names(spec: &Spec, attributes: impl Iterator<Item = AttrId>) -> Vec<String> {
    let names: std::collections::BTreeSet<String> =
        attributes.map(|id| spec.attribute_name(id)).collect();
    names.into_iter().collect()
}

fn describe(spec: &Spec, walk: &Walk) -> WalkReport {
    let Outline { traversal, storage, .. } = &walk.outline;
    let locals = storage.homes.iter().filter(|(_, home)| matches!(home, Home::Local { .. }));
    let skipped = spec
        .grammar
        .declared()
        .filter(|&(id, symbol)| !storage.symbols[id].is_needed && !symbol.is_terminal);
    let idle = walk.skips.iter().flat_map(|skips| &skips.symbols);
    WalkReport {
        traversals: traversal.numbers.clone(),
        places: Vec::new(),
        apart: None,
        direction: traversal.direction.name(),
        locals: names(spec, locals.map(|(&id, _)| id)),
        skipped: skipped.map(|(_, symbol)| symbol.name.clone()).collect(),
        skipped_when_idle: idle.map(|&id| spec.grammar.symbols[id].name.clone()).collect(),
        loop_over: walk
            .sequential
            .flat
            .as_ref()
            .map(|flat| spec.grammar.symbols[flat.symbol].name.clone()),
        can_be_parallel: forks::forks(spec, traversal, storage).is_ok(),
    }
}
