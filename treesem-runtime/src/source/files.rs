use crate::{FileId, LineIndex, Span};
use alloc::string::String;
use alloc::vec::Vec;

/// The files of a program, by [`FileId`]. With the feature `render` it also shows diagnostics.
///
/// ```
/// let mut sources = treesem::Sources::new();
/// let file = sources.add("main.x", "let a\nlet b");
/// let span = treesem::Span::new(10..11).in_file(file);
/// assert_eq!((sources.name(file), sources.line_column(span)), ("main.x", (2, 5)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

#[derive(Clone, Debug)]
pub(super) struct File {
    pub name: String,
    pub text: String,
    pub lines: LineIndex,
}

impl Sources {
    /// No files yet.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file. The first gets the default id, which spans have unless they are given another.
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> FileId {
        let text = text.into();
        self.files.push(File { name: name.into(), lines: LineIndex::new(&text), text });
        FileId::new(self.files.len() as u32 - 1)
    }

    /// The name that the file was added with. Like the next three, it panics for a file that is not
    /// here.
    #[must_use]
    pub fn name(&self, file: FileId) -> &str {
        &self.file(file).name
    }

    /// The file's text.
    #[must_use]
    pub fn text(&self, file: FileId) -> &str {
        &self.file(file).text
    }

    /// The file's lines.
    #[must_use]
    pub fn lines(&self, file: FileId) -> &LineIndex {
        &self.file(file).lines
    }

    /// Where the span starts in its file, both from 1.
    #[must_use]
    pub fn line_column(&self, span: Span) -> (usize, usize) {
        self.lines(span.file()).line_column(span.range().start)
    }

    /// Each file's name and text.
    #[cfg(feature = "inspect")]
    pub(crate) fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|file| (file.name.as_str(), file.text.as_str()))
    }

    pub(super) fn get(&self, file: FileId) -> Option<&File> {
        self.files.get(file.index())
    }

    fn file(&self, file: FileId) -> &File {
        self.get(file).expect("the file is one of these sources")
    }
}
