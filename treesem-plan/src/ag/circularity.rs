//! Knuth's exact test: is there a tree on which some attribute depends on itself?
//!
//! For each symbol it collects every way in which a subtree can make the symbol's synthesized
//! attributes depend on its inherited ones, with the smallest such subtree. That can take
//! exponential time, so the work is limited.

use super::{Ag, AgAttrId};
use crate::model::witness::{Paths, Smallest, Tree, node};
use crate::model::{Occ, ProductionId, SymbolId};
use crate::support::graph::closure;
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::ids::IdVec;
use crate::support::limits::{OutOfWork, Work};
use std::collections::{BTreeMap, BTreeSet};

/// Pairs of a synthesized attribute and an inherited one that it depends on.
type Summary = BTreeSet<(AgAttrId, AgAttrId)>;
type Instance = (Occ, AgAttrId);

struct Search<'a> {
    ag: &'a Ag,
    /// By production, what each rule for a suspect reads of the suspects.
    reads: IdVec<ProductionId, IdMap<Instance, Vec<Instance>>>,
    summaries: IdVec<SymbolId, BTreeMap<Summary, Tree>>,
    paths: Paths,
    /// The size of the smallest circular tree so far, and its subtree that holds the cycle.
    best: Option<(u64, Tree)>,
    work: &'a mut Work,
}

/// The smallest tree with a cycle among the suspects.
pub fn smallest_circular_tree(
    ag: &Ag,
    suspects: &IdSet<AgAttrId>,
    work: &mut Work,
) -> Result<Option<Tree>, OutOfWork> {
    let grammar = &ag.grammar;
    work.spend(grammar.productions.len() + ag.values.len())?;
    let smallest = Smallest::new(grammar);
    let reads = ag.rules.values().map(|rules| {
        let suspect_reads = |value| {
            ag.reads(value).into_iter().filter(|(_, read)| suspects.contains(read)).collect()
        };
        let rules = rules.iter().filter(|rule| suspects.contains(&rule.attribute));
        rules.map(|rule| ((rule.occ, rule.attribute), suspect_reads(rule.value))).collect()
    });
    let paths = smallest.paths(grammar, grammar.top_symbol(), |_, _| true);
    let mut search = Search {
        ag,
        reads: reads.collect(),
        summaries: grammar.symbols.table(),
        paths,
        best: None,
        work,
    };
    let mut pending: IdSet<ProductionId> = grammar.productions.ids().collect();
    while let Some(id) = pending.pop_first() {
        if search.try_all_children(id)? {
            pending.extend(
                grammar.symbols[grammar.productions[id].lhs].uses.iter().map(|&(user, _)| user),
            );
        }
    }
    Ok(search.best.and_then(|(_, subtree)| smallest.surround(grammar, &search.paths, subtree)))
}

impl Search<'_> {
    /// Returns whether the left side has a new summary, or a smaller tree for an old one.
    fn try_all_children(&mut self, id: ProductionId) -> Result<bool, OutOfWork> {
        let production = &self.ag.grammar.productions[id];
        let choices: Vec<Vec<(Summary, Tree)>> = (production.children.iter())
            .map(|child| {
                self.summaries[child.symbol]
                    .iter()
                    .map(|(summary, tree)| (summary.clone(), tree.clone()))
                    .collect()
            })
            .collect();
        self.work.spend(choices.iter().flatten().map(|(summary, _)| 1 + summary.len()).sum())?;
        let mut chosen = vec![0; choices.len()];
        let mut has_changed = false;
        while choices.iter().all(|choice| !choice.is_empty()) {
            let children: Vec<&(Summary, Tree)> =
                chosen.iter().zip(&choices).map(|(&index, choice)| &choice[index]).collect();
            has_changed |= self.try_children(id, &children)?;
            let Some(digit) =
                (0..chosen.len()).find(|&digit| chosen[digit] + 1 < choices[digit].len())
            else {
                break;
            };
            chosen[digit] += 1;
            chosen[..digit].fill(0);
        }
        Ok(has_changed)
    }

    fn try_children(
        &mut self,
        id: ProductionId,
        children: &[&(Summary, Tree)],
    ) -> Result<bool, OutOfWork> {
        let lhs = self.ag.grammar.productions[id].lhs;
        let mut edges = self.reads[id].clone();
        for (index, (summary, _)) in children.iter().enumerate() {
            for &(synthesized, inherited) in summary {
                edges
                    .get_or_default((Occ::child(index), synthesized))
                    .push((Occ::child(index), inherited));
            }
        }
        let size: usize = edges.values().map(|reads| 1 + reads.len()).sum();
        self.work.spend(1 + children.len() + size * edges.len())?;

        let tree = node(id, children.iter().map(|(_, tree)| Some(tree.clone())).collect());
        let mut summary = Summary::new();
        for (&instance, reads) in &edges {
            let needed = closure(reads.iter().copied(), |read| {
                edges.get(&read).into_iter().flatten().copied()
            });
            if needed.contains(&instance) {
                let size = self.paths.cost(lhs).map(|around| around.saturating_add(tree.size));
                if let Some(size) =
                    size.filter(|&size| self.best.as_ref().is_none_or(|best| size < best.0))
                {
                    self.best = Some((size, tree));
                }
                return Ok(false);
            } else if instance.0 == Occ::OWN {
                let inherited = needed
                    .into_iter()
                    .filter(|read| read.0 == Occ::OWN && !edges.contains_key(read));
                summary.extend(inherited.map(|(_, inherited)| (instance.1, inherited)));
            }
        }
        let is_better =
            self.summaries[lhs].get(&summary).is_none_or(|known| tree.size < known.size);
        if is_better {
            self.summaries[lhs].insert(summary, tree);
        }
        Ok(is_better)
    }
}
