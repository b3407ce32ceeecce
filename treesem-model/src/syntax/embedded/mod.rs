//! The notation inside `treesem! { ... }`.
//!
//! A syntax error skips one declaration, guard or production, and parsing goes on. What `#[cfg]`
//! switches off is left out.

mod actions;
mod attributes;
pub mod cursor;
mod foreign;
mod grammar;
mod guards;
pub mod masks;
pub mod references;
pub mod sections;
mod statics;

pub use foreign::{starts_alternative, starts_productions};
pub use guards::starts_point;

use super::cfg::switches_off;
use super::{Alias, Block, Entry, FunctionDef, Hook, Name, Pest, RewriteDef, Spec, Stage};
use crate::support::diagnostics::{Diagnostic, Loc, Sink, error};
use crate::support::tokens::{
    self, any_token, is_punct, is_word, mentions_lifetime, trees, with_lifetime_renamed,
};
use cursor::{Cursor, Parsed};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::ToTokens;

const ITEMS: &[&str] = &[
    "pure",
    "entry",
    "grammar",
    "attributes",
    "traverse",
    "reverse",
    "rules",
    "context",
    "error",
    "parallel",
    "pest",
    "include",
    "keep",
    "fn",
    "inspect",
    "rewrite",
];

/// `None` if not even the module's name could be read.
pub fn parse(tokens: TokenStream, krate: TokenStream, sink: &mut Sink) -> Option<Spec> {
    let has_cfg = any_token(tokens.clone(), &mut |token| is_word(Some(token), "cfg"));
    let mut parser = Parser { spec: Spec { has_cfg, ..Spec::default() }, sink };
    parser.spec.header.krate = krate;
    let mut cursor = Cursor::new(tokens, Span::call_site());
    if let Err(diagnostic) = parser.header(&mut cursor) {
        parser.sink.report(diagnostic.help("a specification begins like `pub mod name;`"));
        return None;
    }
    while !cursor.is_done() {
        let start = cursor.clone();
        if let Err(diagnostic) = parser.item(&mut cursor) {
            cursor = start;
            let skipped = skip_item(&mut cursor);
            parser.spec.damage.in_grammar = true;
            parser.spec.damage.in_rules = true;
            parser.skip(&skipped, diagnostic);
        }
    }
    parser.finish_foreign();
    statics::move_out(&mut parser.spec);
    Some(parser.spec)
}

/// Reads one item by itself, for the formatter, which sees a section without its specification.
pub fn parse_item(tokens: TokenStream, sink: &mut Sink) -> Spec {
    let mut parser = Parser { spec: Spec::default(), sink };
    // With a file, `keep` is allowed.
    parser.spec.header.file = Some(proc_macro2::Literal::string(""));
    let end = tokens.clone().into_iter().last().map_or(Span::call_site(), |last| last.span());
    let mut cursor = Cursor::new(tokens, end);
    let result = if is_word(cursor.peek(0), "pub") || is_word(cursor.peek(0), "mod") {
        parser.header(&mut cursor)
    } else if cursor.eat_word("section") || cursor.eat_word("include") {
        while cursor.name("a name").is_ok() && cursor.eat("::") {}
        cursor.expect(";")
    } else {
        parser.item(&mut cursor)
    };
    parser.sink.ok(result.and_then(|()| cursor.expect_end("another item")));
    parser.spec
}

/// Splits off one top-level item: through its `;` or its braces.
fn skip_item(cursor: &mut Cursor) -> Cursor {
    cursor.take_until(|tokens, at| {
        let before = at.checked_sub(1).and_then(|before| tokens.get(before));
        is_punct(before, ';') || tokens::group(before, Delimiter::Brace).is_some()
    })
}

fn entry(cursor: &mut Cursor) -> Parsed<Entry> {
    let symbol = cursor.name("a symbol, as in `entry Expr(env) as evaluate_expr;`")?;
    let mut given = Vec::new();
    if let Some(mut list) = cursor.eat_group(Delimiter::Parenthesis) {
        while !list.is_done() {
            let mut part = list.take_through(',');
            given.push(references::reference(&mut part)?);
            part.expect_end("`,` or `)`")?;
        }
    }
    if !cursor.eat_word("as") {
        return Err(cursor.expected("`as` and the name of the function"));
    }
    Ok(Entry { symbol, given, function: cursor.name("the name of the function")? })
}

