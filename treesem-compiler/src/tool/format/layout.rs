//! The layout of the notation: what stands on a line of its own, and where a long line may break.

use super::entries::{
    alternatives, attributes_length, elements, ends_with_semicolon, is_braces, is_skip, items,
    rules, starts_clause,
};
use super::pieces::{Piece, Space};
use super::source::{Kind, closing, inside, opening, range, range_of, split};
use super::spacing::has_space;
use super::writer::Writer;
use crate::support::tokens::{group, is_lone, is_punct, is_word};
use crate::syntax::embedded::{starts_point, starts_productions};
use proc_macro2::{Delimiter, Group, TokenTree};

type Write<'a> = fn(&mut Writer<'a>, &[TokenTree]);

/// The parts of a specification.
impl<'a> Writer<'a> {
    /// Brackets in which each entry begins a line.
    pub(super) fn block(&mut self, block: &Group, entries: Vec<&[TokenTree]>, write: Write<'a>) {
        self.copy(opening(block));
        self.nested(|writer| {
            for entry in &entries {
                writer.start_line(range(&entry[0]).start);
                writer.with_attributes(entry, write);
            }
            writer.comments_before(closing(block).start);
        });
        if !entries.is_empty() {
            self.push(Piece::Space(Space::NewLine));
        }
        self.copy(closing(block));
    }

    fn with_attributes(&mut self, tokens: &[TokenTree], write: Write<'a>) {
        let (attributes, rest) = tokens.split_at(attributes_length(tokens));
        if attributes.iter().any(is_skip) || rest.is_empty() {
            return self.copy(range_of(tokens));
        }
        for (at, attribute) in attributes.chunks(2).enumerate() {
            self.copy(range_of(attribute));
            self.separate(range(&tokens[2 * at + 2]).start, Piece::Space(Space::NewLine));
        }
        write(self, rest);
    }

    pub(super) fn item(&mut self, item: &[TokenTree]) {
        let is = |word| is_word(item.first(), word);
        let Some(body) = group(item.last(), Delimiter::Brace) else {
            return self.declaration(item);
        };
        if is("fn") {
            return self.fragment(Kind::Function, item);
        }
        self.words(&item[..item.len() - 1]);
        self.separate(opening(body).start, Piece::Space(Space::Blank));
        let tokens = inside(body);
        match () {
            () if is("grammar") => self.block(body, rules(&tokens), Writer::rule),
            () if is("attributes") || is("pest") => {
                self.block(body, ends_with_semicolon(&tokens), Writer::declaration);
            }
            () => self.block(body, items(&tokens), Writer::guard),
        }
    }

    fn rule(&mut self, rule: &[TokenTree]) {
        let Some(sign) = (0..rule.len()).find(|&at| starts_productions(rule, at)) else {
            return self.declaration(rule);
        };
        self.declaration(&rule[..sign]);
        self.separate(range(&rule[sign]).start, Piece::Space(Space::Blank));
        rule[sign..sign + 3].iter().for_each(|token| self.copy(range(token)));

        let is_extern = is_word(rule.first(), "extern") && sign > 1;
        let right = &rule[sign + 3..];
        let alternatives = alternatives(right, is_extern);
        let has_bar = is_punct(right.get(attributes_length(right)), '|');
        match right {
            [] | [_] => self.words(right),
            _ if has_bar || alternatives.len() > 1 => self.productions(&alternatives, has_bar),
            _ if is_braces(right.first()) => {
                self.separate(range(&right[0]).start, Piece::Space(Space::Blank));
                self.words(right);
            }
            _ => self.group(|writer| writer.nested(|writer| writer.lines(&elements(right)))),
        }
    }

    /// A bar before the first keeps them on lines of their own, and is added when they get them.
    fn productions(&mut self, alternatives: &[&[TokenTree]], has_bar: bool) {
        self.push(Piece::StartGroup);
        self.nested(|writer| {
            for (at, alternative) in alternatives.iter().enumerate() {
                let start = range(&alternative[0]).start;
                if has_bar {
                    writer.start_line(start);
                } else {
                    writer.separate(start, Piece::Break(Space::Blank));
                }
                writer.with_attributes(
                    alternative,
                    match at == 0 && !has_bar {
                        true => |writer, production| {
                            writer.insert_if_broken("| ");
                            writer.declaration(production);
                        },
                        false => |writer, production| {
                            writer.copy(range(&production[0]));
                            if let [_, first, ..] = production {
                                writer.separate(range(first).start, Piece::Space(Space::Blank));
                                writer.with_attributes(&production[1..], Writer::declaration);
                            }
                        },
                    },
                );
            }
        });
        self.push(Piece::EndGroup);
    }

    fn guard(&mut self, guard: &[TokenTree]) {
        let body = guard.iter().position(|token| is_braces(Some(token)));
        let Some((at, body)) =
            body.and_then(|at| Some((at, group(guard.get(at), Delimiter::Brace)?)))
        else {
            return self.words(guard);
        };
        self.words(&guard[..at]);
        self.separate(opening(body).start, Piece::Space(Space::Blank));
        self.actions(body);
        self.words(&guard[at + 1..]);
    }

    /// A block of statements and points. A single short statement stays on the line of its brace.
    fn actions(&mut self, body: &Group) {
        let tokens = inside(body);
        let actions = split(&tokens, |at| starts_point(&tokens, at));
        self.bracketed(body, |writer| {
            for action in &actions {
                let start = range(&action[0]).start;
                if actions.len() > 1 {
                    writer.start_line(start);
                } else {
                    writer.separate(start, Piece::Break(Space::Blank));
                }
                writer.action(action);
            }
        });
    }

