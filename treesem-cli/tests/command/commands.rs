use crate::{Folder, Outcome, SCOPES, SCOPES_TREE, circular, grammar, samples};
use insta::assert_snapshot;

const RUST: &str = "
mod parts {
    treesem::treesem! { section sums; rules { [List::More] => { List.sum = rest.sum + List.n; } } }
}
treesem::treesem! {
    mod lists;
    grammar { List ::= End | More(rest: List) { n: u32 }; }
    attributes { pub List.sum: u32; }
    rules { [List::End] => { List.sum = 0; } }
    include parts::sums;
}";

#[test]
fn check_names_the_class() {
    let both_ways = "<x> ::= t rules <x>.s := <x>.i; selur
        <x> ::= <x> <x> l rules <x>2.i := <x>.i; <x>3.i := <x>2.s; <x>.s := <x>3.s; selur
        <x> ::= <x> <x> r rules <x>3.i := <x>.i; <x>2.i := <x>3.s; <x>.s := <x>2.s; selur";
    for (source, class, status) in [
        (grammar("<s>.v := <x>.v;", "<x> ::= t rules <x>.v := 1; selur"), "S-attributed", 0),
        (grammar("<x>.i := 1;", "<x> ::= t rules <x>.v := <x>.i; selur"), "L-attributed", 0),
        (crate::AVERAGE.into(), "ASE in 2 passes", 0),
        (grammar("<x>.i := 0;", both_ways), "non-circular but not ASE", 1),
        (circular(), "circular", 1),
    ] {
        let outcome = Folder::with(&[("g.ag", &source)]).pipe("", "check g.ag");
        assert_eq!(
            (outcome.status, outcome.out.lines().next()),
            (status, Some(&*format!("class: {class}")))
        );
    }
}

#[test]
fn check_shows_the_passes_and_the_plan() {
    assert_snapshot!(samples().out("check a.ag"));
    let report = samples().json("a.ag");
    assert_eq!((&report["ase"], &report["circular"]), (&true.into(), &false.into()));
    assert_eq!(report["passes"][1], serde_json::json!(["class.gap", "marks.average", "marks.gap"]));
}

#[test]
fn check_reports_every_mistake_with_an_excerpt() {
    let faulty =
        SCOPES.replace("[item, block]", "[item, blok]").replace("@ name: item", "@ let: item");
    assert_snapshot!(Folder::with(&[("s.tsem", &faulty)]).fault("check s.tsem"));
}

#[test]
fn run_prints_terms() {
    assert_snapshot!(samples().out("run a.ag a.tree") + &samples().out("run s.tsem s.tree"));
}

#[test]
fn run_shows_a_cycle_and_refuses_a_tree_that_does_not_fit() {
    let folder =
        Folder::with(&[("c.ag", &circular()), ("t", "[s, [x, t]]"), ("wrong", "[s, [x, t, t]]")]);
    assert_snapshot!(folder.fault("run c.ag t") + &folder.fault("run c.ag wrong"));
}

#[test]
fn a_rust_file_is_translated_with_a_legend_and_expanded() {
    let folder = Folder::with(&[("lib.rs", RUST)]);
    assert_snapshot!("legend", folder.out("translate lib.rs"));
    assert_snapshot!("expansion", folder.out("expand lib.rs"));
    folder.write("lib.rs", RUST.replace("rest.sum", "rest.sun"));
    assert!(folder.fault("check lib.rs").contains("lib.rs:3:"));
}

#[test]
fn a_specification_with_visits_is_checked() {
    let text = "treesem::treesem! {
        mod m;
        grammar { Root ::= top: Node; Node ::= Leaf | Twice(inner: Node); }
        attributes { pub Root.leaves: u32; }
        traverse {
            [Node::Leaf] => { ^Root.leaves += 1; }
            [Node::Twice] => { for _ in 0..2 { visit inner } }
        }
    }";
    let report = Folder::with(&[("lib.rs", text)]).out("check lib.rs");
    assert!(report.contains("walk 1, left to right: traversal 1 (lib.rs:5)"), "{report}");
}

#[test]
fn a_report_uses_only_the_names_that_the_user_wrote() {
    let text = "treesem::treesem! {
        mod m;
        grammar { Root ::= items: Item*; token Item { n: u32 } }
        attributes { Root.sum: u32; Item.twice: u32; pub Root.last: u32; pub lazy Item.share: u32; }
        rules { [Item] => { self.twice = 2 * self.n; self.share = ^Root.sum / self.n; } }
        traverse { [Root] => { @self: let mut at = 0; @after each items: at += 1; self.last = at; } }
        traverse { [Item] => { ^Root.sum += self.twice; } }
    }";
    insta::assert_snapshot!(Folder::with(&[("lib.rs", text)]).out("check --details lib.rs"));
}