/// `source` is the specification's lifetime.
fn function(
    attributes: TokenStream,
    source: Option<&TokenStream>,
    cursor: &mut Cursor,
) -> Parsed<FunctionDef> {
    let head = cursor.take_until(|tokens, at| {
        is_punct(tokens.get(at), ';') || tokens::group(tokens.get(at), Delimiter::Brace).is_some()
    });
    head.check_nesting()?;
    let mut signature: syn::Signature = syn::parse2(head.stream()).map_err(|cause| {
        error(Loc::of(head.rest()), format!("expected a Rust signature: {cause}"))
    })?;
    let name = Name { text: tokens::text(&signature.ident), loc: Loc::at(signature.ident.span()) };
    if signature.receiver().is_some() {
        return Err(error(name.loc, "a function has no `self`")
            .help("pass the node: `fn check(node: Id<Expr>)`"));
    }
    let start = cursor.at;
    cursor.group(Delimiter::Brace, "the function's body")?;
    let mut body = cursor.tokens[start..cursor.at].to_vec();
    // Every function gets the specification's lifetime, so one of its own needs another name.
    let declared = signature.generics.lifetimes().map(|it| it.lifetime.to_token_stream());
    let declared: TokenStream = declared.collect();
    if let Some(source) = source.filter(|source| mentions_lifetime(&declared, source)) {
        let renamed = |tokens| with_lifetime_renamed(tokens, source, "__own");
        signature = syn::parse2(renamed(head.stream())).unwrap_or(signature);
        body = trees(renamed(body.into_iter().collect()));
    }
    Ok(FunctionDef { name, attributes, signature, body: actions::expression(&body)? })
}

struct Parser<'a> {
    spec: Spec,
    sink: &'a mut Sink,
}

