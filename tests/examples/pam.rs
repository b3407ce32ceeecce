use crate::{Outcome, read, run_on, saved_forms, words};

fn listing(source: &str) -> String {
    let Outcome { status, out, err } = run_on("pam", &[], source, "");
    assert_eq!((status, err.as_str()), (0, ""));
    out.lines().collect::<Vec<_>>().join("; ")
}

/// Runs the program on the machine and on the tree, which must agree.
fn run(source: &str, input: &str) -> (i32, String, String) {
    let [compiled, interpreted] = ["--run", "--interpret"].map(|flag| {
        let Outcome { status, out, err } = run_on("pam", &[flag], source, input);
        (status, out, err)
    });
    assert_eq!(compiled, interpreted);
    compiled
}

fn output(source: &str, input: &str) -> String {
    let (status, out, err) = run(source, input);
    assert_eq!((status, err.as_str()), (0, ""));
    words(&out)
}

fn failure(source: &str, input: &str) -> String {
    let (status, _, err) = run(source, input);
    assert_eq!(status, 1, "{err}");
    err.lines().next().unwrap().into()
}

#[test]
fn dead_assignments_are_those_that_no_path_reads() {
    let dead = |source: &str| words(&run_on("pam", &["--dead"], source.replace('|', "\n"), "").out);
    assert_eq!(dead("x := 1;|x := 2;|y := x;|write x"), "1 3");
    assert_eq!(dead("x := 1;|if 1 < 2 then x := 2 fi;|write x;|x|:= 3"), "5");
    assert_eq!(dead("x := 1;|if 1 < 2 then read x else x := 2 fi;|write x"), "1");
    assert_eq!(dead("n := 2;|to n do|n := 3;|write y;|y := 1|end"), "3");
    assert_eq!(dead("n := 2;|while n > 0 do|n := 3;|y := y|end"), "");
}

#[test]
fn sample_programs_run() {
    let sample = |name: &str, input| output(&read(format!("examples/pam/programs/{name}")), input);
    assert_eq!(sample("gcd.pam", "84\n36"), "12");
    assert_eq!(sample("fibonacci.pam", "7"), "1 1 2 3 5 8 13");
    assert_eq!(sample("collatz.pam", "27"), "111");
}

#[test]
fn only_a_compound_right_operand_needs_temporaries() {
    assert_eq!(listing("x := a - (b)"), "LOAD a; SUB b; STO x; HALT");
    assert_eq!(
        listing("x := a - b * 2"),
        "LOAD a; STO T1; LOAD b; MULT 2; STO T2; LOAD T1; SUB T2; STO x; HALT"
    );
}

#[test]
fn labels_are_numbered_from_the_outside_in() {
    assert_eq!(
        listing("to n do if a < 1 then read a else write a fi end"),
        "LOAD n; STO T1; L1 LAB; LOAD T1; SUB 1; JN L2; STO T1; LOAD a; STO T2; LOAD 1; SUB T2; \
         JNZ L3; GET a; J L4; L3 LAB; PUT a; L4 LAB; J L1; L2 LAB; HALT"
    );
}

#[test]
fn every_relation_holds_when_it_should() {
    let relations = ["=", "=<", "<=", "<", ">", ">=", "<>"];
    let tests = relations.map(|it| format!("if a {it} b then r := 1 else r := 0 fi; write r"));
    let source = format!("read a, b; {}", tests.join("; "));
    assert_eq!(output(&source, "1 2"), "0 1 1 1 0 0 1");
    assert_eq!(output(&source, "2 2"), "1 1 1 0 0 1 0");
    assert_eq!(output(&source, "9223372036854775807 -5"), "0 0 0 0 1 1 1");
}

#[test]
fn a_count_is_evaluated_once_and_may_be_negative() {
    let source = "read n; to n do n := n + 1 end; write n";
    assert_eq!(output(source, "3"), "6");
    assert_eq!(output(source, "-9223372036854775808"), "-9223372036854775808");
}

#[test]
fn variables_are_never_temporaries_or_keywords() {
    let source = "T1 := 5; done := 1 + 2 * 3; reader := 1; write T1, done";
    assert_eq!(output(source, ""), "5 7");
    assert_eq!(listing("read T1, T"), "GET _T1; GET T; HALT");
}

#[test]
fn each_fault_names_its_place_and_cause() {
    let at = |place: &str, message: &str| format!("program:{place}: error: {message}");
    assert_eq!(failure("x := 1;\ny := x / 0", ""), at("2:1", "division by zero"));
    assert_eq!(failure("read x; read y", "1"), at("1:9", "the input ran out"));
    assert_eq!(failure("write x", ""), at("1:1", "`x` is read before it is set"));
    assert_eq!(failure("read x", "ten"), at("1:1", "the input \"ten\" is not a 64-bit integer"));
    let overflow = at("1:9", "overflow: the result does not fit in 64 bits");
    for operation in ["x * 2", "x + x", "x - 1", "x / (0 - 1)"] {
        let source = format!("read x; x := {operation}");
        assert_eq!(failure(&source, "-9223372036854775808"), overflow);
    }
    assert_eq!(
        failure("if 1 < 2 write x fi", ""),
        at("1:10", "syntax error: unexpected `write`; expected `then` or an operator")
    );
    assert!(failure("x := 99999999999999999999", "").contains("number too large"));
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    let nested = |n: usize| format!("x := {}1{}; write x", "1 + (".repeat(n), ")".repeat(n));
    assert_eq!(output(&nested(2000), ""), "2001");
    assert!(failure(&nested(200_000), "").ends_with("deeper than the limit of 2000 levels"));
    let loops = format!("{} x := 1 {}; write x", "to 1 do ".repeat(2000), "end ".repeat(2000));
    assert_eq!(output(&loops, ""), "1");
}

#[test]
fn long_programs_and_long_sums_compile() {
    assert_eq!(output(&format!("x := 0; {} write x", "x := x + 1;".repeat(20_000)), ""), "20000");
    assert_eq!(output(&format!("x := 0{}; write x", " + 1".repeat(50_000)), ""), "50000");
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    for bytes in saved_forms(&read("examples/pam/programs/gcd.pam")) {
        assert_eq!(run_on("pam", &["--run"], bytes, "6 4").out, "2\n");
    }
}
