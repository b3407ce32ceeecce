//! The `attributes` block.

use super::Parser;
use super::cursor::{Cursor, Parsed};
use super::references::symbols;
use crate::support::diagnostics::error;
use crate::support::names::rust_ident;
use crate::support::tokens::{is_punct, is_word};
use crate::syntax::cfg::is_switched_off;
use crate::syntax::{AttributeDef, Demand, FieldDef, Flow, Keeping, Rust};
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

impl Parser<'_> {
    pub(super) fn attributes(&mut self, mut body: Cursor) {
        while !body.is_done() {
            let declaration = body.take_through(';');
            if is_switched_off(declaration.rest()) {
                continue;
            }
            let is_whole = self.recover(declaration, |parser, declaration| {
                parser.spec.attributes.push(attribute(declaration)?);
                Ok(())
            });
            self.spec.damage.in_attributes |= !is_whole;
        }
    }
}

fn attribute(cursor: &mut Cursor) -> Parsed<AttributeDef> {
    let docs = cursor.docs();
    // A word before a dot is a symbol, whatever it spells.
    let mut modifier = |word| !is_punct(cursor.peek(1), '.') && cursor.eat_word(word);
    let is_public = modifier("pub");
    let is_forced = modifier("forced");
    let is_copied = modifier("copy");
    let flow =
        ["input", "thread", "collect", "lazy", "circular"].into_iter().find(|word| modifier(word));
    let is_copied = is_copied || modifier("copy");
    let symbols = symbols(cursor, "an attribute, as in `Expr.size: u32;`")?;
    cursor.expect(".")?;
    let name = cursor.name("the attribute's name")?;
    let parameters = cursor.eat_group(Delimiter::Parenthesis).map(parameters).transpose()?;
    let is_kept = matches!(flow, Some("lazy" | "circular"));
    let refusal = match () {
        () if flow.is_some() && !is_kept && (is_copied || parameters.is_some()) => {
            Some("only `lazy` and `circular` go with `copy` or with parameters")
        }
        () if is_forced && !is_kept => {
            Some("only a `lazy` or `circular` attribute can be `forced`")
        }
        () if (is_public || is_forced) && (parameters.is_some() || is_kept && is_copied) => {
            Some("this has no value of its own on each node, so it cannot be `pub` or `forced`")
        }
        () => None,
    };
    if let Some(refusal) = refusal {
        return Err(error(name.loc, refusal));
    }
    cursor.expect(":")?;
    let mut declaration = cursor.take_until(|tokens, at| match flow {
        Some("lazy") => is_word(tokens.get(at), "on") && is_word(tokens.get(at + 1), "cycle"),
        Some("circular") if is_word(tokens.get(at), "limit") => {
            at > 0 && ends_value(&tokens[at - 1])
        }
        Some("circular") => starts_else(tokens, at),
        _ => false,
    });
    let ending = cursor;
    let cursor = &mut declaration;
    let ty = cursor.rust_type()?;

    let mut initial = None;
    if cursor.eat("=") {
        let value = cursor.take_until(|tokens, at| {
            flow == Some("collect")
                && at > 0
                && is_word(tokens.get(at), "by")
                && !is_punct(tokens.get(at - 1), '.')
        });
        if value.is_done() {
            return Err(value.expected("an initial value"));
        }
        initial = Some(super::actions::expression(value.rest())?);
    }
    let flow = match flow {
        Some("collect") if initial.is_some() && cursor.eat_word("by") && !cursor.is_done() => {
            Flow::Collect(cursor.take(cursor.rest().len()).stream())
        }
        Some("collect") => {
            return Err(error(
                name.loc,
                "a collected attribute needs an empty value and a way to combine",
            )
            .help("write, for instance, `= 0 by |a, b| a + b;`"));
        }
        _ if is_kept || parameters.is_some() => {
            let (keeping, fallback) = keeping(flow, ending)?;
            Flow::Demanded(Demand { keeping, parameters, is_copied, is_forced, fallback }.into())
        }
        Some("input") => Flow::Input,
        None if is_copied => Flow::Copy,
        Some("thread") => Flow::Thread,
        _ => Flow::Explicit,
    };
    cursor.expect_end("`;`")?;
    Ok(AttributeDef { declared: FieldDef { name, docs, ty }, symbols, is_public, flow, initial })
}

/// Whether a name after this token starts something new.
fn ends_value(token: &TokenTree) -> bool {
    !matches!(token, TokenTree::Punct(punct) if punct.as_char() != '>')
}

fn parameters(mut list: Cursor) -> Parsed<Vec<(Ident, TokenStream)>> {
    let mut all = Vec::new();
    while !list.is_done() {
        let name = list.name("a parameter, as in `name: &str`")?;
        list.expect(":")?;
        all.push((rust_ident(&name.text, name.loc.span()), list.rust_type()?));
        if !list.eat(",") {
            list.expect_end("`,` or `)`")?;
        }
    }
    Ok(all)
}

/// Any other `else` belongs to an `if`.
fn starts_else(tokens: &[TokenTree], at: usize) -> bool {
    let count = |word| tokens[..=at].iter().filter(|it| is_word(Some(it), word)).count();
    is_word(tokens.get(at), "else") && count("else") > count("if")
}

/// `on cycle each { ... }` or `limit 20 else { ... }`, of which each part is optional.
fn keeping(word: Option<&str>, ending: &mut Cursor) -> Parsed<(Keeping, Option<Rust>)> {
    let keeping = match word {
        Some("lazy") if ending.is_done() => {
            return Ok((Keeping::Lazy { each_falls_back: false }, None));
        }
        Some("lazy") => {
            ending.at += 2;
            Keeping::Lazy { each_falls_back: ending.eat_word("each") }
        }
        Some(_) => {
            let limit = ending.eat_word("limit").then(|| ending.take_until(starts_else));
            if let Some(empty) = limit.as_ref().filter(|it| it.is_done()) {
                return Err(empty.expected("a number of changes"));
            }
            let keeping = Keeping::Circular { limit: limit.map(|it| it.stream()) };
            if !ending.eat_word("else") {
                return Ok((keeping, None));
            }
            keeping
        }
        None => return Ok((Keeping::Nothing, None)),
    };
    let block = ending.rest().to_vec();
    ending.group(Delimiter::Brace, "a block with the value, as in `on cycle { 0 }`")?;
    ending.expect_end("`;`")?;
    Ok((keeping, Some(super::actions::expression(&block)?)))
}
