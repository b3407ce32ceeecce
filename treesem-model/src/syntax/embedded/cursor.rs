//! Reading a list of tokens from the front.

use crate::support::diagnostics::{Diagnostic, Loc, error};
use crate::support::limits::{MAX_NESTING, too_deep};
use crate::support::tokens::{self, is_lone, is_op, is_punct, is_word, trees};
use crate::syntax::Name;
use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use std::rc::Rc;

pub type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone)]
pub struct Cursor {
    pub tokens: Rc<[TokenTree]>,
    pub at: usize,
    limit: usize,
    /// Where to point when the tokens run out.
    end: Span,
}

impl Cursor {
    pub fn new(stream: TokenStream, end: Span) -> Cursor {
        Cursor::over(trees(stream).into(), end)
    }

    pub fn over(tokens: Rc<[TokenTree]>, end: Span) -> Cursor {
        Cursor { limit: tokens.len(), tokens, at: 0, end }
    }

    pub fn inside(group: &Group) -> Cursor {
        Cursor::new(group.stream(), group.span_close())
    }

    pub fn rest(&self) -> &[TokenTree] {
        &self.tokens[self.at..self.limit]
    }

    pub fn peek(&self, ahead: usize) -> Option<&TokenTree> {
        self.rest().get(ahead)
    }

    pub fn is_done(&self) -> bool {
        self.at == self.limit
    }

    pub fn here(&self) -> Loc {
        Loc::at(self.peek(0).map_or(self.end, TokenTree::span))
    }

    pub fn since(&self, start: usize) -> Loc {
        Loc::of(&self.tokens[start..self.at])
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        error(self.here(), format!("expected {what}"))
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let found = is_word(self.peek(0), word);
        self.at += usize::from(found);
        found
    }

    pub fn eat(&mut self, op: &str) -> bool {
        let found = is_op(self.rest(), 0, op);
        self.at += if found { op.len() } else { 0 };
        found
    }

    pub fn expect(&mut self, op: &str) -> Parsed<()> {
        if self.eat(op) { Ok(()) } else { Err(self.expected(&format!("`{op}`"))) }
    }

    pub fn expect_end(&self, what: &str) -> Parsed<()> {
        if self.is_done() { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn is_ident(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), Some(TokenTree::Ident(_)))
    }

    pub fn is_lone(&self, ahead: usize, c: char) -> bool {
        is_lone(self.rest(), ahead, c)
    }

    pub fn name(&mut self, what: &str) -> Parsed<Name> {
        let Some(TokenTree::Ident(ident)) = self.peek(0) else { return Err(self.expected(what)) };
        let name = Name { text: tokens::text(ident), loc: Loc::at(ident.span()) };
        self.at += 1;
        Ok(name)
    }

    pub fn eat_group(&mut self, delimiter: Delimiter) -> Option<Cursor> {
        let inside = Cursor::inside(tokens::group(self.peek(0), delimiter)?);
        self.at += 1;
        Some(inside)
    }

    pub fn group(&mut self, delimiter: Delimiter, what: &str) -> Parsed<Cursor> {
        self.eat_group(delimiter).ok_or_else(|| self.expected(what))
    }

    /// Doc comments and other outer attributes.
    pub fn docs(&mut self) -> TokenStream {
        let start = self.at;
        while is_punct(self.peek(0), '#')
            && tokens::group(self.peek(1), Delimiter::Bracket).is_some()
        {
            self.at += 2;
        }
        self.tokens[start..self.at].iter().cloned().collect()
    }

    /// Splits off the next `count` tokens.
    pub fn take(&mut self, count: usize) -> Cursor {
        let end = self.peek(count).map_or(self.end, TokenTree::span);
        let part = Cursor { limit: self.at + count, end, ..self.clone() };
        self.at += count;
        part
    }

    /// Splits off the tokens before the first place that `stops` accepts, or all of them.
    pub fn take_until(&mut self, mut stops: impl FnMut(&[TokenTree], usize) -> bool) -> Cursor {
        let rest = self.rest();
        self.take((0..rest.len()).find(|&at| stops(rest, at)).unwrap_or(rest.len()))
    }

    /// Splits off the tokens before the next separator, and drops that.
    pub fn take_through(&mut self, separator: char) -> Cursor {
        let part = self.take_until(|tokens, at| is_punct(tokens.get(at), separator));
        self.at += usize::from(!self.is_done());
        part
    }

    /// Splits off a type: the tokens before a `,`, `;` or `=` that is outside all angle brackets.
    pub fn take_type(&mut self) -> Cursor {
        let mut depth = 0_usize;
        self.take_until(|tokens, at| {
            let is = |c| is_punct(tokens.get(at), c);
            if is('<') {
                depth += 1;
            } else if is('>') && !(at > 0 && is_op(tokens, at - 1, "->")) {
                depth = depth.saturating_sub(1);
            }
            is(';') || depth == 0 && (is(',') || is('='))
        })
    }

    /// A Rust type. It is parsed here because a bad one would be reported wherever it is pasted.
    pub fn rust_type(&mut self) -> Parsed<TokenStream> {
        let part = self.take_type();
        let stream = part.stream();
        if part.is_done() {
            return Err(part.expected("a type"));
        }
        part.check_nesting()?;
        let not_a_type = |_| error(Loc::of(part.rest()), "expected a Rust type");
        syn::parse2::<syn::Type>(stream.clone()).map(|_| stream).map_err(not_a_type)
    }

    /// Refuses types that syn could not recurse through.
    pub fn check_nesting(&self) -> Parsed<()> {
        // Each of these can make syn recurse once more.
        let mut nesting = 0;
        let mut too_nested = |token: &TokenTree| {
            nesting += usize::from(matches!(token, TokenTree::Punct(p) if p.as_char() != ','));
            nesting > 4 * MAX_NESTING
        };
        if tokens::any_token(self.stream(), &mut too_nested) {
            Err(too_deep(self.here()))
        } else {
            Ok(())
        }
    }

    pub fn stream(&self) -> TokenStream {
        self.rest().iter().cloned().collect()
    }
}
