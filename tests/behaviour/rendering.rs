//! Excerpts and positions, however a file ends its lines.

use treesem::{Diagnostic, LineIndex, Sources};

fn picture(text: &str, diagnostic: Diagnostic) -> String {
    let mut sources = Sources::new();
    sources.add("a.txt", text);
    sources.render(&[diagnostic])
}

#[test]
fn every_line_end_gives_the_same_picture() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let pieces: Vec<_> =
            (0..12).map(|_| random.choice(["a", "é ", "\t", "😀", "\n"]).unwrap()).collect();
        let first = random.usize(..=pieces.len());
        let last = random.usize(first..=pieces.len());
        let [unix, windows, classic] = ["\n", "\r\n", "\r"].map(|ending| {
            let before = |count: usize| pieces[..count].concat().replace('\n', ending);
            let (text, range) = (before(pieces.len()), before(first).len()..before(last).len());
            let position = LineIndex::new(&text).utf16_position(range.end);
            (picture(&text, Diagnostic::new(range, "here")), position)
        });
        assert_eq!((&windows, &classic), (&unix, &unix), "seed {seed}");
    }
}

#[test]
fn a_span_with_its_line_end_stays_on_its_line() {
    let text = "first\nsecond\n";
    assert_eq!(
        picture(text, Diagnostic::new(0..6, "m")),
        picture(text, Diagnostic::new(0..5, "m"))
    );
}

#[test]
fn nothing_gives_orders_to_the_terminal() {
    let shown = picture("a\u{1b}[2J\u{202e}b", Diagnostic::new(0..1, "\u{1b}[1m\u{2066}"));
    assert!(!shown.contains(['\u{1b}', '\u{202e}', '\u{2066}']), "{shown:?}");
}

#[test]
fn a_symbol_table_shows_its_scopes() {
    let mut table: treesem::SymbolTable<_, _> = [("a", 1)].into_iter().collect();
    table.enter();
    table.shadow("a", 2);
    assert_eq!(format!("{table:?}"), r#"{1: {"a": 2}, 0: {"a": 1}}"#);
}
