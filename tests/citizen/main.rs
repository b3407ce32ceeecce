//! The macro in other people's crates: their names, lints, editions and manifests.

mod editor;
mod manual;
#[path = "../support/scratch.rs"]
mod scratch;

use scratch::Scratch;

const SOURCES: [(&str, &str); 6] = [
    ("src/lib.rs", include_str!("crate/lib.rs")),
    ("src/names.rs", include_str!("crate/names.rs")),
    ("src/shadows.rs", include_str!("crate/shadows.rs")),
    ("src/settings.rs", include_str!("crate/settings.rs")),
    ("src/features.rs", include_str!("crate/features.rs")),
    ("src/forbidding.rs", include_str!("crate/forbidding.rs")),
];

fn passes_its_tests_and_lints(edition: &str) {
    let dependency = r#"sem = { package = "treesem", path = CHECKOUT, features = ["classic", "pest", "rayon"] }"#;
    let scratch = Scratch::new(&format!("citizen{edition}"), edition, dependency);
    SOURCES.iter().for_each(|(path, text)| scratch.write(path, text));
    let output = scratch.cargo(&["test", "--lib"]);
    let tests: usize = SOURCES.iter().map(|(_, text)| text.matches("#[test]").count()).sum();
    assert!(output.contains(&format!(" {tests} passed")), "{output}");
    if scratch.try_cargo(&["clippy", "--version"]).status.success() {
        scratch.cargo(&["clippy", "--", "-D", "clippy::pedantic"]);
        // As in an optimized build, which has more attributes.
        scratch.cargo(&["clippy", "--", "-D", "clippy::pedantic", "-Cdebug-assertions=off"]);
    }
}

#[test]
fn a_strict_crate_of_edition_2021() {
    passes_its_tests_and_lints("2021");
}

#[test]
fn a_strict_crate_of_edition_2024() {
    passes_its_tests_and_lints("2024");
}

#[test]
fn a_section_keeps_the_keywords_of_its_edition() {
    let scratch = Scratch::new("edition", "2021", scratch::WITH_FEATURES);
    scratch.write(
        "src/main.rs",
        r#"treesem::treesem! { section s; traverse { [Root] => { let gen = self.n; println!("{}", gen.pow(2)); } } }
        treesem::treesem! { mod m; grammar { Root ::= { n: u8 }; } include s; }
        fn main() {
            let b = m::builder();
            let root = b.add(m::Root { n: 3 });
            m::evaluate(&b.finish(root).unwrap());
        }"#,
    );
    assert_eq!(scratch.cargo(&["run", "--quiet"]), "9\n");
}

#[test]
fn doc_comments_reach_the_generated_items() {
    let source =
        treesem_compiler::tool::SourceFile { name: "lib.rs".into(), text: SOURCES[4].1.into() };
    let no_files = |_: &std::path::Path| Err(std::io::ErrorKind::NotFound.into());
    let purpose = treesem_compiler::tool::Purpose::Expand;
    let loaded = treesem_compiler::tool::load(source, Some("documented"), purpose, &no_files);
    let code = loaded.specification.unwrap().expand().unwrap();
    let code = code.split_whitespace().collect::<Vec<_>>().join(" ");
    for item in [
        "/// A whole file. #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)] pub struct File",
        "/// In order. pub items:",
        "/// A literal. Number {",
        "/// As written. digits:",
        "/// How many. pub count:",
    ] {
        assert!(code.contains(item), "{item}");
    }
}

#[test]
fn editing_a_classic_file_rebuilds_and_its_errors_have_a_place() {
    let dependency = r#"treesem = { path = CHECKOUT, features = ["classic", "pest", "rayon"] }"#;
    let scratch = Scratch::new("rebuild", "2024", dependency);
    scratch.write(
        "src/main.rs",
        r#"treesem::treesem! { mod m from "answer.ag"; }
        fn main() {
            let builder = m::builder();
            let root = builder.add(m::s {});
            println!("{}", m::evaluate(&builder.finish(root).unwrap()).root().v);
        }"#,
    );
    let save = |rule: &str| {
        let text =
            format!("\u{FEFF}attribute types v = u8;\r\n<s> ::=\r\n  rules {rule}; selur\r\n");
        scratch.write("answer.ag", &text);
    };
    for answer in ["1", "2"] {
        save(&format!("<s>.v := {answer}"));
        assert_eq!(scratch.cargo(&["run", "--quiet"]).trim(), answer);
    }
    save("<s>.v = 3");
    let errors = String::from_utf8(scratch.try_cargo(&["run", "--quiet"]).stderr).unwrap();
    assert!(errors.contains("error: answer.ag:3:15: expected `:=`"), "{errors}");
    assert!(errors.contains("due to 1 previous error"), "{errors}");
}
