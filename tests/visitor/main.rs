//! Random traversals must do exactly what a plain recursive visitor does: the same effects in the same
//! order, and the same values. So must each of them after changes that keep its meaning, unless we refuse
//! it with an error from the manual. `TREESEM_SPECS`, `TREESEM_VARIANTS` and `TREESEM_SEED` scale it.

mod actions;
mod compile;
mod generate;
mod interpret;
mod model;
#[allow(dead_code, reason = "most of it is for the compiled specifications")]
mod prelude;
mod print;
#[path = "../support/scratch.rs"]
mod scratch;
mod transform;

use compile::{Module, Outcome};
use generate::Generator;
use model::{Spec, Tree};
use scratch::setting;
use transform::{Change, PASSES, Style};
use treesem_compiler::tool::{self, Rustfmt, SourceFile};

const TREES_PER_SPECIFICATION: usize = 8;

/// It also goes through `treesem fmt`.
const FORMATTED_VARIANT: u64 = 2;

/// In each, a `visit` or an `each` carries an attribute that nothing reads. They are not enriched.
const PINNED_SEEDS: [u64; 3] = [5014, 5141, 5283];

/// One for each kind of fault that a long run has found.
const ONCE_FAILING: [u64; 6] = [154, 174, 366, 413, 741, 773];

/// The errors that a change may bring. Each has a row in `docs/errors.md`.
const REFUSALS: [&str; 5] = [
    "may not have its final value here",
    "before it has its final value",
    "which is not final here",
    "both for a whole list and through a reference",
    "cannot read the values of a whole list",
];

/// One specification, and what the visitor makes of it on each tree.
struct Case {
    seed: u64,
    expected: Vec<String>,
    /// The first is as it was generated.
    modules: Vec<String>,
}

#[test]
fn generated_code_does_what_a_visitor_does_however_it_is_written() {
    let first = setting("TREESEM_SEED", 0);
    let mut modules = Vec::new();
    let mut cases = Vec::new();
    for seed in PINNED_SEEDS {
        let (spec, trees, _) = generate(seed);
        cases.push(case(format!("pinned{seed}"), seed, &spec, &trees, 0, &mut modules));
    }
    let chosen = first..first + setting("TREESEM_SPECS", 8);
    for seed in ONCE_FAILING.into_iter().filter(|it| !chosen.contains(it)).chain(chosen.clone()) {
        let (mut spec, trees, mut generator) = generate(seed);
        generator.enrich(&mut spec);
        // Only a specification as it was generated can show that a statement is left out.
        let variants = if seed % 4 == 0 { 0 } else { setting("TREESEM_VARIANTS", 2) };
        if variants > 0 {
            spec = transform::without_effects_that_never_run(&spec);
        }
        cases.push(case(format!("seed{seed}"), seed, &spec, &trees, variants, &mut modules));
    }

    let (outcomes, has_peeked) = compile::run(&modules);
    let mut faults = Vec::new();
    let mut refused = 0;
    for Case { seed, expected, modules } in &cases {
        let Outcome::Ran(original) = &outcomes[&modules[0]] else {
            faults.extend(
                fault(&outcomes[&modules[0]], &[]).map(|it| format!("{}: {it}", modules[0])),
            );
            continue;
        };
        let expected: Vec<_> =
            expected.iter().cloned().zip(original.iter().map(|it| it.1.clone())).collect();
        for (at, name) in modules.iter().enumerate() {
            let Some(fault) = fault(&outcomes[name], &expected) else { continue };
            match at > 0 && REFUSALS.iter().any(|message| fault.contains(message)) {
                true => refused += 1,
                false => faults.push(format!("{name}, of seed {seed}: {fault}")),
            }
        }
    }
    println!("{} modules, of which {refused} are refused", modules.len());
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n\n"));
    assert!(refused * 8 < modules.len(), "{refused} modules are refused");
    assert!(has_peeked, "too few specifications to try `D[id]?.x`");
    let lines = || cases.iter().flat_map(|case| &case.expected);
    let stopped = lines().filter(|line| line.contains("Err")).count();
    assert!(0 < stopped && stopped < lines().count() / 3, "{stopped} evaluations stopped");
}

#[test]
fn the_manual_has_each_refusal() {
    for message in REFUSALS {
        assert!(include_str!("../../docs/errors.md").contains(message), "{message}");
    }
}

fn generate(seed: u64) -> (Spec, Vec<Tree>, Generator) {
    let mut generator = Generator::new(seed);
    let spec = generator.spec();
    let trees = (0..TREES_PER_SPECIFICATION).map(|_| generator.tree()).collect();
    (spec, trees, generator)
}

fn case(
    name: String,
    seed: u64,
    spec: &Spec,
    trees: &[Tree],
    variants: u64,
    all: &mut Vec<Module>,
) -> Case {
    let mut modules = Vec::new();
    for variant in 0..=variants {
        let mut style =
            if variant == 0 { Style::plain() } else { Style::random(seed * 100 + variant) };
        modules.push(format!("{name}_{variant}"));
        let text = print::module(spec, &mut style);
        all.push(Module {
            name: format!("{name}_{variant}"),
            text: if variant == FORMATTED_VARIANT { formatted(text) } else { text },
            trees: trees.iter().map(print::numbers).collect(),
            pass_off: style.has(Change::PassOff).then(|| style.pick(&PASSES)),
        });
    }
    Case { seed, expected: trees.iter().map(|tree| interpret::run(spec, tree)).collect(), modules }
}

fn formatted(mut text: String) -> String {
    let rustfmt = Rustfmt::in_folder(scratch::CHECKOUT.as_ref(), None).ok().expect("rustfmt runs");
    let file = SourceFile { name: String::new(), text: text.clone() };
    let output = tool::format(file, &rustfmt).ok().expect("it is Rust");
    if let Some(warning) = output.warnings.first() {
        panic!("{}, at {:?} of\n{text}", warning.text, warning.labels[0].range);
    }
    for edit in output.value.into_iter().rev() {
        text.replace_range(edit.range, &edit.text);
    }
    text
}

/// The error or the first difference. A refusal at run time counts only if no other tree differs.
fn fault(outcome: &Outcome, expected: &[(String, String)]) -> Option<String> {
    let lines = match outcome {
        Outcome::Refused(message) => return Some(message.clone()),
        Outcome::Ran(lines) => lines,
    };
    assert_eq!(lines.len(), TREES_PER_SPECIFICATION);
    let differing = lines.iter().zip(expected).filter(|(line, expected)| line != expected);
    let (line, expected) = differing.min_by_key(|(line, _)| line.0.starts_with("panic"))?;
    Some(format!("{line:?}\nin place of {expected:?}"))
}
