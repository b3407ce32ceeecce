//! The limits on input and on work. `docs/limits.md` states them for users.

use super::diagnostics::{Diagnostic, Loc, error};

/// The size of the largest specification file that callers should read.
pub const MAX_SPECIFICATION_BYTES: u64 = 4 << 20;
pub const MAX_NESTING: usize = 128;
pub const MAX_STATEMENT_TOKENS: usize = 10_000;
pub const MAX_CHILDREN: usize = 256;
pub const MAX_FUNCTIONS: usize = 1000;
/// Productions times traversals, and statements once their guards are multiplied out.
pub const MAX_INSTANCES: usize = 2_000_000;
pub const TRANSLATION_STEPS: usize = 20_000_000;
pub const CIRCULARITY_STEPS: usize = 5_000_000;

/// The stack that callers must provide. syn recurses, and without optimization the longest
/// statement takes most of this.
pub const STACK_BYTES: usize = 128 << 20;

pub fn too_deep(loc: Loc) -> Diagnostic {
    error(loc, format!("nesting is deeper than the limit of {MAX_NESTING}"))
}

pub fn too_many_instances(loc: Loc) -> Diagnostic {
    error(loc, format!("the specification expands to more than the limit of {MAX_INSTANCES} parts"))
        .note("a part is one production in one traversal, or one statement in one production")
}

/// Counts steps down to a limit.
pub struct Work(usize);

pub struct OutOfWork;

impl Work {
    pub fn new(limit: usize) -> Work {
        Work(limit)
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), OutOfWork> {
        self.0 = self.0.checked_sub(steps).ok_or(OutOfWork)?;
        Ok(())
    }
}

impl OutOfWork {
    pub fn at(self, loc: Loc) -> Diagnostic {
        error(loc, format!("analysis takes more than the limit of {TRANSLATION_STEPS} steps"))
    }
}
