//! The ASE test on each set of rules, which either orders it into traversals or explains why not.

use super::explain::Explainer;
use super::{ase, from_rules, to_traversals};
use crate::assignments;
use crate::model::{Rules, Spec, Stage, Traversal};
use crate::support::diagnostics::{MAX_MESSAGES, Sink};
use crate::support::limits::{CIRCULARITY_STEPS, OutOfWork, TRANSLATION_STEPS, Work};

pub struct Ordered {
    pub traversals: Vec<Traversal>,
    /// Every error is that some rules are not ASE.
    pub only_fails_ase: bool,
    /// Whether some tree has a cycle. `None` if finding out takes too long.
    pub is_circular: Option<bool>,
}

pub fn order_rules(spec: &Spec, sink: &mut Sink) -> Ordered {
    let is_well_formed = !sink.has_errors();
    let mut ordered =
        Ordered { traversals: Vec::new(), only_fails_ase: false, is_circular: Some(false) };
    for stage in &spec.stages {
        match stage {
            Stage::Traversal(traversal) => ordered.traversals.push(traversal.clone()),
            Stage::Rules(rules) => {
                let added = ordered.add(spec, rules, sink);
                sink.ok(added.map_err(|limit| limit.at(rules.loc)));
            }
        }
    }
    ordered.only_fails_ase &= is_well_formed;
    for (index, traversal) in ordered.traversals.iter_mut().enumerate() {
        traversal.parts[0].number = index + 1;
    }
    ordered
}

impl Ordered {
    fn add(&mut self, spec: &Spec, rules: &Rules, sink: &mut Sink) -> Result<(), OutOfWork> {
        let (ag, _) =
            from_rules::from_rules(&assignments::rules(spec, rules, &assignments::anonymous()))?;
        let passes = ase::passes(&ag)?;
        let mut work = Work::new(CIRCULARITY_STEPS);
        for conflict in passes.conflicts.iter().take(MAX_MESSAGES) {
            let (diagnostic, is_circular) =
                Explainer { spec, ag: &ag, loc: rules.loc }.conflict(conflict, &mut work);
            sink.report(diagnostic);
            self.only_fails_ase = true;
            if self.is_circular != Some(true) && is_circular != Some(false) {
                self.is_circular = is_circular;
            }
        }
        if !sink.has_errors() {
            Work::new(TRANSLATION_STEPS).spend(passes.count * spec.grammar.productions.len())?;
            self.traversals.extend(to_traversals::schedule(spec, rules, &passes));
        }
        Ok(())
    }
}
