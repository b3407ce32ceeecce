//! The ways to name a production or a node: patterns, occurrences, `^` and `#`.

use super::cursor::{Cursor, Parsed};
use crate::support::tokens::{group, is_punct, trees};
use crate::syntax::{Mark, Name, Occurrence, Path, Pattern, PatternKind, Reference, RouteStep};
use proc_macro2::{Delimiter, TokenTree};

/// `A` or `(A | B)`.
pub fn symbols(cursor: &mut Cursor, what: &str) -> Parsed<Vec<Name>> {
    alternatives(cursor, what, Cursor::name)
}

fn alternatives<T>(
    cursor: &mut Cursor,
    what: &str,
    one: fn(&mut Cursor, &str) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let Some(mut inner) = cursor.eat_group(Delimiter::Parenthesis) else {
        return Ok(vec![one(cursor, what)?]);
    };
    let mut all = vec![one(&mut inner, "a symbol")?];
    while inner.eat("|") {
        all.push(one(&mut inner, "a symbol")?);
    }
    inner.expect_end("`|` or `)`").map(|()| all)
}

/// `Symbol` or `Symbol::Production`.
fn ancestor(cursor: &mut Cursor, what: &str) -> Parsed<(Name, Option<Name>)> {
    let symbol = cursor.name(what)?;
    Ok((symbol, cursor.eat("::").then(|| cursor.name("a production")).transpose()?))
}

/// `name` or `Symbol(2)`.
pub fn occurrence(cursor: &mut Cursor) -> Parsed<Occurrence> {
    let name = cursor.name("a child or a symbol")?;
    let nth = number_in_parentheses(cursor.peek(0));
    cursor.at += usize::from(nth.is_some());
    Ok(Occurrence { name, nth })
}

pub fn number_in_parentheses(token: Option<&TokenTree>) -> Option<usize> {
    match &trees(group(token, Delimiter::Parenthesis)?.stream())[..] {
        [TokenTree::Literal(number)] => number.to_string().parse().ok(),
        _ => None,
    }
}

/// One alternative of a guard. With `marks`, a step of a route, where `#` marks a child.
pub fn pattern(cursor: &mut Cursor, mut marks: Option<&mut Vec<Mark>>) -> Parsed<Pattern> {
    let start = cursor.at;
    let mut element = |cursor: &mut Cursor, position: Option<usize>| {
        let is_marked = marks.is_some() && (cursor.eat("#") || position.is_none());
        let occurrence = occurrence(cursor)?;
        let _ = cursor.eat("*") || cursor.eat("?");
        if let Some(marks) = marks.as_mut().filter(|_| is_marked) {
            marks.push(Mark { position, occurrence: occurrence.clone() });
        }
        Ok(occurrence.name)
    };
    let lhs = element(cursor, Some(0))?;
    let kind = if !cursor.eat("::") {
        let mut children = Vec::new();
        while cursor.eat(",") && !cursor.is_done() {
            children.push(element(cursor, Some(children.len() + 1))?);
        }
        PatternKind::Positional(children)
    } else if cursor.eat("*") {
        PatternKind::All
    } else if cursor.eat_word("_") {
        PatternKind::Rest
    } else {
        let name = cursor.name("the name of a production, `*` or `_`")?;
        while is_punct(cursor.peek(1), '#') && cursor.eat(",") {
            element(cursor, None)?;
        }
        PatternKind::Named(name)
    };
    Ok(Pattern { loc: cursor.since(start), lhs, kind })
}

/// A reference that starts with `^`, `#` or a name.
pub fn reference(cursor: &mut Cursor) -> Parsed<Reference> {
    let start = cursor.at;
    let path = if cursor.eat("^") {
        Path::Up(alternatives(cursor, "a symbol after `^`", ancestor)?)
    } else if cursor.eat("#") {
        route(cursor).map_err(|error| {
            error.help(
                "a downward reference reads `#child <[A::Step, #next]> [A::Last, #target].name`",
            )
        })?
    } else {
        Path::Local(occurrence(cursor)?)
    };
    let is_optional = !matches!(path, Path::Local(_)) && cursor.eat("?");
    let attribute = attribute(cursor);
    Ok(Reference { loc: cursor.since(start), path, attribute, is_optional })
}

/// `.name`, unless it starts a method call.
pub fn attribute(cursor: &mut Cursor) -> Option<Name> {
    let is_call = group(cursor.peek(2), Delimiter::Parenthesis).is_some()
        || crate::support::tokens::is_op(cursor.rest(), 2, "::");
    if !cursor.is_lone(0, '.') || !cursor.is_ident(1) || is_call {
        return None;
    }
    cursor.at += 1;
    cursor.name("an attribute").ok()
}

fn route(cursor: &mut Cursor) -> Parsed<Path> {
    let start = occurrence(cursor)?;
    let has_steps = cursor.eat("<");
    let mut steps = Vec::new();
    while has_steps && !cursor.eat(">") {
        steps.push(step(cursor, "a production in brackets, or `>`")?);
        cursor.eat(",");
    }
    steps.push(step(cursor, "the final production, in brackets")?);
    Ok(Path::Down(start, steps))
}

fn step(cursor: &mut Cursor, what: &str) -> Parsed<RouteStep> {
    let mut inner = cursor.group(Delimiter::Bracket, what)?;
    let mut marks = Vec::new();
    let pattern = pattern(&mut inner, Some(&mut marks))?;
    inner.expect_end("`]`").map(|()| RouteStep { pattern, marks })
}
