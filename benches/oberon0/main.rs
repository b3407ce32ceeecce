//! Oberon-0's analysis, conversion and rebuild, against those of a hand-written checker.

#![allow(dead_code, reason = "the example's files are used only in part")]

mod by_hand;
#[path = "../../examples/common/mod.rs"]
mod common;
#[path = "../../examples/oberon0/constants.rs"]
mod constants;
#[path = "../../examples/oberon0/grammar.rs"]
mod grammar;
#[path = "../../examples/oberon0/names.rs"]
mod names;
#[path = "../../examples/oberon0/operators.rs"]
mod operators;
#[path = "../../examples/oberon0/parser.rs"]
mod parser;
mod rebuild;
#[path = "../../tests/support/scratch.rs"]
mod scratch;
mod semantics;
#[path = "../common/timing.rs"]
mod timing;
#[path = "../../examples/oberon0/types.rs"]
mod types;

use semantics::ast;
use std::hint::black_box;
use timing::{medians, seconds};
use treesem::Diagnostic;

/// About 130 nodes each.
fn program(procedures: usize) -> String {
    let procedure = |n: usize| {
        format!(
            "PROCEDURE P{n}(a: INTEGER; VAR t: Table);
             CONST k = {n} MOD 7 + 1; VAR i, sum: INTEGER; p: Point;
             BEGIN
               FOR i := 0 TO Size - 1 BY k DO
                 IF (t[i].x > a) & ~t[i].seen THEN sum := sum + t[i].x * k ELSE p.x := -i END
               END;
               WHILE sum > 0 DO CASE sum OF 1, 3 .. 5: Write(sum) | 9: P{}(p.x, t) END; sum := sum DIV 2 END
             END P{n};",
            n.saturating_sub(1)
        )
    };
    format!(
        "MODULE M; CONST Size = 8; TYPE Point = RECORD x: INTEGER; seen: BOOLEAN END; Table = ARRAY Size OF Point;
         VAR all: Table; {} BEGIN P0(TRUE, all) END M.",
        (0..procedures).map(procedure).collect::<String>()
    )
}

fn check_agreement(source: &str) {
    let pair = parser::parse(source).unwrap();
    let sorted = |all: &[Diagnostic]| {
        let mut all: Vec<_> =
            all.iter().map(|it| (it.span.range().start, it.message.clone())).collect();
        all.sort();
        all
    };
    let expected = sorted(&by_hand::check(&by_hand::convert(pair.clone()).unwrap()));
    assert!(!expected.is_empty());
    assert_eq!(sorted(ast::evaluate(&ast::from_pest(pair).unwrap()).diagnostics()), expected);
}

fn main() {
    check_agreement(include_str!("../../examples/oberon0/programs/mistakes.ob"));
    for procedures in [1, 80, 8000] {
        let source = program(procedures);
        check_agreement(&source);
        let pair = parser::parse(&source).unwrap();
        let tree = ast::from_pest(pair.clone()).unwrap();
        let module = by_hand::convert(pair.clone()).unwrap();
        let repeated =
            |work: &dyn Fn()| seconds(|| (0..(2000 / procedures).max(1)).for_each(|_| work()));
        let [analysis, checker, bridge, conversion] = medians(11, || {
            [
                repeated(&|| drop(black_box(ast::evaluate(black_box(&tree))))),
                repeated(&|| drop(black_box(by_hand::check(black_box(&module))))),
                repeated(&|| drop(black_box(ast::from_pest(pair.clone())))),
                repeated(&|| drop(black_box(by_hand::convert(pair.clone())))),
            ]
        });
        println!(
            "oberon0, {procedures} procedures: analysis {:.2}, conversion {:.2}",
            analysis / checker,
            bridge / conversion
        );
    }
    if !std::env::args().any(|word| word == "run-time") {
        rebuild::measure();
    }
}
