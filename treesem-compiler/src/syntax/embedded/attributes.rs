//! The `attributes` block.

use super::Parser;
use super::cursor::{Cursor, Parsed};
use super::references::symbols;
use crate::support::diagnostics::error;
use crate::support::tokens::{is_punct, is_word};
use crate::syntax::cfg::is_switched_off;
use crate::syntax::{AttributeDef, FieldDef, Flow};
use proc_macro2::{Delimiter, TokenTree};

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
    let flow = ["input", "copy", "thread", "collect", "lazy", "circular"]
        .into_iter()
        .find(|word| modifier(word));
    let symbols = symbols(cursor, "an attribute, as in `Expr.size: u32;`")?;
    cursor.expect(".")?;
    let name = cursor.name("the attribute's name")?;
    cursor.expect(":")?;
    let mut declaration = cursor.take_until(|tokens, at| match flow {
        Some("lazy") => is_word(tokens.get(at), "on") && is_word(tokens.get(at + 1), "cycle"),
        Some("circular") => {
            at > 0 && is_word(tokens.get(at), "limit") && ends_value(&tokens[at - 1])
        }
        _ => false,
    });
    let (ending, cursor) = (cursor, &mut declaration);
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
        Some("lazy") if ending.is_done() => Flow::Lazy { on_cycle: None },
        Some("lazy") => {
            ending.at += 2;
            let block = ending.rest().to_vec();
            ending.group(Delimiter::Brace, "a block with the value, as in `on cycle { 0 }`")?;
            ending.expect_end("`;`")?;
            Flow::Lazy { on_cycle: Some(super::actions::expression(&block)?.into()) }
        }
        Some("circular") if ending.eat_word("limit") && ending.is_done() => {
            return Err(ending.expected("a number of changes"));
        }
        Some("circular") => Flow::Circular { limit: (!ending.is_done()).then(|| ending.stream()) },
        Some("input") => Flow::Input,
        Some("copy") => Flow::Copy,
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
