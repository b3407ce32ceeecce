//! Attributes that are computed when they are first read.

use super::column::Column;
use super::stack::with_stack;
use crate::diagnostic::{Locate, Reports};
use crate::tree::id::AnyId;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::cell::{Cell, OnceCell, RefCell};

/// A cycle that is longer is cut short in its message.
const MAX_LISTED: usize = 10;

/// One attribute on demand.
pub struct Demanded {
    /// `Symbol.attribute`
    pub name: &'static str,
    pub key: u32,
    pub symbol: u32,
}

/// What all the attributes on demand of one evaluation share.
#[derive(Default)]
pub struct Demands {
    /// What is being computed, outermost first.
    open: RefCell<Vec<(&'static Demanded, u32)>>,
    /// The positions in `open` of those that have a value for a cycle.
    with_handler: RefCell<Vec<usize>>,

    pub(super) reports: RefCell<Reports>,
}

pub struct Lazy<T> {
    attribute: &'static Demanded,
    has_handler: bool,
    values: Vec<OnceCell<T>>,
    /// For a value that is being computed, one more than its position in [`Demands::open`].
    positions: Vec<Cell<u32>>,
}

type Handler<'a> = &'a dyn Fn(u32, u32, &mut Reports);

impl Demanded {
    pub(super) fn on(&self, tree: &dyn Locate<AnyId>, node: u32) -> String {
        let bytes = tree.span(AnyId::new(self.symbol, node)).range();
        format!("`{}` of node {node} (bytes {bytes:?})", self.name)
    }
}

impl Demands {
    pub fn take_reports(&self) -> Reports {
        self.reports.take()
    }

    /// Settles the innermost attribute on the cycle from this position on that has a value for it.
    #[cold]
    fn break_cycle(&self, tree: &dyn Locate<AnyId>, position: usize, handler: Handler<'_>) {
        let Some(chosen) = self.with_handler.borrow().last().copied().filter(|&it| it >= position)
        else {
            let open = self.open.borrow();
            let mut names: Vec<String> = open[position..]
                .iter()
                .take(MAX_LISTED)
                .map(|&(attribute, node)| attribute.on(tree, node))
                .collect();
            names.extend(
                (open.len() - position > MAX_LISTED)
                    .then(|| format!("{} more", open.len() - position - MAX_LISTED)),
            );
            panic!(
                "these attributes form a cycle: {}, which needs the first; give one of them `on cycle {{ ... }}`, or make them `circular`",
                names.join(", which needs ")
            );
        };
        let (attribute, node) = self.open.borrow()[chosen];
        handler(attribute.key, node, &mut self.reports.borrow_mut());
    }
}

impl<T> Lazy<T> {
    pub fn new(attribute: &'static Demanded, nodes: usize, has_handler: bool) -> Self {
        let (values, positions) = (0..nodes).map(|_| Default::default()).unzip();
        Lazy { attribute, has_handler, values, positions }
    }

    #[inline]
    pub fn known(&self, node: u32) -> Option<&T> {
        self.values[node as usize].get()
    }

    pub fn settle(&self, node: u32, value: impl FnOnce() -> T) {
        self.values[node as usize].get_or_init(value);
    }

    /// If the cycle is broken at another attribute, the rule runs once more, now that it can finish.
    /// The run that was waiting then counts for nothing.
    pub fn compute<E>(
        &self,
        demands: &Demands,
        tree: &dyn Locate<AnyId>,
        node: u32,
        rule: impl FnOnce(&mut Reports) -> Result<T, E>,
        handler: Handler<'_>,
    ) -> Result<&T, E> {
        let (value, position) = (&self.values[node as usize], &self.positions[node as usize]);
        if position.get() > 0 {
            match self.has_handler {
                true => handler(self.attribute.key, node, &mut demands.reports.borrow_mut()),
                false => demands.break_cycle(tree, position.get() as usize - 1, handler),
            }
            if let Some(value) = value.get() {
                return Ok(value);
            }
        }
        let depth = demands.open.borrow().len();
        demands.open.borrow_mut().push((self.attribute, node));
        demands.with_handler.borrow_mut().extend(self.has_handler.then_some(depth));
        position.set(depth as u32 + 1);
        let mut reports = Reports::default();
        let computed = with_stack(|| rule(&mut reports))?;
        demands.open.borrow_mut().pop();
        demands.with_handler.borrow_mut().pop_if(|_| self.has_handler);
        if value.get().is_none() || self.has_handler {
            demands.reports.borrow_mut().append(reports);
        }
        Ok(value.get_or_init(|| computed))
    }

    pub fn into_column<C: super::column::Cell<Value = T>>(self) -> Column<C> {
        into_column(self.values)
    }
}

pub(super) fn into_column<C: super::column::Cell>(values: Vec<OnceCell<C::Value>>) -> Column<C> {
    Column::Many(
        values
            .into_iter()
            .map(|value| value.into_inner().map_or_else(C::default, C::new))
            .collect(),
    )
}

#[inline]
pub fn infallible<T>(result: Result<T, core::convert::Infallible>) -> T {
    result.unwrap_or_else(|never| match never {})
}
