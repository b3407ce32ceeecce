use std::ops::Range;

/// A range of bytes in the source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub(crate) fn new(range: Range<usize>) -> Option<Self> {
        let span = Span { start: range.start.try_into().ok()?, end: range.end.try_into().ok()? };
        (span.start <= span.end).then_some(span)
    }

    /// The byte offsets, ready to slice the source with.
    #[must_use]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The line and column where the span starts in `source`, both counted from 1.
    ///
    /// Takes time in proportion to the offset.
    #[must_use]
    pub fn line_column(self, source: &str) -> (usize, usize) {
        let before = source.char_indices().take_while(|&(at, _)| at < self.start as usize);
        before.fold((1, 1), |(line, column), (_, c)| match c {
            '\n' => (line + 1, 1),
            _ => (line, column + 1),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Span;

    #[test]
    fn columns_count_characters() {
        assert_eq!(Span::new(5..6).unwrap().line_column("a\nä b"), (2, 3));
    }
}
