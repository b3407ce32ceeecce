//! Diagnostics with their places as byte ranges of files.

use crate::support::diagnostics::{Diagnostic, Loc};
use std::ops::Range;
use std::rc::Rc;

/// A file's name and decoded text.
pub struct SourceFile {
    /// As the user gave it.
    pub name: String,
    /// Its text.
    pub text: String,
}

/// An error or a warning.
pub struct Message {
    /// False for a warning.
    pub is_error: bool,
    /// One line.
    pub text: String,
    /// Each begins with `note:` or `help:`.
    pub notes: Vec<String>,
    /// The first is the place of the fault. Empty if it has none.
    pub labels: Vec<Label>,
}

/// A place in a file.
pub struct Label {
    /// The file.
    pub file: Rc<SourceFile>,
    /// The bytes.
    pub range: Range<usize>,
    /// What to say there; may be empty.
    pub text: String,
}

impl Message {
    /// An error that has no place.
    pub fn error(text: String) -> Box<Message> {
        Box::new(Message { is_error: true, text, notes: Vec::new(), labels: Vec::new() })
    }
}

/// The files that a specification or tree came from.
#[derive(Clone, Default)]
pub(super) struct Sources {
    /// The one that is not Rust.
    pub text: Option<Rc<SourceFile>>,
    /// Each Rust file, with the name that its tokens know it by.
    pub rust: Vec<(String, Rc<SourceFile>)>,
}

impl Sources {
    pub fn of_text(file: Rc<SourceFile>) -> Sources {
        Sources { text: Some(file), rust: Vec::new() }
    }

    pub fn label(&self, loc: Loc, text: &str) -> Option<Label> {
        let (file, range) = match loc {
            Loc::Text(start, end) => (self.text.as_ref()?, start..end),
            Loc::Tokens(first, last) => {
                let (_, file) = self.rust.iter().find(|(key, _)| *key == first.file())?;
                let end = if last.file() == first.file() { last.byte_range().end } else { 0 };
                let first = first.byte_range();
                (file, first.start..first.end.max(end))
            }
        };
        Some(Label { file: file.clone(), range, text: text.to_owned() })
    }

    pub fn message(&self, diagnostic: &Diagnostic) -> Message {
        let related = diagnostic.related.iter().filter_map(|(loc, text)| self.label(*loc, text));
        Message {
            is_error: diagnostic.is_error,
            text: diagnostic.message.clone(),
            notes: diagnostic.notes.clone(),
            labels: self.label(diagnostic.loc, "").into_iter().chain(related).collect(),
        }
    }
}
