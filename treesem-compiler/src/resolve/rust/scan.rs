//! The walk over a statement's tokens. It knows just enough Rust to tell a child from a local
//! variable of the same name, and an upward reference from exclusive or.

use super::Scanner;
use super::patterns::{bound_by, bound_by_let, let_header_length, used_by_format};
use crate::model::{Piece, pieces};
use crate::support::diagnostics::error;
use crate::support::names::is_keyword;
use crate::support::tokens::{self, group, is_op, is_punct, is_word};
use crate::syntax::embedded::cursor::Cursor;
use crate::syntax::embedded::statements::statement_length;
use proc_macro2::{Delimiter, Group, Ident, TokenTree};

/// What the tokens so far say about the next ones, within one statement or list of expressions.
#[derive(Default)]
struct Expectation {
    /// The last token ends an operand, so `^` and `|` are binary here.
    after_operand: bool,
    /// For each `if`, `while`, `for`, `match` or `fn` whose braces are yet to come.
    headers: Vec<Header>,
    /// For each closure that runs to the next `,`: how many locals there were before it.
    closures: Vec<usize>,
    /// In `|x| -> Type { ... }` the braces are a block, not a struct.
    after_arrow: bool,
    /// The last token is a `&` that borrows, so a `mut` belongs to it as well as to us.
    after_borrow: bool,
}

struct Header {
    kind: HeaderKind,
    /// Variables that come into scope at the braces, or after `&&`.
    pending: Vec<String>,
    outer_locals: usize,
}

#[derive(PartialEq, Eq)]
enum HeaderKind {
    Block,
    Match,
    Function,
}

fn names(bound: Vec<(Ident, bool)>) -> Vec<String> {
    bound.iter().map(|(name, _)| tokens::text(name)).collect()
}

fn copy(cursor: &mut Cursor, count: usize) -> Vec<Piece> {
    pieces(cursor.take(count.min(cursor.rest().len())).rest().to_vec())
}

