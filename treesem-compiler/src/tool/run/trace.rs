//! Every step of one evaluation, for a page that replays it.

use super::interpreter::Slot;
use crate::ag::instances::NodeId;
use crate::support::ids::Id;
use crate::tool::{Fallible, Label, Output, SourceFile, Specification};
use std::rc::Rc;

const MAX_NODES: usize = 20_000;
/// Longer values are cut short.
const MAX_VALUE_BYTES: usize = 240;

/// A tree and its assignments in order.
pub struct Trace {
    /// In preorder. Steps refer to them by index.
    pub nodes: Vec<TraceNode>,
    /// The assignments.
    pub steps: Vec<TraceStep>,
    /// The files that the specification is written in.
    pub files: Vec<Rc<SourceFile>>,
}

/// A node of the tree.
pub struct TraceNode {
    /// Its symbol.
    pub symbol: String,
    /// `None` for the root.
    pub parent: Option<usize>,
    /// The attributes that the tree file gives it, and their values.
    pub given: Vec<(String, String)>,
}

/// One assignment.
pub struct TraceStep {
    /// The number and direction of its traversal; `None` for rules that are not ASE.
    pub traversal: Option<(usize, &'static str)>,
    /// The node whose production has it.
    pub node: usize,
    /// Where it is written.
    pub source: Option<Label>,
    /// What it assigns.
    pub target: Reach,
    /// The new value.
    pub value: String,
    /// What it reads.
    pub reads: Vec<Reach>,
}

/// An attribute of a node.
pub struct Reach {
    /// The node.
    pub node: usize,
    /// The attribute's name.
    pub attribute: String,
    /// Whether a remote reference led there.
    pub is_remote: bool,
}

impl Specification {
    /// Runs the specification on a tree, and records each assignment.
    pub fn trace(&self, tree: SourceFile) -> Fallible<Output<Trace>> {
        let tree = Rc::new(tree);
        let run = self.evaluate(&tree, Some(MAX_NODES))?;
        let index = |node: NodeId| node.index().saturating_sub(run.file.root.index());
        let text = |value| {
            let mut text = String::new();
            run.file.terms.print(value, MAX_VALUE_BYTES, &mut text);
            text
        };
        let shown = run.file.tree.nodes.iter().filter(|&(id, _)| id >= run.file.root);
        let mut nodes: Vec<TraceNode> = shown
            .map(|(id, node)| {
                let parent =
                    node.parent.filter(|_| id > run.file.root).map(|(parent, _)| index(parent));
                TraceNode { symbol: run.symbol(id).to_owned(), parent, given: Vec::new() }
            })
            .collect();
        run.given.iter().for_each(|(node, name, value)| {
            nodes[index(*node)].given.push((name.to_string(), text(*value)))
        });

        let reach = |&((node, attribute), is_remote): &(Slot, bool)| Reach {
            node: index(node),
            attribute: run.program.attributes[attribute].name.clone(),
            is_remote,
        };
        let mut statement = None;
        let steps = run.events.iter().map(|event| {
            // The parts of a statement that writes several places follow it, unmarked.
            statement = event.statement.or(statement);
            TraceStep {
                traversal: self.is_ase().then(|| {
                    (event.traversal, run.program.traversals[event.traversal].direction.name())
                }),
                node: index(event.node),
                source: statement
                    .and_then(|id| self.sources.label(self.compiled.spec.statements[id].loc, "")),
                target: reach(&event.target),
                value: text(event.value),
                reads: event.reads.iter().map(reach).collect(),
            }
        });
        let files = self
            .sources
            .text
            .iter()
            .chain(self.sources.rust.iter().map(|(_, file)| file))
            .cloned()
            .collect();
        let value = Trace { steps: steps.collect(), nodes, files };
        Ok(Output { value, warnings: run.warnings })
    }
}
