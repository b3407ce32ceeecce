//! Productions that list kinds of node, for tree-sitter and rowan.

use super::patterns::{starts_with_block, with_block};
use super::{field, walked_child};
use crate::support::diagnostics::error;
use crate::support::tokens::{group, is_punct, is_word};
use crate::syntax::embedded::cursor::{Cursor, Parsed};
use crate::syntax::embedded::grammar::marked;
use crate::syntax::*;
use proc_macro2::{Delimiter, TokenStream};

/// `"library" Type`
pub fn library(cursor: &mut Cursor) -> Parsed<(Library, TokenStream)> {
    let library = match cursor.peek(0).map(ToString::to_string).as_deref() {
        Some("\"tree-sitter\"") => Library::TreeSitter,
        Some("\"rowan\"") => Library::Rowan,
        _ => return Err(cursor.expected("a symbol, `\"tree-sitter\"` or `\"rowan\"`")),
    };
    cursor.at += 1;
    Ok((library, cursor.rust_type()?))
}

/// `kind | kind { parts } with { parts }`
pub fn production(production: &mut ProductionDef, cursor: &mut Cursor) -> Parsed<()> {
    let kinds = cursor.take_until(|tokens, at| {
        group(tokens.get(at), Delimiter::Brace).is_some()
            || starts_with_block(tokens, at)
            || is_word(tokens.get(at), "if")
    });
    if kinds.is_done() {
        return Err(kinds.expected("a kind of node, or `_`"));
    }
    let mut shape = Shape { pattern: kinds.stream(), ..Shape::default() };
    let mut rest = None;
    if let Some(mut parts) = cursor.eat_group(Delimiter::Brace) {
        while !parts.is_done() {
            let mut part = parts.take_through(',');
            let here = parts.here();
            if part.eat("..") {
                shape.walker = Some(Walker::Cursor);
                rest = Some(walked_child(production.loc));
            } else if rest.is_some() {
                return Err(error(here, "`..` comes last"));
            } else {
                shape.sought.push(sought(production, &mut part)?);
            }
            part.expect_end("`,`")?;
        }
    }
    shape.parts = with_block(production, Vec::new(), cursor)?;
    production.children.extend(rest);
    production.shape = Some(shape);
    cursor.expect_end("`with`, `|` or `;`")
}

/// `field`, `field: #Symbol?` or `name @ #Symbol*`. After `field:` may come another name.
fn sought(production: &mut ProductionDef, part: &mut Cursor) -> Parsed<Sought> {
    let mut name = part.name("a field, as in `name` or `body: #Block?`, or `..`")?;
    let in_field = (!is_punct(part.peek(0), '@')).then(|| name.clone());
    if part.eat(":") && part.is_ident(0) {
        name = part.name("a name")?;
    }
    part.eat("@");
    let text = name.text.clone();
    if !part.eat("#") {
        if in_field.is_none() {
            return Err(part.expected("`#` and a symbol"));
        }
        production.fields.push(field(name));
        return Ok(Sought { name: text, field: in_field, is_optional: part.eat("?") });
    }
    let child = marked(part, name, TokenStream::new())?;
    if child.arity == Arity::One {
        return Err(error(child.symbol.loc, "a tree with syntax errors may lack this child")
            .help(format!("write `#{}?`", child.symbol.text)));
    }
    production.children.push(child);
    Ok(Sought { name: text, field: in_field, is_optional: false })
}
