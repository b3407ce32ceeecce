//! The generated code against the interpreter, and parallel evaluation against sequential.

use crate::generate::{Dialect, Generator};
use crate::model::{Node, SEED, Spec};
use crate::scratch::Scratch;
use crate::{classic, embedded, load, run, setting, try_load};
use std::collections::BTreeMap;
use treesem_compiler::tool::Report;

#[allow(dead_code, reason = "most of it is for the compiled specifications")]
#[path = "prelude.rs"]
mod prelude;

const TREES_PER_SPECIFICATION: usize = 6;
/// Enough that `evaluate_parallel` uses threads.
const LARGE_TREE: usize = 3000;

#[test]
fn generated_code_gives_the_interpreters_values() {
    let first = setting("TREESEM_SEED", 0);
    let scratch = Scratch::new(
        "agreement",
        "2024",
        r#"treesem = { path = CHECKOUT, features = ["classic", "pest", "rayon"] }"#,
    );
    let mut modules = String::new();
    let mut calls = String::new();
    let mut expected = Vec::new();
    let mut coverage: BTreeMap<&str, usize> = BTreeMap::new();
    for seed in first..first + setting("TREESEM_SPECS", 40) {
        let mut generator = Generator::new(seed, Dialect::Embedded);
        let is_parallel = seed % 2 == 0
            && try_load("random.rs", &embedded::specification(&generator.spec, true)).is_ok();
        let source = embedded::specification(&generator.spec, is_parallel);
        count_plans(
            &load("random.rs", &source).report().map_err(|error| error.text).unwrap(),
            &mut coverage,
        );

        let interpreted = load("random.tsem", &classic::specification(&generator.spec));
        let mut trees = String::new();
        for _ in 0..TREES_PER_SPECIFICATION {
            let tree = generator.tree(0, &mut 12);
            if let Ok(values) = run(&interpreted, &classic::tree(&generator.spec, &tree, "")) {
                embedded::numbers(&generator.spec, &tree, &mut trees);
                expected.push((seed, outcome(&generator.spec, &tree, &values)));
            }
        }
        let mut large = String::new();
        if is_parallel {
            let candidates: Vec<Node> =
                (0..20).map(|_| generator.tree(0, &mut LARGE_TREE.clone())).collect();
            let tree = candidates.iter().max_by_key(|tree| size(tree)).unwrap();
            embedded::numbers(&generator.spec, tree, &mut large);
            *coverage.entry("forked").or_default() += usize::from(size(tree) > LARGE_TREE / 2);
        }
        scratch.write(
            &format!("src/spec{seed}.rs"),
            &module(&generator.spec, &source, &trees, is_parallel.then_some(&large)),
        );
        modules += &format!("mod spec{seed};\n");
        calls += &format!("    spec{seed}::run();\n");
    }
    scratch.write("src/prelude.rs", include_str!("prelude.rs"));
    let allow = "#![allow(deprecated, non_snake_case, unused_assignments, unused_variables)]";
    scratch.write(
        "src/main.rs",
        &format!("{allow}\nmod prelude;\n{modules}\nfn run() {{\n{calls}}}\n{MAIN}"),
    );

    let output = scratch.cargo(&["run", "--quiet"]);
    assert_eq!(output.lines().count(), expected.len());
    for (line, (seed, expected)) in output.lines().zip(&expected) {
        assert_eq!(line, expected, "seed {seed}");
    }
    println!("{} trees agree; {coverage:?}", expected.len());
    assert!(coverage.values().all(|&count| count >= 5), "{coverage:?}");
}

/// The builders recurse, and the forks need more than one thread even on one core.
const MAIN: &str = r#"
fn main() {
    unsafe { std::env::set_var("RAYON_NUM_THREADS", "3") };
    std::thread::Builder::new().stack_size(64 << 20).spawn(run).unwrap().join().unwrap();
}
"#;

