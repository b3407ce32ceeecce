use std::hint::black_box;
use std::time::Instant;

/// Dropping the result is not counted.
#[inline(never)]
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _result = black_box(work());
    start.elapsed().as_secs_f64()
}

/// The contestants take turns within a round, so that a slow spell hits them alike.
pub fn medians<const N: usize>(rounds: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let mut times: Vec<[f64; N]> = (0..rounds).map(|_| round()).collect();
    std::array::from_fn(|which| {
        times.sort_by(|a, b| a[which].total_cmp(&b[which]));
        times[rounds / 2][which]
    })
}
