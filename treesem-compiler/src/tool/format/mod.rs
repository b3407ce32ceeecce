//! `treesem fmt`: lays out the calls of the macro in a Rust file.
//!
//! A call is taken apart into notation and fragments of Rust ([`outline`]). rustfmt formats the
//! fragments ([`fragments`]), and [`pieces`] breaks the notation's lines around them. The result is
//! taken apart again, and is used only if it has the same [`meaning`] and comments.

mod comments;
mod entries;
mod fragments;
mod layout;
mod masking;
mod meaning;
mod outline;
mod pieces;
mod rustfmt;
mod source;
mod spacing;
mod values;
mod writer;

pub use rustfmt::Rustfmt;

use super::{Fallible, Label, Message, Output, SourceFile, with_deep_stack};
use crate::support::tokens::{group, is_punct, is_word, trees};
use entries::is_skip;
use outline::Outline;
use proc_macro2::{Delimiter, TokenTree};
use source::{Left, lex, range};
use std::ops::Range;
use std::rc::Rc;

/// rustfmt sometimes changes its own output once more.
const MAX_ROUNDS: usize = 4;

/// New text for some bytes of a file.
pub struct Edit {
    /// The bytes to replace.
    pub range: Range<usize>,
    /// Its lines end in `\n`.
    pub text: String,
}

/// The edits that format a file whose lines end in `\n`, in order. Each warning names a part that
/// is left as it is.
pub fn format(file: SourceFile, rustfmt: &Rustfmt) -> Fallible<Output<Vec<Edit>>> {
    let file = Rc::new(file);
    let message = |left: Left, is_error, text: &str| Message {
        is_error,
        text: format!("{text}: {}", left.reason),
        notes: Vec::new(),
        labels: vec![Label { file: file.clone(), range: left.range, text: String::new() }],
    };
    with_deep_stack(|| {
        let tokens =
            lex(&file.text).map_err(|left| message(left, true, "cannot format this file"))?;
        let mut calls = Vec::new();
        find_calls(&tokens, &mut calls);

        let mut output = Output { value: Vec::new(), warnings: Vec::new() };
        for call in calls {
            let written = &file.text[call.clone()];
            let level = rustfmt.style.level_of(line_before(&file.text, call.start));
            let (text, left) = format_call(written, level, rustfmt)
                .unwrap_or_else(|left| (written.to_owned(), vec![left.for_whole_call()]));
            for Left { range, reason } in left {
                let range = call.start + range.start..call.start + range.end;
                output.warnings.push(message(Left { range, reason }, false, "not formatted"));
            }
            if text != written {
                output.value.push(Edit { range: call, text });
            }
        }
        Ok(output)
    })
}

fn line_before(text: &str, at: usize) -> &str {
    text[..at].rsplit('\n').next().unwrap_or_default()
}

/// The bytes of each call's brackets. A call in a `macro_rules!` is only a template.
fn find_calls(tokens: &[TokenTree], calls: &mut Vec<Range<usize>>) {
    let mut is_skipped = false;
    for (at, token) in tokens.iter().enumerate() {
        let back = |distance| at.checked_sub(distance).and_then(|at| tokens.get(at));
        match token {
            TokenTree::Group(_) if is_skip(token) && is_punct(back(1), '!') => return,
            TokenTree::Group(_) if is_skip(token) => is_skipped = true,
            TokenTree::Group(_) if is_skipped || is_word(back(3), "macro_rules") => {}
            TokenTree::Group(_) if is_word(back(2), "treesem") && is_punct(back(1), '!') => {
                calls.push(range(token));
            }
            TokenTree::Group(inner) => find_calls(&trees(inner.stream()), calls),
            _ => {}
        }
        is_skipped &= !is_punct(Some(token), ';') && group(Some(token), Delimiter::Brace).is_none();
    }
}

/// Formats until nothing changes, so that a second run has nothing to do.
fn format_call(
    written: &str,
    level: usize,
    rustfmt: &Rustfmt,
) -> Result<(String, Vec<Left>), Left> {
    let original = Outline::of(written, level)?;
    let (mut text, left) = original.print(rustfmt)?;
    if text == written {
        return Ok((text, left));
    }
    let refuse = |reason: &str| Left { range: 0..1, reason: reason.to_owned() };
    let meaning = original.meaning();
    let comments = comments::all(written);
    for _ in 1..MAX_ROUNDS {
        let outline = Outline::of(&text, level).ok().filter(|it| it.meaning() == meaning);
        let outline = outline.ok_or_else(|| refuse("the result might mean something else"))?;
        if comments::all(&text) != comments {
            return Err(refuse("a comment would be lost or changed"));
        }
        let (again, _) = outline.print(rustfmt)?;
        if again == text {
            return Ok((text, left));
        }
        text = again;
    }
    Err(refuse("its layout changes each time that it is formatted"))
}
