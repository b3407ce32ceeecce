//! `treesem fmt`.

use crate::Folder;

const UNTIDY: &str = include_str!("untidy.txt");
const SMALL: &str = "treesem! { mod m; traverse { [A] => { self.x=^B.y+1; f( 1 ); } } }\n";
const SMALL_TIDY: &str = "\
treesem! {
    mod m;
    traverse {
        [A] => {
            self.x = ^B.y + 1;
            f(1);
        }
    }
}
";

fn formatted(folder: &Folder, text: &str) -> String {
    let outcome = folder.pipe(text, "fmt -");
    assert_eq!((outcome.status, outcome.err.as_str()), (0, ""), "{text}");
    outcome.out
}

#[test]
fn every_construct_gets_its_layout_and_keeps_it() {
    let folder = Folder::with(&[]);
    let tidy = formatted(&folder, UNTIDY);
    insta::assert_snapshot!(tidy);
    assert_eq!(formatted(&folder, &tidy), tidy);
}

#[test]
fn a_comment_between_any_two_words_stays() {
    let folder = Folder::with(&[]);
    let tidy = formatted(&folder, UNTIDY);
    let gaps: Vec<usize> = tidy.match_indices(' ').map(|(at, _)| at).collect();
    for (seed, form) in ["/* NOTE */", "// NOTE\n", "\n\n// NOTE\n\n"].into_iter().enumerate() {
        for first in 0..3 {
            let mut text = tidy.clone();
            let chosen = gaps.iter().skip(first + seed).step_by(5).rev();
            let is_in_code = |at: &&usize| {
                let line = tidy[..**at].rsplit('\n').next().unwrap();
                !line.contains("//") && !line.contains('"') && !line.contains("/*")
            };
            let mut count = 0;
            for &at in chosen.filter(is_in_code) {
                count += 1;
                text.insert_str(at, &form.replace("NOTE", &format!("note{count}.")));
            }
            let once = folder.pipe(&text, "fmt -");
            assert!(!once.err.contains("whole call"), "{}", once.err);
            for note in 1..=count {
                assert_eq!(once.out.matches(&format!("note{note}.")).count(), 1, "{}", once.out);
            }
            assert_eq!(folder.pipe(&once.out, "fmt -").out, once.out);
        }
    }
}

#[test]
fn check_shows_the_difference_and_writes_nothing() {
    let folder = Folder::with(&[("a.rs", SMALL), ("b.rs", SMALL_TIDY)]);
    let outcome = folder.pipe("", "fmt --check");
    assert_eq!(outcome.status, 1);
    assert!(outcome.out.contains("a.rs") && outcome.out.contains("+            f(1);"));
    assert!(!outcome.out.contains("b.rs"));
    assert_eq!(folder.read("a.rs"), SMALL);
    assert_eq!(folder.out("fmt ."), "");
    assert_eq!(folder.read("a.rs"), SMALL_TIDY);
    assert_eq!(folder.out("fmt --check ."), "");
}

#[test]
fn build_folders_templates_and_skipped_calls_stay() {
    let template =
        format!("macro_rules! make {{ () => {{ {SMALL} }} }}\n#[rustfmt::skip]\n{SMALL}");
    let folder = Folder::with(&[("a.rs", &format!("{template}{SMALL}"))]);
    for name in ["target/CACHEDIR.TAG", "target/b.rs", ".git/c.rs", "src/deep/d.rs"] {
        folder.write(name, SMALL);
    }
    folder.out("fmt");
    assert_eq!(folder.read("a.rs"), template + SMALL_TIDY);
    assert_eq!(["target/b.rs", ".git/c.rs"].map(|name| folder.read(name)), [SMALL, SMALL]);
    assert_eq!(folder.read("src/deep/d.rs"), SMALL_TIDY);
}

#[test]
fn the_projects_settings_and_edition_count() {
    let folder = Folder::with(&[("rustfmt.toml", "hard_tabs = true")]);
    assert_eq!(formatted(&folder, SMALL), SMALL_TIDY.replace("    ", "\t"));
    folder.write("rustfmt.toml", "tab_spaces = 2\nmax_width = 40");
    let narrow =
        formatted(&folder, "treesem! { grammar { A ::= first: B, second: C, third: D*; } }");
    assert!(narrow.contains("\n    A ::=\n      first: B,\n"), "{narrow}");
    folder.write("rustfmt.toml", "disable_all_formatting = true");
    assert_eq!(formatted(&folder, SMALL), SMALL);

    // The editions sort imports differently.
    let imports = "treesem! { fn f() { use a::{B8, B16}; } }";
    for (edition, order) in [("2021", "{B16, B8}"), ("2024", "{B8, B16}")] {
        let manifest = format!("[package]\nname = \"a\"\nedition = \"{edition}\"\n[workspace]");
        let folder = Folder::with(&[("Cargo.toml", &manifest), ("src/lib.rs", imports)]);
        folder.out("fmt src");
        assert!(folder.read("src/lib.rs").contains(order), "{}", folder.read("src/lib.rs"));
    }
}

