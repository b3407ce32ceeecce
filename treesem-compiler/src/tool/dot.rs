//! Dependency graphs in Graphviz's language.
//!
//! A node is one row: its inherited attributes, its symbol, then its inputs and synthesized ones.

use super::dependencies::Dependencies;
use super::message::Sources;
use super::run::tree_file;
use super::{Fallible, Message, SourceFile, Specification};
use crate::ag::circularity::smallest_circular_tree;
use crate::ag::instances::{Application, Definitions, NodeId, Tree};
use crate::ag::{AgAttrId, AgRule, Role};
use crate::model::{Direction, Occ, ProductionId, SymbolId};
use crate::support::ids::{Id, IdVec};
use crate::support::limits::{CIRCULARITY_STEPS, Work};
use std::collections::BTreeSet;
use std::rc::Rc;

const MAX_NODES: usize = 10_000;
/// A line colour and a fill for each pass, from a palette that colour-blind readers can tell apart.
const PASS_COLOURS: [(&str, &str); 5] = [
    ("#0072b2", "#cfe8f7"),
    ("#b87400", "#fbe7bd"),
    ("#007a59", "#c9f0e2"),
    ("#a8508a", "#f3dbe9"),
    ("#5b4bb3", "#e0dcf7"),
];
const NO_PASS: (&str, &str) = ("#555555", "#eeeeee");
const CYCLE: &str = "#d00000";

struct Drawing<'a> {
    found: &'a Dependencies,
    shown: IdVec<SymbolId, Vec<AgAttrId>>,
    out: String,
}

impl Specification {
    /// One graph for each production; or, given a tree, one for all of it.
    pub fn graph(&self, tree: Option<SourceFile>) -> Fallible<String> {
        let found = self.dependencies()?;
        let ag = &found.ag;
        let mut used: BTreeSet<AgAttrId> =
            ag.rules.values().flatten().map(|rule| rule.attribute).collect();
        used.extend(
            ag.rules
                .values()
                .flatten()
                .flat_map(|rule| ag.reads(rule.value))
                .map(|(_, attribute)| attribute),
        );
        let mut drawing =
            Drawing { found: &found, shown: ag.grammar.symbols.table(), out: String::new() };
        used.into_iter().for_each(|id| drawing.shown[ag.attributes[id].symbol].push(id));

        let has_cycle = match tree.map(Rc::new) {
            None => drawing.productions(),
            Some(source) => {
                let file = tree_file::read(&source.text, &ag.grammar)
                    .map_err(|error| Sources::of_text(source.clone()).message(&error))?;
                if file.tree.nodes.len() > MAX_NODES + 1 {
                    return Err(Message::error(format!(
                        "the tree has more than the limit of {MAX_NODES} nodes for a graph"
                    )));
                }
                drawing.tree(&file.tree)
            }
        };
        Ok(format!(
            "digraph dependencies {{\n  graph [fontname=\"Helvetica\", ordering=out, nodesep=0.5, \
             ranksep=1.0, pad=0.2, labelloc=b, label={}];\n  node [fontname=\"Helvetica\", \
             fontsize=12, shape=plain];\n  edge [arrowsize=0.7];\n{}}}\n",
            drawing.legend(has_cycle),
            drawing.out
        ))
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\\', "&#92;")
}

/// For each step of a cycle: its node, what its rule defines, and the attribute that it needs.
fn links(cycle: &[Application]) -> impl Iterator<Item = (NodeId, AgRule, Application)> + '_ {
    cycle.iter().zip(cycle.iter().cycle().skip(1)).map(|(&(node, rule), &next)| (node, rule, next))
}

