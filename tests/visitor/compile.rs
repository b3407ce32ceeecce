//! Builds many modules at once, and tells their outcomes apart.

use crate::scratch::{CHECKOUT, Scratch, WITH_FEATURES};
use std::collections::BTreeMap;
use std::process::Command;

/// Several programs keep all cores busy.
const MODULES_PER_PROGRAM: usize = 12;

pub struct Module {
    pub name: String,
    pub text: String,
    /// Each as numbers.
    pub trees: Vec<Vec<u64>>,
    pub pass_off: Option<&'static str>,
}

pub enum Outcome {
    /// For each tree, the results and the initial values.
    Ran(Vec<(String, String)>),
    /// The message of its first error.
    Refused(String),
}

/// Also says whether `D[id]?.x` gave both `None` and `Some`.
pub fn run(modules: &[Module]) -> (BTreeMap<String, Outcome>, bool) {
    let macros = format!("{CHECKOUT}/treesem-macros");
    let macros = format!("treesem-macros = {{ path = {macros:?}, features = [\"switches\"] }}");
    let scratch = Scratch::new("visitor", "2024", &format!("{WITH_FEATURES}\n{macros}"));
    scratch.remove("src");
    scratch.write("src/prelude.rs", include_str!("prelude.rs"));
    for Module { name, text, .. } in modules {
        // The switches go by the name of the module.
        let line = if text.contains("\nmod m") { "\nmod m" } else { "\n    mod m" };
        let text = text.replacen(line, &format!("\nmod {name}"), 1);
        scratch.write(&format!("src/{name}.rs"), &format!("{text}\nuse {name} as m;\n"));
    }
    let mut outcomes = BTreeMap::new();
    let programs = loop {
        let (programs, errors) = build(&scratch, modules, &outcomes);
        if errors.is_empty() {
            break programs;
        }
        outcomes
            .extend(errors.into_iter().map(|(name, message)| (name, Outcome::Refused(message))));
    };
    let mut has_peeked = false;
    for program in programs {
        let output = Command::new(&program).env("RUST_BACKTRACE", "0").output().unwrap();
        assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
        for line in String::from_utf8(output.stdout).unwrap().lines() {
            let [name, results, starts] = line.split('\t').collect::<Vec<_>>()[..] else {
                panic!("{line}")
            };
            if name == "peeks" {
                has_peeked |= results == "[true, true]";
            } else if let Outcome::Ran(lines) =
                outcomes.entry(name.into()).or_insert(Outcome::Ran(Vec::new()))
            {
                lines.push((results.into(), starts.into()));
            }
        }
    }
    (outcomes, has_peeked)
}

/// Returns the programs, and the first error of each module that has one.
fn build(
    scratch: &Scratch,
    modules: &[Module],
    refused: &BTreeMap<String, Outcome>,
) -> (Vec<String>, BTreeMap<String, String>) {
    for (number, modules) in modules.chunks(MODULES_PER_PROGRAM).enumerate() {
        let mut text =
            "#![allow(warnings)]\n#[macro_use] #[path = \"../prelude.rs\"] mod prelude;\n"
                .to_owned();
        let mut calls = String::new();
        for Module { name, trees, .. } in
            modules.iter().filter(|it| !refused.contains_key(&it.name))
        {
            text += &format!("#[path = \"../{name}.rs\"] mod {name};\n");
            calls += &format!(
                "for tree in prelude::trees(\"{trees:?}\") {{ prelude::show({name:?}, || {name}::outcome_on(tree)) }}\n"
            );
        }
        scratch.write(
            &format!("src/bin/visitor{number}.rs"),
            &format!("{text}fn main() {{\n{calls}prelude::finish();\n}}\n"),
        );
    }
    let switches = modules.iter().filter_map(|it| Some(format!("{}:{}", it.name, it.pass_off?)));
    let mut cargo = scratch.command(&["build", "--keep-going", "--message-format=json"]);
    let output =
        cargo.env("TREESEM_WITHOUT", switches.collect::<Vec<_>>().join(",")).output().unwrap();

    let mut programs = Vec::new();
    let mut errors = BTreeMap::new();
    for line in String::from_utf8_lossy(&output.stdout).lines() {
        let message: serde_json::Value = serde_json::from_str(line).unwrap();
        programs.extend(message["executable"].as_str().map(str::to_owned));
        let error = &message["message"];
        if error["level"] == "error" {
            let text = error["rendered"].as_str().unwrap();
            let module = modules.iter().find(|it| text.contains(&format!("/{}.rs:", it.name)));
            module
                .into_iter()
                .for_each(|it| _ = errors.entry(it.name.clone()).or_insert(text.to_owned()));
        }
    }
    assert!(
        output.status.success() || !errors.is_empty(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    (programs, errors)
}
