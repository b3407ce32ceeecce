//! Diagnostics with excerpts.

use super::files::File;
use crate::{Diagnostic, Severity, Sources, Span};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use core::ops::Range;

/// The most bytes shown of a span, and on each side of it. A file may be one huge line.
const MAX_MARKED: usize = 400;
const MAX_AROUND: usize = 100;

impl Sources {
    /// Each diagnostic as a line `FILE:LINE:COLUMN: error: message`, with excerpts and notes below
    /// it. They come in the order of the files and of the text. Needs the feature `render`.
    ///
    /// ```
    /// let mut sources = treesem::Sources::new();
    /// sources.add("main.x", "print y");
    /// let text = sources.render(&[treesem::Diagnostic::new(6..7, "`y` is unknown")]);
    /// assert!(text.starts_with("main.x:1:7: error: `y` is unknown\n"));
    /// ```
    #[must_use]
    pub fn render(&self, diagnostics: &[Diagnostic]) -> String {
        in_order(diagnostics).map(|it| self.render_one(it, false)).collect()
    }

    /// Writes the same to standard error, in colour if that is a terminal and `NO_COLOR` is not
    /// set.
    #[cfg(not(target_os = "none"))]
    pub fn print(&self, diagnostics: &[Diagnostic]) {
        use std::io::{BufWriter, IsTerminal, Write, stderr};
        let is_wanted = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let has_colour = is_wanted && stderr().is_terminal();
        let mut out = BufWriter::new(stderr().lock());
        // Nobody is left to tell if standard error is closed.
        let _ = in_order(diagnostics)
            .try_for_each(|it| out.write_all(self.render_one(it, has_colour).as_bytes()));
    }

    fn render_one(&self, diagnostic: &Diagnostic, has_colour: bool) -> String {
        let (level, colour) = match diagnostic.severity {
            Severity::Error => (Level::ERROR, "91"),
            Severity::Warning => (Level::WARNING, "33"),
            Severity::Note => (Level::NOTE, "92"),
        };
        let code = diagnostic.code.as_ref().map_or(String::new(), |code| format!("[{code}]"));
        let mut title = printable(&format!("{}{code}", diagnostic.severity));
        if has_colour {
            title = format!("\x1b[1;{colour}m{title}\x1b[0m");
        }
        let renderer = if has_colour { Renderer::styled() } else { Renderer::plain() };
        let show = |level, snippet| renderer.render(&[Group::with_level(level).element(snippet)]);
        // The renderer would count a column from the start of the excerpt.
        let place = |file: &File, span| {
            let (line, column) = self.line_column(span);
            printable(&format!("{}:{line}:{column}", file.name))
        };
        let mut text = format!("{title}: {}\n", printable(&diagnostic.message));
        if let Some(file) = self.get(diagnostic.span.file()) {
            let snippet = excerpt(file, diagnostic.span, AnnotationKind::Primary, None);
            text = format!("{}: {text}{}\n", place(file, diagnostic.span), show(level, snippet));
        }
        for label in &diagnostic.labels {
            let Some(file) = self.get(label.span.file()) else { continue };
            let snippet =
                excerpt(file, label.span, AnnotationKind::Context, Some(printable(&label.message)));
            text += &format!(" ::: {}\n{}\n", place(file, label.span), show(Level::NOTE, snippet));
        }
        text.extend(diagnostic.notes.iter().map(|note| format!("  = note: {}\n", printable(note))));
        text
    }
}

fn in_order(diagnostics: &[Diagnostic]) -> impl Iterator<Item = &Diagnostic> {
    let mut sorted: Vec<&Diagnostic> = diagnostics.iter().collect();
    sorted.sort_by_key(|it| (it.span.file(), it.span.range().start));
    sorted.into_iter()
}

/// A message may quote the source, whose escape codes must not reach a terminal.
fn printable(text: &str) -> String {
    text.replace(|c| is_command(c) && c != '\n', "\u{FFFD}")
}

/// Whether a terminal acts on it: control characters, and those that change the direction of the
/// text.
fn is_command(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}')
        || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Source as it is shown, with one kind of line end.
fn shown(source: &str) -> String {
    let source = source.replace("\r\n", "\n").replace('\r', "\n");
    source.replace(|c| is_command(c) && !['\n', '\t'].contains(&c), "\u{FFFD}")
}

fn excerpt(
    file: &File,
    span: Span,
    kind: AnnotationKind,
    label: Option<String>,
) -> Snippet<'static, Annotation<'static>> {
    let boundary = |at: usize| {
        (0..=at.min(file.text.len())).rfind(|&at| file.text.is_char_boundary(at)).unwrap_or(0)
    };
    let Range { start, end } = span.range();
    let end = boundary(end.min(start.saturating_add(MAX_MARKED)));
    let start = boundary(start);
    let first = file.lines.line_column(start).0;
    let start = start.min(file.lines.line(first - 1).end);
    // A line end at the end of a span does not bring the next line in.
    let end = start + file.text[start..end].trim_end_matches(['\r', '\n']).len();
    let from = file.lines.line(first - 1).start.max(boundary(start.saturating_sub(MAX_AROUND)));
    let to = file.lines.line(file.lines.line_column(end).0 - 1).end.min(boundary(end + MAX_AROUND));
    let [before, marked, after] =
        [from..start, start..end, end..to].map(|it| shown(&file.text[it]));
    let marks = kind.span(before.len()..before.len() + marked.len()).label(label);
    Snippet::source(before + &marked + &after).line_start(first).annotation(marks)
}
