use crate::{Outcome, read, run, run_on, saved_forms, words};
use std::process::Command;

/// Compiles to C, then with the C compiler, and runs the result if there is an input for it.
pub fn execute(source: &[u8], input: Option<&str>) -> Result<Outcome, String> {
    let succeeded = |it: Outcome| if it.status == 0 { Ok(it) } else { Err(it.err) };
    let c = succeeded(run_on("oberon0", &["c"], source, ""))?.out;
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("program.c");
    let program = folder.path().join("program");
    std::fs::write(&file, c).unwrap();
    let mut compiler = Command::new("cc");
    compiler.args(["-std=c99", "-pedantic-errors", "-o"]).args([&program, &file]);
    let compiled = succeeded(run(&mut compiler, ""))?;
    Ok(input.map_or(compiled, |input| run(&mut Command::new(program), input)))
}

fn module(declarations: &str, statements: &str) -> String {
    format!("MODULE M; {declarations} BEGIN {statements} END M.")
}

fn output(declarations: &str, statements: &str) -> String {
    words(&execute(module(declarations, statements).as_bytes(), Some("")).unwrap().out)
}

fn errors(source: &str) -> Vec<String> {
    let Outcome { status, err, .. } = run_on("oberon0", &["check"], source, "");
    assert_eq!(status, i32::from(!err.is_empty()));
    err.lines().filter_map(|line| line.strip_prefix("program:")).map(str::to_owned).collect()
}

#[test]
fn the_sample_sorts_however_it_was_saved() {
    let source = read("examples/oberon0/programs/sort.ob");
    let sorted = execute(source.as_bytes(), Some("4  3 -1 9 2")).unwrap();
    assert_eq!(words(&sorted.out), "-1 2 3 9");
    let c = run_on("oberon0", &["c"], &source, "").out;
    for bytes in saved_forms(&source) {
        assert_eq!(run_on("oberon0", &["c"], bytes, "").out, c);
    }
    assert_eq!(run_on("oberon0", &["check"], b"(* caf\xE9 *) MODULE M; END M.", "").status, 0);
}

#[test]
fn all_errors_come_once_and_in_source_order() {
    assert_eq!(
        errors(&read("examples/oberon0/programs/mistakes.ob")),
        [
            "4:14: error: `Size` is defined through itself",
            "10:16: error: `amuont` is not declared",
            "14:9: error: 8 is outside an array of length 8",
            "15:7: error: expected a variable",
            "16:6: error: expected a BOOLEAN, found an INTEGER",
        ]
    );
}

#[test]
fn each_rule_of_the_language_has_its_message() {
    let x = "VAR x: INTEGER;";
    let array = "TYPE A = ARRAY 2 OF INTEGER; VAR a: A;";
    let cases = [
        ("TYPE T = ARRAY 2 OF T;", "", "`T` is defined through itself"),
        ("CONST c = 1; VAR c: INTEGER;", "", "`c` is already declared"),
        ("CONST c = 1 MOD (2 - 2); d = c;", "", "this constant divides by zero"),
        ("CONST c = 2147483647 + 1;", "", "this constant does not fit in 32 bits"),
        ("CONST c = 1 < 2;", "", "expected a constant INTEGER"),
        ("VAR v: ARRAY v + 1 OF INTEGER;", "", "expected a constant INTEGER"),
        ("CONST c = 1; VAR v: c;", "", "`c` is not a type"),
        ("VAR v: ARRAY 1 - 2 OF INTEGER;", "", "an array cannot have a negative length"),
        ("VAR v: ARRAY 99999 OF ARRAY 99999 OF BOOLEAN;", "", "larger than the limit"),
        ("VAR r: RECORD f, f: INTEGER END;", "", "this record already has a field `f`"),
        ("VAR r: RECORD f: INTEGER END;", "r.g := 1", "a record without a field `g`"),
        ("PROCEDURE P; END Q;", "", "expected `P` after this END"),
        ("PROCEDURE P(r: RECORD END); END P;", "", "a record can only be a VAR parameter"),
        ("PROCEDURE P(v: INTEGER); PROCEDURE Q; BEGIN v := 1 END Q; END P;", "", "out of reach"),
        ("PROCEDURE P; PROCEDURE Q; BEGIN P END Q; END P;", "", "out of reach"),
        (array, "a := a", "an array cannot be assigned as a whole"),
        (
            &format!("{array} PROCEDURE P(VAR b: ARRAY 2 OF INTEGER); END P;"),
            "P(a)",
            "another type",
        ),
        (x, "x[0] := 1", "expected an array, found an INTEGER"),
        (x, "x", "`x` is not a procedure"),
        (x, "x := INTEGER", "`INTEGER` is neither a variable nor a constant"),
        (x, "Write(x, x)", "`Write` takes 1 argument(s)"),
        (x, "Read((x))", "expected a variable"),
        (x, "FOR x := 1 TO 2 BY 0 DO END", "the step cannot be 0"),
        (x, "CASE x OF 1 .. x: END", "expected a constant INTEGER"),
        (x, "x := 2147483648", "number too large"),
        (x, "IF 1 < 2 < 3 THEN END", "syntax error: unexpected `<`"),
        (x, "(* (* *)", "this comment has no end"),
    ];
    for (declarations, statements, message) in cases {
        let errors = errors(&module(declarations, statements));
        assert!(matches!(&errors[..], [only] if only.contains(message)), "{message}: {errors:?}");
    }
}

