//! Iterates circular attributes, one strongly connected component at a time.
//!
//! A rule first asks for what it needs, as a lazy one does. So a rule off every cycle sees only
//! final values, and runs once. A rule that meets an open value reads that as it is so far, and
//! stays open itself. The first of a component then runs again each rule whose input has changed,
//! until none has.

use super::{Demanded, Demands, Fallback};
use crate::diagnostic::{Locate, Reports};
use crate::tree::id::AnyId;
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::cmp::Reverse;

/// The open values of the attributes that may depend on each other.
pub struct Solver<E>(RefCell<State<E>>);

struct State<E> {
    tasks: Vec<Task<E>>,
    running: usize,
    /// The tasks that have to run again, and that no iteration has taken on yet.
    stale: Vec<usize>,
    ended: usize,
}

/// One open value.
pub(super) struct Task<E> {
    attribute: &'static Demanded,
    node: u32,
    entry: u32,
    limit: usize,
    changes: usize,
    /// The first task that it is known to need.
    reaches: usize,
    /// When its first run ended. What it needs has mostly ended before.
    rank: usize,
    readers: Vec<usize>,
    is_stale: bool,
    has_given_up: bool,
    /// These are of its last run, and count if that is at the fixed point.
    reports: Reports,
    error: Option<E>,
}

#[derive(Clone, Copy)]
pub enum Turn {
    Rule,
    /// It takes the value of its `else`.
    Else,
    Finish {
        is_final: bool,
    },
}

/// Does that for the entry of the attribute with a key, and says whether the value has changed.
type Step<'a, E> = &'a dyn Fn(Turn, u32, u32, &mut Reports) -> Result<bool, E>;

pub struct Iteration<'a, E> {
    pub solver: &'a Solver<E>,
    pub demands: &'a Demands,
    pub tree: &'a dyn Locate<AnyId>,
    pub step: Step<'a, E>,
}

#[derive(Clone, Copy)]
pub(super) struct Begun {
    pub position: usize,
    /// How many were stale before.
    stale: usize,
}

impl<E> Default for Solver<E> {
    fn default() -> Self {
        Solver(RefCell::new(State { tasks: Vec::new(), running: 0, stale: Vec::new(), ended: 0 }))
    }
}

impl<E> Task<E> {
    #[inline]
    pub fn new(attribute: &'static Demanded, limit: usize, node: u32, entry: u32) -> Self {
        Task {
            attribute,
            node,
            entry,
            limit,
            changes: 0,
            reaches: usize::MAX,
            rank: 0,
            readers: Vec::new(),
            is_stale: false,
            has_given_up: false,
            reports: Reports::default(),
            error: None,
        }
    }
}

impl<E> State<E> {
    fn record(&mut self, position: usize, outcome: Result<bool, E>, reports: Reports) {
        let task = &mut self.tasks[position];
        let has_changed = matches!(outcome, Ok(true));
        task.reports = reports;
        task.error = outcome.err();
        if has_changed {
            task.changes += 1;
            for reader in core::mem::take(&mut task.readers) {
                if !core::mem::replace(&mut self.tasks[reader].is_stale, true) {
                    self.stale.push(reader);
                }
            }
        }
    }
}