impl Scanner<'_, '_> {
    /// `in_struct`: the tokens are the fields of a struct expression.
    pub(super) fn scan(&mut self, mut cursor: Cursor, in_struct: bool) -> Vec<Piece> {
        let (mut code, mut state) = (Vec::new(), Expectation::default());
        let (start, outer_locals, outer_functions) = (cursor.at, self.locals.len(), self.functions);
        while let Some(token) = cursor.peek(0).cloned() {
            let before = (cursor.at > start).then(|| cursor.tokens[cursor.at - 1].clone());
            let is_member = cursor.at > start
                && (tokens::is_lone(&cursor.tokens, cursor.at - 1, '.')
                    || is_punct(before.as_ref(), '\'')
                    || cursor.at > 1 && is_op(&cursor.tokens, cursor.at - 2, "::"));
            let is_shorthand = in_struct
                && (before.is_none() || is_punct(before.as_ref(), ','))
                && (cursor.peek(1).is_none() || is_punct(cursor.peek(1), ','));
            let may_be_place =
                !is_member && (matches!(token, TokenTree::Ident(_)) || !state.after_operand);
            let after_borrow = std::mem::take(&mut state.after_borrow);
            if may_be_place && let Some(place) = self.special(&mut cursor, after_borrow) {
                if is_shorthand {
                    code.extend(pieces(tokens::code!(#token:)));
                }
                code.extend(place);
                state.after_operand = true;
                continue;
            }
            let mut after_operand = true;
            match &token {
                TokenTree::Group(inner) => {
                    let macro_name = cursor.at.checked_sub(2).and_then(|at| cursor.tokens.get(at));
                    let is_matches =
                        is_punct(before.as_ref(), '!') && is_word(macro_name, "matches");
                    code.push(self.group(inner, before.as_ref(), is_matches, &mut state));
                    cursor.at += 1;
                }
                TokenTree::Ident(word) if !is_member => {
                    let text = word.to_string();
                    after_operand = !is_keyword(&text) || text == "true" || text == "false";
                    code.extend(self.word(&mut cursor, word, &mut state));
                }
                TokenTree::Punct(_) => {
                    after_operand = is_punct(Some(&token), '?');
                    code.extend(self.operator(&mut cursor, &mut state));
                }
                other => {
                    if let TokenTree::Literal(literal) = other
                        && !self.bindings.is_empty()
                    {
                        used_by_format(literal)
                            .iter()
                            .for_each(|name| self.mention(name, literal.span()));
                    }
                    code.extend(copy(&mut cursor, 1));
                }
            }
            state.after_operand = after_operand;
        }
        self.locals.truncate(outer_locals);
        self.functions = outer_functions;
        code
    }

    fn word(&mut self, cursor: &mut Cursor, word: &Ident, state: &mut Expectation) -> Vec<Piece> {
        let mut open = |kind, pending| {
            state.headers.push(Header { kind, pending, outer_locals: self.locals.len() })
        };
        let rest = cursor.rest();
        let until = |stops: fn(Option<&TokenTree>) -> bool| {
            rest.iter().position(|token| stops(Some(token))).unwrap_or(1)
        };
        let mut length = 1;
        match word.to_string().as_str() {
            "if" | "while" => open(HeaderKind::Block, Vec::new()),
            "match" => open(HeaderKind::Match, Vec::new()),
            "for" => {
                length = until(|token| is_word(token, "in"));
                open(HeaderKind::Block, names(bound_by(&rest[1..length])));
            }
            "fn" if cursor.is_ident(1) => {
                length = until(|token| group(token, Delimiter::Brace).is_some());
                let parameters = rest[..length]
                    .iter()
                    .find_map(|token| group(Some(token), Delimiter::Parenthesis));
                let parameters =
                    parameters.map(|list| tokens::flatten(list.stream())).unwrap_or_default();
                open(HeaderKind::Function, names(bound_by(&parameters)));
            }
            "let" => {
                length = let_header_length(rest);
                if let Some(header) = state.headers.last_mut() {
                    header.pending.extend(names(bound_by_let(rest)));
                }
            }
            "return" => self.exit(cursor, is_word(cursor.peek(1), "Err")),
            _ if cursor.is_lone(1, ':') || is_op(rest, 1, "::") => {}
            _ => self.mention(&tokens::text(word), word.span()),
        }
        copy(cursor, length)
    }

    fn operator(&mut self, cursor: &mut Cursor, state: &mut Expectation) -> Vec<Piece> {
        let rest = cursor.rest();
        let mut length = 1;
        if is_punct(rest.first(), '?') && state.after_operand {
            self.exit(cursor, true);
        } else if is_punct(rest.first(), '|') && !state.after_operand {
            length = rest
                .iter()
                .skip(1)
                .position(|token| is_punct(Some(token), '|'))
                .map_or(1, |at| at + 2);
            state.closures.push(self.locals.len());
            self.locals.extend(names(bound_by(&rest[1..length])));
            self.functions += 1;
        } else if is_op(rest, 0, "->") {
            state.after_arrow = true;
        } else if is_op(rest, 0, "||") {
            length = 2;
        } else if is_punct(rest.first(), '&') && !state.after_operand {
            state.after_borrow = true;
        } else if is_op(rest, 0, "&&") {
            length = 2;
            self.locals.extend(
                state.headers.last_mut().into_iter().flat_map(|header| header.pending.drain(..)),
            );
        } else if is_punct(rest.first(), ',')
            && let Some(&outer_locals) = state.closures.first()
        {
            self.locals.truncate(outer_locals);
            self.functions -= std::mem::take(&mut state.closures).len();
        }
        copy(cursor, length)
    }

    fn exit(&mut self, cursor: &Cursor, gives_error: bool) {
        if self.functions > 0 {
            return;
        }
        self.statement.effects.exits = true;
        if !gives_error {
            self.fail(error(
                cursor.here(),
                "an action can only return an error: `return Err(...)`",
            ));
        } else if self.resolver.spec.header.error.is_none() && !self.resolver.damage.in_rules {
            self.fail(
                error(cursor.here(), "this stops evaluation, which needs an error type")
                    .help("declare one: `error MyError;`"),
            );
        }
    }

    fn group(
        &mut self,
        inner: &Group,
        before: Option<&TokenTree>,
        is_matches: bool,
        state: &mut Expectation,
    ) -> Piece {
        let mut cursor = Cursor::inside(inner);
        let names_type = matches!(
            before, Some(TokenTree::Ident(name)) if name.to_string().starts_with(char::is_uppercase)
        );
        let code = if is_matches {
            let subject = cursor.take_until(|tokens, at| is_punct(tokens.get(at), ','));
            let subject = self.scan(subject, false);
            [subject, self.arm(cursor)].concat()
        } else if inner.delimiter() != Delimiter::Brace {
            self.scan(cursor, false)
        } else if let Some(header) =
            state.headers.pop_if(|_| state.after_operand || before.is_some_and(ends_header))
        {
            self.locals.extend(header.pending);
            self.functions += usize::from(header.kind == HeaderKind::Function);
            let code = if header.kind == HeaderKind::Match {
                self.arms(cursor)
            } else {
                self.block(cursor)
            };
            self.functions -= usize::from(header.kind == HeaderKind::Function);
            self.locals.truncate(header.outer_locals);
            code
        } else if names_type
            && !cursor.rest().iter().any(|token| is_punct(Some(token), ';'))
            && !std::mem::take(&mut state.after_arrow)
        {
            self.scan(cursor, true)
        } else {
            self.block(cursor)
        };
        Piece::Group(inner.delimiter(), inner.span(), code)
    }

    fn block(&mut self, mut cursor: Cursor) -> Vec<Piece> {
        let outer_locals = self.locals.len();
        let mut code = Vec::new();
        while !cursor.is_done() {
            let statement = cursor.take(statement_length(cursor.rest()));
            let is_let = is_word(statement.peek(0), "let");
            let bound = if is_let { names(bound_by_let(statement.rest())) } else { Vec::new() };
            code.extend(self.scan(statement, false));
            self.locals.extend(bound);
        }
        self.locals.truncate(outer_locals);
        code
    }

    fn arms(&mut self, mut cursor: Cursor) -> Vec<Piece> {
        let mut code = Vec::new();
        while !cursor.is_done() {
            let arm = cursor.take(arm_length(cursor.rest()));
            code.extend(self.arm(arm));
        }
        code
    }

    /// A pattern, then perhaps a guard, then perhaps `=>` and a body.
    fn arm(&mut self, mut cursor: Cursor) -> Vec<Piece> {
        let outer_locals = self.locals.len();
        let pattern = cursor
            .take_until(|tokens, at| is_word(tokens.get(at), "if") || is_op(tokens, at, "=>"));
        self.locals.extend(names(bound_by(pattern.rest())));
        let mut code = pieces(pattern.rest().to_vec());
        let guard = cursor.take_until(|tokens, at| is_op(tokens, at, "=>"));
        code.extend(self.scan(guard, false));
        code.extend(self.scan(cursor, false));
        self.locals.truncate(outer_locals);
        code
    }
}

/// The last token of a function's signature or of an open range, after which braces are a body.
fn ends_header(token: &TokenTree) -> bool {
    !matches!(token, TokenTree::Punct(punct) if !">.".contains(punct.as_char()))
        && !is_word(Some(token), "if")
}

fn arm_length(tokens: &[TokenTree]) -> usize {
    let arrow_from = |from: usize| (from..tokens.len()).find(|&at| is_op(tokens, at, "=>"));
    let Some(body) = arrow_from(0).map(|arrow| arrow + 2) else { return tokens.len() };
    let Some(next_arrow) = arrow_from(body) else { return tokens.len() };
    // Patterns have no commas outside brackets, so the last one before the next arrow ends the arm.
    match (body..next_arrow).rfind(|&at| is_punct(tokens.get(at), ',')) {
        Some(comma) => comma + 1,
        None => body + statement_length(&tokens[body..next_arrow]),
    }
}
