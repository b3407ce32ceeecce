//! A program of several files: one tree, its diagnostics, and an editor's questions.

use pest::Parser as _;
use treesem::{Id, Severity, Sources, SymbolTable, Tree};

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
    file       = { SOI ~ name* ~ EOI }
    name       = @{ ALPHABETIC+ }
    WHITESPACE = _{ " " | "\n" }
"#]
struct Parser;

treesem::treesem! {
    mod m<'src>;
    grammar { Program ::= files: File*; File ::= names: Name*; token Name { text: &'src str } }
    pest Rule;
    attributes { Program.seen: SymbolTable<&'src str, Id<m::Name<'src>>>; }
    traverse {
        [Name] => {
            if let Err(&first) = mut ^Program.seen.declare(self.text, self) {
                report!("`{}` is declared twice", self.text).code("E1").label(first, "first here").note("rename one");
            }
            if self.text.len() == 1 { report!("short").warning() }
        }
    }
}

fn program<'src>(sources: &'src Sources, files: &[treesem::FileId]) -> Tree<m::Program<'src>> {
    let b = m::builder();
    let mut parsed = Vec::new();
    for &file in files {
        b.set_file(file);
        parsed.push(
            b.add_pair(Parser::parse(Rule::file, sources.text(file)).unwrap().next().unwrap())
                .unwrap(),
        );
    }
    parsed.push(b.add(m::File { names: b.list([b.add(m::Name { text: "builtin" })]) }));
    let root = b.add(m::Program { files: b.list(parsed) });
    b.finish(root).unwrap()
}

#[test]
fn diagnostics_have_their_details_and_show_each_file() {
    let mut sources = Sources::new();
    let files = [sources.add("a.txt", "one\ntwo x"), sources.add("b.txt", "été two")];
    let tree = program(&sources, &files);
    let evaluated = m::evaluate(&tree);
    let severities: Vec<_> = evaluated.diagnostics().iter().map(|it| it.severity).collect();
    assert_eq!(severities, [Severity::Warning, Severity::Error]);
    let expected = "\
a.txt:2:5: warning: short
  |
2 | two x
  |     ^
b.txt:1:5: error[E1]: `two` is declared twice
  |
1 | été two
  |     ^^^
 ::: a.txt:2:1
  |
2 | two x
  | --- first here
  = note: rename one
";
    assert_eq!(sources.render(evaluated.diagnostics()), expected);
}

#[test]
fn an_excerpt_of_a_huge_line_is_short_and_has_no_escape_codes() {
    let mut sources = Sources::new();
    sources.add("long", "\u{1b}é".repeat(100_000));
    let found = [150_001..150_002, 299_999..900_000]
        .map(|span| treesem::Diagnostic::new(span, "\u{1b}[31m"));
    let text = sources.render(&found);
    assert!(
        text.len() < 3000 && !text.contains('\u{1b}') && text.starts_with("long:1:100002: error"),
        "{text}"
    );
}

#[test]
fn an_offset_leads_to_its_node_and_up_to_the_root() {
    let mut sources = Sources::new();
    let files = [sources.add("a", "one two"), sources.add("b", "three four")];
    let tree = program(&sources, &files);
    let text = |at| tree.innermost::<m::Name<'_>>(at).map(|name| tree[name].text);
    let found =
        [(0, 0), (0, 3), (0, 4), (1, 4), (1, 9), (1, 10)].map(|(file, at)| text((files[file], at)));
    assert_eq!(found, [Some("one"), None, Some("two"), Some("three"), Some("four"), None]);
    assert_eq!(tree.node_at(3).unwrap().symbol(), "File");
    let above: Vec<_> = tree.node_at(5).unwrap().ancestors().map(|node| node.symbol()).collect();
    assert_eq!((above, tree.node(tree.root()).parent()), (vec!["File", "Program"], None));
}
