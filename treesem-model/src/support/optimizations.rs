//! The passes that only make an evaluator faster. Tests switch them off one by one.

/// One such pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimization {
    /// Neighbouring traversals share a walk.
    Fusion,
    /// An empty cell takes the place of a flag.
    Settling,
    /// A loop over the nodes of one symbol takes the place of a walk.
    FlatLoops,
    /// A walk passes over subtrees in which it has no work.
    Skipping,
    /// Small functions and visits are copied into their callers.
    Inlining,
}

impl Optimization {
    /// The pass with this name.
    pub fn named(name: &str) -> Option<Optimization> {
        match name {
            "fusion" => Some(Optimization::Fusion),
            "settling" => Some(Optimization::Settling),
            "flat-loops" => Some(Optimization::FlatLoops),
            "skipping" => Some(Optimization::Skipping),
            "inlining" => Some(Optimization::Inlining),
            _ => None,
        }
    }
}
