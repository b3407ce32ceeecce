//! Suites that are not part of the project. `TREESEM_SUITES` names their folder; `.ci/run` sets it.

use crate::oberon0::execute;
use crate::{run_on, words};
use std::path::PathBuf;

fn suite(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("TREESEM_SUITES").expect("TREESEM_SUITES is set")).join(path)
}

fn programs(folder: &str) -> Vec<PathBuf> {
    let files = suite("oberon0").join(folder).read_dir().unwrap().map(|file| file.unwrap().path());
    files.filter(|path| path.extension().is_some_and(|extension| extension == "ob")).collect()
}

fn conclude(what: &str, total: usize, failures: &[String]) {
    println!("{what}: {} of {total} pass", total - failures.len());
    assert!(total > 0 && failures.is_empty(), "{failures:#?}");
}

#[test]
#[ignore = "needs TREESEM_SUITES"]
fn pam_cases_give_their_output() {
    let cases = std::fs::read_to_string(suite("pam/cases.jsonl")).unwrap();
    let fails = |line: &&str| {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let lines = |key: &str| -> String {
            case[key].as_array().unwrap().iter().map(|number| format!("{number}\n")).collect()
        };
        let outcome = run_on("pam", &["--run"], case["program"].as_str().unwrap(), &lines("input"));
        (outcome.status, outcome.out) != (0, lines("output"))
    };
    let failures: Vec<String> = cases.lines().filter(fails).map(str::to_owned).collect();
    conclude("Pam", cases.lines().count(), &failures);
}

#[test]
#[ignore = "needs TREESEM_SUITES"]
fn oberon0_programs_get_their_verdict() {
    let mut total = 0;
    let mut failures = Vec::new();
    for folder in ["positive", "name_errors", "type_errors", "parse_errors"] {
        for path in programs(folder) {
            let source = std::fs::read(&path).unwrap();
            let beside = |extension| std::fs::read_to_string(path.with_extension(extension)).ok();
            let checked = run_on("oberon0", &["check"], &source, "");
            let name = path.file_name().unwrap().to_str().unwrap();
            let passes = match folder {
                "positive" => {
                    let expected = beside("expected");
                    let input = expected.as_ref().map(|_| beside("stdin").unwrap_or_default());
                    let output = execute(&source, input.as_deref()).map(|it| words(&it.out));
                    checked.status == 0 && output == Ok(words(&expected.unwrap_or_default()))
                }
                "parse_errors" => checked.status == 1,
                _ => checked
                    .err
                    .starts_with(&format!("program:{}:", name.split('_').next().unwrap())),
            };
            total += 1;
            failures.extend((!passes).then(|| format!("{folder}/{name}: {}", checked.err)));
        }
    }
    conclude("Oberon-0", total, &failures);
}
