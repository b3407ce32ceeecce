//! Generated evaluators against hand-written ones. An argument picks the workloads that contain it.

mod growth;
mod layout;
mod list;
mod measure;
mod memory;
mod names;
mod pam;
mod passes;
mod repmin;
#[path = "../common/timing.rs"]
mod timing;

use measure::{Figures, Workload};

const SIZES: [usize; 3] = [100, 10_000, 1_000_000];

fn main() {
    let filter = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let all = [
        ("repmin", repmin::Repmin::measure as fn(usize) -> Figures),
        ("list", list::List::measure),
        ("pam", pam::Pam::measure),
        ("names", names::Names::measure),
        ("layout", layout::Layout::measure),
    ];
    for (name, measure) in all.into_iter().filter(|(name, _)| name.contains(&filter)) {
        for size in SIZES {
            let Figures { visitor, arena, with_building, memory } = measure(size);
            println!(
                "{name} {size}: generated/visitor {visitor:.2} generated/arena {arena:.2} \
                 with building {with_building:.2} peak memory {memory:.2}"
            );
        }
    }
    for size in SIZES.into_iter().filter(|_| "passes".contains(&filter)) {
        println!("passes {size}: generated/visitor {:.2}", passes::measure(size));
    }
    if "growth".contains(&filter) {
        growth::measure();
    }
}
