//! Runs a specification on a tree file.

mod interpreter;
mod terms;
pub mod trace;
pub mod tree_file;

use super::message::Sources;
use super::print::traversals::place;
use super::{Fallible, Message, Output, SourceFile, Specification};
use crate::ag::explain::Explainer;
use crate::ag::from_rules::from_rules;
use crate::ag::instances::NodeId;
use crate::assignments::Program;
use crate::model::{AttrId, SymbolId};
use crate::support::diagnostics::MAX_MESSAGES;
use crate::support::diagnostics::{Diagnostic, error, warning};
use crate::support::ids::IdVec;
use interpreter::{Event, Interpreter};
use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use terms::TermId;
use tree_file::TreeFile;

const MAX_OUTPUT_BYTES: u64 = 256 << 20;
/// Nodes times the size of the actions or rules that apply to each.
const MAX_STEPS: usize = 50_000_000;

/// A tree after evaluation.
struct Run<'t> {
    program: Program,
    file: TreeFile<'t>,
    /// The values that the tree file gives, then those at the end, each with the attribute's name.
    given: Vec<(NodeId, Rc<str>, TermId)>,
    values: Vec<(NodeId, Rc<str>, TermId)>,
    events: Vec<Event>,
    warnings: Vec<Message>,
}

impl Specification {
    /// A line `PATH symbol.attribute = value` for each attribute given or assigned.
    pub fn run(&self, tree: SourceFile, only_root: bool) -> Fallible<Output<String>> {
        let tree = Rc::new(tree);
        let mut run = self.evaluate(&tree, None)?;
        run.values
            .retain(|&(node, ..)| node == run.file.root || node > run.file.root && !only_root);
        run.values.sort_unstable_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
        Ok(Output { value: run.listing()?, warnings: run.warnings })
    }

    /// With `recorded`, keeps every assignment, for a tree of at most that many nodes.
    fn evaluate<'t>(
        &self,
        source: &'t Rc<SourceFile>,
        recorded: Option<usize>,
    ) -> Fallible<Run<'t>> {
        let in_tree =
            |diagnostic: Diagnostic| Sources::of_text(source.clone()).message(&diagnostic);
        // A trace of ASE rules shows their passes; otherwise rules need no schedule.
        let is_scheduled =
            self.is_ase() && (recorded.is_some() || !self.compiled.spec.grammar.is_classic);
        let rules = self.only_rules().filter(|_| !is_scheduled);
        let program = match rules {
            Some(rules) => self.rule_program(rules).0,
            None if self.is_ase() => self.traversal_program().0,
            None => {
                return Err(Message::error(
                    "rules among traversals must be ASE to run; see `treesem check`".into(),
                ));
            }
        };
        let mut file = tree_file::read(&source.text, &program.grammar).map_err(in_tree)?;
        check_size(&program, &file, recorded)?;

        let names: IdVec<AttrId, Rc<str>> =
            program.attributes.values().map(|attribute| attribute.name.as_str().into()).collect();
        let by_name: HashMap<(SymbolId, &str), AttrId> =
            program.attributes.iter().map(|(id, a)| ((a.symbol, a.name.as_str()), id)).collect();
        let mut interpreter =
            Interpreter::new(&program, &file.tree, std::mem::take(&mut file.terms));
        interpreter.events = recorded.map(|_| Vec::new());
        let mut values = Vec::new();
        let mut warnings = Vec::new();
        let mut warned = HashSet::new();
        for given in &file.given {
            let symbol = program.grammar.productions[file.tree.nodes[given.node].production].lhs;
            if let Some(&id) = by_name.get(&(symbol, given.name)) {
                interpreter.values.insert((given.node, id), given.value);
                continue;
            } else if warned.insert((symbol, given.name)) && warnings.len() < MAX_MESSAGES {
                let known = program
                    .attributes
                    .values()
                    .filter(|a| a.symbol == symbol)
                    .map(|a| a.name.as_str());
                let message = format!(
                    "the specification never mentions `{}.{}`",
                    program.grammar.symbols[symbol].name, given.name
                );
                warnings.push(in_tree(warning(given.loc, message).suggest(given.name, known)));
            }
            values.push((given.node, given.name.into(), given.value));
        }

        if let Some(rules) = rules {
            let (ag, _) = from_rules(&program).map_err(|limit| self.too_much_work(limit))?;
            interpreter.run_rules(&ag).map_err(|cycle| {
                let diagnostic = error(
                    file.loc(&program.grammar, cycle[0].0),
                    "the rules are circular on this tree",
                );
                let explainer = Explainer { spec: &self.compiled.spec, ag: &ag, loc: rules.loc };
                in_tree(
                    explainer.with_cycle(diagnostic, &cycle, |(node, _)| {
                        format!(" at {}", file.path(node))
                    }),
                )
            })?;
        } else {
            interpreter.run_traversals().map_err(|failure| {
                let reference =
                    place(&program, file.tree.nodes[failure.node].production, failure.place);
                let text = format!("`{reference}` finds no node from {}", file.path(failure.node));
                let mut message = in_tree(error(file.loc(&program.grammar, failure.node), text));
                let statement = failure.statement.map(|id| self.compiled.spec.statements[id].loc);
                message.labels.extend(
                    statement.and_then(|loc| self.sources.label(loc, "in this assignment")),
                );
                message
            })?;
        }
        let Interpreter { terms, values: last, events, .. } = interpreter;
        values.extend(last.into_iter().map(|((node, id), value)| (node, names[id].clone(), value)));
        file.terms = terms;
        let given = file
            .given
            .iter()
            .filter(|_| recorded.is_some())
            .map(|given| (given.node, given.name.into(), given.value))
            .collect();
        Ok(Run { program, file, given, values, events: events.unwrap_or_default(), warnings })
    }
}

