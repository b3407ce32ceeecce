//! The places where a literal reading of the thesis's translation goes wrong.

use crate::{Folder, samples};
use insta::assert_snapshot;

/// Checks that the translation is a complete ASE grammar, and that it and the translation back give
/// `s.result` the same final value as the traversals. Returns that value and the translation.
fn result(productions: &str, actions: &str, tree: &str) -> (String, String) {
    let source =
        format!("grammar {productions} end_grammar traverse preorder {actions} end_traverse");
    let folder = Folder::with(&[("t.tsem", &source), ("tree", tree)]);
    folder.out("translate t.tsem -o t.ag");
    folder.out("translate t.ag -o back.tsem");
    assert!(folder.json("t.ag")["passes"].as_array().unwrap().len() <= 4);
    let [direct, translated, back] = ["t.tsem", "t.ag", "back.tsem"].map(|file| {
        let values = folder.out(&format!("run {file} tree --root"));
        let last = values.lines().filter(|line| line.starts_with("/ s.result")).max().unwrap();
        last.split_once(" = ").unwrap().1.to_owned()
    });
    assert_eq!([&translated, &back], [&direct, &direct]);
    (direct, folder.read("t.ag"))
}

#[test]
fn both_directions_read_well() {
    assert_snapshot!("to_rules", samples().out("translate s.tsem"));
    assert_snapshot!("to_traversals", samples().out("translate a.ag"));
}

#[test]
fn an_assignment_at_a_childs_own_point_comes_after_its_visit() {
    let actions =
        "[s, x] --> @ s: x.a := fn early; @ x: x.a := fn late; s.result := fn pair(x.seen, x.a);
        [x, t] --> @ x: x.seen := x.a;";
    assert_eq!(result("s ::= x x ::= t", actions, "[s, [x, t]]").0, "pair(early, late)");
}

#[test]
fn two_routes_are_one_variable_on_just_the_trees_where_they_meet() {
    let actions = "[s, n] --> @ s:
        #n <[n, #n(2), n]> [n, #t].v := fn first;
        #n <[n, n, #n(3)]> [n, #t].v := fn last;
        s.result := #n <[n, #n(2), n]> [n, #t].v;";
    let value = |tree| result("s ::= n n ::= t n ::= n n", actions, tree).0;
    assert_eq!(value("[s, [n, t]]"), "last");
    assert_eq!(value("[s, [n, [n, t], [n, t]]]"), "first");
}

#[test]
fn a_production_without_actions_still_gets_its_rules() {
    let actions =
        "[s, x] --> @ s: s.result := fn zero; [x, t] --> @ t: ^s.result := fn next(^s.result);";
    let (value, rules) =
        result("s ::= x x ::= t x ::= x ::= x x", actions, "[s, [x, [x], [x, t]]]");
    assert_eq!(value, "next(zero)");
    assert!(rules.contains("<x> ::=\nrules\n  <x>.sresult2 := <x>.sresult1;\nselur"), "{rules}");
}

#[test]
fn made_up_names_never_collide() {
    // `x.sa` is what `^s.a` would be called, and `a1` what the first version of `a` would.
    let actions = "[s, x] --> @ s: s.a := fn up; s.a1 := fn own; x.sa := fn down;
            @ x: s.result := fn all(s.a, s.a1, x.seen);
        [x, t] --> @ x: x.seen := fn both(^s.a, x.sa); ^s.a := fn changed;";
    assert_eq!(
        result("s ::= x x ::= t", actions, "[s, [x, t]]").0,
        "all(changed, own, both(up, down))"
    );
}

#[test]
fn the_start_symbol_may_be_on_a_right_side() {
    let actions =
        "[s, s, t] --> @ s: s(2).depth := fn deeper(s.depth); @ t: s.result := s(2).result;
        [s] --> @ s: s.result := s.depth;";
    assert_eq!(result("s ::= s t s ::=", actions, "[s, [s, [s], t], t]").0, "deeper(deeper(?))");
}

#[test]
fn a_rule_that_reads_its_own_productions_result_costs_no_pass() {
    let rules = "<s> ::= t rules <s>.c := f(<s>.b); <s>.b := f(<s>.a); <s>.a := t.v; selur";
    assert_eq!(
        Folder::with(&[("g.ag", rules)]).json("g.ag")["passes"].as_array().unwrap().len(),
        1
    );
}

#[test]
fn a_pass_may_be_empty() {
    let rules = "<s> ::= <x> <x> rules <x>1.i := 0; <x>2.i := <x>1.s; selur
        <x> ::= t rules <x>.s := <x>.i; selur
        <top> ::= <s> <y> rules <y>.j := <y>.total; selur
        <y> ::= t rules <y>.total := 1; <y>.k := <y>.j; selur
        <y> ::= <y> <y> rules <y>.total := 2; <y>2.j := <y>.j; <y>3.j := <y>2.k; <y>.k := <y>3.k; selur";
    let passes = Folder::with(&[("g.ag", rules)]).json("g.ag")["passes"].clone();
    assert_eq!(
        (&passes[1], &passes[2]),
        (&serde_json::json!([]), &serde_json::json!(["y.j", "y.k"]))
    );
}

#[test]
fn repeated_doubling_translates_to_a_small_grammar() {
    let actions = |times| {
        format!("[s, t] --> @ s: {}", "s.result := fn f(s.result, s.result);".repeat(times))
    };
    assert_eq!(result("s ::= t", &actions(8), "[s, t]").0.matches('f').count(), 255);
    let source =
        format!("grammar s ::= t end_grammar traverse preorder {} end_traverse", actions(200));
    assert!(Folder::with(&[("t.tsem", &source)]).out("translate t.tsem").len() < 40_000);
}
