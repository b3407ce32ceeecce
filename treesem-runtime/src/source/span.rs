use core::fmt;
use core::ops::Range;

/// One file of a program. The default is the first, and the only one of a single-file program.
///
/// ```
/// let mut sources = treesem::Sources::new();
/// assert_eq!(sources.add("main.x", ""), treesem::FileId::default());
/// assert_eq!(sources.add("util.x", "").index(), 1);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

/// A range of bytes in one file.
///
/// ```
/// let span = treesem::Span::new(6..11);
/// assert_eq!(&"hello\nworld"[span.range()], "world");
/// assert_eq!(span.line_column("hello\nworld"), (2, 1));
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    file: FileId,
    bytes: Bytes,
}

/// What a tree keeps for each node. It knows the files by runs of nodes.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bytes {
    pub start: u32,
    pub end: u32,
}

impl FileId {
    /// For programs that number their files themselves.
    #[must_use]
    pub const fn new(index: u32) -> Self {
        FileId(index)
    }

    /// Its number, from 0.
    #[must_use]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl Bytes {
    #[inline]
    pub fn new(range: &Range<usize>) -> Option<Self> {
        let bytes = Bytes { start: range.start.try_into().ok()?, end: range.end.try_into().ok()? };
        (bytes.start <= bytes.end).then_some(bytes)
    }

    #[inline]
    pub fn in_file(self, file: FileId) -> Span {
        Span { file, bytes: self }
    }
}

impl Span {
    /// These bytes of the first file. Offsets stop at 4 GiB, and a reversed range is empty.
    #[must_use]
    #[inline]
    pub fn new(range: Range<usize>) -> Self {
        let [start, end] = [range.start, range.end].map(|at| at.try_into().unwrap_or(u32::MAX));
        Bytes { start, end: end.max(start) }.in_file(FileId::default())
    }

    /// The same bytes of another file.
    #[must_use]
    pub fn in_file(self, file: FileId) -> Self {
        Span { file, ..self }
    }

    /// The file that it is in.
    #[must_use]
    pub fn file(self) -> FileId {
        self.file
    }

    /// The byte offsets, ready to slice the source with.
    #[must_use]
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.bytes.start as usize..self.bytes.end as usize
    }

    /// The line and column where the span starts in `source`, both counted from 1.
    ///
    /// Takes time in proportion to the offset. For many spans, use a
    /// [`LineIndex`](crate::LineIndex).
    #[must_use]
    pub fn line_column(self, source: &str) -> (usize, usize) {
        let offset = self.range().start;
        let mut line = 1;
        let mut start = 0;
        let mut end = offset;
        for (at, ending) in line_ends(source).take_while(|&(at, _)| at < offset) {
            if at + ending <= offset { (line, start) = (line + 1, at + ending) } else { end = at }
        }
        (line, 1 + source[start..].char_indices().take_while(|&(at, _)| start + at < end).count())
    }
}

/// The offset and the length of each `\n`, `\r\n` and `\r`.
pub(super) fn line_ends(text: &str) -> impl Iterator<Item = (usize, usize)> {
    let bytes = text.as_bytes();
    (0..bytes.len()).filter_map(|at| match bytes[at] {
        b'\r' => Some((at, 1 + usize::from(bytes.get(at + 1) == Some(&b'\n')))),
        b'\n' if at == 0 || bytes[at - 1] != b'\r' => Some((at, 1)),
        _ => None,
    })
}

impl From<Range<usize>> for Span {
    fn from(range: Range<usize>) -> Self {
        Span::new(range)
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Span");
        if self.file != FileId::default() {
            out.field("file", &self.file.0);
        }
        out.field("start", &self.bytes.start).field("end", &self.bytes.end).finish()
    }
}
