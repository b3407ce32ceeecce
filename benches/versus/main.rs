//! Generated evaluators against hand-written ones. An argument picks the workloads that contain it.

mod layout;
mod list;
mod measure;
mod memory;
mod names;
mod pam;
mod repmin;
#[path = "../common/timing.rs"]
mod timing;

use measure::{Figures, Workload};

fn main() {
    let filter = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let all = [
        ("repmin", repmin::Repmin::measure as fn() -> Figures),
        ("list", list::List::measure),
        ("pam", pam::Pam::measure),
        ("names", names::Names::measure),
        ("layout", layout::Layout::measure),
    ];
    let mut results = Vec::new();
    for (name, measure) in all.into_iter().filter(|(name, _)| name.contains(&filter)) {
        let figures = measure();
        println!("{name}\n{figures}");
        results.push((name, figures));
    }
    let logarithms = results.iter().map(|(_, figures)| figures.against_visitor().ln());
    let mean = (logarithms.sum::<f64>() / results.len() as f64).exp();
    println!("geometric mean against the visitor: {mean:.2}\n");
    for (name, figures) in results {
        let (visitor, arena) = (figures.against_visitor(), figures.against_arena());
        println!("{name} generated/visitor {visitor:.2} generated/arena {arena:.2}");
    }
}
