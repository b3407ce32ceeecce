//! Macro calls. Their arguments are expressions where they parse as such; elsewhere a place is
//! known by its tokens.

use super::arguments::{Argument, Value, placeholders, split};
use super::{Reader, Usage};
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::tokens::{
    code, is_lone, is_op, is_punct, is_word, show, text, trees, with_stream,
};
use crate::syntax::embedded::masks::mask_arguments;
use crate::syntax::{Masked, is_quoting_macro};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};

use syn::parse::{ParseStream, Parser};
use syn::{Expr, Lit, Macro, Pat, Token};

/// What a macro seems to be, by its name. `docs/limits.md` says what comes of a wrong guess.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Value,
    /// It prints, or may panic on purpose.
    Effect,
    /// It always panics.
    Panic,
    Unknown,
}

/// Also says which argument is its format string.
fn known(name: &str) -> (Role, Option<usize>) {
    match name.strip_prefix("debug_").unwrap_or(name) {
        "format" | "format_args" => (Role::Value, Some(0)),
        "write" | "writeln" => (Role::Value, Some(1)),
        "column" | "concat" | "env" | "file" | "include_bytes" | "include_str" | "line"
        | "matches" | "module_path" | "option_env" | "vec" => (Role::Value, None),
        "print" | "println" | "eprint" | "eprintln" => (Role::Effect, Some(0)),
        "assert" => (Role::Effect, Some(1)),
        "assert_eq" | "assert_ne" => (Role::Effect, Some(2)),
        "dbg" => (Role::Effect, None),
        "panic" | "todo" | "unimplemented" | "unreachable" => (Role::Panic, Some(0)),
        _ => (Role::Unknown, None),
    }
}

