use alloc::vec::Vec;
use core::ops::Range;

/// Turns byte offsets into lines and columns and back, in logarithmic time however long the lines.
///
/// A line ends after each `\n`. An offset inside a character counts as that character's, and one
/// past the end as the end.
///
/// ```
/// let lines = treesem::LineIndex::new("a\n𝔸 = b");
/// assert_eq!(lines.line_column(9), (2, 5));
/// assert_eq!(lines.utf16_position(9), (1, 5));
/// assert_eq!(lines.offset_of_utf16(1, 5), 9);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineIndex {
    starts: Vec<usize>,
    /// Where the text of each line ends, before its line end.
    ends: Vec<usize>,
    /// For each character that is not ASCII, where it starts and where it ends.
    wide: Vec<(Position, Position)>,
}

/// A distance from the start of the text, in three units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Position {
    bytes: usize,
    characters: usize,
    utf16: usize,
}

impl Position {
    fn after_ascii(self, count: usize) -> Position {
        Position {
            bytes: self.bytes + count,
            characters: self.characters + count,
            utf16: self.utf16 + count,
        }
    }
}

impl LineIndex {
    fn length(&self) -> usize {
        self.ends[self.ends.len() - 1]
    }

    /// Reads the text once.
    #[must_use]
    pub fn new(text: &str) -> Self {
        let mut starts = alloc::vec![0];
        let mut ends = Vec::new();
        for (at, ending) in super::span::line_ends(text) {
            ends.push(at);
            starts.push(at + ending);
        }
        ends.push(text.len());
        let mut wide = Vec::new();
        let mut end = Position::default();
        for (at, c) in text.char_indices().filter(|(_, c)| !c.is_ascii()) {
            let start = end.after_ascii(at - end.bytes);
            end = Position {
                bytes: at + c.len_utf8(),
                characters: start.characters + 1,
                utf16: start.utf16 + c.len_utf16(),
            };
            wide.push((start, end));
        }
        LineIndex { starts, ends, wide }
    }

    /// The line and the column in characters, both from 1, as people count.
    #[must_use]
    pub fn line_column(&self, offset: usize) -> (usize, usize) {
        let (line, start, at) = self.locate(offset);
        (line + 1, at.characters - start.characters + 1)
    }

    /// The line and the column in UTF-16 units, both from 0, as the Language Server Protocol
    /// counts.
    #[must_use]
    pub fn utf16_position(&self, offset: usize) -> (usize, usize) {
        let (line, start, at) = self.locate(offset);
        (line, at.utf16 - start.utf16)
    }

    /// The reverse of [`utf16_position`](Self::utf16_position). A column past its line is the
    /// line's end.
    #[must_use]
    pub fn offset_of_utf16(&self, line: usize, column: usize) -> usize {
        let line = self.line(line);
        let wanted =
            self.position(line.start, |it| it.bytes).utf16.saturating_add(column.min(line.len()));
        self.position(wanted, |it| it.utf16).bytes.min(line.end)
    }

    /// The bytes of the line with this number from 0, without its `\n`.
    pub(crate) fn line(&self, line: usize) -> Range<usize> {
        let at = |all: &[usize]| all.get(line).copied().unwrap_or(self.length());
        at(&self.starts)..at(&self.ends)
    }

    fn locate(&self, offset: usize) -> (usize, Position, Position) {
        let offset = offset.min(self.length());
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        (
            line,
            self.position(self.starts[line], |it| it.bytes),
            self.position(offset.min(self.ends[line]), |it| it.bytes),
        )
    }

    fn position(&self, wanted: usize, unit: fn(Position) -> usize) -> Position {
        let before = self.wide.partition_point(|&(start, _)| unit(start) <= wanted);
        let (start, end) = before.checked_sub(1).map(|last| self.wide[last]).unwrap_or_default();
        wanted.checked_sub(unit(end)).map_or(start, |ascii| end.after_ascii(ascii))
    }
}

#[cfg(test)]
mod tests {
    use super::LineIndex;
    use crate::Span;

    #[test]
    fn it_agrees_with_counting_from_the_start() {
        let text = "ä𝔸b\n\n€ x\r\n𝔸";
        let lines = LineIndex::new(text);
        for at in
            (0..=text.len()).filter(|&at| text.is_char_boundary(at) && !text[..at].ends_with('\r'))
        {
            assert_eq!(lines.line_column(at), Span::new(at..at).line_column(text));
            let (line, column) = lines.utf16_position(at);
            assert_eq!(column, text[..at].rsplit('\n').next().unwrap().encode_utf16().count());
            assert_eq!(lines.offset_of_utf16(line, column), at);
        }
        assert_eq!(lines.offset_of_utf16(2, 99), text.find('\r').unwrap());
        assert_eq!((lines.line_column(3), lines.line_column(99)), ((1, 2), (4, 2)));
        assert_eq!((lines.offset_of_utf16(0, 99), lines.offset_of_utf16(9, 0)), (7, text.len()));
    }
}