#[test]
fn division_rounds_down_in_constants_and_at_run_time() {
    let statements = "x := -7; Write(q); Write(r); Write(x DIV 2); Write(x MOD 2); Write(-7 DIV 2)";
    let declarations = "CONST q = (-7) DIV 2; r = (-7) MOD 2; VAR x: INTEGER;";
    assert_eq!(output(declarations, statements), "-4 1 -4 1 -3");
}

#[test]
fn loops_and_cases_reach_their_bounds() {
    let statements = "n := 3; FOR i := 1 TO n DO n := 9; Write(i) END;
        FOR i := 2147483646 TO 2147483647 DO Write(i MOD 10) END;
        FOR i := 5 TO -1 BY -2 DO CASE i OF 1, 5: Write(0) | -1 .. 1: Write(1) ELSE Write(2) END END";
    assert_eq!(output("VAR i, n: INTEGER;", statements), "1 2 3 6 7 0 2 0 1");
}

#[test]
fn lifting_keeps_names_apart_from_each_other_and_from_c() {
    let declarations = "VAR int, main: INTEGER;
        PROCEDURE A; PROCEDURE printf; BEGIN Write(1) END printf; BEGIN printf END A;
        PROCEDURE B(int: INTEGER);
          TYPE T = RECORD struct: ARRAY 0 OF BOOLEAN; T: INTEGER END;
          PROCEDURE printf; VAR t: T; BEGIN t.T := int; Write(t.T) END printf;
        BEGIN printf END B;";
    assert_eq!(output(declarations, "int := 2; A; B(3)"), "1 2");
}

#[test]
fn a_bad_index_stops_the_compiled_program() {
    let source = module("VAR a: ARRAY 2 OF INTEGER; i: INTEGER;", "i := 2; a[i] := 0");
    let Outcome { status, err, .. } = execute(source.as_bytes(), Some("")).unwrap();
    assert_eq!((status, err.as_str()), (1, "error: index out of range\n"));
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    let sources = |n: usize| {
        let repeat =
            |open: &str, middle: &str, close: &str| open.repeat(n) + middle + &close.repeat(n);
        [
            module("VAR x: INTEGER;", &format!("x := {}", repeat("(", "1", ")"))),
            module("VAR a: ARRAY 1 OF INTEGER;", &format!("a[0] := {}", repeat("a[", "0", "]"))),
            module("", &repeat("IF TRUE THEN ", "", " END")),
            module("", &repeat("(* ", "", " *)")),
            module(&format!("VAR a: {};", repeat("ARRAY 1 OF ", "INTEGER", "")), ""),
            module(&repeat("PROCEDURE P; ", "", "END P; "), ""),
        ]
    };
    for (allowed, refused) in sources(2000).iter().zip(sources(100_000)) {
        assert_eq!(errors(allowed), [""; 0]);
        assert!(errors(&refused)[0].ends_with("deeper than the limit of 2000 levels"));
    }
    let negations = format!("IF {} TRUE THEN END", "~".repeat(100_000));
    assert_eq!(errors(&module("", &negations)), [""; 0]);
}
