//! The stages, in order.

use crate::ag::explain::Explainer;
use crate::ag::{ase, from_rules, schedule};
use crate::model::{Rules, Spec, Stage, Traversal};
use crate::plan::{self, Plan};
use crate::support::diagnostics::{Loc, Sink};
use crate::support::limits::{CIRCULARITY_STEPS, OutOfWork, Work};
use crate::{assignments, check, resolve, syntax};

/// A specification with its rules ordered into traversals.
pub struct Checked {
    pub spec: Spec,
    pub traversals: Vec<Traversal>,
    /// Every error is that some rules are not ASE.
    pub only_fails_ase: bool,
    /// Whether some tree has a cycle. `None` if finding out takes too long.
    pub is_circular: Option<bool>,
}

/// Reports every mistake that does not follow from another. `None` if there is no grammar.
pub fn check(syntax: syntax::Spec, sink: &mut Sink) -> Option<Checked> {
    let mut spec = resolve::resolve(syntax, sink)?;
    check::grammar_and_references(&mut spec, sink);
    let is_well_formed = !sink.has_errors();

    let mut checked =
        Checked { spec, traversals: Vec::new(), only_fails_ase: false, is_circular: Some(false) };
    for stage in checked.spec.stages.clone() {
        match stage {
            Stage::Traversal(traversal) => checked.traversals.push(traversal),
            Stage::Rules(rules) => {
                let ordered = order_rules(&mut checked, &rules, sink);
                sink.ok(ordered.map_err(|limit| limit.at(rules.loc)));
            }
        }
    }
    checked.only_fails_ase &= is_well_formed;
    for (index, traversal) in checked.traversals.iter_mut().enumerate() {
        traversal.numbers.push(index + 1);
    }
    if !sink.has_errors() {
        check::finality::check(&checked.spec, &checked.traversals, sink);
    }
    Some(checked)
}

fn order_rules(checked: &mut Checked, rules: &Rules, sink: &mut Sink) -> Result<(), OutOfWork> {
    let spec = &checked.spec;
    let (ag, _) =
        from_rules::from_rules(&assignments::rules(spec, rules, &assignments::anonymous()))?;
    let passes = ase::passes(&ag)?;
    let mut work = Work::new(CIRCULARITY_STEPS);
    for conflict in passes.conflicts.iter().take(crate::support::diagnostics::MAX_MESSAGES) {
        let (diagnostic, is_circular) =
            Explainer { spec, ag: &ag, loc: rules.loc }.conflict(conflict, &mut work);
        sink.report(diagnostic);
        checked.only_fails_ase = true;
        if checked.is_circular != Some(true) && is_circular != Some(false) {
            checked.is_circular = is_circular;
        }
    }
    if !sink.has_errors() {
        Work::new(crate::support::limits::TRANSLATION_STEPS)
            .spend(passes.count * spec.grammar.productions.len())?;
        checked.traversals.extend(schedule::schedule(spec, rules, &passes));
    }
    Ok(())
}

/// `None` if the specification has an error, before or after.
pub fn plan(checked: &mut Checked, sink: &mut Sink) -> Option<Plan> {
    if sink.has_errors() {
        return None;
    }
    let loc: Loc = checked
        .traversals
        .first()
        .map_or(checked.spec.grammar.symbols[checked.spec.grammar.root].loc, |first| first.loc);
    let plan = plan::plan(&mut checked.spec, checked.traversals.clone(), sink);
    sink.ok(plan.map_err(|limit| limit.at(loc))).filter(|_| !sink.has_errors())
}
