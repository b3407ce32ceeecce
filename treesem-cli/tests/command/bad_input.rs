use crate::{AVERAGE, AVERAGE_TREE, Folder, SCOPES, SCOPES_TREE, samples};

/// Also with a comment in a legacy encoding.
fn saved_forms(text: &str) -> impl Iterator<Item = Vec<u8>> {
    let legacy = [b"// caf\xE9\n", text.as_bytes()].concat();
    crate::saved::saved_forms(text).into_iter().chain([legacy])
}

#[test]
fn files_read_the_same_however_they_were_saved() {
    for (name, specification, tree) in
        [("s.tsem", SCOPES, SCOPES_TREE), ("a.ag", AVERAGE, AVERAGE_TREE)]
    {
        let folder = Folder::with(&[(name, specification), ("tree", tree)]);
        let expected = folder.out(&format!("run {name} tree"));
        for (specification, tree) in saved_forms(specification).zip(saved_forms(tree)) {
            folder.write(name, specification);
            folder.write("tree", tree);
            assert_eq!(folder.out(&format!("run {name} tree")), expected);
        }
    }
}

#[test]
fn deep_nesting_in_a_specification_is_refused_with_the_limit() {
    let nested = |open: &str| format!("{}1{}", open.repeat(200_000), ")".repeat(200_000));
    let folder = Folder::with(&[
        ("a.ag", &format!("<s> ::= t rules <s>.v := {}; selur", nested("f("))),
        ("a.rs", &format!("treesem! {{ mod m; traverse {{ [S] => {{ {} }} }} }}", nested("f("))),
        ("a.tsem", &SCOPES.replace("fn empty", &nested("fn f("))),
    ]);
    for file in ["a.ag", "a.rs", "a.tsem"] {
        assert!(folder.fault(&format!("check {file}")).contains("deeper than the limit of 128"));
    }
}

#[test]
fn a_tree_a_million_deep_runs_and_an_exponential_value_is_refused() {
    let chain = |depth: usize| format!("[s, {}[n]{}]", "[n, ".repeat(depth), "]".repeat(depth));
    let rules = "<s> ::= <n> rules <s>.v := <n>.v; selur <n> ::= rules <n>.v := bottom; selur
        <n> ::= <n> rules <n>.v := <n>2.v; selur";
    let doubling = rules.replace("<n>2.v", "f(<n>2.v, <n>2.v)");
    let folder = Folder::with(&[
        ("a.ag", rules),
        ("doubling.ag", &doubling),
        ("deep", &chain(1_000_000)),
        ("short", &chain(90)),
    ]);
    folder.out("translate a.ag -o a.tsem");
    for file in ["a.ag", "a.tsem"] {
        assert_eq!(folder.out(&format!("run {file} deep --root")), "/ s.v = bottom\n");
    }
    assert!(folder.fault("run doubling.ag short").contains("the limit of 256 MiB"));
    assert!(folder.fault("view a.ag deep").contains("limit of 20000"));
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let folder = samples();
    folder.write("large.ag", " ".repeat((4 << 20) + 1));
    assert!(folder.fault("check large.ag").contains("larger than the limit of 4 MiB"));
}

#[test]
fn every_truncation_of_a_file_gets_a_message_and_no_panic() {
    use treesem_compiler::tool::{Purpose, SourceFile, load};
    let rust = include_str!("../../../examples/pam/semantics.rs");
    for (name, text, ending) in
        [("s.tsem", SCOPES, ""), ("a.ag", AVERAGE, ""), ("p.rs", rust, "} } }")]
    {
        for length in (0..text.len()).step_by(if ending.is_empty() { 1 } else { 7 }) {
            let file =
                SourceFile { name: name.into(), text: format!("{}{ending}", &text[..length]) };
            let loaded =
                load(file, None, Purpose::Inspect, &|_| Err(std::io::ErrorKind::NotFound.into()));
            assert!(loaded.specification.is_some() || loaded.messages.iter().any(|it| it.is_error));
        }
    }
}
