//! A debug rebuild after one more character in a message, each way in a crate of its own.

use crate::scratch::{CHECKOUT, Scratch};
use crate::timing::{medians, seconds};

const DEPENDENCIES: &str = r#"treesem = { path = CHECKOUT, features = ["inspect", "pest", "render"] }
pest = "2"
pest_derive = "2"
stacker = "0.1""#;

const SHARED: [&str; 4] = [
    "examples/common/mod",
    "examples/oberon0/constants",
    "examples/oberon0/operators",
    "examples/oberon0/parser",
];
const GENERATED: [&str; 4] = [
    "examples/oberon0/grammar",
    "examples/oberon0/names",
    "examples/oberon0/types",
    "benches/oberon0/semantics",
];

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
    scratch.cargo(&["build", "--quiet"]);
    scratch
}

pub fn measure() {
    let both = [
        (
            checker(
                "oberon_generated",
                &GENERATED,
                "semantics::ast::evaluate(&semantics::ast::from_pest(pair).unwrap()).diagnostics()",
            ),
            "examples/oberon0/names.rs",
        ),
        (
            checker(
                "oberon_by_hand",
                &["benches/oberon0/by_hand/mod"],
                "by_hand::check(&by_hand::convert(pair).unwrap())",
            ),
            "benches/oberon0/by_hand/check.rs",
        ),
    ];
    let mut message = String::from("is not declared");
    let [generated, by_hand] = medians(5, || {
        message.push('!');
        both.each_ref().map(|(scratch, path)| {
            scratch.write(path, &read(path).replace("is not declared", &message));
            seconds(|| scratch.cargo(&["build", "--quiet"]))
        })
    });
    println!(
        "rebuild: generated {generated:.2} s, by hand {by_hand:.2} s, ratio {:.2}",
        generated / by_hand
    );
}
