//! Whether threads are worth waking for a tree.
//!
//! That depends on what the actions cost, so each evaluation is timed for the next one to go by.

use crate::Tree;
use crate::tree::grammar::Grammar;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

/// Smaller trees are evaluated on the calling thread, and not timed.
const MIN_NODES: u64 = 1024;
/// Waking threads and waiting for them takes up to a tenth of this.
const MIN_PICOSECONDS: u64 = 2_000_000_000;

/// The work for each node in the last evaluation with one specification, in picoseconds.
pub struct Pace(AtomicU64);

impl Pace {
    pub const fn unknown() -> Pace {
        Pace(AtomicU64::new(u64::MAX))
    }

    #[inline]
    pub fn evaluate<G: Grammar, T>(&self, tree: &Tree<G>, run: impl FnOnce(bool) -> T) -> T {
        let symbols = 0..G::SYMBOLS.len() as u32;
        let nodes: u64 =
            symbols.map(|symbol| G::count(crate::private::nodes(tree), symbol) as u64).sum();
        if nodes < MIN_NODES {
            return run(false);
        }
        let is_long = self.0.load(Relaxed).saturating_mul(nodes) >= MIN_PICOSECONDS;
        let threads = if is_long { rayon::current_num_threads() } else { 1 };
        let start = Instant::now();
        let result = run(threads > 1);
        // As if every thread had been busy, but for at most two: idle ones must not look like work.
        let work = start.elapsed().as_nanos() * 1000 * threads.min(2) as u128;
        self.0.store((work / u128::from(nodes)).try_into().unwrap_or(u64::MAX), Relaxed);
        result
    }
}
