//! The table of sizes in `docs/examples.md`.

use crate::read;
use proc_macro2::{TokenStream, TokenTree};

struct Job {
    title: &'static str,
    with_macro: &'static [&'static str],
    by_hand: &'static [&'static str],
}

const JOBS: [Job; 3] = [
    Job {
        title: "Oberon-0: names, constants and types",
        with_macro: &[
            "examples/oberon0/names.rs",
            "examples/oberon0/constants.rs",
            "examples/oberon0/types.rs",
        ],
        by_hand: &["benches/oberon0/by_hand/check.rs"],
    },
    Job {
        title: "Python: scopes",
        with_macro: &[
            "examples/python/src/grammar.rs",
            "examples/python/src/analysis.rs",
            "examples/python/src/errors.rs",
        ],
        by_hand: &["examples/python/benches/visitor/by_hand.rs"],
    },
    Job {
        title: "Java: type names",
        with_macro: &["examples/java/src/analysis.rs"],
        by_hand: &[
            "examples/java/benches/by_hand/scopes.rs",
            "examples/java/benches/by_hand/resolver.rs",
        ],
    },
];

#[test]
fn the_manual_gives_the_sizes_of_todays_files() {
    let page = read("docs/examples.md");
    let rows = JOBS
        .map(|job| format!("| {} | {} | {} |", job.title, size(job.by_hand), size(job.with_macro)));
    assert!(page.contains(&rows.join("\n")), "the rows should be:\n{}", rows.join("\n"));
}

/// To the nearest hundred tokens, so that a small edit leaves the page alone.
fn size(files: &[&str]) -> String {
    let tokens: usize = files.iter().map(|file| count(without_comments(&read(file)))).sum();
    let hundreds = (tokens + 50) / 100;
    format!("{},{}00", hundreds / 10, hundreds % 10)
}

/// Doc comments would be tokens.
fn without_comments(source: &str) -> TokenStream {
    let code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
    code.collect::<Vec<_>>().join("\n").parse().unwrap()
}

fn count(tokens: TokenStream) -> usize {
    let weight = |token| match token {
        TokenTree::Group(group) => 2 + count(group.stream()),
        _ => 1,
    };
    tokens.into_iter().map(weight).sum()
}
