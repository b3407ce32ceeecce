//! Checks that need the whole model.

mod finality;
mod items;
mod remote;
mod unasked;
mod unread;
mod useful;

use crate::model::{Spec, Traversal, witness};
use crate::support::diagnostics::Sink;

/// Every production occurs in some tree, and every remote reference finds its node.
pub fn check(spec: &Spec, sink: &mut Sink) {
    if spec.grammar_is_damaged {
        return;
    }
    let smallest = witness::Smallest::new(&spec.grammar);
    if !spec.is_entry {
        useful::check(&spec.grammar, &smallest, sink);
    }
    remote::check(spec, &smallest, sink);
}

/// What depends on the order of the statements.
pub fn check_traversals(spec: &Spec, traversals: &[Traversal], sink: &mut Sink) {
    if !sink.has_errors() {
        finality::check(spec, traversals, sink);
        items::check(spec, traversals, sink);
    }
    if !sink.has_errors() {
        unread::check(spec, sink);
        unasked::check(spec, sink);
    }
}
