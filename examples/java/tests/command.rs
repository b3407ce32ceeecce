//! The command. javac has judged `programs/expected.tsv`, and `.ci/run` has it do so again.

use std::process::Command;

/// The status, the output and the messages.
fn run(folder: impl AsRef<std::path::Path>, arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_java-types"))
        .current_dir(folder)
        .args(arguments)
        .output()
        .unwrap();
    let [out, messages] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code().unwrap(), out, messages)
}

fn run_on(files: &[(&str, &[u8])], arguments: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    run(folder.path(), arguments)
}

#[test]
fn the_subtle_rules() {
    let (status, out, _) = run("tests/programs", &["--uses", "p", "q"]);
    assert_eq!(status, 0);
    for line in include_str!("programs/expected.tsv").lines() {
        assert!(out.lines().any(|it| it == line), "{line}");
    }
}

#[test]
fn each_class_on_a_cycle_and_each_unknown_type_is_reported() {
    let text = "interface A extends B, C {} interface B extends A {} interface C extends B {}
        interface Heir extends A { Missing missing(); }
        class D extends D.E { static class E {} }
        class F extends G.H {} class G extends F.H {}";
    let (status, _, messages) = run_on(&[("A.java", text.as_bytes())], &["."]);
    assert_eq!(
        (status, messages.matches("error: cyclic inheritance").count()),
        (1, 6),
        "{messages}"
    );
    assert!(
        messages.contains("A.java:2:36: error: the type `Missing` is not among the sources"),
        "{messages}"
    );
}

#[test]
fn a_name_without_a_fixed_point_ends() {
    let text = "package p; import static p.A.*; import static p.X.*;
        class A extends B {} class X extends Y {} class Y { static class B { static class B {} } }";
    let (status, out, _) = run_on(&[("A.java", text.as_bytes())], &["--uses", "."]);
    assert_eq!((status, out.lines().count()), (0, 2));
}

#[test]
fn a_bad_file_leaves_the_others_their_answers() {
    let utf16: Vec<u8> =
        "\u{FEFF}class B { A a; }".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let files = [
        ("A.java", &b"class A {\r\n B b; }"[..]),
        ("B.java", &utf16),
        ("C.java", b"class C { int = ; "),
    ];
    let (status, out, messages) = run_on(&files, &["--uses", ".", "nowhere"]);
    assert_eq!((status, &out[..]), (1, "./A.java\t12\tB\n./B.java\t10\tA\n"));
    assert!(messages.contains("C.java:1:") && messages.contains("nowhere"), "{messages}");
}

#[test]
fn any_depth_works() {
    let text =
        format!("class A {{ void f() {}{} }}", "{ A a; ".repeat(100_000), "}".repeat(100_000));
    assert_eq!(run_on(&[("A.java", text.as_bytes())], &["."]), (0, String::new(), String::new()));
}
