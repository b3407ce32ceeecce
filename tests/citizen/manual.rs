//! The programs of the README and the tutorial, each in a new crate.

use crate::scratch::{README, Scratch, blocks, readme_program};

#[test]
#[ignore = "builds the macro again, with other features"]
fn the_readmes_program_needs_only_treesem() {
    let scratch = Scratch::new("readme", "2024", "treesem = { path = CHECKOUT }");
    scratch.write("src/main.rs", &format!("#![deny(warnings)]\n{}", readme_program()));
    assert_eq!(scratch.cargo(&["run", "--quiet"]), "`x` is unknown\n");
}

#[test]
#[ignore = "builds the macro again, with other features"]
fn the_readmes_mistake_gets_the_error_shown() {
    let scratch = Scratch::new("mistake", "2024", "treesem = { path = CHECKOUT }");
    scratch.write("src/main.rs", &blocks(README, "rust,compile_fail").concat());
    let errors = String::from_utf8(scratch.try_cargo(&["build", "--quiet"]).stderr).unwrap();
    let shown = blocks(README, "text").concat();
    assert!(shown.starts_with("error") && errors.starts_with(&shown), "{errors}");
}

#[test]
#[ignore = "builds the macro again, with other features"]
fn the_tutorials_blocks_are_one_program_with_the_output_shown() {
    let tutorial = include_str!("../../docs/tutorial.md");
    let dependencies = "pest = \"2\"\npest_derive = \"2\"\n\
                        treesem = { path = CHECKOUT, features = [\"pest\", \"render\"] }";
    let scratch = Scratch::new("tutorial", "2024", dependencies);
    let program = blocks(tutorial, "rust").concat();
    scratch.write("src/main.rs", &format!("#![deny(warnings)]\n{program}"));
    assert_eq!(scratch.cargo(&["run", "--quiet"]), blocks(tutorial, "text").concat());
}
