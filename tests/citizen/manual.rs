//! The programs of the README and the tutorial, each in a new crate.

use crate::scratch::{Scratch, readme_program};

#[test]
#[ignore = "builds the macro again, with other features"]
fn the_readmes_program_needs_only_treesem() {
    let scratch = Scratch::new("readme", "2024", "treesem = { path = CHECKOUT }");
    scratch.write("src/main.rs", &format!("#![deny(warnings)]\n{}", readme_program()));
    assert_eq!(scratch.cargo(&["run", "--quiet"]), "`x` is unknown\n");
}

#[test]
#[ignore = "builds the macro again, with other features"]
fn the_tutorials_blocks_are_one_program_with_the_output_shown() {
    let blocks = |language| {
        let parts = include_str!("../../docs/tutorial.md").split("```");
        parts.filter_map(|part| part.strip_prefix(language)).collect::<String>()
    };
    let dependencies =
        "pest = \"2\"\npest_derive = \"2\"\ntreesem = { path = CHECKOUT, features = [\"pest\"] }";
    let scratch = Scratch::new("tutorial", "2024", dependencies);
    let program = format!("#![deny(warnings)]\n{}", blocks("rust\n"));
    scratch.write("src/main.rs", &program);
    assert_eq!(scratch.cargo(&["run", "--quiet"]), blocks("text\n"));
}