    fn action(&mut self, action: &[TokenTree]) {
        if !is_punct(action.first(), '@') {
            return self.fragment(Kind::Statements, action);
        }
        let colon = action.iter().position(|token| is_punct(Some(token), ':'));
        let (point, statements) = action.split_at(colon.map_or(action.len(), |at| at + 1));
        self.copy(range(&point[0]));
        self.words(&point[1..]);
        if let Some(first) = statements.first() {
            self.hanging(first, |writer| writer.fragment(Kind::Statements, statements));
        }
    }
}

/// What the parts have in common.
impl Writer<'_> {
    /// One entry, which may break before each of its clauses.
    fn declaration(&mut self, tokens: &[TokenTree]) {
        let clauses = split(tokens, |at| starts_clause(tokens, at));
        for (at, clause) in clauses.into_iter().enumerate() {
            match at {
                0 => self.words(clause),
                _ => self.hanging(&clause[0], |writer| writer.words(clause)),
            }
        }
    }

    /// On the same line if all of it fits there, and otherwise indented on the next.
    fn hanging(&mut self, first: &TokenTree, write: impl FnOnce(&mut Self)) {
        self.nested(|writer| {
            writer.comments_before(range(first).start);
            writer.group(|writer| {
                writer.push(Piece::Break(Space::Blank));
                write(writer);
            });
        });
    }

    /// Tokens that break only before a bar, after an `=`, and inside a list.
    pub(super) fn words(&mut self, tokens: &[TokenTree]) {
        let last_bar = tokens.iter().rposition(|token| is_punct(Some(token), '|'));
        // What follows the last of the names, such as a list of parts, breaks by itself.
        let grouped = last_bar.map_or(0, |bar| {
            (bar..tokens.len()).find(|&at| is_braces(tokens.get(at))).unwrap_or(tokens.len())
        });
        self.group(|writer| (0..grouped).for_each(|at| writer.word(tokens, at)));
        (grouped..tokens.len()).for_each(|at| self.word(tokens, at));
    }

    fn word(&mut self, tokens: &[TokenTree], at: usize) {
        let token = &tokens[at];
        let start = range(token).start;
        let before = at.checked_sub(1).and_then(|at| tokens.get(at));
        if at > 0 && is_punct(Some(token), '|') {
            return self.nested(|writer| {
                writer.separate(start, Piece::Break(Space::Blank));
                writer.copy(range(token));
            });
        } else if at > 0 && has_space(tokens, at) {
            self.separate(start, Piece::Space(Space::Blank));
        }
        let TokenTree::Group(inner) = token else { return self.copy(range(token)) };
        let contents = inside(inner);
        let has = |c| (0..contents.len()).any(|at| is_lone(&contents, at, c));
        match (inner.delimiter(), &contents[..]) {
            (Delimiter::None, [TokenTree::Group(block)]) if is_braces(contents.first()) => {
                self.actions(block);
            }
            (Delimiter::None, _) if is_punct(before, '=') => {
                self.hanging(token, |writer| writer.fragment(Kind::Value, &contents));
            }
            (Delimiter::None, _) => self.fragment(Kind::Value, &contents),
            // A macro's arguments, a constant in a type, or an array's length.
            _ if is_punct(before, '!') || has(';') => self.copy(range(token)),
            (Delimiter::Brace, _) if is_punct(before, '<') || is_punct(before, ',') => {
                self.copy(range(token));
            }
            (Delimiter::Brace, _) => self.list(inner),
            (Delimiter::Parenthesis, _) if has(':') => self.list(inner),
            _ => {
                self.copy(opening(inner));
                self.words(&contents);
                self.copy(closing(inner));
            }
        }
    }

    /// A comma after the last element keeps them on lines of their own, and is added when they get
    /// them.
    fn list(&mut self, list: &Group) {
        let tokens = inside(list);
        let elements = elements(&tokens);
        let has_comma = is_punct(tokens.last(), ',');
        self.bracketed(list, |writer| {
            for (at, element) in elements.iter().enumerate() {
                let start = range(&element[0]).start;
                let is_tight = at == 0 && list.delimiter() == Delimiter::Parenthesis;
                if has_comma {
                    writer.start_line(start);
                } else {
                    writer.separate(
                        start,
                        Piece::Break(if is_tight { Space::None } else { Space::Blank }),
                    );
                }
                writer.with_attributes(element, Writer::declaration);
            }
            // Rust allows none after `..`.
            if !tokens.is_empty() && !has_comma && !is_punct(tokens.last(), '.') {
                writer.insert_if_broken(",");
            }
        });
    }

    fn lines(&mut self, elements: &[&[TokenTree]]) {
        for element in elements {
            self.separate(range(&element[0]).start, Piece::Break(Space::Blank));
            self.with_attributes(element, Writer::declaration);
        }
    }

    /// Brackets that are on one line with their contents, or else on other lines than those.
    fn bracketed(&mut self, brackets: &Group, write: impl FnOnce(&mut Self)) {
        let is_padded = brackets.delimiter() == Delimiter::Brace && !brackets.stream().is_empty();
        self.copy(opening(brackets));
        self.group(|writer| {
            writer.nested(|writer| {
                write(writer);
                writer.comments_before(closing(brackets).start);
            });
            if !brackets.stream().is_empty() {
                writer.push(Piece::Break(if is_padded { Space::Blank } else { Space::None }));
            }
            writer.copy(closing(brackets));
        });
    }
}
