//! The `extern` rules of a grammar, whose productions are Rust patterns or kinds of node.

mod completion;
mod kinds;
mod patterns;
mod visitor;

use super::Parser;
use super::cursor::{Cursor, Parsed};
use crate::support::diagnostics::{Loc, error};
use crate::support::names::rust_ident;
use crate::support::tokens::{group, is_lone, is_op, is_punct, is_word, text};
use crate::syntax::cfg::switches_off;
use crate::syntax::*;
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};

impl Parser<'_> {
    pub(super) fn foreign(&mut self, rule: &mut Cursor, docs: TokenStream) -> Parsed<()> {
        let foreign = self.spec.header.foreign.get_or_insert_default();
        let here = rule.here();
        rule.at += 1;
        let is_twice = if rule.eat_word("let") {
            let name = ident(&rule.name("a name, as in `extern let arena: &'a Arena;`")?);
            rule.expect(":")?;
            foreign.data.replace((name, rule.rust_type()?)).is_some()
        } else if rule.eat_word("trait") {
            foreign.visitor.replace(visitor::parse(rule)?).is_some()
        } else if !rule.is_ident(0) {
            foreign.library.replace(kinds::library(rule)?).is_some()
        } else {
            return self.foreign_symbol(rule, docs);
        };
        if is_twice {
            Err(error(here, "a grammar has only one of these"))
        } else {
            rule.expect_end("`;`")
        }
    }

    fn foreign_symbol(&mut self, rule: &mut Cursor, docs: TokenStream) -> Parsed<()> {
        let name = rule.name("a symbol, as in `extern Expr: &'a ast::Expr ::= ...`")?;
        let it = Ident::new("it", name.loc.span());
        let handle = match starts_productions(rule.rest(), 0) {
            true => {
                Handle { ty: TokenStream::new(), it, subject: None, span: None, has_kinds: true }
            }
            false => handle(rule, it)?,
        };
        let has_kinds = handle.has_kinds;
        if !(rule.eat("::") && rule.eat("=")) {
            return Err(rule.expected("`::=`"));
        } else if self.spec.symbols.iter().any(|other| other.name.text == name.text) {
            return Err(error(name.loc, format!("`{}` is declared twice", name.text)));
        }
        self.spec.symbols.push(SymbolDef {
            name: name.clone(),
            docs,
            is_terminal: false,
            handle: Some(handle),
        });
        let first = self.spec.productions.len();
        while self.spec.productions.len() == first || !rule.is_done() {
            let mut docs = rule.docs();
            rule.eat("|");
            docs.extend(rule.docs());
            let mut alternative = rule.take_until(starts_alternative);
            let is_only = self.spec.productions.len() == first && rule.is_done();
            if !switches_off(&docs) || is_only {
                let mut production = named(&name, docs, &mut alternative, is_only)?;
                match has_kinds {
                    true => kinds::production(&mut production, &mut alternative)?,
                    false => patterns::production(&mut production, &mut alternative)?,
                }
                self.spec.productions.push(production);
            }
        }
        Ok(())
    }
}

pub fn starts_productions(tokens: &[TokenTree], at: usize) -> bool {
    is_op(tokens, at, "::") && is_punct(tokens.get(at + 2), '=')
}

/// `: Type match subject span range`
fn handle(rule: &mut Cursor, it: Ident) -> Parsed<Handle> {
    rule.expect(":")?;
    let mut head = rule.take_until(starts_productions);
    let starts_span = |tokens: &[TokenTree], at: usize| {
        at > 0
            && is_word(tokens.get(at), "span")
            && !".:&".chars().any(|c| is_punct(tokens.get(at - 1), c))
    };
    let mut before = head.take_until(starts_span);
    let mut ty = before.take_until(|tokens, at| is_word(tokens.get(at), "match"));
    let subject = expression_after("match", &mut before)?;
    let span = expression_after("span", &mut head)?;
    let handle = Handle { ty: ty.rust_type()?, it, subject, span, has_kinds: false };
    ty.expect_end("`match`, `span` or `::=`").map(|()| handle)
}

/// A production that has only its name so far.
fn named(
    lhs: &Name,
    docs: TokenStream,
    cursor: &mut Cursor,
    is_only: bool,
) -> Parsed<ProductionDef> {
    super::actions::check_length(cursor.rest())?;
    let name = if cursor.is_lone(1, ':') {
        let name = cursor.name("the name of a production")?;
        cursor.at += 1;
        Some(name)
    } else if !is_only && !is_word(cursor.peek(0), "_") {
        return Err(cursor.expected("the name of a production, as in `Add: Expr::Add(..)`"));
    } else {
        (!is_only).then(|| Name { text: "Other".into(), loc: cursor.here() })
    };
    let loc = name.as_ref().unwrap_or(lhs).loc;
    let lhs = lhs.clone();
    Ok(ProductionDef {
        lhs,
        loc,
        name,
        docs,
        children: Vec::new(),
        fields: Vec::new(),
        shape: None,
    })
}

fn walked_child(loc: Loc) -> ChildDef {
    let [name, symbol] = [WALKED_CHILD, WALKED].map(|text| Name { text: text.into(), loc });
    ChildDef { name, docs: TokenStream::new(), symbol, arity: Arity::List }
}

/// Its type is left open.
fn field(name: Name) -> FieldDef {
    FieldDef { name, docs: TokenStream::new(), ty: TokenStream::new() }
}

fn ident(name: &Name) -> Ident {
    rust_ident(&name.text, name.loc.span())
}

fn name_of(ident: &Ident) -> Name {
    Name { text: text(ident), loc: Loc::at(ident.span()) }
}

fn expression_after(word: &str, cursor: &mut Cursor) -> Parsed<Option<TokenStream>> {
    cursor.eat_word(word).then(|| expression(cursor)).transpose()
}

fn expression(cursor: &mut Cursor) -> Parsed<TokenStream> {
    if cursor.is_done() {
        Err(cursor.expected("an expression"))
    } else {
        Ok(cursor.take(cursor.rest().len()).stream())
    }
}

/// Other bars belong to patterns and closures.
pub fn starts_alternative(tokens: &[TokenTree], mut at: usize) -> bool {
    let mut has_bar = false;
    loop {
        if is_punct(tokens.get(at), '#') && group(tokens.get(at + 1), Delimiter::Bracket).is_some()
        {
            at += 2;
        } else if !has_bar && is_punct(tokens.get(at), '|') {
            at += 1;
            has_bar = true;
        } else {
            let is_rest = is_word(tokens.get(at), "_")
                && !",|".chars().any(|c| is_punct(tokens.get(at + 1), c));
            return has_bar && (is_rest || is_lone(tokens, at + 1, ':'));
        }
    }
}
