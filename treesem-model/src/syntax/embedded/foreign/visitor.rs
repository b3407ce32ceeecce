//! `extern trait`: the methods through which the tree's own walker calls back.

use super::ident;
use crate::support::tokens::{group, is_op};
use crate::syntax::embedded::cursor::{Cursor, Parsed};
use crate::syntax::{Method, MethodBody, Visitor};
use proc_macro2::{Delimiter, TokenStream};

pub fn parse(cursor: &mut Cursor) -> Parsed<Visitor> {
    let path = cursor
        .take_until(|tokens, at| group(tokens.get(at), Delimiter::Brace).is_some())
        .rust_type()?;
    let mut body = cursor.group(Delimiter::Brace, "`{`")?;
    let mut methods = Vec::new();
    while methods.is_empty() || !body.is_done() {
        body.docs();
        let method = method(&mut body)?;
        if !body.eat(",") && method.symbol().is_some() {
            body.expect_end("`,`")?;
        }
        methods.push(method);
    }
    Ok(Visitor { path, methods })
}

/// `name: Symbol`, `fn name(parameters) => Symbol(handle)` or `fn name(parameters) { ... }`
fn method(cursor: &mut Cursor) -> Parsed<Method> {
    let is_written_out = cursor.is_ident(1) && cursor.eat_word("fn");
    let name = ident(&cursor.name("a method, as in `visit_expr: Expr`")?);
    if !is_written_out {
        cursor.expect(":")?;
        let symbol = cursor.name("a symbol")?;
        let body = MethodBody::Finds { symbol, variant: None, arguments: TokenStream::new() };
        return Ok(Method { name, parameters: None, body });
    }
    let parameters =
        Some(cursor.group(Delimiter::Parenthesis, "the parameters after `self`")?.stream());
    if !is_op(cursor.rest(), 0, "=>") {
        let start = cursor.at;
        cursor.take_until(|tokens, at| group(tokens.get(at), Delimiter::Brace).is_some());
        cursor.group(Delimiter::Brace, "`=> Symbol(handle)` or a body")?;
        let body = MethodBody::Rust(cursor.tokens[start..cursor.at].iter().cloned().collect());
        return Ok(Method { name, parameters, body });
    }
    cursor.at += 2;
    let symbol = cursor.name("a symbol")?;
    let variant = cursor.eat("::").then(|| cursor.name("a variant of its type")).transpose()?;
    let arguments = cursor.group(Delimiter::Parenthesis, "the handle, in parentheses")?.stream();
    let body = MethodBody::Finds { symbol, variant: variant.as_ref().map(ident), arguments };
    Ok(Method { name, parameters, body })
}