impl<E> Iteration<'_, E> {
    #[inline]
    pub(super) fn begin(&self, task: Task<E>) -> Begun {
        let State { tasks, stale, .. } = &mut *self.solver.0.borrow_mut();
        tasks.push(task);
        Begun { position: tasks.len() - 1, stale: stale.len() }
    }

    #[inline]
    pub(super) fn run<T>(
        &self,
        position: usize,
        rule: impl FnOnce(&mut Reports) -> T,
    ) -> (T, Reports) {
        let caller = core::mem::replace(&mut self.solver.0.borrow_mut().running, position);
        let outcome = self.demands.run(rule);
        self.solver.0.borrow_mut().running = caller;
        outcome
    }

    /// Closes the task if its run has met no open value.
    #[inline]
    pub(super) fn ends_alone(&self, begun: Begun) -> bool {
        let tasks = &mut self.solver.0.borrow_mut().tasks;
        tasks[begun.position].reaches == usize::MAX && tasks.pop().is_some()
    }

    pub(super) fn note_read(&self, position: usize) {
        let State { tasks, running, .. } = &mut *self.solver.0.borrow_mut();
        tasks[*running].reaches =
            tasks[*running].reaches.min(tasks[position].reaches).min(position);
        let readers = &mut tasks[position].readers;
        readers.extend((readers.last() != Some(running)).then_some(*running));
    }

    /// Call this after a task's first run. If it is the first of its component, this settles that.
    pub(super) fn iterate(
        &self,
        begun: Begun,
        outcome: Result<bool, E>,
        reports: Reports,
    ) -> Result<(), E> {
        let state = &self.solver.0;
        let first = begun.position;
        {
            let state = &mut *state.borrow_mut();
            state.ended += 1;
            state.tasks[first].rank = state.ended;
            state.record(first, outcome, reports);
            if state.tasks[first].reaches < first {
                return Ok(());
            }
        }
        // By round, and in each round by rank.
        let mut waiting = BinaryHeap::new();
        let mut now = (0, 0);
        loop {
            let mut borrowed = state.borrow_mut();
            let State { tasks, stale, .. } = &mut *borrowed;
            for position in stale.drain(begun.stale..) {
                let rank = tasks[position].rank;
                waiting.push(Reverse(((now.0 + usize::from(rank <= now.1), rank), position)));
            }
            let Some(Reverse((turn, position))) = waiting.pop() else { break };
            now = turn;
            tasks[position].is_stale = false;
            drop(borrowed);
            let reaches = self.run_again(first, position);
            if reaches < first {
                // It is part of a larger component, whose first task takes over.
                let State { tasks, stale, .. } = &mut *state.borrow_mut();
                tasks[first].reaches = reaches;
                stale.extend(waiting.into_iter().map(|Reverse((_, position))| position));
                return Ok(());
            }
        }
        self.finish(first)
    }

    /// Returns the first task that it needs.
    fn run_again(&self, first: usize, position: usize) -> usize {
        self.take_turn(position, Turn::Rule);
        let Task { changes, limit, reaches, .. } = self.solver.0.borrow().tasks[position];
        if changes > limit && reaches >= first {
            let chosen = self.choose_loser(first, position);
            self.take_turn(chosen, Turn::Else);
            let tasks = &mut self.solver.0.borrow_mut().tasks;
            tasks[chosen].has_given_up = true;
            tasks[chosen].changes = 0;
            tasks[position].changes = 0;
        }
        reaches
    }

    fn take_turn(&self, position: usize, turn: Turn) {
        let Task { attribute, entry, has_given_up, .. } = self.solver.0.borrow().tasks[position];
        if !has_given_up {
            let (outcome, reports) =
                self.run(position, |reports| (self.step)(turn, attribute.key, entry, reports));
            self.solver.0.borrow_mut().record(position, outcome, reports);
        }
    }

    /// Of the tasks that have an `else`, the one that has changed most.
    #[cold]
    fn choose_loser(&self, first: usize, restless: usize) -> usize {
        let tasks = &self.solver.0.borrow().tasks;
        let can_give_up =
            |&it: &usize| tasks[it].attribute.fallback != Fallback::None && !tasks[it].has_given_up;
        let Task { attribute, node, limit, .. } = tasks[restless];
        let candidates = (first..tasks.len()).filter(can_give_up);
        candidates.max_by_key(|&it| tasks[it].changes).unwrap_or_else(|| {
            panic!(
                "{} reaches no fixed point within the limit of {limit} changes; its rule must \
                 only ever add to it, or it needs an `else {{ ... }}`",
                attribute.on(self.tree, node)
            )
        })
    }

    fn finish(&self, first: usize) -> Result<(), E> {
        let mut component = self.solver.0.borrow_mut().tasks.split_off(first);
        let error = component.iter_mut().find_map(|task| task.error.take());
        let turn = Turn::Finish { is_final: error.is_none() };
        for Task { attribute, entry, mut reports, .. } in component {
            (self.step)(turn, attribute.key, entry, &mut reports)?;
            if error.is_none() {
                self.demands.keep(reports);
            }
        }
        error.map_or(Ok(()), Err)
    }
}
