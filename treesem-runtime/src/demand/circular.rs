//! The values of an attribute that is iterated to its least fixed point.

use super::Demanded;
use super::solver::{Iteration, Task};
use super::tables::{Cells, Pins};
use crate::diagnostic::Reports;
use crate::evaluation::column::{Cell as ColumnCell, Column};
use alloc::rc::Rc;
use core::cell::{Cell, OnceCell};

/// How often one value may change, unless the declaration gives a `limit`.
pub const MAX_CHANGES: usize = 10_000;

pub struct Circular<T> {
    attribute: &'static Demanded,
    limit: usize,
    finals: Cells<OnceCell<T>>,
    open: Cells<Unsettled<T>>,
}

struct Unsettled<T> {
    /// Its position among the solver's tasks.
    task: Cell<Option<u32>>,
    /// The value so far. `None` until a rule has given or read one.
    guess: Cell<Option<Rc<T>>>,
}

impl<T> Default for Unsettled<T> {
    fn default() -> Self {
        Unsettled { task: Cell::new(None), guess: Cell::new(None) }
    }
}

impl<T> Circular<T> {
    pub fn new(attribute: &'static Demanded, nodes: usize, limit: usize) -> Self {
        Circular { attribute, limit, finals: Cells::new(nodes), open: Cells::new(nodes) }
    }

    #[inline]
    pub fn known(&self, entry: u32) -> Option<&T> {
        self.finals.get(entry).get()
    }

    pub fn settle(&self, entry: u32, value: impl FnOnce() -> T) {
        self.finals.get(entry).get_or_init(value);
    }

    /// The final value, or for a rule on the same cycle the value so far.
    pub fn read<'a, E>(
        &'a self,
        pins: &'a Pins<T>,
        iteration: Iteration<'_, E>,
        (node, entry): (u32, u32),
        start: impl FnOnce() -> T,
        rule: impl FnOnce(&mut Reports) -> Result<T, E>,
    ) -> Result<&'a T, E>
    where
        T: PartialEq,
    {
        let Unsettled { task, guess } = self.open.get(entry);
        if task.get().is_none() {
            let begun = iteration.begin(Task::new(self.attribute, self.limit, node, entry));
            task.set(Some(begun.position as u32));
            let (value, reports) = iteration.run(begun.position, rule);
            if iteration.ends_alone(begun) {
                task.set(None);
                iteration.demands.keep(reports);
                return value.map(|value| self.finals.get(entry).get_or_init(|| value));
            }
            iteration.iterate(begun, value.map(|value| self.update(entry, value)), reports)?;
        }
        let Some(position) = task.get() else {
            return Ok(self.known(entry).expect("its cycle has settled"));
        };
        iteration.note_read(position as usize);
        let value = guess.take().unwrap_or_else(|| Rc::new(start()));
        guess.set(Some(value.clone()));
        Ok(pins.pin(value))
    }

    /// Returns whether some rule may have read another value.
    pub fn update(&self, entry: u32, value: T) -> bool
    where
        T: PartialEq,
    {
        let guess = &self.open.get(entry).guess;
        let old = guess.take();
        let has_changed = old.as_ref().is_some_and(|old| **old != value);
        guess.set(old.filter(|_| !has_changed).or_else(|| Some(Rc::new(value))));
        has_changed
    }

    /// Takes the entry out of the iteration. After an error it is as if nothing had asked for it.
    pub fn finish(&self, entry: u32, is_final: bool) -> bool {
        let Unsettled { task, guess } = self.open.get(entry);
        task.set(None);
        if let Some(value) = guess.take().filter(|_| is_final) {
            self.settle(entry, || Rc::into_inner(value).expect("no rule of its cycle is running"));
        }
        false
    }

    pub fn into_column<C: ColumnCell<Value = T>>(self) -> Column<C> {
        self.finals.into_column(OnceCell::into_inner)
    }
}
