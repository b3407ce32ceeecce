//! A `static` that could not move out of its code is one variable only if that is generated once.

use super::Plan;
use crate::model::*;
use crate::support::diagnostics::{Sink, error};
use std::collections::HashSet;

pub fn check(spec: &Spec, plan: &Plan, sink: &mut Sink) {
    let header = &spec.header;
    let has_other_evaluators =
        !header.entries.is_empty() || header.parallel.is_some() || header.locate.is_some();
    let copies = plan.functions.values().filter(|copy| !copy.is_only_checked);
    let bodies = copies.map(|copy| &spec.functions[copy.function].body);
    let mut seen = HashSet::new();
    for loc in spec.running().chain(bodies).filter_map(|statement| statement.stuck_static) {
        if !seen.insert(loc.key()) || has_other_evaluators {
            sink.report(
                error(loc, "this `static` would be several variables")
                    .note(
                        "its code is generated more than once, and it needs an item declared there",
                    )
                    .help("declare both outside the macro"),
            );
        }
    }
}
