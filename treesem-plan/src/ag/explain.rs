//! Says why a block of rules is not ASE.

use super::ase::{Conflict, Dependency, Need};
use super::circularity::smallest_circular_tree;
use super::instances::{Application, Definitions, Tree};
use super::{Ag, Origin};
use crate::model::witness::{self, Witness};
use crate::model::{Direction, Spec, StatementId};
use crate::support::diagnostics::{Diagnostic, Loc, error};
use crate::support::id_maps::IdSet;
use crate::support::ids::Id;
use crate::support::limits::{CIRCULARITY_STEPS, Work};
use crate::support::names::listed;
use std::collections::BTreeSet;

/// The cycle is not traced through larger trees.
const MAX_WITNESS_NODES: u64 = 100_000;
const MAX_CYCLE_LINES: usize = 20;
const ONE_WAY: &str = "let the values flow one way, or split an attribute in two";

pub struct Explainer<'a> {
    pub spec: &'a Spec,
    pub ag: &'a Ag,
    /// The block of rules, for a conflict among rules that are all implicit.
    pub loc: Loc,
}

impl Explainer<'_> {
    /// Also says whether some tree has a cycle, if the work limit allows to tell.
    pub fn conflict(&self, conflict: &Conflict, work: &mut Work) -> (Diagnostic, Option<bool>) {
        let names = self.names(conflict);
        let limit = match smallest_circular_tree(
            self.ag,
            &conflict.attributes.iter().copied().collect(),
            work,
        ) {
            Ok(Some(tree)) if self.spec.grammar.is_classic => {
                return (self.circular(conflict, &names, &tree), Some(true));
            }
            Ok(Some(tree)) => {
                let help = "declare them `circular` to iterate to a fixed point, or `lazy` \
                            with a value `on cycle`";
                return (self.circular(conflict, &names, &tree).help(help), Some(true));
            }
            Ok(None) => None,
            Err(_) => Some(CIRCULARITY_STEPS),
        };
        let first = conflict.against_left_to_right;
        let second = conflict.against_right_to_left;
        let mut diagnostic = error(
            self.loc_of(first),
            format!("the rules for {names} fit no alternating passes: the grammar is not ASE"),
        )
        .note(self.obstacle(first, Direction::LeftToRight));
        if first.rule.value != second.rule.value {
            diagnostic = diagnostic.note(self.obstacle(second, Direction::RightToLeft));
            diagnostic = diagnostic.related(self.loc_of(second), "this pulls the other way");
        }
        if [first, second].iter().any(|dependency| matches!(dependency.on, Need::Finished(_))) {
            let help = "declare the attribute `lazy`; or, if each id points back to an \
                        earlier node, use `traverse`";
            return (diagnostic.help(help), limit.is_none().then_some(false));
        }
        let diagnostic = match limit {
            None => diagnostic.note(
                "no tree has a cycle, but the passes needed grow with the tree, or one attribute \
                 needs two passes",
            ),
            Some(limit) => diagnostic.note(format!(
                "whether a tree has a cycle is unknown: Knuth's test passed its limit of {limit} \
                 steps"
            )),
        };
        (
            if self.spec.grammar.is_classic {
                diagnostic.help(ONE_WAY)
            } else {
                diagnostic
                    .help(ONE_WAY)
                    .help("or declare one `lazy`, to have it computed on demand")
            },
            limit.is_none().then_some(false),
        )
    }

    fn names(&self, conflict: &Conflict) -> String {
        let written =
            conflict.attributes.iter().filter_map(|&id| match self.ag.attributes[id].origin {
                Origin::Attribute(id) if id.index() < self.spec.attributes.len() => {
                    Some(self.spec.attribute_name(id))
                }
                _ => None,
            });
        listed(written.collect::<BTreeSet<String>>())
    }

    fn loc_of(&self, dependency: Dependency) -> Loc {
        self.ag.statement(dependency.rule).map_or(self.loc, |id| self.spec.statements[id].loc)
    }

    fn obstacle(&self, dependency: Dependency, direction: Direction) -> String {
        let grammar = &self.ag.grammar;
        let child = |occ| grammar.occurrence(dependency.production, occ);
        let rule = match self.ag.statement(dependency.rule) {
            Some(id) => self.spec.cite(id),
            None => format!(
                "a remote reference through `{}` in [{}]",
                child(dependency.rule.occ),
                grammar.guard(dependency.production)
            ),
        };
        let needed = direction.reversed().name();
        match dependency.on {
            Need::Child(from, _) if from == dependency.rule.occ => {
                format!("{rule} needs a result of `{}` before that is visited", child(from))
            }
            Need::Child(from, _) => {
                format!(
                    "{rule} carries a value {needed}, from `{}` to `{}`",
                    child(from),
                    child(dependency.rule.occ)
                )
            }
            Need::Finished(_) => {
                format!("{rule} reads through a node reference, which needs an earlier pass")
            }
            Need::LeftToRight => format!("{rule} runs through a list from left to right"),
            Need::Ready(_) | Need::Itself => format!("{rule} depends on itself"),
        }
    }

    fn circular(&self, conflict: &Conflict, names: &str, witness: &Witness) -> Diagnostic {
        let tree = (witness.size <= MAX_WITNESS_NODES).then(|| Tree::from_witness(witness));
        let suspects: IdSet<_> = conflict.attributes.iter().copied().collect();
        let cycle = tree
            .and_then(|tree| {
                Definitions::among(self.ag, |id| suspects.contains(&id)).order(&tree).err()
            })
            .unwrap_or_default();
        let diagnostic = error(
            self.loc_of(conflict.against_left_to_right),
            format!("the rules for {names} are circular"),
        );
        self.with_cycle(diagnostic, &cycle, |_| String::new()).note(format!(
            "the smallest tree with the cycle is {}",
            witness::show(&self.ag.grammar, witness)
        ))
    }

    /// Adds the cycle rule by rule. `place` may say where in the tree each applies.
    pub fn with_cycle(
        &self,
        mut diagnostic: Diagnostic,
        cycle: &[Application],
        place: impl Fn(Application) -> String,
    ) -> Diagnostic {
        let written: Vec<(StatementId, Application)> =
            cycle.iter().filter_map(|&step| Some((self.ag.statement(step.1)?, step))).collect();
        for (index, &(id, step)) in written.iter().enumerate().take(MAX_CYCLE_LINES) {
            let link = if index == 0 { "the rule" } else { "needs" };
            diagnostic = diagnostic.note(format!("{link} {}{}", self.spec.cite(id), place(step)));
        }
        match written.len() {
            0 => diagnostic,
            length if length > MAX_CYCLE_LINES => {
                diagnostic.note(format!("and so on through {} more", length - MAX_CYCLE_LINES))
            }
            _ => diagnostic.note("which needs the first"),
        }
    }
}
