//! The attribute grammar that reports and pictures describe: the user's rules, or else the
//! translation exactly as `translate` prints it.

use super::print::naming::Naming;
use super::{Fallible, Message, Specification};
use crate::ag::ase::{self, Passes};
use crate::ag::{Ag, AgAttrId, from_rules};
use crate::assignments::{self, Program};
use crate::model::{Rules, Spec, Stage};
use crate::support::diagnostics::Sink;
use crate::support::ids::IdVec;
use crate::support::limits::OutOfWork;
use crate::syntax;
use treesem_resolve::resolve;

pub(super) struct Dependencies {
    pub ag: Ag,
    pub names: IdVec<AgAttrId, String>,
    pub passes: Passes,
}

impl Dependencies {
    pub fn of_rules(program: &Program) -> Result<Dependencies, OutOfWork> {
        let (ag, views) = from_rules::from_rules(program)?;
        Ok(Dependencies {
            names: Naming::new(program).bases(program, &ag, &views),
            passes: ase::passes(&ag)?,
            ag,
        })
    }

    /// `Symbol.attribute`
    pub fn full_name(&self, id: AgAttrId) -> String {
        format!(
            "{}.{}",
            self.ag.grammar.symbols[self.ag.attributes[id].symbol].name, self.names[id]
        )
    }
}

impl Specification {
    pub(super) fn dependencies(&self) -> Fallible<Dependencies> {
        let program = match self.described_rules() {
            Some(rules) => self.rule_program(rules).0,
            None => read_back(&self.as_attribute_grammar()?)?,
        };
        Dependencies::of_rules(&program).map_err(|limit| self.too_much_work(limit))
    }

    /// The only block of rules; or, among traversals, one that is not ASE.
    pub(super) fn described_rules(&self) -> Option<&Rules> {
        let failed = self.compiled.spec.stages.iter().filter_map(|stage| match stage {
            Stage::Rules(rules) if !self.is_ase() => Some(rules),
            _ => None,
        });
        let has_conflict = |rules: &&Rules| {
            Dependencies::of_rules(&self.rule_program(rules).0)
                .is_ok_and(|found| !found.passes.conflicts.is_empty())
        };
        self.only_rules().or_else(|| failed.into_iter().find(has_conflict))
    }
}

fn read_back(text: &str) -> Fallible<Program> {
    let mut sink = Sink::default();
    let spec: Option<Spec> = syntax::classic::parse("translation.ag", text, None, &mut sink)
        .and_then(|syntax| resolve(&syntax, None, &mut sink));
    match (
        spec.as_ref().map(|spec| (spec, &spec.stages[..])),
        sink.diagnostics.iter().find(|diagnostic| diagnostic.is_error),
    ) {
        (Some((spec, [Stage::Rules(rules)])), None) => {
            Ok(assignments::rules(spec, rules, &assignments::anonymous()))
        }
        (_, cause) => Err(Message::error(format!(
            "the translation cannot be read back: {}",
            cause.map_or("", |cause| &cause.message)
        ))),
    }
}
