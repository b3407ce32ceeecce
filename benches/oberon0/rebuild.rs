//! A debug rebuild after one more character in a message, each way in a crate of its own.

use crate::scratch::{CHECKOUT, Scratch};
use crate::timing::{medians, seconds};

const DEPENDENCIES: &str = r#"treesem = { path = CHECKOUT, features = ["inspect", "pest", "render"] }
pest = "2"
pest_derive = "2"
stacker = "0.1""#;

const SHARED: [&str; 3] =
    ["examples/common/mod", "examples/oberon0/operators", "examples/oberon0/parser"];
/// In the order in which the specification includes them.
const SECTIONS: [&str; 4] = [
    "examples/oberon0/grammar",
    "examples/oberon0/names",
    "examples/oberon0/constants",
    "examples/oberon0/types",
];
const SPECIFICATION: &str = "benches/oberon0/semantics";

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{CHECKOUT}/{path}")).unwrap()
}

fn checker(name: &str, own: &[&str], job: &str) -> Scratch {
    let scratch = Scratch::new(name, "2024", DEPENDENCIES).with_default_profile();
    let mut main = String::from("#![allow(warnings)]\n");
    for module in SHARED.iter().chain(own) {
        scratch.write(&format!("{module}.rs"), &read(&format!("{module}.rs")));
        let name = module.trim_end_matches("/mod").rsplit('/').next().unwrap();
        main += &format!("#[path = \"../{module}.rs\"] mod {name};\n");
    }
    let others = ["check", "convert"].map(|name| format!("benches/oberon0/by_hand/{name}.rs"));
    for path in others
        .iter()
        .map(String::as_str)
        .chain(["examples/common/syntax.rs", "examples/oberon0/oberon0.pest"])
    {
        scratch.write(path, &read(path));
    }
    main += "fn main() { let source = std::io::read_to_string(std::io::stdin()).unwrap();\n";
    scratch.write(
        "src/main.rs",
        &format!(
            "{main}let pair = parser::parse(&source).unwrap(); println!(\"{{:?}}\", {job}); }}\n"
        ),
    );
    scratch
}

/// Moves the sections' items into the specification's own macro call, and returns its file.
fn splice_sections(scratch: &Scratch) -> String {
    let whole = read(&format!("{SPECIFICATION}.rs"));
    let mut spliced = whole.split_once("include").unwrap().0.to_owned();
    for path in SECTIONS.map(|module| format!("{module}.rs")) {
        let text = read(&path);
        let (rust, section) = text.split_once("treesem::treesem!").unwrap();
        scratch.write(&path, rust);
        spliced += &section[section.find(';').unwrap() + 1..section.rfind('}').unwrap()];
    }
    spliced + "}\n"
}

pub fn measure() {
    let modules = [&SECTIONS[..], &[SPECIFICATION]].concat();
    let job = "semantics::ast::evaluate(&semantics::ast::from_pest(pair).unwrap()).diagnostics()";
    let [sections, one_call] =
        ["oberon_generated", "oberon_one_call"].map(|it| checker(it, &modules, job));
    let by_hand = checker(
        "oberon_by_hand",
        &["benches/oberon0/by_hand/mod", "examples/oberon0/constants"],
        "by_hand::check(&by_hand::convert(pair).unwrap())",
    );
    let file = |path: &str| (path.to_owned(), read(path));
    let edited = [
        (&sections, file("examples/oberon0/names.rs")),
        (&one_call, (format!("{SPECIFICATION}.rs"), splice_sections(&one_call))),
        (&by_hand, file("benches/oberon0/by_hand/check.rs")),
    ];
    let mut message = String::from("is not declared");
    let mut rebuild = || {
        message.push('!');
        edited.each_ref().map(|(scratch, (path, text))| {
            scratch.write(path, &text.replace("is not declared", &message));
            seconds(|| scratch.cargo(&["build", "--quiet"]))
        })
    };
    rebuild();
    let [sections, one_call, by_hand] = medians(7, rebuild);
    for (form, time) in [("in sections", sections), ("in one call", one_call)] {
        println!(
            "rebuild, {form}: {time:.2} s, by hand {by_hand:.2} s, ratio {:.2}",
            time / by_hand
        );
    }
}
