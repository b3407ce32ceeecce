//! Random traversals must do exactly what a plain recursive visitor does: the same effects in the same
//! order, and the same values. `TREESEM_SPECS` and `TREESEM_SEED` scale it.

mod generate;
mod interpret;
mod model;
#[allow(dead_code, reason = "most of it is for the compiled specifications")]
mod prelude;
mod print;
#[path = "../support/scratch.rs"]
mod scratch;

use generate::Generator;
use scratch::{Scratch, setting};

const TREES_PER_SPECIFICATION: usize = 8;

#[test]
fn generated_code_does_what_a_visitor_does() {
    let first = setting("TREESEM_SEED", 0);
    let scratch = Scratch::new("visitor", "2024", scratch::WITH_FEATURES);
    let (mut modules, mut calls, mut expected) = (String::new(), String::new(), Vec::new());
    for seed in first..first + setting("TREESEM_SPECS", 40) {
        let mut generator = Generator::new(seed);
        let spec = generator.spec();
        let trees: Vec<_> = (0..TREES_PER_SPECIFICATION).map(|_| generator.tree()).collect();
        expected.extend(trees.iter().map(|tree| (seed, interpret::run(&spec, tree))));
        scratch.write(&format!("src/spec{seed}.rs"), &print::module(&spec, &trees));
        modules += &format!("mod spec{seed};\n");
        calls += &format!("    spec{seed}::run();\n");
    }
    scratch.write("src/prelude.rs", include_str!("prelude.rs"));
    let head = "#![allow(warnings)]\n#[macro_use]\nmod prelude;";
    scratch.write(
        "src/main.rs",
        &format!("{head}\n{modules}\nfn main() {{\n{calls}    prelude::finish();\n}}\n"),
    );

    let output = scratch.cargo(&["run", "--quiet"]);
    assert_eq!(output.lines().count(), expected.len());
    for (line, (seed, expected)) in output.lines().zip(&expected) {
        assert_eq!(line, expected, "seed {seed}");
    }
    let stopped = expected.iter().filter(|(_, line)| line.contains("Err")).count();
    assert!(0 < stopped && stopped < expected.len() / 3, "{stopped} evaluations stopped");
}
