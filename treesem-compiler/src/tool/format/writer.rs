//! Turns tokens into pieces, in the order of the source. It writes the comments between them
//! itself, so that no layout can forget one.

use super::comments::in_gap;
use super::pieces::{Piece, Space};
use super::source::{Fragment, Kind, range_of};
use proc_macro2::TokenTree;
use std::ops::Range;

pub struct Writer<'a> {
    pub source: &'a str,
    pub pieces: Vec<Piece>,
    pub fragments: Vec<Fragment>,
    /// The source before this is written.
    done: usize,
    level: usize,
}

impl<'a> Writer<'a> {
    pub fn new(source: &'a str, start: usize, level: usize) -> Self {
        Writer { source, pieces: Vec::new(), fragments: Vec::new(), done: start, level }
    }

    pub fn push(&mut self, piece: Piece) {
        self.pieces.push(piece);
    }

    pub fn insert_if_broken(&mut self, text: &'static str) {
        self.push(Piece::IfBroken { text, level: self.level });
    }

    pub fn copy(&mut self, range: Range<usize>) {
        self.comments_before(range.start);
        self.push(Piece::Text { text: self.source[range.clone()].to_owned(), level: self.level });
        self.done = range.end;
    }

    pub fn fragment(&mut self, kind: Kind, tokens: &[TokenTree]) {
        let range = range_of(tokens);
        self.comments_before(range.start);
        self.push(Piece::Fragment { level: self.level });
        self.fragments.push(Fragment { kind, tokens: tokens.to_vec(), level: self.level });
        self.done = range.end;
    }

    /// Separates what is written from the token that starts at `next`.
    pub fn separate(&mut self, next: usize, piece: Piece) {
        self.comments_before(next);
        self.push(piece);
    }

    /// Like a new line, but it keeps an empty line that the source has there.
    pub fn start_line(&mut self, next: usize) {
        let space = self.comments_before(next);
        self.push(Piece::Space(space.max(Space::NewLine)));
    }

    pub fn nested(&mut self, write: impl FnOnce(&mut Self)) {
        self.level += 1;
        write(self);
        self.level -= 1;
    }

    pub fn group(&mut self, write: impl FnOnce(&mut Self)) {
        self.push(Piece::StartGroup);
        write(self);
        self.push(Piece::EndGroup);
    }

    /// Returns the space that the source has just before `next`.
    pub fn comments_before(&mut self, next: usize) -> Space {
        let (comments, last_space) = in_gap(&self.source[self.done..next]);
        // A block does not begin with an empty line.
        let is_first = self.source[..self.done].ends_with(['{', '(', '[']);
        let mut largest = if is_first { Space::NewLine } else { Space::EmptyLine };
        for comment in &comments {
            let is_line = comment.text.starts_with("//");
            let least = if is_line || !is_first { Space::Blank } else { Space::None };
            self.push(Piece::Space(space_of(comment.space).clamp(least, largest)));
            // In Markdown, spaces at the end of a line mean something.
            let text = if comment.text.starts_with("///") {
                comment.text
            } else {
                comment.text.trim_end()
            };
            self.push(Piece::Comment { text: text.to_owned(), level: self.level });
            largest = Space::EmptyLine;
        }
        let space = space_of(last_space).min(largest);
        if !comments.is_empty() {
            self.push(Piece::Space(space.min(Space::NewLine)));
        }
        self.done = next;
        space
    }
}

fn space_of(white: &str) -> Space {
    match white.matches('\n').count() {
        0 if white.is_empty() => Space::None,
        0 => Space::Blank,
        1 => Space::NewLine,
        _ => Space::EmptyLine,
    }
}
