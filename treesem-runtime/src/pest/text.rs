//! Where the text of a pair really ends, and what belongs to an operand.

use core::ops::Range;

/// In a rule that is not atomic, pest skips blanks before it finds that an optional part is missing,
/// and leaves them in the pair. A parse does not say which rules are atomic, so a leaf keeps its
/// blanks wherever they look like content.
pub(super) fn without_skipped_blanks(input: &str, range: Range<usize>) -> Range<usize> {
    let text = &input[range.clone()];
    let trimmed = text.trim_end();
    let (before, after) =
        (input[..range.start].chars().next_back(), input[range.end..].chars().next());
    let is_quoted = before == after && before.is_some_and(|quote| "\"'`".contains(quote));
    let is_content = trimmed.is_empty()
        || is_quoted
        || text.starts_with(char::is_whitespace)
        || after == Some(' ');
    if is_content { range } else { range.start..range.start + trimmed.len() }
}

/// Widens an operand to the brackets around it, which lie in the gaps to its neighbours.
#[inline]
pub(super) fn with_brackets(
    input: &str,
    operand: Range<usize>,
    room: Range<usize>,
) -> Range<usize> {
    let found = |gap: Range<usize>, brackets: &'static [u8; 3]| {
        gap.filter(|&at| brackets.contains(&input.as_bytes()[at]))
    };
    // In pairs, since a silent comment after them may have more.
    let pairs =
        found(room.start..operand.start, b"([{").rev().zip(found(operand.end..room.end, b")]}"));
    pairs.last().map_or(operand, |(opening, closing)| opening..closing + 1)
}
