//! The `extern` rules of a grammar, whose productions are Rust patterns.

use super::Parser;
use super::cursor::{Cursor, Parsed};
use super::grammar::marked;
use crate::support::diagnostics::{Loc, error};
use crate::support::names::rust_ident;
use crate::support::patterns::variables;
use crate::support::tokens::{
    code, group, is_lone, is_op, is_punct, is_word, mentions_lifetime, text, with_stream,
};
use crate::syntax::cfg::switches_off;
use crate::syntax::*;
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parser as _;

impl Parser<'_> {
    pub(super) fn foreign(&mut self, rule: &mut Cursor, docs: TokenStream) -> Parsed<()> {
        let (foreign, here) = (self.spec.header.foreign.get_or_insert_default(), rule.here());
        rule.at += 1;
        let is_twice = if rule.eat_word("let") {
            let name = ident(&rule.name("a name, as in `extern let arena: &'a Arena;`")?);
            rule.expect(":")?;
            foreign.data.replace((name, rule.rust_type()?)).is_some()
        } else if rule.eat_word("trait") {
            foreign.visitor.replace(visitor(rule)?).is_some()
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
        rule.expect(":")?;
        let mut head = rule
            .take_until(|tokens, at| is_op(tokens, at, "::") && is_punct(tokens.get(at + 2), '='));
        let starts_span = |tokens: &[TokenTree], at: usize| {
            at > 0
                && is_word(tokens.get(at), "span")
                && !".:&".chars().any(|c| is_punct(tokens.get(at - 1), c))
        };
        let mut before = head.take_until(starts_span);
        let mut ty = before.take_until(|tokens, at| is_word(tokens.get(at), "match"));
        let (subject, span) =
            (expression_after("match", &mut before)?, expression_after("span", &mut head)?);
        let handle =
            Handle { ty: ty.rust_type()?, it: Ident::new("it", name.loc.span()), subject, span };
        ty.expect_end("`match`, `span` or `::=`")?;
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
                self.spec.productions.push(production(&name, docs, &mut alternative, is_only)?);
            }
        }
        Ok(())
    }

    /// Adds what the user need not write: [`WALKED`], and the fields of a numbered node.
    pub(super) fn finish_foreign(&mut self) {
        let Some(foreign) = self.spec.header.foreign.clone() else { return };
        let walking = self
            .spec
            .productions
            .iter()
            .find(|it| it.shape.as_ref().is_some_and(|it| it.walker.is_some()));
        match (walking.map(|it| it.loc), &foreign.visitor) {
            (Some(loc), Some(visitor)) => {
                self.add_walked(loc, visitor);
                self.spec.header.foreign = Some(Foreign { has_walker: true, ..foreign.clone() });
            }
            (Some(loc), None) => {
                let help = "say which: `extern trait Visitor<'a> { visit_expr: Expr }`";
                self.sink.report(
                    error(loc, "the tree's own walker needs a trait to call back through")
                        .help(help),
                );
                self.spec.damage.names.insert(WALKED.into());
            }
            _ => {}
        }
        let field = |text: &str, loc, ty| FieldDef {
            name: Name { text: text.into(), loc },
            docs: code!(#[doc(hidden)]),
            ty,
        };
        for production in &mut self.spec.productions {
            let Some(at) =
                self.spec.symbols.iter().position(|it| it.name.text == production.lhs.text)
            else {
                continue;
            };
            let handle = self.spec.symbols[at]
                .handle
                .iter()
                .map(|it| field(HANDLE, production.loc, it.ty.clone()));
            // So the root's type has the lifetime, even if only this value needs it.
            let data = foreign
                .data
                .iter()
                .filter(|_| at == 0)
                .map(|it| field("__data", production.loc, it.1.clone()));
            production.fields.extend(handle.chain(data));
        }
    }

    fn add_walked(&mut self, loc: Loc, visitor: &Visitor) {
        let (module, name) = (&self.spec.header.name, Name { text: WALKED.into(), loc });
        let mut symbols: Vec<&Name> = visitor.methods.iter().map(|method| &method.1).collect();
        symbols.sort_by_key(|symbol| &symbol.text);
        symbols.dedup_by_key(|symbol| &symbol.text);
        let is_found = |it: &&SymbolDef| symbols.iter().any(|symbol| symbol.text == it.name.text);
        let mut handles =
            self.spec.symbols.iter().filter(is_found).filter_map(|it| it.handle.as_ref());
        let lifetime = self
            .spec
            .header
            .lifetime
            .iter()
            .filter(|lifetime| handles.any(|it| mentions_lifetime(&it.ty, lifetime)));
        let (ty, it) = (
            code!(#module::__treesem::__Walked<#(#lifetime)*>),
            Ident::new("__it", Span::mixed_site()),
        );
        for symbol in symbols {
            let (variant, child) = (ident(symbol), Name { text: "node".into(), loc: symbol.loc });
            let pattern = code!(#module::__treesem::__Walked::#variant(__found));
            self.spec.productions.push(ProductionDef {
                lhs: name.clone(),
                name: Some(symbol.clone()),
                loc: symbol.loc,
                docs: TokenStream::new(),
                children: vec![ChildDef {
                    name: child,
                    docs: TokenStream::new(),
                    symbol: symbol.clone(),
                    arity: Arity::One,
                }],
                fields: Vec::new(),
                shape: Some(Shape {
                    pattern,
                    variables: Vec::new(),
                    parts: vec![("node".into(), code!(__found))],
                    walker: None,
                }),
            });
        }
        let handle = Some(Handle { ty, it, subject: None, span: None });
        self.spec.symbols.push(SymbolDef {
            name,
            docs: code!(#[doc(hidden)]),
            is_terminal: false,
            handle,
        });
    }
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

fn visitor(cursor: &mut Cursor) -> Parsed<Visitor> {
    let path = cursor
        .take_until(|tokens, at| group(tokens.get(at), Delimiter::Brace).is_some())
        .rust_type()?;
    let (mut body, mut methods) = (cursor.group(Delimiter::Brace, "`{`")?, Vec::new());
    while methods.is_empty() || !body.is_done() {
        let mut part = body.take_through(',');
        let method = ident(&part.name("a method, as in `visit_expr: Expr`")?);
        part.expect(":")?;
        methods.push((method, part.name("a symbol")?));
        part.expect_end("`,`")?;
    }
    Ok(Visitor { path, methods })
}

/// Other bars belong to patterns and closures.
fn starts_alternative(tokens: &[TokenTree], mut at: usize) -> bool {
    let mut has_bar = false;
    loop {
        if is_punct(tokens.get(at), '#') && group(tokens.get(at + 1), Delimiter::Bracket).is_some()
        {
            at += 2;
        } else if !has_bar && is_punct(tokens.get(at), '|') {
            (at, has_bar) = (at + 1, true);
        } else {
            let is_rest = is_word(tokens.get(at), "_")
                && !",|".chars().any(|c| is_punct(tokens.get(at + 1), c));
            return has_bar && (is_rest || is_lone(tokens, at + 1, ':'));
        }
    }
}

/// `Name: pattern if condition with { parts } => walker`
fn production(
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
    let mut head = cursor.take_until(|tokens, at| {
        is_op(tokens, at, "=>")
            || is_word(tokens.get(at), "with")
                && group(tokens.get(at + 1), Delimiter::Brace).is_some()
    });
    let (written, mut children) =
        (head.take_until(|tokens, at| is_word(tokens.get(at), "if")), Vec::new());
    let loc = if written.is_done() { written.here() } else { Loc::of(written.rest()) };
    let (pattern, condition) = (unmarked(written, &mut children)?, head.stream());
    let mut parsed = syn::Pat::parse_multi
        .parse2(pattern.clone())
        .map_err(|cause| error(loc, format!("expected a Rust pattern: {cause}")))?;
    let mut bound: Vec<Ident> = Vec::new();
    variables(&mut parsed, true, &mut |variable, _| {
        bound.extend((!bound.contains(&variable.ident)).then(|| variable.ident.clone()))
    });
    let mut parts: Vec<(Name, TokenStream)> =
        bound.iter().map(|it| (name_of(it), it.to_token_stream())).collect();
    if cursor.eat_word("with") {
        let mut body = cursor.group(Delimiter::Brace, "`{`")?;
        while !body.is_done() {
            let name =
                body.name("a part, as in `test: #Expr = it.test()` or `text = it.text()`")?;
            if body.eat(":") {
                body.expect("#")?;
                children.push(marked(&mut body, name.clone(), TokenStream::new())?);
            }
            body.expect("=")?;
            let mut value = body.take_until(|tokens, at| {
                is_punct(tokens.get(at), ',') && ends_part(tokens, at + 1)
            });
            parts.retain(|part| part.0.text != name.text);
            parts.push((name, expression(&mut value)?));
            body.eat(",");
        }
    }
    let walker = cursor.eat("=>").then(|| expression(cursor)).transpose()?;
    cursor.expect_end("`=>`, `|` or `;`")?;
    children.extend(walker.iter().map(|_| {
        let [name, symbol] = ["__walked", WALKED].map(|text| Name { text: text.into(), loc });
        ChildDef { name, docs: TokenStream::new(), symbol, arity: Arity::List }
    }));
    let is_field = |name: &&Name| !children.iter().any(|child| child.name.text == name.text);
    let fields = parts.iter().map(|part| &part.0).filter(is_field);
    let fields = fields
        .map(|name| FieldDef {
            name: name.clone(),
            docs: TokenStream::new(),
            ty: TokenStream::new(),
        })
        .collect();
    let parts = parts.into_iter().map(|(name, value)| (name.text, value)).collect();
    let shape =
        Some(Shape { pattern: quote!(#pattern #condition), variables: bound, parts, walker });
    Ok(ProductionDef {
        lhs: lhs.clone(),
        loc: name.as_ref().unwrap_or(lhs).loc,
        name,
        docs,
        children,
        fields,
        shape,
    })
}

/// Whether a comma before this position separates parts, and not a closure's parameters.
fn ends_part(tokens: &[TokenTree], at: usize) -> bool {
    at == tokens.len()
        || is_lone(tokens, at + 1, '=')
        || is_punct(tokens.get(at + 1), ':') && is_punct(tokens.get(at + 2), '#')
}

/// Turns `name: #Symbol` and `name @ #Symbol` into `name`.
fn unmarked(mut cursor: Cursor, children: &mut Vec<ChildDef>) -> Parsed<TokenStream> {
    let mut pattern = TokenStream::new();
    while let Some(token) = cursor.peek(0).cloned() {
        let is_marked =
            ":@".chars().any(|c| is_punct(cursor.peek(1), c)) && is_punct(cursor.peek(2), '#');
        pattern.extend([match &token {
            TokenTree::Ident(name) if is_marked => {
                cursor.at += 3;
                let child = marked(&mut cursor, name_of(name), TokenStream::new())?;
                // The alternatives of a pattern each mark it.
                if !children.iter().any(|other| other.name.text == child.name.text) {
                    children.push(child);
                }
                pattern.extend([token.clone()]);
                continue;
            }
            _ if is_punct(Some(&token), '#') => {
                return Err(
                    cursor.expected("a name for this child: `name: #Symbol` or `name @ #Symbol`")
                );
            }
            TokenTree::Group(inner) => {
                with_stream(inner, unmarked(Cursor::inside(inner), children)?)
            }
            _ => token.clone(),
        }]);
        cursor.at += 1;
    }
    Ok(pattern)
}
