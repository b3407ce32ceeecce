//! Guards, and the points and statements in them.

use super::Parser;
use super::actions::{expression, statements};
use super::cursor::{Cursor, Parsed};
use super::references::{occurrence, pattern};
use crate::support::tokens::{self, is_lone, is_punct, is_word};
use crate::syntax::cfg::switches_off;
use crate::syntax::{Action, Guard, Point, Rust, Statement, Timing};
use proc_macro2::{Delimiter, Group, Span, TokenTree};

impl Parser<'_> {
    pub(super) fn guards(
        &mut self,
        mut body: Cursor,
        actions: fn(Cursor) -> Parsed<Vec<Action>>,
    ) -> Vec<Guard> {
        let mut guards = Vec::new();
        while !body.is_done() {
            let mut part = super::skip_item(&mut body);
            body.eat(",");
            if switches_off(&part.docs()) {
                continue;
            }
            let is_whole = self.recover(part, |_, part| {
                guards.push(guard(part, actions)?);
                Ok(())
            });
            self.spec.damage.in_rules |= !is_whole;
        }
        guards
    }
}

fn guard(cursor: &mut Cursor, actions: fn(Cursor) -> Parsed<Vec<Action>>) -> Parsed<Guard> {
    let mut brackets =
        cursor.group(Delimiter::Bracket, "a guard, as in `[Expr::Add] => { ... }`")?;
    let mut patterns = vec![pattern(&mut brackets, None)?];
    while brackets.eat("|") {
        patterns.push(pattern(&mut brackets, None)?);
    }
    brackets.expect_end("`|` or `]`")?;
    cursor.expect("=>")?;
    Ok(Guard { patterns, actions: actions(cursor.group(Delimiter::Brace, "`{`")?)? })
}

pub(super) fn actions(mut body: Cursor) -> Parsed<Vec<Action>> {
    let mut actions = Vec::new();
    while !body.is_done() {
        let point = if body.eat("@") { Some(point(&mut body)?) } else { None };
        let statements = statements(body.take_until(starts_point).rest())?;
        actions.push(Action {
            point,
            statements: statements.into_iter().map(Statement::Rust).collect(),
        });
    }
    Ok(actions)
}

/// The guard of a `rewrite` is one block, whose value is the new node.
pub(super) fn replacement(body: Cursor) -> Parsed<Vec<Action>> {
    if body.is_done() {
        return Err(body.expected("the new node"));
    }
    let mut block = Group::new(Delimiter::Brace, body.stream());
    block.set_span(Span::mixed_site().located_at(body.here().span()));
    let value = Rust { tokens: body.rest().into(), ..expression(&[block.into()])? };
    Ok(vec![Action { point: None, statements: vec![Statement::Rust(value)] }])
}

/// Tells `@name:` from the `@` of a Rust pattern, also after a half-typed statement.
pub fn starts_point(tokens: &[TokenTree], at: usize) -> bool {
    let after_statement = at == 0
        || is_punct(tokens.get(at - 1), ';')
        || tokens::group(tokens.get(at - 1), Delimiter::Brace).is_some();
    is_punct(tokens.get(at), '@')
        && (after_statement || (2..=4).any(|n| is_lone(tokens, at + n, ':')))
}

fn point(cursor: &mut Cursor) -> Parsed<Point> {
    let start = cursor.at;
    let each = is_word(cursor.peek(1), "each") && cursor.is_ident(2);
    let (timing, words) = match cursor.peek(0) {
        word if is_word(word, "before") && each => (Timing::BeforeEach, 2),
        word if is_word(word, "after") && each => (Timing::AfterEach, 2),
        word if is_word(word, "before") && cursor.is_ident(1) => (Timing::Before, 1),
        word if is_word(word, "after") && cursor.is_ident(1) => (Timing::After, 1),
        _ => (Timing::At, 0),
    };
    cursor.at += words;
    let at = occurrence(cursor)?;
    let loc = cursor.since(start);
    cursor.expect(":")?;
    Ok(Point { loc, timing, at })
}
