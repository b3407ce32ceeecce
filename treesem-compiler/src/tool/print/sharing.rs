//! Which values are written out where they are used, and which get a name.
//!
//! The thesis copies every expression to its uses (3.1.7), which is exponential for `x := f(x, x)`
//! repeated. Here a value is copied only while it is small, or used once and not too deep.

use crate::ag::ase::Passes;
use crate::ag::{Ag, Value, ValueId};
use crate::support::ids::IdVec;
use crate::support::limits::MAX_NESTING;

const MAX_COPIED_SIZE: usize = 24;
const MAX_INLINED_DEPTH: usize = 12;

pub struct Sharing {
    pub is_named: IdVec<ValueId, bool>,
    /// The first pass that needs each value; 0 if none does.
    pub pass: IdVec<ValueId, usize>,
}

/// Looks through the marks of statements.
pub fn unmarked(ag: &Ag, mut value: ValueId) -> ValueId {
    while let Value::Of(_, inner) = ag.values[value] {
        value = inner;
    }
    value
}

pub fn decide(ag: &Ag, passes: &Passes) -> Sharing {
    let mut uses: IdVec<ValueId, usize> = ag.values.table();
    let mut pass: IdVec<ValueId, usize> = ag.values.table();
    let mut count_use = |pass: &mut IdVec<ValueId, usize>, value, by: usize| {
        let value = unmarked(ag, value);
        uses[value] += 1;
        pass[value] = if pass[value] == 0 { by } else { pass[value].min(by) };
    };
    ag.rules
        .values()
        .flatten()
        .for_each(|rule| count_use(&mut pass, rule.value, passes.of[rule.attribute]));
    // A value that something was assigned has a type, and so can be given a name.
    let mut is_whole: IdVec<ValueId, bool> = ag.values.table();
    for (id, value) in ag.values.iter().rev() {
        match value {
            Value::Of(_, inner) => is_whole[*inner] = true,
            Value::Call(_, arguments) if pass[id] > 0 => {
                let by = pass[id];
                arguments.iter().for_each(|&argument| count_use(&mut pass, argument, by));
            }
            _ => {}
        }
    }

    let is_whole = |id: ValueId| {
        let Value::Call(function, _) = &ag.values[id] else { return is_whole[id] };
        is_whole[id] || matches!(&**function, "if" | "then") || function.starts_with("part")
    };
    let measure = |is_named: &mut dyn FnMut(ValueId, usize, usize) -> bool| {
        let mut measures: IdVec<ValueId, (usize, usize)> = ag.values.table();
        let mut deepest = 0;
        for (id, value) in
            ag.values.iter().filter(|&(id, value)| pass[id] > 0 && !value.arguments().is_empty())
        {
            let parts = value.arguments().iter().map(|&argument| measures[unmarked(ag, argument)]);
            let (size, depth) = parts
                .fold((1, 1), |(size, depth), part| (size + part.0.max(1), depth.max(part.1 + 1)));
            deepest = deepest.max(depth);
            measures[id] = if is_named(id, size, depth) { (1, 0) } else { (size, depth) };
        }
        deepest
    };
    // What is printed has to stay within the limit on nesting when it is read back.
    let room =
        MAX_NESTING.saturating_sub(measure(&mut |id, _, _| is_whole(id))).min(MAX_INLINED_DEPTH);
    let mut is_named: IdVec<ValueId, bool> = ag.values.table();
    measure(&mut |id, size, depth| {
        is_named[id] = is_whole(id) && (depth > room || uses[id] > 1 && size > MAX_COPIED_SIZE);
        is_named[id]
    });
    Sharing { is_named, pass }
}