fn count_plans(report: &Report, coverage: &mut BTreeMap<&str, usize>) {
    let mut count =
        |what, is_there: bool| *coverage.entry(what).or_default() += usize::from(is_there);
    count("stored", !report.stored.is_empty());
    count("never run", !report.unused.is_empty());
    for walk in &report.walks {
        let is_flat = walk.loop_over.is_some();
        count("fused", walk.traversals.len() > 1);
        count("locals", !walk.locals.is_empty());
        count("skipping", !walk.skipped.is_empty());
        count("flat, left to right", is_flat && walk.direction == "left to right");
        count("flat, right to left", is_flat && walk.direction == "right to left");
    }
}

fn size(node: &Node) -> usize {
    1 + node.children.iter().flatten().map(size).sum::<usize>()
}

fn module(spec: &Spec, source: &str, trees: &str, large: Option<&String>) -> String {
    let parallel = large.map_or(String::new(), |large| {
        format!(
            "assert!(evaluate(&tree({large:?}), false) == evaluate(&tree({large:?}), true), \
             file!());"
        )
    });
    let choice = if large.is_some() { "evaluate_parallel" } else { "evaluate" };
    format!(
        r#"use crate::prelude::*;
{source}
{builders}
fn parse(text: &str) -> impl Iterator<Item = u64> + Clone {{
    text.split_whitespace().map(|number| number.parse().unwrap())
}}

#[allow(dead_code)]
fn tree(text: &str) -> treesem::Tree<m::S> {{
    let b = m::builder();
    let root = build_S(&b, &mut parse(text));
    b.finish(root).unwrap()
}}

fn evaluate(tree: &treesem::Tree<m::S>, is_parallel: bool) -> String {{
    let mut log = Vec::new();
    let evaluated = if is_parallel {{ m::{choice}(tree, &mut log) }} else {{ m::evaluate(tree, &mut log) }};
    outcome(&format!("{{evaluated:?}}"), evaluated.diagnostics(), &log)
}}

pub fn run() {{
    let (mut input, mut has_stray_nodes) = (parse({trees:?}).peekable(), false);
    while input.peek().is_some() {{
        let b = m::builder();
        has_stray_nodes = !has_stray_nodes;
        if has_stray_nodes {{
            build_S(&b, &mut input.clone());
        }}
        let root = build_S(&b, &mut input);
        println!("{{}}", evaluate(&b.finish(root).unwrap(), false));
    }}
    {parallel}
}}
"#,
        builders = embedded::builders(spec)
    )
}

/// The line that `prelude::outcome` should print.
fn outcome(spec: &Spec, tree: &Node, values: &BTreeMap<String, String>) -> String {
    let value = |path: &str, symbol: &str, name: &str| {
        let key = format!("{} {symbol}.{name}", if path.is_empty() { "/" } else { path });
        values.get(&key).map_or(0, |term| hash_term(&mut term.as_str()))
    };
    let mut words =
        [classic::REPORTS, classic::CONTEXT].map(|log| value("", "S", log).to_string()).to_vec();
    let mut pending = vec![(tree, String::new())];
    while let Some((node, path)) = pending.pop() {
        let symbol = &spec.symbols[spec.productions[node.production].lhs];
        let public = symbol
            .attributes
            .iter()
            .filter(|attribute| attribute.is_public)
            .map(|attribute| attribute.name);
        words.extend(
            [SEED]
                .into_iter()
                .chain(public)
                .map(|name| format!("{name}={}", value(&path, &symbol.name, name))),
        );
        let children: Vec<_> = node
            .children
            .iter()
            .flatten()
            .zip(1..)
            .map(|(child, rank)| (child, format!("{path}/{rank}")))
            .collect();
        pending.extend(children.into_iter().rev());
    }
    words.join(" ")
}

/// Reads one term: `?`, a number, or `fN` with arguments.
fn hash_term(text: &mut &str) -> u64 {
    let (word, rest) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
    *text = rest;
    let Some(function) = word.strip_prefix('f') else { return word.parse().unwrap_or(0) };
    let mut arguments = Vec::new();
    if let Some(rest) = text.strip_prefix('(') {
        *text = rest;
        arguments.push(hash_term(text));
        while let Some(rest) = text.strip_prefix(", ") {
            *text = rest;
            arguments.push(hash_term(text));
        }
        *text = &text[1..];
    }
    prelude::hash(function.parse().unwrap(), arguments)
}
