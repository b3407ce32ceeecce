//! Errors and warnings, for people and as JSON.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};
use std::io::Write;
use std::ops::Range;
use treesem_compiler::tool::{Label, Message};

/// The most text shown of a place, and around it. A tree file may be one huge line.
const MAX_PLACE: usize = 1000;
const MAX_CONTEXT: usize = 200;

pub fn show(message: &Message) {
    let level = if message.is_error { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(&message.text));
    for (index, label) in message.labels.iter().enumerate() {
        let (line, column) = line_column(label);
        let (text, place, is_cut) = excerpt(label);
        let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let annotation = kind.span(place).label((!label.text.is_empty()).then_some(&label.text));
        let snippet = Snippet::source(text).line_start(line).annotation(annotation);
        // The renderer would count the column from the start of the excerpt.
        group = match is_cut {
            true => group
                .element(
                    annotate_snippets::Origin::path(&label.file.name)
                        .line(line)
                        .char_column(column),
                )
                .element(snippet),
            false => group.element(snippet.path(&label.file.name)),
        };
    }
    for note in &message.notes {
        let (level, text) = note
            .strip_prefix("help: ")
            .map_or((Level::NOTE, note.trim_start_matches("note: ")), |help| (Level::HELP, help));
        group = group.element(level.message(text));
    }
    // There is nowhere left to report a closed standard error.
    let _ = writeln!(anstream::stderr(), "{}\n", Renderer::styled().render(&[group]));
}

pub fn to_json(message: &Message) -> Value {
    let place = message.labels.first().map(|label| (&label.file.name, line_column(label)));
    json!({
        "severity": if message.is_error { "error" } else { "warning" },
        "message": message.text,
        "notes": message.notes,
        "file": place.map(|place| place.0),
        "line": place.map(|place| place.1.0),
        "column": place.map(|place| place.1.1),
    })
}

fn line_column(label: &Label) -> (usize, usize) {
    let before = &label.file.text[..label.range.start];
    (before.matches('\n').count() + 1, before.rsplit('\n').next().unwrap_or("").chars().count() + 1)
}

/// The lines of a place, the place within them, and whether the first line's start is left out.
fn excerpt(label: &Label) -> (&str, Range<usize>, bool) {
    let text = &label.file.text;
    let boundary =
        |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let place = label.range.start..boundary(label.range.end.min(label.range.start + MAX_PLACE));
    let line_start = text[..place.start].rfind('\n').map_or(0, |newline| newline + 1);
    let line_end = text[place.end..].find('\n').map_or(text.len(), |newline| place.end + newline);
    let start = line_start.max(boundary(place.start.saturating_sub(MAX_CONTEXT)));
    let end = line_end.min(boundary(place.end + MAX_CONTEXT));
    (&text[start..end], place.start - start..place.end - start, start > line_start)
}