#[test]
fn with_rustfmt_the_rest_of_the_file_is_formatted_too() {
    let outcome = Folder::with(&[]).pipe(&format!("fn  f( ){{}}\n{SMALL}"), "fmt --rustfmt -");
    assert_eq!(outcome.out, format!("fn f() {{}}\n{SMALL_TIDY}"));
    let broken = Folder::with(&[]).pipe(&format!("fn {SMALL}"), "fmt --rustfmt -");
    assert_eq!((broken.status, broken.out.as_str()), (1, ""));
}

#[test]
fn encodings_marks_and_line_ends_stay() {
    let folder = Folder::with(&[]);
    let forms = |text: &str| crate::saved::saved_forms(&format!("// é\n{text}"));
    // The last form has no-break spaces, which rustc refuses.
    for (untidy, tidy) in forms(SMALL).into_iter().zip(forms(SMALL_TIDY)).take(4) {
        folder.write("a.rs", untidy);
        folder.out("fmt a.rs");
        assert_eq!(std::fs::read(folder.0.path().join("a.rs")).unwrap(), tidy);
    }
    let mixed = |text: &str| format!("//\r\n{text}//\n{}", text.replace('\n', "\r\n"));
    assert_eq!(formatted(&folder, &mixed(SMALL)), mixed(SMALL_TIDY));
}

#[test]
fn what_cannot_be_formatted_stays_and_is_named() {
    let folder = Folder::with(&[]);
    let half_typed = folder.pipe(&SMALL.replace("f( 1 );", "} [B] => { let  =  ;"), "fmt -");
    assert!(half_typed.out.contains("[A] => { self.x = ^B.y + 1; }\n"), "{}", half_typed.out);
    assert!(half_typed.out.contains("[B] => { let  =  ; }\n"));
    assert!(half_typed.err.contains("not valid Rust") && half_typed.err.contains("<stdin>:1:"));

    let malformed = SMALL.replace("=>", "");
    let outcome = folder.pipe(&format!("{malformed}{SMALL}"), "fmt -");
    assert_eq!((outcome.status, outcome.out), (0, malformed + SMALL_TIDY));
    assert!(outcome.err.contains("expected `=>`, so the whole call is left"), "{}", outcome.err);

    folder.write("open.rs", "treesem! { \"");
    folder.write("latin.rs", b"treesem! {}\n// caf\xE9");
    folder.write("z.rs", SMALL);
    let errors = folder.fault("fmt . missing.rs a.tsem");
    for cause in ["open.rs:1:", "line 2 is not UTF-8", "missing.rs", "is for Rust files"] {
        assert!(errors.contains(cause), "{errors}");
    }
    assert_eq!(folder.read("z.rs"), SMALL_TIDY);
}

/// A stand-in for rustfmt does what the checks are there to catch.
#[cfg(unix)]
#[test]
fn a_change_of_meaning_or_a_lost_comment_is_never_written() {
    use std::os::unix::fs::PermissionsExt;
    let body = "g((a,), b - c); // why\n        h(|x| { x; });";
    let text = format!("treesem! {{\n    fn f() {{\n        {body}\n    }}\n}}\n");
    for (script, warning) in [
        ("s/(a,)/(a)/", "more than the layout"),
        ("s/b - c/c - b/", "more than the layout"),
        ("s/{ x; }/x/", "more than the layout"),
        ("s|// why||", "lose or change a comment"),
        ("d", "left this out"),
    ] {
        let folder =
            Folder::with(&[("a.rs", &text), ("faulty", &format!("#!/bin/sh\nsed '{script}'"))]);
        let faulty = folder.0.path().join("faulty");
        std::fs::set_permissions(&faulty, std::fs::Permissions::from_mode(0o755)).unwrap();
        let output = folder.command("fmt a.rs").env("RUSTFMT", faulty).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(errors.contains(warning), "{script}: {errors}");
        assert_eq!(folder.read("a.rs"), text);
    }
}
