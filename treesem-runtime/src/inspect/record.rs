//! What the recording evaluator calls. It all goes to one log for the thread.

use super::link::{CUT, shown};
use crate::Span;
use crate::diagnostic::Locate;
use crate::tree::grammar::{Description, Grammar};
use crate::tree::id::AnyId;
use crate::tree::store::Store;
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::fmt::Debug;
use hashbrown::HashMap;

pub(super) const MAX_NODES: usize = 500_000;
pub(super) const MAX_ENTRIES: usize = 5_000_000;

std::thread_local!(static LOG: RefCell<Option<Log>> = const { RefCell::new(None) });

/// One statement of the specification.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Action {
    pub file: &'static str,
    pub line: u32,
    pub text: &'static str,
}

/// The node that has an attribute.
#[derive(Clone, Copy)]
pub enum Owner {
    Node(AnyId),
    /// The nearest of these symbols above the action's node.
    Above(&'static [u32]),
}

/// The position of a node in preorder, and a name among [`Log::texts`].
pub(super) type Place = (u32, u32);

#[derive(Default)]
pub(super) struct Node {
    pub id: (u32, u32),
    pub parent: Option<u32>,
    pub name: &'static str,
    pub production: &'static str,
    pub span: Span,
    pub fields: Vec<(&'static str, String)>,
}

/// One run of an action.
pub(super) struct Step {
    pub action: u32,
    pub node: Option<u32>,
    /// Each with the write that it saw, if there was one.
    pub reads: Vec<(Place, Option<u32>)>,
}

pub(super) struct Written {
    pub step: u32,
    pub place: Place,
    pub value: u32,
}

#[derive(Default)]
pub(super) struct Log {
    pub symbols: &'static [&'static str],
    pub attributes: &'static [&'static [&'static str]],
    pub nodes: Vec<Node>,
    pub texts: HashMap<String, u32>,
    pub actions: HashMap<Action, u32>,
    pub steps: Vec<Step>,
    pub writes: Vec<Written>,
    /// Steps, reads and writes so far. Past the limit nothing more is kept.
    pub entries: usize,
    positions: HashMap<(u32, u32), u32>,
    nearest: HashMap<&'static [u32], Vec<Option<u32>>>,
    latest: HashMap<Place, u32>,
    running: Vec<u32>,
}

/// Ends a step when it is dropped, however control leaves the action.
pub struct Running;

impl Drop for Running {
    fn drop(&mut self) {
        with_log(|log| log.running.pop());
    }
}

impl Description for Node {
    fn production(&mut self, name: &'static str) {
        self.production = name;
    }

    fn value(&mut self, name: &'static str, value: &dyn Debug) {
        self.fields.push((name, shown(value)));
    }
}

fn with_log<T>(work: impl FnOnce(&mut Log) -> T) -> Option<T> {
    LOG.with_borrow_mut(|log| log.as_mut().filter(|log| log.entries <= MAX_ENTRIES).map(work))
}

pub(super) fn during<T>(evaluate: impl FnOnce() -> T) -> (Log, T) {
    let outer = LOG.replace(Some(Log::default()));
    let result = evaluate();
    (LOG.replace(outer).unwrap_or_default(), result)
}

pub fn tree<G: Grammar>(
    tree: &Store<G>,
    spans: &dyn Locate<AnyId>,
    attributes: &'static [&'static [&'static str]],
) {
    let mut log = Log { symbols: G::SYMBOLS, attributes, ..Log::default() };
    for visit in tree.preorder().take(MAX_NODES + 1) {
        let id = (visit.node.symbol, visit.node.index);
        let parent = visit.parent.and_then(|it| log.position(it));
        let mut node =
            Node { id, parent, name: visit.name, span: spans.span(visit.node), ..Node::default() };
        G::describe(&tree.nodes, visit.node, &mut node);
        log.positions.insert(id, log.nodes.len() as u32);
        log.nodes.push(node);
    }
    log.entries = if log.nodes.len() > MAX_NODES { usize::MAX } else { 0 };
    LOG.set(Some(log));
}

pub fn begin(action: Action, node: AnyId) -> Running {
    with_log(|log| {
        let count = log.actions.len() as u32;
        let action = *log.actions.entry(action).or_insert(count);
        let node = log.position(node);
        log.running.push(log.steps.len() as u32);
        log.steps.push(Step { action, node, reads: Vec::new() });
        log.entries += 1;
    });
    Running
}

pub fn read(owner: Owner, name: &str) {
    with_log(|log| {
        let (step, place) = log.place(owner, name)?;
        log.steps[step as usize].reads.push((place, log.latest.get(&place).copied()));
        Some(())
    });
}

/// Notes a read through an id, once the value is there.
pub fn through<T>(node: AnyId, name: &str, value: T) -> T {
    read(Owner::Node(node), name);
    value
}

/// Unless the write `is_certain`, it counts only if the value may have changed.
pub fn wrote(owner: Owner, name: &str, value: &dyn Debug, is_certain: bool) {
    let Some(text) = with_log(|_| ()).map(|()| shown(value)) else { return };
    with_log(|log| {
        let (step, place) = log.place(owner, name)?;
        let value = log.text(&text);
        let is_same =
            log.latest.get(&place).is_some_and(|&last| log.writes[last as usize].value == value);
        if is_certain || !is_same || text.ends_with(CUT) {
            log.latest.insert(place, log.writes.len() as u32);
            log.writes.push(Written { step, place, value });
        }
        Some(())
    });
}

impl Log {
    fn position(&self, node: AnyId) -> Option<u32> {
        self.positions.get(&(node.symbol, node.index)).copied()
    }

    fn text(&mut self, text: &str) -> u32 {
        let count = self.texts.len() as u32;
        *self.texts.entry_ref(text).or_insert(count)
    }

    /// With the step that is running.
    fn place(&mut self, owner: Owner, name: &str) -> Option<(u32, Place)> {
        let step = *self.running.last()?;
        let nodes = &self.nodes;
        let node = match owner {
            Owner::Node(node) => self.position(node),
            Owner::Above(owners) => self.nearest.entry(owners).or_insert_with(|| {
                let mut table: Vec<Option<u32>> = Vec::with_capacity(nodes.len());
                for node in nodes {
                    table.push(node.parent.and_then(|it| {
                        if owners.contains(&nodes[it as usize].id.0) {
                            Some(it)
                        } else {
                            table[it as usize]
                        }
                    }));
                }
                table
            })[self.steps[step as usize].node? as usize],
        };
        self.entries += 1;
        Some((step, (node?, self.text(name))))
    }
}