fn check_size(program: &Program, file: &TreeFile<'_>, max_nodes: Option<usize>) -> Fallible<()> {
    if let Some(limit) = max_nodes.filter(|&limit| file.tree.nodes.len() > limit + 1) {
        return Err(Message::error(format!(
            "the tree has more than the limit of {limit} nodes for a page"
        )));
    }
    let mut steps: IdVec<_, usize> = program.grammar.productions.table();
    for traversal in &program.traversals {
        for (id, assignments) in traversal.assignments.iter() {
            steps[id] +=
                1 + assignments.iter().map(|assignment| assignment.value.size()).sum::<usize>();
        }
    }
    let limit = if max_nodes.is_some() { MAX_STEPS / 25 } else { MAX_STEPS };
    match file.tree.nodes.values().map(|node| steps[node.production]).sum::<usize>() {
        steps if steps > limit => Err(Message::error(format!(
            "evaluating this tree takes {steps} steps, more than the limit of {limit}"
        ))),
        _ => Ok(()),
    }
}

impl Run<'_> {
    fn symbol(&self, node: NodeId) -> &str {
        let grammar = &self.program.grammar;
        &grammar.symbols[grammar.productions[self.file.tree.nodes[node].production].lhs].name
    }

    /// Calls `line` with each value and its node's path, which is kept up to date through the tree.
    fn for_each_line(&self, mut line: impl FnMut(&str, &(NodeId, Rc<str>, TermId))) {
        let mut values = self.values.iter().peekable();
        let mut path = String::new();
        let mut lengths = self.file.tree.nodes.table::<usize>();
        for (id, node) in self.file.tree.nodes.iter() {
            if let Some((parent, occ)) = node.parent.filter(|_| id > self.file.root) {
                path.truncate(lengths[parent]);
                path.push_str(&format!("/{}", occ.position()));
                lengths[id] = path.len();
            }
            while let Some(value) = values.next_if(|value| value.0 == id) {
                line(if path.is_empty() { "/" } else { &path }, value);
            }
        }
    }

    fn listing(&self) -> Fallible<String> {
        let mut size = 0_u64;
        self.for_each_line(|path, (node, name, value)| {
            let frame = path.len() + self.symbol(*node).len() + name.len() + " . = \n".len();
            size = size
                .saturating_add(self.file.terms.printed_length(*value))
                .saturating_add(frame as u64);
        });
        if size > MAX_OUTPUT_BYTES {
            let mut message = Message::error(format!(
                "the values would print as more than the limit of {} MiB",
                MAX_OUTPUT_BYTES >> 20
            ));
            message.notes.push("help: `--root` prints only the root's attributes".into());
            return Err(message);
        }
        let mut out = String::with_capacity(size as usize);
        self.for_each_line(|path, (node, name, value)| {
            out.extend([path, " ", self.symbol(*node), ".", name, " = "]);
            self.file.terms.print(*value, usize::MAX, &mut out);
            out.push('\n');
        });
        Ok(out)
    }
}
