//! The interpreter on the traversals, on their translation, and on the translation back.

use crate::generate::{Dialect, Generator};
use crate::{classic, load, run, setting};
use std::collections::BTreeMap;

const TREES_PER_SPECIFICATION: u64 = 4;

#[test]
fn both_translations_give_the_same_values() {
    let wanted = setting("TREESEM_CASES", 600);
    let first = setting("TREESEM_SEED", 0);
    let mut compared = 0;
    let mut skipped = 0;
    let mut aliased = 0;
    let mut wrapped = 0;
    let mut seeds = first..;
    while compared < wanted {
        let seed = seeds.next().unwrap();
        let mut generator = Generator::new(seed, Dialect::Classic);
        let source = classic::specification(&generator.spec);
        let traversals = load("random.tsem", &source);
        let grammar_text = traversals.translate().map_err(|error| error.text).unwrap();
        let grammar = load("random.ag", &grammar_text);
        let back = load("back.tsem", &grammar.translate().map_err(|error| error.text).unwrap());
        let passes = grammar.report().map_err(|error| error.text).unwrap().passes.len();
        assert!(
            passes <= 4 * generator.spec.traversals.len(),
            "seed {seed}: {passes} passes for\n{source}"
        );
        aliased += usize::from(grammar_text.contains("if("));
        wrapped += usize::from(grammar_text.contains("treesem_root"));

        for _ in 0..TREES_PER_SPECIFICATION {
            let tree = generator.tree(0, &mut 10);
            let [plain, renamed] =
                ["", "0"].map(|suffix| classic::tree(&generator.spec, &tree, suffix));
            let expected = match run(&traversals, &plain) {
                Ok(values) => values,
                Err(cause) => {
                    assert!(
                        cause.contains("finds no node") || cause.contains("would print"),
                        "seed {seed}: {cause}"
                    );
                    skipped += 1;
                    continue;
                }
            };
            let translated = match run(&grammar, &renamed) {
                Err(cause) if cause.contains("would print") => continue,
                other => other.unwrap(),
            };
            let context = || format!("seed {seed}, tree {plain}\n{source}\n{grammar_text}");
            assert!(
                final_values(&generator, &source, &grammar_text, &translated) == expected,
                "{}",
                context()
            );
            assert!(run(&back, &renamed).unwrap() == translated, "back again: {}", context());
            compared += 1;
        }
    }
    let specifications = seeds.start - first;
    println!(
        "{compared} cases agree, from {specifications} specifications; {skipped} more stop at a \
         failing reference or the output limit"
    );
    println!("{aliased} specifications have routes that meet, and {wrapped} a recursive root");
    assert!(skipped < compared / 10 && aliased as u64 > specifications / 10 && wrapped > 0);
}

/// The value of `X.a` is that of the `X.aN` with the highest N that the grammar defines.
fn final_values(
    generator: &Generator,
    source: &str,
    grammar: &str,
    values: &BTreeMap<String, String>,
) -> BTreeMap<String, String> {
    let has_a1 =
        generator.spec.symbols[0].attributes.iter().any(|attribute| attribute.name == "a1");
    let mut last = BTreeMap::new();
    for symbol in &generator.spec.symbols {
        let targets = grammar.lines().filter_map(|line| {
            line.trim().strip_prefix(&format!("<{}>", symbol.name))?.split_once(" := ")
        });
        let defined: Vec<&str> =
            targets.filter_map(|(target, _)| target.split('.').nth(1)).collect();
        for name in
            symbol.attributes.iter().map(|attribute| attribute.name).chain([crate::model::SEED])
        {
            // `a1` claims the names that start with it.
            let is_claimed =
                |other: &str| has_a1 && name == "a" && other.starts_with("a1") && other != "a1";
            // A name that the traversals never use has no versions, whatever looks like one.
            let is_used = source.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
            let versions = defined
                .iter()
                .filter(|other| is_used && !is_claimed(other))
                .filter_map(|other| other.strip_prefix(name)?.parse::<u64>().ok());
            last.insert(
                format!("{}.{name}{}", symbol.name, versions.max().unwrap_or(0)),
                format!("{}.{name}", symbol.name),
            );
        }
    }
    let rename = |(key, value): (&String, &String)| {
        let (path, name) = key.split_once(' ')?;
        Some((format!("{path} {}", last.get(name)?), value.clone()))
    };
    values.iter().filter_map(rename).collect()
}
