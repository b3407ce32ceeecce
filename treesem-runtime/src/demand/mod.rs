//! Attributes that are computed when they are read.
//!
//! A kept value has an *entry*: its node's slot, or a number for its node and arguments.

pub mod circular;
pub mod lazy;
pub mod solver;
pub mod tables;

use crate::diagnostic::{Locate, Reports};
use crate::evaluation::stack::with_stack;
use crate::tree::id::AnyId;
use alloc::format;
use alloc::string::String;
use core::cell::RefCell;

/// One attribute on demand.
pub struct Demanded {
    /// `Symbol.attribute`
    pub name: &'static str,
    pub key: u32,
    pub symbol: u32,
    pub fallback: Fallback,
    /// It may share a cycle with an attribute whose fallback is [`Fallback::Each`].
    pub is_watched: bool,
}

/// Who gets the value that the user has declared for a cycle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fallback {
    None,
    One,
    Each,
}

/// What all the attributes on demand of one evaluation share.
#[derive(Default)]
pub struct Demands {
    open: RefCell<lazy::Open>,
    reports: RefCell<Reports>,
    /// Those of the attributes that keep nothing. They belong to the run that has asked.
    loose: RefCell<Reports>,
}

impl Demanded {
    fn on(&self, tree: &dyn Locate<AnyId>, node: u32) -> String {
        let bytes = tree.span(AnyId::new(self.symbol, node)).range();
        format!("`{}` of node {node} (bytes {bytes:?})", self.name)
    }
}

impl Demands {
    pub fn take_reports(&self) -> Reports {
        self.keep(self.loose.take());
        self.reports.take()
    }

    /// Runs a rule whose value is not kept.
    #[inline]
    pub fn call<T>(&self, rule: impl FnOnce(&mut Reports) -> T) -> T {
        let mut reports = Reports::default();
        let value = with_stack(|| rule(&mut reports));
        self.loose.borrow_mut().append(reports);
        value
    }

    /// Runs one whose value is, and gives all that it has reported.
    #[inline]
    fn run<T>(&self, rule: impl FnOnce(&mut Reports) -> T) -> (T, Reports) {
        let outer = self.loose.take();
        let value = self.call(rule);
        (value, self.loose.replace(outer))
    }

    #[inline]
    fn keep(&self, reports: Reports) {
        self.reports.borrow_mut().append(reports);
    }
}

#[inline]
pub fn infallible<T>(result: Result<T, core::convert::Infallible>) -> T {
    result.unwrap_or_else(|never| match never {})
}