#[test]
fn only_what_is_small_and_not_recursive_is_inlined() {
    // Inlined to the end, `f0` would have 2^30 copies of `f30`.
    let chain: String = (0..30)
        .map(|n| format!("fn f{n}(x: u32) -> u32 {{ f{0}(x) ^ f{0}(!x) }}\n", n + 1))
        .collect();
    let text = format!(
        "treesem::treesem! {{
            mod m;
            grammar {{ Root ::= {{ n: u32 }}; }}
            attributes {{ pub Root.value: u32; }}
            {chain}
            fn f30(x: u32) -> u32 {{ x }}
            fn again(x: u32) -> u32 {{ if x == 0 {{ 0 }} else {{ again(x - 1) }} }}
            #[cold] fn rare() -> u32 {{ 1 }}
            traverse {{ [Root] => {{ self.value = f0(again(self.n)) + rare(); }} }}
        }}"
    );
    let code = Folder::with(&[("lib.rs", &text)]).out("expand lib.rs");
    let code: String = code.split_whitespace().collect();
    let is_inlined = |name: &str| code.contains(&format!("inline(always))]fn__fn_{name}<"));
    assert_eq!(["f30", "f29", "again", "rare"].map(is_inlined), [true, true, false, false]);
    let chain: Vec<bool> = (0..30).map(|n| is_inlined(&format!("f{n}"))).collect();
    assert!(chain.windows(6).all(|run| run.contains(&false)), "{chain:?}");
}

#[test]
fn a_value_that_its_own_production_assigns_needs_no_flags() {
    let has_flags = |target: &str| {
        let text = format!(
            "treesem::treesem! {{
                mod m;
                grammar {{ Row ::= cell: Cell; token Cell {{}} }}
                attributes {{ Cell.text: String; pub Row.width: usize; }}
                traverse {{ {target} = String::new(); }} [Row] => {{ self.width = Cell[cell].text.len(); }} }}
            }}"
        );
        Folder::with(&[("lib.rs", &text)]).out("expand lib.rs").contains("Flags")
    };
    assert_eq!(["[Cell] => { self.text", "[Row] => { cell.text"].map(has_flags), [false, true]);
}

#[test]
fn a_classic_file_without_types_is_expanded() {
    assert!(samples().out("expand s.tsem").contains("pub text: Value,"));
}

#[test]
fn samples_fit_the_grammar_and_follow_the_seed() {
    let folder = samples();
    let sample = |seed: u32| folder.out(&format!("sample s.tsem --seed {seed} --size 200"));
    for seed in 1..5 {
        let tree = sample(seed);
        assert_eq!(folder.pipe(&tree, "run s.tsem -").status, 0);
        assert!((150..=200).contains(&(tree.matches(',').count() + 1)));
        assert!(tree == sample(seed) && tree != sample(seed + 1));
    }
}

#[test]
fn standard_input_stands_for_either_file() {
    let folder = samples();
    let expected = folder.out("run s.tsem s.tree");
    assert_eq!(folder.pipe(SCOPES, "run - s.tree").out, expected);
    assert_eq!(folder.pipe(SCOPES_TREE, "run s.tsem -").out, expected);
}

#[test]
fn a_wrong_call_has_status_2_and_a_failure_keeps_the_old_output() {
    let folder = samples();
    for line in ["check", "frobnicate", "run - -", "translate s.tsem -o s.tsem"] {
        assert_eq!(folder.pipe("", line).status, 2, "{line}");
    }
    folder.write("page.html", "old");
    folder.fault("view s.tsem a.tree -o page.html");
    assert!(folder.fault("check missing.ag").contains("cannot read `missing.ag`"));
    assert_eq!((folder.read("page.html"), folder.read("s.tsem")), ("old".into(), SCOPES.into()));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = samples();
    let mut child = folder.command("sample s.tsem --size 100000").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn no_color_wins_and_help_has_examples() {
    let folder = Folder::with(&[("c.ag", &circular())]);
    let has_colour = |no_color: &str| {
        let mut command = folder.command("check c.ag");
        command
            .env("CLICOLOR_FORCE", "1")
            .env("NO_COLOR", no_color)
            .output()
            .unwrap()
            .stderr
            .contains(&0x1B)
    };
    assert_eq!((has_colour(""), has_colour("1")), (true, false));
    let Outcome { out: help, .. } = folder.pipe("", "--help");
    assert!(help.contains("Examples:") && folder.out("completions bash").contains("translate"));
}

#[test]
fn the_summary_of_a_real_compiler_fits_a_screen() {
    let spec = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/oberon0/semantics.rs");
    let folder = samples();
    let summary = folder.out(&format!("check {spec}"));
    assert!(summary.lines().count() < 24 && summary.len() < 1500, "{summary}");
    assert!(
        summary.contains("(names.rs:") && summary.contains("not fused with walk 1: "),
        "{summary}"
    );
    assert!(folder.out(&format!("check --details {spec}")).len() > 2 * summary.len());
    assert!(folder.fault(&format!("translate {spec}")).contains("`rewrite` has no translation"));
}
