//! The analysis's time over that of one by hand, on the folders that are the arguments.

mod resolver;
mod scopes;

use java_types::analysis::java;
use java_types::project::Project;
use std::hint::black_box;
use std::time::Instant;

const ROUNDS: usize = 5;

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(work());
    start.elapsed().as_secs_f64()
}

fn main() {
    let folders: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    let project = Project::read(&folders);
    let roots = project.roots();
    let by_hand = || resolver::resolve(scopes::Scopes::of(&roots));

    let ours = java::evaluate(&roots).into_root();
    let (names, theirs) = by_hand();
    let mut expected: Vec<_> =
        theirs.iter().map(|(span, it)| (*span, it.map(|it| names.in_full(it)))).collect();
    let mut found: Vec<_> =
        ours.uses.iter().map(|(span, it)| (*span, it.map(|it| ours.names.in_full(it)))).collect();
    expected.sort();
    found.sort();
    assert_eq!(found.iter().zip(&expected).find(|(found, expected)| found != expected), None);

    let mut rounds = [(); ROUNDS].map(|()| (seconds(|| java::evaluate(&roots)), seconds(by_hand)));
    rounds.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let (ours, theirs) = rounds[ROUNDS / 2];
    println!("{} uses: {:.2} ({ours:.2} s; {theirs:.2} s)", found.len(), ours / theirs);
}
