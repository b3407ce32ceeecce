//! Checks that need the whole model.

pub mod finality;
pub mod order;
mod remote;
mod useful;
pub mod warnings;
pub mod witness;

use crate::model::Spec;
use crate::support::diagnostics::Sink;

/// Every production occurs in some tree, and every remote reference finds its node.
///
/// A classic file's references that fail on only some trees are marked as checked at run time.
pub fn grammar_and_references(spec: &mut Spec, sink: &mut Sink) {
    if spec.grammar_is_damaged {
        return;
    }
    let smallest = witness::Smallest::new(&spec.grammar);
    useful::check(&spec.grammar, &smallest, sink);
    remote::check(spec, &smallest, sink);
}
