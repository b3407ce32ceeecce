//! The readable form of a tree: one node a line, with its fields and attributes.

use super::Tree;
use super::grammar::{Description, Grammar};
use super::store::Store;
use alloc::string::String;
use core::fmt::{self, Debug, Write};

/// Past this depth a line states its depth, so that the text stays linear in the tree.
const MAX_INDENT: usize = 40;

/// One line of a dump.
impl Description for String {
    fn production(&mut self, name: &'static str) {
        self.push_str(name);
    }

    fn value(&mut self, name: &'static str, value: &dyn Debug) {
        // A failing `Debug` only cuts its own value short.
        let _ = write!(self, " {name}={value:?}");
    }
}

/// `(&Shown(x)).show()` is `x` if it has `Debug`, and `..` otherwise.
pub struct Shown<'a, T>(pub &'a T);

pub trait ShowDebug<'a> {
    fn show(&self) -> &'a dyn Debug;
}

impl<'a, T: Debug> ShowDebug<'a> for Shown<'a, T> {
    fn show(&self) -> &'a dyn Debug {
        self.0
    }
}

pub trait ShowAny {
    fn show(&self) -> &'static dyn Debug {
        &..
    }
}

impl<T> ShowAny for &Shown<'_, T> {}

impl<G: Grammar> Store<G> {
    pub(crate) fn dump(
        &self,
        results: Option<&G::Results<'_>>,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        for visit in self.preorder() {
            let mut line = "  ".repeat(visit.depth.min(MAX_INDENT));
            if visit.depth > MAX_INDENT {
                write!(line, "({}) ", visit.depth)?;
            }
            if !visit.name.is_empty() {
                write!(line, "{}: ", visit.name)?;
            }
            G::describe(&self.nodes, visit.node, &mut line);
            if let Some(results) = results {
                G::describe_results(results, visit.node, &mut line);
            }
            writeln!(f, "{line}")?;
        }
        Ok(())
    }
}

impl<G: Grammar, Start> Debug for Tree<G, Start> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.store.dump(None, f)
    }
}
