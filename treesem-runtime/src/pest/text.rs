//! Where the text of a pair really ends, and what belongs to an operand.

use core::ops::Range;

/// In a rule that is not atomic, pest skips blanks before it finds that an optional part is
/// missing, and leaves them in the pair. A parse does not say which rules are atomic, so a leaf
/// keeps its blanks wherever they look like content.
pub(super) fn without_skipped_blanks(input: &str, range: Range<usize>) -> Range<usize> {
    let text = &input[range.clone()];
    let trimmed = text.trim_end();
    let before = input[..range.start].chars().next_back();
    let after = input[range.end..].chars().next();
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
    comments: &[Range<usize>],
    operand: Range<usize>,
    room: Range<usize>,
) -> Range<usize> {
    let is_code = |at: usize| {
        let next = comments.partition_point(|comment| comment.end <= at);
        comments.get(next).is_none_or(|comment| at < comment.start)
    };
    let bracket = |at: usize| match input.as_bytes()[at] {
        b'(' | b'[' | b'{' if is_code(at) => Some((at, true)),
        b')' | b']' | b'}' if is_code(at) => Some((at, false)),
        _ => None,
    };
    let before = unmatched((room.start..operand.start).rev().filter_map(bracket), true);
    let after = unmatched((operand.end..room.end).filter_map(bracket), false);
    before.zip(after).last().map_or(operand, |(opening, closing)| opening..closing + 1)
}

/// The opening or the closing brackets that have no partner in the gap, as those in a silent
/// comment do.
#[inline]
fn unmatched(
    brackets: impl Iterator<Item = (usize, bool)>,
    opening: bool,
) -> impl Iterator<Item = usize> {
    let mut waiting = 0_usize;
    brackets.filter_map(move |(at, opens)| {
        let is_unmatched = opens == opening && waiting == 0;
        waiting = if opens == opening { waiting.saturating_sub(1) } else { waiting + 1 };
        is_unmatched.then_some(at)
    })
}