impl Parser<'_> {
    fn skip(&mut self, skipped: &Cursor, diagnostic: Diagnostic) {
        self.sink.report(diagnostic);
        any_token(skipped.stream(), &mut |token| {
            if let TokenTree::Ident(ident) = token {
                self.spec.damage.names.insert(tokens::text(ident));
            }
            false
        });
    }

    /// Parses one part of a block, and skips it if it is malformed.
    fn recover(
        &mut self,
        part: Cursor,
        parse: impl FnOnce(&mut Self, &mut Cursor) -> Parsed<()>,
    ) -> bool {
        let result = parse(self, &mut part.clone());
        result.map_err(|diagnostic| self.skip(&part, diagnostic)).is_ok()
    }

    /// A missing `;` is reported, and parsing goes on as if it were there.
    fn semicolon(&mut self, cursor: &mut Cursor) {
        self.sink.ok(cursor.expect(";"));
    }

    fn header(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let header = &mut self.spec.header;
        header.docs = cursor.docs();
        let start = cursor.at;
        if cursor.eat_word("pub") {
            cursor.eat_group(Delimiter::Parenthesis);
        }
        header.visibility = cursor.tokens[start..cursor.at].iter().cloned().collect();
        if !cursor.eat_word("mod") {
            return Err(cursor.expected("`mod`"));
        }
        let name = cursor.name("the module's name")?;
        header.name = crate::support::names::rust_ident(&name.text, name.loc.span());
        if cursor.eat("<") {
            if !is_punct(cursor.peek(0), '\'') || !cursor.is_ident(1) {
                return Err(cursor.expected("one lifetime, as in `<'src>`"));
            }
            header.lifetime = Some(cursor.take(2).stream());
            cursor.expect(">")?;
        }
        if cursor.eat_word("from") {
            let Some(TokenTree::Literal(file)) = cursor.peek(0) else {
                return Err(cursor.expected("a file name in quotes"));
            };
            header.file = Some(file.clone());
            cursor.at += 1;
        }
        self.semicolon(cursor);
        Ok(())
    }

    fn item(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let attributes = cursor.docs();
        if switches_off(&attributes) {
            skip_item(cursor);
            return Ok(());
        } else if is_word(cursor.peek(0), "fn") {
            let function = function(attributes, self.spec.header.lifetime.as_ref(), cursor)?;
            self.spec.functions.push(function);
            return Ok(());
        }
        let is_pure = cursor.is_ident(1) && cursor.eat_word("pure");
        let word = cursor.name("`grammar`, `attributes`, `traverse` or `rules`")?;
        let is_parallel =
            word.text == "parallel" && cursor.is_ident(0) && !is_word(cursor.peek(0), "above");
        if word.text == "parallel" {
            self.spec.header.parallel.get_or_insert(word.loc);
        }
        let word = if is_parallel { cursor.name("`traverse` or `rules`")? } else { word };
        let header = &mut self.spec.header;
        let twice = || Err(error(word.loc, format!("`{}` is declared twice", word.text)));
        match word.text.as_str() {
            "traverse" | "rules" => {
                let block = Block {
                    loc: word.loc,
                    is_parallel,
                    is_pure: is_pure || is_parallel,
                    guards: Vec::new(),
                };
                return self.stage(cursor, word.text == "rules", block);
            }
            _ if is_parallel || is_pure => {
                return Err(error(word.loc, "expected `traverse` or `rules`"));
            }
            "grammar" => {
                return cursor.group(Delimiter::Brace, "`{`").map(|body| self.grammar(body));
            }
            "attributes" => {
                return cursor.group(Delimiter::Brace, "`{`").map(|body| self.attributes(body));
            }
            "rewrite" => {
                let name = if cursor.is_ident(0) { cursor.name("a name")? } else { word };
                let guards =
                    self.guards(cursor.group(Delimiter::Brace, "`{`")?, guards::replacement);
                self.spec.rewrites.push(RewriteDef { name, guards });
                return Ok(());
            }
            "context" if header.context.is_some() => return twice(),
            "error" if header.error.is_some() => return twice(),
            "pest" if header.pest.is_some() => return twice(),
            "pest" => return self.pest(cursor),
            "entry" => header.entries.push(entry(cursor)?),
            "reverse" => self.spec.stages.push(Stage::Reverse),
            "parallel" if cursor.eat_word("above") => {
                let nodes = cursor.take_until(|tokens, at| is_punct(tokens.get(at), ';'));
                if nodes.is_done() {
                    return Err(nodes.expected("a number of nodes"));
                }
                header.threshold = Some(nodes.stream());
            }
            "parallel" => {}
            "inspect" => header.wants_inspector = true,
            "error" => header.error = Some(cursor.rust_type()?),
            "context" => {
                let name = cursor.name("a name, as in `context cx: &mut Type;`")?;
                cursor.expect(":")?;
                if !is_punct(cursor.peek(0), '&') {
                    return Err(cursor.expected("a reference type: `&Type` or `&mut Type`"));
                }
                header.context = Some((name, cursor.rust_type()?));
            }
            "keep" if header.file.is_some() => loop {
                let symbol = cursor.name("a symbol")?;
                cursor.expect(".")?;
                header.keep.push((symbol, cursor.name("an attribute")?));
                if !cursor.eat(",") {
                    break;
                }
            },
            "keep" => {
                return Err(error(word.loc, "`keep` is for specifications read `from` a file")
                    .help("declare the attribute `pub`"));
            }
            other => {
                return Err(error(word.loc, format!("unknown item `{other}`"))
                    .suggest(other, ITEMS.iter().copied()));
            }
        }
        self.semicolon(cursor);
        Ok(())
    }

    fn stage(&mut self, cursor: &mut Cursor, is_rules: bool, mut block: Block) -> Parsed<()> {
        if !is_rules
            && ["preorder", "inorder", "postorder"].iter().any(|w| is_word(cursor.peek(0), w))
        {
            cursor.at += 1;
        }
        block.guards = self.guards(cursor.group(Delimiter::Brace, "`{`")?, guards::actions);
        self.spec.stages.push(if is_rules { Stage::Rules(block) } else { Stage::Traversal(block) });
        Ok(())
    }

    fn pest(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        let ends = |tokens: &[TokenTree], at: usize| {
            is_punct(tokens.get(at), ';')
                || tokens::group(tokens.get(at), Delimiter::Brace).is_some()
        };
        let rule_type = cursor.take_until(ends).rust_type().map_err(|diagnostic| {
            diagnostic.help("name the parser's rule type, as in `pest Rule;`")
        })?;
        let mut pest =
            Pest { rule_type, hooks: Vec::new(), aliases: Vec::new(), verbatim: Vec::new() };
        match cursor.eat_group(Delimiter::Brace) {
            None => self.semicolon(cursor),
            Some(mut body) => {
                while !body.is_done() {
                    self.recover(body.take_through(';'), |_, hook| {
                        if switches_off(&hook.docs()) {
                            return Ok(());
                        }
                        let symbol = hook.name("a symbol or a rule")?;
                        if symbol.text == "verbatim" && hook.rest().len() == 1 {
                            pest.verbatim.push(hook.name("a rule")?);
                            return Ok(());
                        } else if hook.eat_word("as") {
                            let rule = symbol;
                            let symbol = hook.name("a symbol")?;
                            let production =
                                hook.eat("::").then(|| hook.name("a production")).transpose()?;
                            pest.aliases.push(Alias { rule, symbol, production });
                            return hook.expect_end("`;`");
                        }
                        let field = if hook.eat(".") { Some(hook.name("a field")?) } else { None };
                        hook.expect("=>")?;
                        if hook.is_done() {
                            return Err(hook.expected("an expression"));
                        }
                        pest.hooks.push(Hook { symbol, field, code: hook.stream() });
                        Ok(())
                    });
                }
            }
        }
        self.spec.header.pest = Some(pest);
        Ok(())
    }
}