impl Drawing<'_> {
    fn colours(&self, attribute: AgAttrId) -> (&'static str, &'static str) {
        self.found.passes.of[attribute]
            .checked_sub(1)
            .map_or(NO_PASS, |pass| PASS_COLOURS[pass % PASS_COLOURS.len()])
    }

    fn legend(&self, has_cycle: bool) -> String {
        let pass = |pass: usize| {
            let fill = PASS_COLOURS[(pass - 1) % PASS_COLOURS.len()].1;
            format!("<td bgcolor=\"{fill}\">pass {pass}, {}</td>", Direction::of_pass(pass).name())
        };
        let passes: String = (1..=self.found.passes.count).map(pass).collect();
        let other =
            if self.found.passes.conflicts.is_empty() { "input" } else { "input, or in no pass" };
        let cycle = if has_cycle {
            format!("<td><font color=\"{CYCLE}\"><b>cycle</b></font></td>")
        } else {
            String::new()
        };
        format!(
            "<<table border=\"0\" cellpadding=\"4\"><tr>{passes}<td \
             bgcolor=\"{}\">{other}</td>{cycle}</tr></table>>",
            NO_PASS.1
        )
    }

    fn node(&mut self, name: &str, symbol: SymbolId) {
        let cell = |&id: &AgAttrId| {
            format!(
                "<td port=\"a{}\" border=\"1\" bgcolor=\"{}\">{}</td>",
                id.index(),
                self.colours(id).1,
                escaped(&self.found.names[id])
            )
        };
        let side = |is_left: bool| {
            let attributes = self.shown[symbol]
                .iter()
                .filter(|&&id| (self.found.ag.attributes[id].role == Role::Inherited) == is_left);
            attributes.map(cell).collect::<String>()
        };
        let title = format!(
            "<td port=\"symbol\"><b>{}</b></td>",
            escaped(&self.found.ag.grammar.symbols[symbol].name)
        );
        let row = format!(
            "<table border=\"0\" cellspacing=\"3\" cellpadding=\"4\"><tr>{}{title}{}</tr></table>",
            side(true),
            side(false)
        );
        self.out.push_str(&format!("  {name} [label=<{row}>];\n"));
    }

    /// The branches and rules of one production. `is_on_cycle` judges a rule and one of its reads.
    fn production(
        &mut self,
        id: ProductionId,
        name: impl Fn(Occ) -> String,
        is_on_cycle: impl Fn(AgRule, (Occ, AgAttrId)) -> bool,
    ) {
        let ag = &self.found.ag;
        for child in ag.grammar.productions[id].child_occs() {
            let from = name(Occ::OWN);
            let to = name(child);
            self.out.push_str(&format!(
                "  {from}:symbol:s -> {to}:symbol:n [dir=none, style=dashed, color=\"#999999\"];\n"
            ));
        }
        // Arrows stay between the production's two rows.
        let end = |occ: Occ, attribute: AgAttrId| {
            format!(
                "{}:a{}:{}",
                name(occ),
                attribute.index(),
                if occ == Occ::OWN { 's' } else { 'n' }
            )
        };
        for &rule in &ag.rules[id] {
            for read in ag.reads(rule.value).into_iter().collect::<BTreeSet<_>>() {
                let style = match is_on_cycle(rule, read) {
                    true => format!("color=\"{CYCLE}\", penwidth=2.5, class=\"cycle\""),
                    false => format!("color=\"{}\"", self.colours(rule.attribute).0),
                };
                self.out.push_str(&format!(
                    "  {} -> {} [constraint=false, {style}];\n",
                    end(read.0, read.1),
                    end(rule.occ, rule.attribute)
                ));
            }
        }
    }

    /// Marks the cycle of each smallest circular tree. Returns whether there is one.
    fn productions(&mut self) -> bool {
        let ag = &self.found.ag;
        let mut work = Work::new(CIRCULARITY_STEPS);
        let mut marked = BTreeSet::new();
        for conflict in &self.found.passes.conflicts {
            let suspects: crate::support::id_maps::IdSet<AgAttrId> =
                conflict.attributes.iter().copied().collect();
            let witness = smallest_circular_tree(ag, &suspects, &mut work)
                .ok()
                .flatten()
                .filter(|witness| witness.size <= MAX_NODES as u64);
            let Some(tree) = witness.map(|witness| Tree::from_witness(&witness)) else { continue };
            let cycle = Definitions::among(ag, |id| suspects.contains(&id))
                .order(&tree)
                .err()
                .unwrap_or_default();
            for (node, rule, (next, next_rule)) in links(&cycle) {
                let production = tree.nodes[node].production;
                let read = ag.grammar.productions[production]
                    .occs()
                    .find(|&occ| tree.at(node, occ) == tree.at(next, next_rule.occ));
                marked.extend(
                    read.map(|occ| {
                        (production, rule.occ, rule.attribute, (occ, next_rule.attribute))
                    }),
                );
            }
        }
        let is_drawn = |&(id, _): &(ProductionId, _)| {
            !ag.grammar.symbols[ag.grammar.productions[id].lhs].is_terminal
                && (id != ag.grammar.top || !ag.rules[id].is_empty())
        };
        let drawn: Vec<_> = ag.grammar.productions.iter().filter(is_drawn).collect();
        for (id, production) in drawn {
            let name = |occ: Occ| format!("p{}_{}", id.index(), occ.position());
            self.out.push_str(&format!(
                "  subgraph cluster_{} {{\n  label=<[{}]>; labelloc=t; color=\"#cccccc\"; \
                 margin=24;\n",
                id.index(),
                escaped(&ag.grammar.guard(id))
            ));
            production.occs().for_each(|occ| self.node(&name(occ), production.symbol(occ)));
            self.production(id, name, |rule, read| {
                marked.contains(&(id, rule.occ, rule.attribute, read))
            });
            self.out.push_str("  }\n");
        }
        !marked.is_empty()
    }

    fn tree(&mut self, tree: &Tree) -> bool {
        let ag = &self.found.ag;
        let cycle = Definitions::among(ag, |_| true).order(tree).err().unwrap_or_default();
        let marked: BTreeSet<_> = links(&cycle)
            .map(|(node, rule, (next, by))| {
                (node, rule.occ, rule.attribute, tree.at(next, by.occ), by.attribute)
            })
            .collect();
        let drawn = || tree.nodes.iter().skip(usize::from(ag.rules[ag.grammar.top].is_empty()));
        drawn().for_each(|(id, node)| {
            self.node(&format!("n{}", id.index()), ag.grammar.productions[node.production].lhs)
        });
        for (id, node) in drawn() {
            let name = |occ| format!("n{}", tree.at(id, occ).index());
            self.production(node.production, name, |rule, read| {
                marked.contains(&(id, rule.occ, rule.attribute, tree.at(id, read.0), read.1))
            });
        }
        !marked.is_empty()
    }
}
