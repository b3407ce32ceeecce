//! Attributes that are computed when they are first read, and kept.
//!
//! To find every node on a cycle, a finished value stays open until the first of its cycle is done,
//! as in Tarjan's search for strongly connected components.

use super::tables::Cells;
use super::{Demanded, Demands, Fallback};
use crate::diagnostic::{Locate, Reports};
use crate::evaluation::column::{Cell as ColumnCell, Column};
use crate::tree::id::AnyId;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::{Cell, OnceCell};

/// A cycle that is longer is cut short in its message.
const MAX_LISTED: usize = 10;

pub struct Lazy<T> {
    attribute: &'static Demanded,
    values: Cells<OnceCell<T>>,
    /// Where each was last put among the open ones.
    positions: Cells<Cell<u32>>,
}

#[derive(Default)]
pub(super) struct Open {
    asked: Vec<Asked>,
    /// The position of the one whose rule is running.
    running: usize,
}

struct Asked {
    attribute: &'static Demanded,
    node: u32,
    entry: u32,
    /// The first open one that it is known to need.
    reaches: usize,
    is_running: bool,
}

/// Gives the entry of the attribute with that key the value for a cycle.
type Settle<'a> = &'a dyn Fn(u32, u32, &mut Reports);

impl Open {
    /// Notes that the running rule needs what is open at that position.
    fn reach(&mut self, position: usize) {
        let reaches = self.asked[position].reaches.min(position);
        let running = &mut self.asked[self.running];
        running.reaches = running.reaches.min(reaches);
    }

    /// The first on the cycle from this position on that has a value for it.
    #[cold]
    fn breaker(&self, tree: &dyn Locate<AnyId>, position: usize) -> (u32, u32) {
        let cycle = || self.asked[position..].iter().filter(|it| it.is_running);
        if let Some(chosen) = cycle().find(|it| it.attribute.fallback != Fallback::None) {
            return (chosen.attribute.key, chosen.entry);
        }
        let mut names: Vec<String> =
            cycle().take(MAX_LISTED).map(|it| it.attribute.on(tree, it.node)).collect();
        names.extend(
            (cycle().count() > MAX_LISTED)
                .then(|| format!("{} more", cycle().count() - MAX_LISTED)),
        );
        panic!(
            "these attributes form a cycle: {}, which needs the first; give one of them \
             `on cycle {{ ... }}`, or make them `circular`",
            names.join(", which needs ")
        );
    }
}

impl<T> Lazy<T> {
    pub fn new(attribute: &'static Demanded, nodes: usize) -> Self {
        Lazy { attribute, values: Cells::new(nodes), positions: Cells::new(nodes) }
    }

    #[inline]
    pub fn known(&self, entry: u32) -> Option<&T> {
        self.values.get(entry).get()
    }

    pub fn settle(&self, entry: u32, value: impl FnOnce() -> T) {
        self.values.get(entry).get_or_init(value);
    }

    /// If the cycle is broken at another attribute, the rule runs once more, now that it can
    /// finish. The run that was waiting then counts for nothing.
    pub fn compute<E>(
        &self,
        demands: &Demands,
        tree: &dyn Locate<AnyId>,
        (node, entry): (u32, u32),
        rule: impl FnOnce(&mut Reports) -> Result<T, E>,
        settle: Settle<'_>,
    ) -> Result<&T, E> {
        let attribute = self.attribute;
        let value = self.values.get(entry);
        if let Some(position) = self.open_position(demands, entry) {
            demands.open.borrow_mut().reach(position);
            if value.get().is_none() {
                let (key, entry) = demands.open.borrow().breaker(tree, position);
                settle(key, entry, &mut demands.reports.borrow_mut());
            }
        }
        if let Some(value) = value.get() {
            return Ok(value);
        }
        let caller = self.open(demands, node, entry);
        let (computed, reports) = demands.run(rule);
        let is_on_cycle = close(demands, caller, attribute.is_watched && computed.is_ok());
        let computed = computed?;
        if is_on_cycle && attribute.fallback == Fallback::Each {
            settle(attribute.key, entry, &mut demands.reports.borrow_mut());
        }
        if value.get().is_none() || attribute.fallback != Fallback::None {
            demands.keep(reports);
        }
        Ok(value.get_or_init(|| computed))
    }

    fn open_position(&self, demands: &Demands, entry: u32) -> Option<usize> {
        let open = demands.open.borrow();
        let position = self.positions.get(entry).get() as usize;
        let asked = open.asked.get(position)?;
        ((asked.attribute.key, asked.entry) == (self.attribute.key, entry)).then_some(position)
    }

    /// Returns the position of the one that was running.
    fn open(&self, demands: &Demands, node: u32, entry: u32) -> usize {
        let Open { asked, running } = &mut *demands.open.borrow_mut();
        let attribute = self.attribute;
        let position = asked.len();
        self.positions.get(entry).set(position as u32);
        asked.push(Asked { attribute, node, entry, reaches: usize::MAX, is_running: true });
        core::mem::replace(running, position)
    }

    pub fn into_column<C: ColumnCell<Value = T>>(self) -> Column<C> {
        self.values.into_column(OnceCell::into_inner)
    }
}

/// Ends the run of the innermost rule, and says whether that is on a cycle.
#[inline]
fn close(demands: &Demands, caller: usize, may_stay_open: bool) -> bool {
    let open = &mut *demands.open.borrow_mut();
    let position = core::mem::replace(&mut open.running, caller);
    let reaches = open.asked[position].reaches;
    if may_stay_open && reaches < position {
        open.asked[position].is_running = false;
        open.reach(position);
    } else {
        open.asked.truncate(position);
    }
    reaches <= position
}