impl Reader<'_, '_> {
    /// Reads the arguments in place, or returns code for the whole call.
    pub(super) fn macro_call(&mut self, call: &mut Macro) -> Option<Vec<Piece>> {
        let name = call.path.segments.last().map(|last| text(&last.ident)).unwrap_or_default();
        if call.path.is_ident("report") {
            return Some(vec![Piece::Record(self.report(call))]);
        }
        self.reaches(Reach::Anything);
        self.statement.effects.calls_macro |= !self.control.in_function;
        if is_quoting_macro(&call.path) {
            // The span before `=>` is an expression.
            let tokens = trees(call.tokens.clone());
            if let Some(arrow) =
                (0..tokens.len()).find(|&at| name.ends_with("_spanned") && is_op(&tokens, at, "=>"))
            {
                let span =
                    self.arguments(tokens[..arrow].iter().cloned().collect(), Role::Value, None);
                call.tokens = span.into_iter().chain(tokens[arrow..].iter().cloned()).collect();
            }
            call.tokens = self.interpolated(call.tokens.clone());
            return None;
        }
        let (role, format) = known(&name);
        let message = self.assertion_message(&name, call);
        self.perhaps(|this| {
            call.tokens = match name.as_str() {
                "matches" => this.matches(call.tokens.clone()),
                _ => this.arguments(call.tokens.clone(), role, format),
            };
        });
        call.tokens.extend(message);
        self.statement.effects.asserts |= role != Role::Value;
        self.statement.effects.hides_control |= role == Role::Unknown && !self.control.in_function;
        let seems_to_diverge =
            role == Role::Panic || ["bail", "fail", "fatal"].contains(&name.as_str());

        let is_called =
            |it: &&syn::ItemMacro| it.ident.as_ref().is_some_and(|it| call.path.is_ident(it));
        let code = match self.declared.macros.iter().rfind(is_called).cloned() {
            Some(mut definition) => {
                definition.mac.tokens = self.masked_and_unparsed(definition.mac.tokens);
                self.code(&code!({ #definition #call }))
            }
            None if seems_to_diverge => self.code(call),
            None => return None,
        };
        Some(if seems_to_diverge { self.may_diverge(code) } else { code })
    }

    /// Returns whether the item stays. Items cannot mention places, except that a macro can.
    pub(super) fn item(&mut self, item: &mut syn::Item) -> bool {
        let syn::Item::Macro(definition) = item else { return true };
        let statement = self.statement.clone();
        let failures = self.failures.len();
        self.masked_and_unparsed(definition.mac.tokens.clone());
        let effects = self.statement.effects;
        let has_places = self.statement.accesses.len() > statement.accesses.len()
            || effects.context && !statement.effects.context;
        self.statement = statement;
        self.failures.truncate(failures);
        self.declared.macros.retain(|earlier| earlier.ident != definition.ident);
        self.declared.macros.extend(has_places.then(|| definition.clone()));
        !has_places
    }

    /// `report!(...)` with methods called on it.
    pub(super) fn detailed_report(&mut self, expression: &mut Expr) -> Option<Vec<Piece>> {
        let mut receiver = &mut *expression;
        let mut arguments = Vec::new();
        while let Expr::MethodCall(call) = receiver {
            arguments.extend(call.args.iter_mut().rev());
            receiver = &mut call.receiver;
        }
        let report = match receiver {
            Expr::Macro(call) if call.mac.path.is_ident("report") => self.report(&call.mac),
            _ => return None,
        };
        self.replace(receiver, report);
        arguments.into_iter().rev().for_each(|argument| self.expression(argument, Usage::VALUE));
        Some(vec![Piece::Record(self.code(expression))])
    }

    fn report(&mut self, call: &Macro) -> Vec<Piece> {
        let span = call.path.segments[0].ident.span();
        let mut arguments = self.split(call.tokens.clone());
        self.statement.effects.reports = true;
        // A range of bytes lies in the file of that node.
        self.statement.effects.uses_node |= self.is_function();
        let grammar = &self.resolver.spec.grammar;
        let own = &grammar.symbols[grammar.productions[self.site.production].lhs].name;
        let node = match arguments.first().map(|first| &first.value) {
            None => {
                let end = Loc::at(call.delimiter.span().close());
                self.fail(error(end, "expected a message, as in `report!(\"text\")`"));
                return Vec::new();
            }
            Some(Value::Expression(Expr::Lit(_))) => self.own_node(span),
            Some(Value::Expression(node))
                if self.name(node).is_some_and(|(name, _)| text(&name) == *own) =>
            {
                let lhs = grammar.productions[self.site.production].lhs;
                self.resolver
                    .mention(Loc::of_stream(&node.to_token_stream()), Meaning::Symbol(lhs));
                arguments.remove(0);
                self.own_node(span)
            }
            Some(_) => {
                let node = self.value(arguments.remove(0).value, Usage::VALUE);
                self.code(&node)
            }
        };
        let message = self.join(arguments, Role::Value, Some(0));
        vec![Piece::Report { span, node, message: self.code(&message) }]
    }

    fn own_node(&mut self, span: Span) -> Vec<Piece> {
        if self.is_function() {
            self.statement.effects.uses_node = true;
            return vec![Piece::Caller];
        }
        let own = Place::Local(Occ::OWN, None);
        vec![Piece::Access(self.statement.access(Loc::at(span), own, Mode::Read))]
    }

    /// Without a message, `assert!` would show the condition as we rewrote it.
    fn assertion_message(&mut self, name: &str, call: &Macro) -> Option<TokenStream> {
        let arguments =
            ["assert", "debug_assert"].contains(&name).then(|| self.split(call.tokens.clone()))?;
        let [only] = &arguments[..] else { return None };
        let written = call.delimiter.span().join().source_text().filter(|text| {
            !text.contains(['$', '\n']) && text.starts_with('(') && text.ends_with(')')
        });
        let written = written.map_or_else(
            || show(&trees(call.tokens.clone())),
            |text| text[1..text.len() - 1].into(),
        );
        let message = format!("assertion failed: {}", written.trim().trim_end_matches(','));
        let comma = only.separator.is_empty().then(|| code!(,));
        Some(code!(#comma "{}", #message))
    }

    fn arguments(&mut self, tokens: TokenStream, role: Role, format: Option<usize>) -> TokenStream {
        let arguments = self.split(tokens);
        self.join(arguments, role, format)
    }

    fn masked(&mut self, tokens: TokenStream) -> TokenStream {
        mask_arguments(&trees(tokens), &mut self.masks).into_iter().collect()
    }

    fn split(&mut self, tokens: TokenStream) -> Vec<Argument> {
        let tokens = self.masked(tokens);
        split.parse2(tokens).unwrap_or_default()
    }

    /// Reads the arguments, and adds those that the format string takes from our names.
    fn join(&mut self, arguments: Vec<Argument>, role: Role, format: Option<usize>) -> TokenStream {
        let string = |argument: &Argument| match &argument.value {
            Value::Expression(Expr::Lit(syn::ExprLit { lit: Lit::Str(string), .. })) => {
                Some(string.clone())
            }
            _ => None,
        };
        let format = format.or_else(|| {
            arguments.iter().position(|it| role == Role::Unknown && string(it).is_some())
        });
        let literal = format.and_then(|at| string(arguments.get(at)?));
        let mut captured = literal.as_ref().map(|it| placeholders(&it.value())).unwrap_or_default();
        let mut tokens = TokenStream::new();
        let mut last_separator = TokenStream::new();
        for (at, Argument { label, value, separator }) in arguments.into_iter().enumerate() {
            tokens.extend(std::mem::replace(&mut last_separator, separator));
            if let Some((name, equals)) = label {
                captured.retain(|other| name != other);
                tokens.extend(quote!(#name #equals));
            }
            let is_inspected = role != Role::Unknown && format.is_some_and(|format| at > format);
            tokens.extend(self.value(value, Usage { is_inspected, ..Usage::VALUE }));
        }
        for name in captured {
            let own = (name == "self").then(|| Ident::new("self", Span::call_site()));
            let Some(mut name) = own.or_else(|| syn::parse_str(&name).ok()) else { continue };
            name.set_span(literal.as_ref().map_or(Span::call_site(), syn::LitStr::span));
            let mut value = syn::parse_quote!(#name);
            let usage = Usage { is_inspected: true, ..Usage::VALUE };
            // A macro that we do not know may have its own use for braces.
            let found = if role == Role::Unknown {
                self.variable(&name, usage)
            } else {
                self.ours(&mut value, usage)
            };
            let Some(value) = found else { continue };
            let argument = [pieces(code!(, #name =)), value.clone()].concat();
            tokens.extend(
                self.stand_in(match value[..] {
                    [Piece::Binding(id, _)] => vec![Piece::IfRenamed(id, argument)],
                    _ => argument,
                })
                .into_token_stream(),
            );
        }
        tokens.into_iter().chain(last_separator).collect()
    }

    fn value(&mut self, value: Value, usage: Usage) -> TokenStream {
        match value {
            Value::Tokens(tokens) => self.unparsed(tokens),
            Value::Expression(mut expression) => {
                let outer = self.locals.len();
                self.expression(&mut expression, usage);
                self.locals.truncate(outer);
                expression.into_token_stream()
            }
        }
    }

    fn matches(&mut self, tokens: TokenStream) -> TokenStream {
        let parts = |input: ParseStream<'_>| {
            let subject: Expr = input.parse()?;
            let comma: Token![,] = input.parse()?;
            let pattern = Pat::parse_multi_with_leading_vert(input)?;
            let word = input.parse::<Option<Token![if]>>()?;
            Ok((subject, comma, pattern, word, split(input)?))
        };
        let tokens = self.masked(tokens);
        let Ok((subject, comma, mut pattern, word, guard)) = parts.parse2(tokens.clone()) else {
            return self.unparsed(tokens);
        };
        let subject = self.value(Value::Expression(subject), Usage::VALUE);
        let outer = self.locals.len();
        self.bind(&mut pattern);
        let guard = self.join(guard, Role::Value, None);
        self.locals.truncate(outer);
        quote!(#subject #comma #pattern #word #guard)
    }

    /// In `quote!`, only `#name` means something outside.
    fn interpolated(&mut self, stream: TokenStream) -> TokenStream {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let tokens = tokens.iter().enumerate().map(|(at, token)| match token {
            TokenTree::Group(group) => with_stream(group, self.interpolated(group.stream())),
            TokenTree::Ident(name) if at > 0 && is_punct(tokens.get(at - 1), '#') => {
                let found = self
                    .variable(name, Usage::VALUE)
                    .filter(|it| matches!(it[..], [Piece::Binding(..)]));
                found.map_or(token.clone(), |binding| self.stand_in(binding).into())
            }
            _ => token.clone(),
        });
        tokens.collect()
    }

    fn masked_and_unparsed(&mut self, tokens: TokenStream) -> TokenStream {
        let tokens = self.masked(tokens);
        self.unparsed(tokens)
    }

    /// Finds the places in masked tokens that are no expression. Brackets may hold expressions
    /// again.
    pub(super) fn unparsed(&mut self, stream: TokenStream) -> TokenStream {
        self.reaches(Reach::Anything);
        self.statement.effects.borrows = true;
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let mut result = TokenStream::new();
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let is_inside_name = at > 0
                && (is_lone(&tokens, at - 1, '.')
                    || "$#'".chars().any(|c| is_punct(tokens.get(at - 1), c))
                    || at > 1 && is_op(&tokens, at - 2, "::"));
            let (length, found) = match token {
                TokenTree::Ident(_) if !is_inside_name => self.longest_operand(&tokens[at..]),
                TokenTree::Group(group) if group.delimiter() != Delimiter::None => {
                    let arguments = split.parse2(group.stream()).unwrap_or_default();
                    (1, Some(with_stream(group, self.join(arguments, Role::Value, None)).into()))
                }
                _ => (1, None),
            };
            result.extend(found.unwrap_or_else(|| token.clone().into()));
            at += length;
        }
        result
    }

    /// Reads the place or macro call that starts with this name, and returns its length in tokens.
    fn longest_operand(&mut self, tokens: &[TokenTree]) -> (usize, Option<TokenStream>) {
        let is_group = |at| matches!(tokens.get(at), Some(TokenTree::Group(_)));
        let is_label =
            is_punct(tokens.get(1), ':') || is_lone(tokens, 1, '=') && self.is_child(&tokens[0]);
        let mask =
            if let TokenTree::Ident(name) = &tokens[0] { self.masks.get(name) } else { None };
        let is_malformed = mask.is_some_and(|mask| {
            matches!(mask.meaning, Masked::Remote(Err(_))) && is_punct(mask.written.first(), '#')
        });
        if is_label || is_malformed {
            return (1, None);
        }
        let mut length = if is_punct(tokens.get(1), '!') && is_group(2) {
            3
        } else {
            1 + usize::from(is_group(1) && is_lone(tokens, 2, '.'))
        };
        while is_lone(tokens, length, '.')
            && matches!(tokens.get(length + 1), Some(TokenTree::Ident(_)))
        {
            let is_call =
                crate::support::tokens::group(tokens.get(length + 2), Delimiter::Parenthesis)
                    .is_some();
            if is_call || is_op(tokens, length + 2, "::") {
                length += if is_call && is_word(tokens.get(length + 1), "span") { 3 } else { 0 };
                break;
            }
            length += 2;
        }
        let Ok(mut expression) = syn::parse2::<Expr>(tokens[..length].iter().cloned().collect())
        else {
            return (1, None);
        };
        let is_written = is_lone(tokens, length, '=')
            || ["+=", "-=", "*=", "/=", "%=", "^=", "&=", "|=", "<<=", ">>="]
                .iter()
                .any(|op| is_op(tokens, length, op));
        match length == 1
            && crate::support::tokens::group(tokens.get(1), Delimiter::Parenthesis).is_some()
        {
            true => self.callee(&mut expression),
            false => {
                let mode = if is_written { Mode::Update } else { Mode::Read };
                let is_operand = is_lone(tokens, length, '.')
                    || is_group(length)
                    || is_punct(tokens.get(length), '?');
                self.expression(&mut expression, Usage { mode, is_operand, ..Usage::VALUE });
            }
        }
        (length, Some(expression.into_token_stream()))
    }

    fn is_child(&self, name: &TokenTree) -> bool {
        self.resolver.find_occurrence(self.site.production, &name.to_string(), None).is_some()
    }
}
