//! rust-analyzer on the crate in `crate/`. In the texts here, `$` marks the cursor.

mod server;

use crate::scratch::Scratch;
use serde_json::Value;
use server::Server;
use std::collections::BTreeSet;

type File = (&'static str, &'static str);

const LIB: File = ("src/lib.rs", include_str!("crate/lib.rs"));
const SHAPES: File = ("src/shapes.rs", include_str!("crate/shapes.rs"));
const CHECKS: File = ("src/checks.rs", include_str!("crate/checks.rs"));
const BOXES: File = ("src/boxes.rs", include_str!("crate/boxes.rs"));
const FILES: [File; 4] = [LIB, SHAPES, CHECKS, BOXES];

/// A use, its declaration, and what its hover has to show.
const NAMES: &[(File, &str, File, &str, &[&str])] = &[
    (LIB, "^$Program.depth +=", LIB, "$Program ::=", &["struct Program", "A whole file."]),
    (LIB, "^Program.$depth +=", LIB, "Program.$depth: u32", &["depth: u32", "How many blocks"]),
    (LIB, "[$Stmt::Print]", LIB, "$Stmt ::=", &["enum Stmt", "Something that runs."]),
    (LIB, "[Stmt::$Print]", LIB, "$Print(value", &["Print", "Shows a value."]),
    (LIB, "= $value.size", LIB, "Print($value", &["value: Id<Expr"]),
    (LIB, "= value.$size", LIB, ").$size: u32", &["size: u32", "The number of leaves."]),
    (LIB, "each $body:", LIB, "Block($body", &["body: List<Stmt"]),
    (LIB, "Id<$Stmt>", LIB, "$Stmt ::=", &["enum Stmt"]),
    (LIB, "$Stmt[at]", LIB, "$Stmt ::=", &["enum Stmt"]),
    (LIB, "rhs.$is_plain", LIB, "Expr.$is_plain", &["is_plain: bool", "Whether it is a number."]),
    (LIB, "lhs.$knows", LIB, "Expr.$knows", &["knows(&self, name: &'src str) -> bool"]),
    (LIB, "= self.$count", LIB, "Expr.$count", &["count: u32", "The leaves so far."]),
    (LIB, "$check_depth(body", LIB, "fn $check_depth", &["at: Id<Stmt>, limit: u32", "too deeply"]),
    (LIB, "$log.len()", LIB, "context $log", &["log: &Vec<String>"]),
    (LIB, "rhs.info.$weight", LIB, "pub $weight", &["weight: u32"]),
    (LIB, "of(node).$size", LIB, ").$size: u32", &["The number of leaves."]),
    // From the specification into a section.
    (LIB, "(value: $Expr)", SHAPES, "$Expr ::=", &["enum Expr", "Something with a value."]),
    (LIB, "self.$digits", SHAPES, "$digits:", &["digits: &'src str", "As written."]),
    (LIB, "= $lhs.info", SHAPES, "$lhs:", &["lhs: Id<Expr", "The first operand."]),
    (LIB, "Expr::$Add { lhs", SHAPES, "$Add(", &["A sum."]),
    // From a section into the specification, into another section, and within itself.
    (CHECKS, "^Program.$depth", LIB, "Program.$depth: u32", &["depth: u32", "How many blocks"]),
    (CHECKS, "^$Program.depth", LIB, "$Program ::=", &["Program", "A whole file."]),
    (CHECKS, "lhs.$info", LIB, "Expr.$info", &["info: Info", "What is known of it."]),
    (CHECKS, "info.$weight", LIB, "pub $weight", &["weight: u32"]),
    (CHECKS, "$check_depth(", LIB, "fn $check_depth", &["limit: u32", "too deeply"]),
    (CHECKS, "[Expr::$Number]", SHAPES, "$Number {", &["A literal."]),
    (CHECKS, "self.$digits", SHAPES, "$digits:", &["digits: &'src str", "As written."]),
    (CHECKS, "> $lhs.size", SHAPES, "$lhs:", &["The first operand."]),
    (CHECKS, "rhs.$volume", SHAPES, "Expr.$volume", &["volume: usize", "How loud it is."]),
    (CHECKS, "= $doubled(", CHECKS, "fn $doubled", &["amount: usize", "Twice as much."]),
    (CHECKS, "if $heavy", CHECKS, "let $heavy", &["heavy: bool"]),
    // The user's own tree.
    (BOXES, "self.$letters", BOXES, "Term::Word { $letters", &["letters: &String"]),
    (BOXES, "* $inner.length", BOXES, "($inner @", &["inner: &'a Term"]),
    (BOXES, "[Node::$Twice]", BOXES, "| $Twice:", &["Twice"]),
];

/// What is typed in place of a comment, and some of what has to be offered.
const COMPLETIONS: &[(File, &str, &str, &[&str])] = &[
    (LIB, "// more actions", "self.size = lhs.$", &["size", "info", "is_plain", "knows", "span"]),
    (LIB, "// more actions", "self.size = lhs.si$;", &["size"]),
    (LIB, "// more actions", "lhs.$\n self.size = 1;", &["size"]),
    (LIB, "// more actions", "if ^Program.$ { }", &["depth", "body"]),
    (LIB, "// more actions", "let _ = self.$;", &["lhs", "volume"]),
    (LIB, "// more actions", "let _ = Expr[lhs].$;", &["size"]),
    (LIB, "// more actions", "self.size = rhs.info.we$;", &["weight"]),
    (LIB, "// more actions", "self.size = rhs.info.$", &["weight"]),
    (LIB, "// more actions", "let found = &rhs.info; if found.$", &["weight"]),
    (LIB, "// more code", "evaluated.of(node).$", &["size"]),
    (LIB, "// more code", "m::$", &["builder"]),
    (CHECKS, "// more actions", "self.volume = lhs.$", &["volume", "size"]),
    (CHECKS, "// more actions", "let _ = ^Program.de$;", &["depth"]),
    (CHECKS, "// more actions", "let _ = rhs.info.$;", &["weight"]),
];

