//! The `grammar` block.

use super::Parser;
use super::cursor::{Cursor, Parsed};
use crate::support::diagnostics::Loc;
use crate::support::tokens::{is_op, is_punct, is_word};
use crate::syntax::cfg::{is_switched_off, switches_off};
use crate::syntax::{Arity, ChildDef, FieldDef, Name, ProductionDef, SymbolDef};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

impl Parser<'_> {
    pub(super) fn grammar(&mut self, mut body: Cursor) {
        while !body.is_done() {
            let docs = body.docs();
            if body.is_done() {
                return self.sink.report(body.expected("a rule after this comment"));
            }
            let names_library = matches!(body.peek(1), Some(TokenTree::Literal(_)));
            if is_word(body.peek(0), "extern") && (body.is_ident(1) || names_library) {
                let rule = if is_word(body.peek(1), "trait") {
                    super::skip_item(&mut body)
                } else {
                    body.take_through(';')
                };
                let is_whole = switches_off(&docs)
                    || self.recover(rule, |parser, rule| parser.foreign(rule, docs));
                self.spec.damage.in_grammar |= !is_whole;
                continue;
            }
            let is_token = is_word(body.peek(0), "token") && body.is_ident(1);
            let has_fields =
                crate::support::tokens::group(body.peek(2), Delimiter::Brace).is_some();
            let rule =
                if is_token && has_fields { body.take(3) } else { body.take_until(ends_rule) };
            let is_whole = switches_off(&docs)
                || self.recover(rule, |parser, rule| parser.rule(rule, docs, is_token));
            self.spec.damage.in_grammar |= !is_whole;
            if !body.eat(";") && is_whole && !(is_token && has_fields) {
                self.semicolon(&mut body);
            }
        }
    }

    fn rule(&mut self, rule: &mut Cursor, docs: TokenStream, is_terminal: bool) -> Parsed<()> {
        rule.at += usize::from(is_terminal);
        let lhs = rule.name("a rule, as in `Expr ::= Add(lhs: Expr, rhs: Expr);`")?;
        if !is_terminal {
            // In a section or a `macro_rules!`, `::` and `=` arrive as if a space were between
            // them.
            let mut ahead = rule.clone();
            if !(ahead.eat("::") && ahead.eat("=")) {
                return Err(rule.expected("`::=`"));
            }
            *rule = ahead;
        }
        self.spec.symbols.push(SymbolDef { name: lhs.clone(), docs, is_terminal, handle: None });

        let mut ahead = rule.clone();
        ahead.docs();
        let is_named = is_punct(ahead.peek(0), '|') || ahead.is_ident(0) && !ahead.is_lone(1, ':');
        if is_terminal || !is_named {
            let children = rule.take_until(|tokens, at| {
                crate::support::tokens::group(tokens.get(at), Delimiter::Brace).is_some()
            });
            if is_terminal {
                children.expect_end("`{` or `;`")?;
            }
            return self.production(&lhs, None, TokenStream::new(), Some(children), rule);
        }
        // A doc comment may stand on either side of the bar.
        let mut docs = rule.docs();
        rule.eat("|");
        while !rule.is_done() {
            docs.extend(rule.docs());
            let alternative =
                rule.take_until(|tokens, at| "|#".chars().any(|c| is_punct(tokens.get(at), c)));
            let is_whole = switches_off(&docs)
                || self.recover(alternative, |parser, alternative| {
                    let name = alternative.name("the name of a production")?;
                    let children = alternative.eat_group(Delimiter::Parenthesis);
                    parser.production(&lhs, Some(name), docs, children, alternative)
                });
            self.spec.damage.in_grammar |= !is_whole;
            docs = rule.docs();
            if !rule.is_done() {
                rule.expect("|")?;
            }
        }
        Ok(())
    }

    fn production(
        &mut self,
        lhs: &Name,
        name: Option<Name>,
        docs: TokenStream,
        children: Option<Cursor>,
        rest: &mut Cursor,
    ) -> Parsed<()> {
        let loc: Loc = name.as_ref().unwrap_or(lhs).loc;
        let children = children.map_or(Ok(Vec::new()), |list| separated(list, child))?;
        let fields = rest.eat_group(Delimiter::Brace);
        let fields = fields.map_or(Ok(Vec::new()), |list| separated(list, field))?;
        rest.expect_end("`|` or `;`")
            .map_err(|error| error.help("children are named: `A ::= left: B, right: C;`"))?;
        self.spec.productions.push(ProductionDef {
            lhs: lhs.clone(),
            name,
            loc,
            docs,
            children,
            fields,
            shape: None,
        });
        Ok(())
    }
}

/// A rule ends at its `;`, or where the next one starts if that is missing.
fn ends_rule(tokens: &[TokenTree], at: usize) -> bool {
    is_punct(tokens.get(at), ';')
        || at > 1 && is_op(tokens, at + 1, "::") && is_punct(tokens.get(at + 3), '=')
}

fn separated<T>(mut list: Cursor, item: fn(&mut Cursor) -> Parsed<T>) -> Parsed<Vec<T>> {
    let mut items = Vec::new();
    while !list.is_done() {
        let is_off = is_switched_off(list.rest());
        items.extend(Some(item(&mut list)?).filter(|_| !is_off));
        if !list.is_done() {
            list.expect(",")?;
        }
    }
    Ok(items)
}

fn child(cursor: &mut Cursor) -> Parsed<ChildDef> {
    let docs = cursor.docs();
    let name = cursor.name("a child, as in `lhs: Expr`")?;
    cursor.expect(":").map_err(|error| error.help("each child has a name, as in `lhs: Expr`"))?;
    marked(cursor, name, docs)
}

/// The `Symbol`, `Symbol*` or `Symbol?` of a child.
pub(super) fn marked(cursor: &mut Cursor, name: Name, docs: TokenStream) -> Parsed<ChildDef> {
    let symbol = cursor.name("a symbol")?;
    let arity = match () {
        () if cursor.eat("*") => Arity::List,
        () if cursor.eat("?") => Arity::Optional,
        () => Arity::One,
    };
    Ok(ChildDef { name, docs, symbol, arity })
}

fn field(cursor: &mut Cursor) -> Parsed<FieldDef> {
    let docs = cursor.docs();
    let name = cursor.name("a field, as in `text: String`")?;
    cursor.expect(":")?;
    Ok(FieldDef { name, docs, ty: cursor.rust_type()? })
}
