//! Attributes that are iterated to their least fixed point.
//!
//! A rule reads the values so far, and is noted as depending on them. When one changes, only the rules
//! that read it run again. Nothing here recurses.

use super::column::Column;
use super::lazy::{Demanded, Demands, into_column};
use crate::diagnostic::{Locate, Reports};
use crate::tree::id::AnyId;
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cell::{OnceCell, Ref, RefCell};

/// How often one node's value may change, unless the declaration gives a `limit`.
pub const MAX_CHANGES: usize = 10_000;

pub struct Circular<T> {
    attribute: &'static Demanded,
    limit: usize,
    finals: Vec<OnceCell<T>>,
    guesses: RefCell<Guesses<T>>,
}

pub struct Guesses<T>(Vec<OnceCell<Guess<T>>>);

struct Guess<T> {
    value: T,
    task: TaskId,
    changes: usize,
}

/// Counts up in the order in which the tasks are found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TaskId(u32);

/// One attribute of one node.
struct Task {
    key: u32,
    node: u32,
    readers: Vec<TaskId>,
    is_waiting: bool,
    /// Those of the last run.
    reports: Reports,
}

/// The iteration of attributes that depend on each other.
#[derive(Default)]
pub struct Solver(RefCell<State>);

#[derive(Default)]
struct State {
    tasks: Vec<Task>,
    /// The latest first: what a task needs was mostly found after it, and should settle before it.
    waiting: BinaryHeap<TaskId>,
    running: Option<TaskId>,
}

impl<T> Circular<T> {
    pub fn new(attribute: &'static Demanded, nodes: usize, limit: usize) -> Self {
        let (finals, guesses) = (0..nodes).map(|_| (OnceCell::new(), OnceCell::new())).unzip();
        Circular { attribute, limit, finals, guesses: RefCell::new(Guesses(guesses)) }
    }

    #[inline]
    pub fn known(&self, node: u32) -> Option<&T> {
        self.finals[node as usize].get()
    }

    pub fn settle(&self, node: u32, value: impl FnOnce() -> T) {
        self.finals[node as usize].get_or_init(value);
    }

    pub fn guesses(&self) -> Ref<'_, Guesses<T>> {
        self.guesses.borrow()
    }

    /// The value so far. A node that is new to the iteration joins it.
    pub fn guess<'a>(
        &'a self,
        guesses: &'a Guesses<T>,
        solver: &Solver,
        node: u32,
        start: impl FnOnce(u32) -> T,
    ) -> &'a T {
        if let Some(value) = self.known(node) {
            return value;
        }
        let guess = guesses.0[node as usize].get_or_init(|| Guess {
            value: start(node),
            task: solver.add(self.attribute.key, node),
            changes: 0,
        });
        let state = &mut *solver.0.borrow_mut();
        let readers = &mut state.tasks[guess.task.0 as usize].readers;
        readers.extend(state.running.filter(|running| readers.last() != Some(running)));
        &guess.value
    }

    /// Returns whether the value has changed.
    pub fn update(&self, tree: &dyn Locate<AnyId>, node: u32, value: T) -> bool
    where
        T: PartialEq,
    {
        let guesses = &mut self.guesses.borrow_mut().0;
        let Some(guess) = guesses[node as usize].get_mut().filter(|guess| guess.value != value)
        else {
            return false;
        };
        (guess.value, guess.changes) = (value, guess.changes + 1);
        assert!(
            guess.changes <= self.limit,
            "{} reaches no fixed point within the limit of {} changes; its rule must only ever add to it",
            self.attribute.on(tree, node),
            self.limit
        );
        true
    }

    pub fn finish(&self, node: u32) {
        if let Some(guess) = self.guesses.borrow_mut().0[node as usize].take() {
            self.finals[node as usize].get_or_init(|| guess.value);
        }
    }

    pub fn into_column<C: super::column::Cell<Value = T>>(self) -> Column<C> {
        into_column(self.finals)
    }
}

impl Solver {
    fn add(&self, key: u32, node: u32) -> TaskId {
        let state = &mut *self.0.borrow_mut();
        let id = TaskId(state.tasks.len() as u32);
        state.tasks.push(Task {
            key,
            node,
            readers: Vec::new(),
            is_waiting: true,
            reports: Reports::default(),
        });
        state.waiting.push(id);
        id
    }

    /// `step` runs the rule for a key and a node, and says whether the value has changed.
    pub fn run<E>(
        &self,
        demands: &Demands,
        step: impl Fn(u32, u32, &mut Reports) -> Result<bool, E>,
        finish: impl Fn(u32, u32),
    ) -> Result<(), E> {
        while let Some((id, key, node)) = self.next() {
            let mut reports = Reports::default();
            let has_changed = step(key, node, &mut reports)?;
            let State { tasks, waiting, .. } = &mut *self.0.borrow_mut();
            tasks[id.0 as usize].reports = reports;
            if has_changed {
                let mut readers = core::mem::take(&mut tasks[id.0 as usize].readers);
                readers.retain(|reader| {
                    !core::mem::replace(&mut tasks[reader.0 as usize].is_waiting, true)
                });
                waiting.extend(readers);
            }
        }
        for task in self.0.borrow_mut().tasks.drain(..) {
            finish(task.key, task.node);
            demands.reports.borrow_mut().append(task.reports);
        }
        Ok(())
    }

    fn next(&self) -> Option<(TaskId, u32, u32)> {
        let state = &mut *self.0.borrow_mut();
        state.running = state.waiting.pop();
        let (id, task) = state.running.map(|id| (id, &mut state.tasks[id.0 as usize]))?;
        task.is_waiting = false;
        Some((id, task.key, task.node))
    }
}