/// A file, a line and a column.
type Place = (String, u64, u64);

/// The byte at which the file has the `$` of this text.
fn offset((name, text): File, marked: &str) -> usize {
    let found = text.find(&marked.replace('$', ""));
    found.unwrap_or_else(|| panic!("{name} has no `{marked}`")) + marked.find('$').unwrap()
}

fn place_at((name, text): File, offset: usize) -> Place {
    let (line, before) = text[..offset].split('\n').enumerate().last().unwrap();
    (name.into(), line as u64, before.len() as u64)
}

fn place_in(file: &str, range: &Value) -> Place {
    let [line, column] = ["line", "character"].map(|it| range["start"][it].as_u64().unwrap());
    (file.into(), line, column)
}

fn list(answer: &Value) -> &[Value] {
    answer.as_array().map_or(&[], Vec::as_slice)
}

fn places(server: &Server, answer: &Value) -> BTreeSet<Place> {
    let place = |it: &Value| place_in(server.file_of(it["uri"].as_str().unwrap()), &it["range"]);
    list(answer).iter().map(place).collect()
}

fn navigate(server: &mut Server, faults: &mut Vec<String>) {
    for &(file, used, home, declared, shown) in NAMES {
        let answer = server.ask("definition", file, offset(file, used));
        let found = places(server, &answer);
        if found != [place_at(home, offset(home, declared))].into() {
            faults.push(format!("`{used}` in {} leads to {found:?}", file.0));
        }
        let answer = server.ask("hover", file, offset(file, used));
        let hover = answer["contents"]["value"].as_str().unwrap_or_default();
        if hover.contains("__") || !shown.iter().all(|it| hover.contains(it)) {
            faults.push(format!("`{used}` in {} shows:\n{hover}", file.0));
        }
    }
}

/// Each attribute is asked about at each place where it is written.
fn find_and_rename(server: &mut Server, faults: &mut Vec<String>) {
    for name in [".depth", ".size", ".volume", ".is_plain", ".knows"] {
        let in_file = |file: File| file.1.match_indices(name).map(move |(at, _)| (file, at + 1));
        let all: Vec<(File, usize)> = FILES.into_iter().flat_map(in_file).collect();
        let expected: BTreeSet<Place> = all.iter().map(|&(file, at)| place_at(file, at)).collect();
        for (file, at) in all {
            let answer = server.ask("references", file, at);
            let found = places(server, &answer);
            let answer = server.ask("rename", file, at);
            let renamed = list(&answer["documentChanges"]).iter().flat_map(|change| {
                let file = server.file_of(change["textDocument"]["uri"].as_str().unwrap());
                list(&change["edits"]).iter().map(|edit| place_in(file, &edit["range"]))
            });
            for (what, actual) in [("references", found), ("rename", renamed.collect())] {
                let wrong: Vec<_> = actual.symmetric_difference(&expected).collect();
                if !wrong.is_empty() {
                    faults
                        .push(format!("{what} of `{name}` at {:?}: {wrong:?}", place_at(file, at)));
                }
            }
        }
    }
}

fn complete(server: &mut Server, faults: &mut Vec<String>) {
    for &((name, text), comment, typed, wanted) in COMPLETIONS {
        let text = text.replace(comment, typed);
        let at = text.find('$').unwrap();
        let answer = server.ask("completion", (name, &text.replace('$', "")), at);
        let labels: Vec<&str> =
            list(&answer["items"]).iter().filter_map(|it| it["label"].as_str()).collect();
        let is_offered = |wanted: &&str| labels.iter().any(|label| label.starts_with(wanted));
        if !wanted.iter().all(is_offered) {
            faults.push(format!("`{typed}` in {name} offers {labels:?}"));
        }
    }
}

fn diagnose(server: &mut Server, faults: &mut Vec<String>) {
    let mut messages = |file: (&str, &str)| {
        let answer = server.ask("diagnostic", file, 0);
        list(&answer["items"]).iter().map(|it| it["message"].to_string()).collect::<Vec<_>>()
    };
    for file in FILES {
        faults.extend(messages(file).iter().map(|message| format!("{}: {message}", file.0)));
    }
    let wrong = LIB.1.replace("// more actions", "self.size = lhs.sise;");
    if !messages((LIB.0, &wrong)).iter().any(|it| it.contains("did you mean `size`?")) {
        faults.push("a misspelt attribute has no message".into());
    }
}

#[test]
#[ignore = "needs rust-analyzer"]
fn rust_analyzer_knows_the_names_of_a_specification() {
    let scratch = Scratch::new("editor", "2024", "treesem = { path = CHECKOUT }");
    FILES.iter().for_each(|(name, text)| scratch.write(name, text));
    scratch.cargo(&["check", "--quiet"]);
    let mut server = Server::start(&scratch);
    let mut faults = Vec::new();
    for check in [navigate, find_and_rename, complete, diagnose] {
        check(&mut server, &mut faults);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
