//! The command as a user runs it.

fn run(flags: &[&str], files: &[&[u8]]) -> (Option<i32>, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_python-scopes"));
    command.current_dir(&folder).args(flags);
    for (number, bytes) in files.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{number}.py")), bytes).unwrap();
        command.arg(format!("{number}.py"));
    }
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code(), out, err)
}

#[test]
fn a_bad_file_does_not_keep_the_others_from_being_checked() {
    let (status, _, err) = run(
        &["missing.py"],
        &[b"def (", b"def f(a, a):\n    nonlocal b\n    print(c)\n    global c\n"],
    );
    let messages: Vec<&str> = err.lines().filter(|line| line.contains("error")).collect();
    assert_eq!(status, Some(1));
    assert!(
        messages[0].starts_with("error: cannot read missing.py")
            && messages[1].starts_with("0.py:1:5: error: syntax")
    );
    assert_eq!(
        messages[2..],
        [
            "1.py:1:10: error: duplicate argument `a`",
            "1.py:2:5: error: no binding for nonlocal `b`",
            "1.py:4:5: error: `c` is used before its global declaration",
        ]
    );
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let tables = |bytes: &[u8]| run(&["--json"], &[bytes]).1;
    let expected = tables("\u{e9} = 1\n".as_bytes());
    assert!(expected.contains(r#""é":{"binding":"local","flags":["assigned"]}"#));
    for bytes in [
        &b"# coding: latin-1\r\n\xe9 = 1"[..],
        b"\xef\xbb\xbf\xc3\xa9 = 1\r",
        b"\xff\xfe\xe9\0=\x001\0",
    ] {
        assert_eq!(tables(bytes), expected);
    }
}

#[test]
fn any_depth_works() {
    let sources = [
        "-".repeat(200_000) + "x",
        "x".to_owned() + &"+x".repeat(200_000),
        "lambda:".repeat(20_000) + "0",
    ];
    assert_eq!(run(&["--json"], &sources.each_ref().map(String::as_bytes)).0, Some(0));
}
