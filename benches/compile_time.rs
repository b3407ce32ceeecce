//! What the macro costs at compile time, measured in crates of their own.

#[path = "../tests/support/scratch.rs"]
mod scratch;
#[path = "common/timing.rs"]
mod timing;

use scratch::Scratch;
use std::fmt::Write;
use timing::{medians, seconds};
use treesem_compiler::tool::{self, Purpose, SourceFile};

const DEPENDENCY: &str = "treesem = { path = CHECKOUT }";
const TRAVERSALS: usize = 10;
const PRODUCTIONS_PER_SYMBOL: usize = 5;

fn main() {
    let scratch = Scratch::new("large", "2024", DEPENDENCY).with_default_profile();
    for has_remote_references in [false, true] {
        println!("{TRAVERSALS} traversals, remote references: {has_remote_references}");
        for productions in [50, 250, 500] {
            let source = specification(productions / PRODUCTIONS_PER_SYMBOL, has_remote_references);
            let [expansion, total] = medians(3, || debug_build(&scratch, &source));
            let (lines, longest) = generated_lines(&source);
            println!(
                "  {productions} productions: expansion {expansion:.2} s of {total:.2} s, ratio {:.2}; \
                 {lines} lines, longest function {longest}",
                expansion / total
            );
        }
    }
    cold_builds();
}

/// A chain of symbols that each lead to the next, with an inherited and a synthesized attribute in
/// each traversal. The remote references reach a block, the symbol before, and a leaf below.
fn specification(symbols: usize, has_remote_references: bool) -> String {
    let mut text = String::from("treesem::treesem! { pub mod m; grammar { Root ::= top: S0;\n");
    for s in 0..symbols {
        let next = if s + 1 < symbols { s + 1 } else { s };
        let _ = writeln!(
            text,
            "S{s} ::= Leaf(t: T) | Wrap(a: S{s}) | Pair(a: S{s}, b: S{next}) | Next(b: S{next}) | Many(all: S{next}*);"
        );
    }
    text += "token T { n: u32 } }\n";
    let all = (0..symbols).map(|s| format!("S{s}")).collect::<Vec<_>>().join(" | ");
    for t in 0..TRAVERSALS {
        let earlier = if t == 0 { "1".into() } else { format!("top.up{}", t - 1) };
        let _ = writeln!(
            text,
            "attributes {{ ({all}).down{t}: u32; ({all}).up{t}: u32; pub Root.total{t}: u32; }}"
        );
        let _ = writeln!(
            text,
            "traverse {{ [Root] => {{ @self: top.down{t} = {earlier}; @end: self.total{t} += top.up{t}; }}"
        );
        for s in 0..symbols {
            let (far, below) = match has_remote_references {
                false => ("0".into(), "0".into()),
                true => (
                    if s == 0 {
                        format!("^Root.total{t}")
                    } else {
                        format!("^Root.total{t} + ^S{}.down{t}", s - 1)
                    },
                    format!("#a <[S{s}::Wrap, #a]> [S{s}::Leaf, #t]?.n.map_or(0, |n| *n)"),
                ),
            };
            let _ = writeln!(
                text,
                "[S{s}::Leaf] => {{ self.up{t} = self.down{t} + t.n + {far}; }}
                [S{s}::Wrap] => {{ @self: a.down{t} = self.down{t} + 1; @a: self.up{t} = a.up{t} + {below}; }}
                [S{s}::Pair] => {{ @self: a.down{t} = self.down{t}; @a: b.down{t} = a.up{t}; @b: self.up{t} = b.up{t}; }}
                [S{s}::Next] => {{ @self: b.down{t} = self.down{t}; @b: self.up{t} = b.up{t}; }}
                [S{s}::Many] => {{ @before each all: all.down{t} = self.down{t}; @after each all: self.up{t} += all.up{t}; }}"
            );
        }
        text += "}\n";
    }
    text + "}\nfn main() { std::hint::black_box(m::evaluate as fn(_) -> _); }\n"
}

/// The seconds for expanding macros and for the whole crate, as rustc counts them.
fn debug_build(scratch: &Scratch, source: &str) -> [f64; 2] {
    scratch.write("src/main.rs", "");
    scratch.write("src/main.rs", source);
    scratch.remove_target("debug/incremental");
    let mut cargo = scratch.command(&["rustc", "--quiet", "--", "-Ztime-passes"]);
    let output = cargo.env("RUSTC_BOOTSTRAP", "large").output().unwrap();
    let log = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{log}");
    ["macro_expand_crate", "total"].map(|pass| {
        let line = log.lines().find(|line| line.ends_with(&format!("\t{pass}"))).unwrap();
        line["time:".len()..line.find(';').unwrap()].trim().parse().unwrap()
    })
}

/// The formatted output's lines, and those of its longest function.
fn generated_lines(source: &str) -> (usize, usize) {
    let file = SourceFile { name: "main.rs".into(), text: source.into() };
    let loaded =
        tool::load(file, None, Purpose::Expand, &|_| Err(std::io::ErrorKind::NotFound.into()));
    let code = loaded.specification.unwrap().expand().unwrap();
    let starts_item =
        |line: &&str| ["fn ", "struct ", "enum "].iter().any(|word| line.contains(word));
    let lines: Vec<&str> = code.lines().collect();
    let items = lines.chunk_by(|_, line| !starts_item(line));
    (lines.len(), items.filter(|item| item[0].contains("fn ")).map(<[_]>::len).max().unwrap())
}

fn cold_builds() {
    let ours = Scratch::new("cold_treesem", "2024", DEPENDENCY).with_default_profile();
    ours.write("src/main.rs", scratch::readme_program());
    let serde = r#"serde = { version = "1", features = ["derive"] }"#;
    let theirs = Scratch::new("cold_serde", "2024", serde).with_default_profile();
    theirs.write(
        "src/main.rs",
        "#[derive(serde::Serialize)]\npub struct Hello { world: u8 }\nfn main() {}\n",
    );
    let [ours, theirs] = medians(3, || {
        [&ours, &theirs].map(|scratch| {
            scratch.remove_target("debug");
            // Cargo would build only ours incrementally, since it is a path and not a download.
            let mut cargo = scratch.command(&["build", "--quiet"]);
            seconds(|| assert!(cargo.env("CARGO_INCREMENTAL", "0").status().unwrap().success()))
        })
    });
    println!(
        "cold build: README program {ours:.1} s, serde {theirs:.1} s, ratio {:.2}",
        ours / theirs
    );
}
