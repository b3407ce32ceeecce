//! Visiting independent siblings on several threads.
//!
//! Each worker is an evaluator of its own, with the same field names and methods as the sequential
//! one, so both run the same generated statements.

use super::column::{Cell, Changing, no_value};
use crate::diagnostic::Reports;
use crate::tree::grammar::Grammar;
use crate::tree::store::Store;
use alloc::vec::Vec;
use rayon::prelude::*;
use std::sync::{Mutex, PoisonError};

/// Enough pieces for each thread that uneven subtrees even out.
const TASKS_PER_THREAD: usize = 32;
const WRITES_PER_LOCK: usize = 256;

/// Smaller trees stay on the calling thread, unless the specification gives another number.
pub const THREADS_ABOVE: usize = 1023;

#[inline]
pub fn is_worth_threads<G: Grammar>(tree: &Store<G>, above: usize) -> bool {
    tree.count() > above && rayon::current_num_threads() > 1
}

/// How many more tasks a worker may split into.
#[derive(Clone, Copy)]
pub struct Budget(usize);

impl Default for Budget {
    fn default() -> Self {
        Budget(rayon::current_num_threads() * TASKS_PER_THREAD)
    }
}

/// A worker, which can make others that borrow from it.
pub trait Fork: Sync {
    type Worker<'a>
    where
        Self: 'a;

    fn budget(&self) -> Budget;
    fn fork(&self, budget: Budget) -> Self::Worker<'_>;
    fn into_reports<'a>(worker: Self::Worker<'a>) -> Reports
    where
        Self: 'a;
}

fn on_fork<'a, F: Fork, T>(
    parent: &'a F,
    tasks: usize,
    visit: impl FnOnce(&mut F::Worker<'a>) -> T,
) -> (T, Reports) {
    let mut worker = parent.fork(Budget(parent.budget().0 / tasks));
    (visit(&mut worker), F::into_reports(worker))
}

impl Budget {
    #[inline]
    pub fn allows_split(self) -> bool {
        self.0 > 1
    }
}

/// Runs two visits side by side, and returns their results and diagnostics.
pub fn join<'a, F: Fork, A: Send, B: Send>(
    parent: &'a F,
    first: impl FnOnce(&mut F::Worker<'a>) -> A + Send,
    second: impl FnOnce(&mut F::Worker<'a>) -> B + Send,
) -> ((A, B), Reports) {
    let ((a, mut reports), (b, later)) =
        rayon::join(|| on_fork(parent, 2, first), || on_fork(parent, 2, second));
    reports.append(later);
    ((a, b), reports)
}

/// Visits the elements of a list side by side, and returns their results and diagnostics.
pub fn map<'a, F: Fork, A: Send, T: Send>(
    parent: &'a F,
    elements: Vec<A>,
    visit: impl Fn(&mut F::Worker<'a>, A) -> T + Sync,
) -> (Vec<T>, Reports) {
    let tasks = parent.budget().0.clamp(1, elements.len().max(1));
    let size = elements.len().div_ceil(tasks).max(1);
    let visit_chunk = |chunk: Vec<A>| {
        on_fork(parent, tasks, |worker| {
            chunk.into_iter().map(|element| visit(worker, element)).collect::<Vec<_>>()
        })
    };
    let mut all = (Vec::with_capacity(elements.len()), Reports::default());
    for (results, reports) in
        elements.into_par_iter().chunks(size).map(visit_chunk).collect::<Vec<_>>()
    {
        all.0.extend(results);
        all.1.append(reports);
    }
    all
}

/// The target of upward references: a worker's own, or one that its parent lends for reading.
pub enum Lent<'a, T> {
    Empty,
    Own(T),
    Borrowed(&'a T),
}

// Not derived, which would ask `T` for a default.
#[allow(clippy::derivable_impls)]
impl<T> Default for Lent<'_, T> {
    fn default() -> Self {
        Lent::Empty
    }
}

impl<T> Lent<'_, T> {
    pub fn fork(&self) -> Lent<'_, T> {
        self.peek().map_or(Lent::Empty, Lent::Borrowed)
    }
}

impl<T> Cell for Lent<'_, T> {
    type Value = T;

    #[inline]
    fn new(value: T) -> Self {
        Lent::Own(value)
    }

    #[inline]
    fn peek(&self) -> Option<&T> {
        match self {
            Lent::Empty => None,
            Lent::Own(value) => Some(value),
            Lent::Borrowed(value) => Some(value),
        }
    }

    #[inline]
    fn get_mut(&mut self) -> &mut T {
        if let Lent::Own(value) = self { value } else { no_value() }
    }

    #[inline]
    fn take(&mut self) -> T {
        if let Lent::Own(value) = core::mem::take(self) { value } else { no_value() }
    }
}

/// A column that this traversal changes. Nothing reads a value in the traversal that stores it, so
/// stores can wait and share a lock.
pub struct Locked<'a, C: Cell> {
    column: &'a dyn Guarded<C>,
    waiting: Vec<(u32, C::Value)>,
}

impl<'a, C: Cell> Locked<'a, C> {
    pub fn new(column: &'a dyn Guarded<C>) -> Self {
        Locked { column, waiting: Vec::new() }
    }

    pub fn fork(&self) -> Self {
        Locked::new(self.column)
    }

    pub fn take(&mut self, node: u32) -> C::Value {
        self.column.take(node)
    }

    #[inline]
    pub fn set(&mut self, node: u32, value: C::Value) {
        self.waiting.push((node, value));
        if self.waiting.len() == WRITES_PER_LOCK {
            self.column.store(&mut self.waiting);
        }
    }
}

impl<C: Cell> Drop for Locked<'_, C> {
    fn drop(&mut self) {
        if !self.waiting.is_empty() {
            self.column.store(&mut self.waiting);
        }
    }
}

/// A column behind a lock. As a trait object it has one lifetime, which a fork can shorten.
pub trait Guarded<C: Cell>: Sync {
    fn take(&self, node: u32) -> C::Value;
    fn store(&self, values: &mut Vec<(u32, C::Value)>);
}

impl<C: Cell + Send> Guarded<C> for Mutex<Changing<'_, C>> {
    fn take(&self, node: u32) -> C::Value {
        self.lock().unwrap_or_else(PoisonError::into_inner).take(node)
    }

    fn store(&self, values: &mut Vec<(u32, C::Value)>) {
        let mut column = self.lock().unwrap_or_else(PoisonError::into_inner);
        values.drain(..).for_each(|(node, value)| column.set(node, value));
    }
}
