//! What the user need not write in an `extern` grammar.

use super::{field, ident};
use crate::support::diagnostics::{Diagnostic, Loc, error};
use crate::support::tokens::{code, is_punct, mentions_lifetime, trees};
use crate::syntax::embedded::Parser;
use crate::syntax::*;
use proc_macro2::{Ident, Span, TokenStream};
use std::collections::HashSet;

impl Parser<'_> {
    pub(in crate::syntax::embedded) fn finish_foreign(&mut self) {
        let Some(foreign) = self.spec.header.foreign.clone() else { return };
        if let Err(diagnostic) = self.complete_kinds(&foreign) {
            // Nothing is known of such a symbol's type.
            self.sink.report(diagnostic);
            self.spec.symbols.clear();
            self.spec.damage.in_grammar = true;
            return;
        }
        self.add_handle_fields(&foreign);
        let walkers = self.spec.productions.iter();
        let walkers: Vec<_> =
            walkers.filter_map(|it| Some((it.loc, it.shape.as_ref()?.walker.as_ref()?))).collect();
        let calls_back = walkers.iter().find(|it| !matches!(it.1, Walker::Cursor));
        if let (Some(&(loc, _)), None) = (calls_back, &foreign.visitor) {
            let help = "say which: `extern trait Visitor<'a> { visit_expr: Expr }`";
            self.sink.report(
                error(loc, "the tree's own walker needs a trait to call back through").help(help),
            );
            self.spec.damage.names.insert(WALKED.into());
        } else if let Some(&(loc, _)) = walkers.first() {
            let methods = foreign.visitor.iter().flat_map(|it| &it.methods);
            let with_kinds = self.spec.productions.iter().filter(|it| {
                self.has_kinds(it)
                    && !it.shape.iter().all(Shape::takes_any_kind)
                    && it.lhs.text != self.spec.symbols[0].name.text
            });
            let symbols = methods.filter_map(Method::symbol).chain(with_kinds.map(|it| &it.lhs));
            self.add_walked(loc, symbols.cloned().collect());
            self.spec.header.foreign = Some(Foreign { has_walker: true, ..foreign });
        }
    }

    fn has_kinds(&self, production: &ProductionDef) -> bool {
        self.symbol_has_kinds(&production.lhs) == Some(true)
    }

    fn symbol_has_kinds(&self, name: &Name) -> Option<bool> {
        let symbol = self.spec.symbols.iter().find(|it| it.name.text == name.text)?;
        Some(symbol.handle.as_ref()?.has_kinds)
    }

    /// Gives the symbols with kinds their type and span, and their productions the text.
    fn complete_kinds(&mut self, foreign: &Foreign) -> Result<(), Diagnostic> {
        let Some(first) = self.spec.productions.iter().find(|it| self.has_kinds(it)) else {
            return Ok(());
        };
        let Some((library, node)) = &foreign.library else {
            return Err(error(first.lhs.loc, "a symbol without a type needs a library").help(
                "declare one: `extern \"tree-sitter\" Node<'a>;` or `extern \"rowan\" SyntaxNode;`",
            ));
        };
        let Header { krate, lifetime, .. } = self.spec.header.clone();
        if *library == Library::TreeSitter && lifetime.is_none() {
            return Err(error(first.lhs.loc, "tree-sitter's nodes need a lifetime")
                .help("write `mod name<'a>;`"));
        }
        for at in 0..self.spec.productions.len() {
            if self.has_kinds(&self.spec.productions[at]) {
                self.check_kinds(&self.spec.productions[at], *library)?;
                if *library == Library::TreeSitter {
                    add_texts(
                        &mut self.spec.productions[at],
                        &code!(&#lifetime #krate::__private::str),
                    );
                }
            }
        }
        let handles = self.spec.symbols.iter_mut().filter_map(|it| it.handle.as_mut());
        for Handle { ty, it, span, .. } in handles.filter(|it| it.has_kinds) {
            (*ty, *span) = match library {
                Library::TreeSitter => (
                    code!(#krate::SourceNode<#lifetime, #node>),
                    Some(code!(#krate::Span::new(#it.byte_range()).in_file(#it.file))),
                ),
                Library::Rowan => (
                    node.clone(),
                    Some(code! {
                        <::core::ops::Range<#krate::__private::usize>>::from(#it.text_range())
                    }),
                ),
            };
        }
        Ok(())
    }

    fn check_kinds(&self, production: &ProductionDef, library: Library) -> Result<(), Diagnostic> {
        let Some(shape) = &production.shape else { return Ok(()) };
        let kinds = trees(shape.pattern.clone());
        let is_listed = |(at, token): (usize, _)| match at % 2 {
            0 => syn::parse2::<syn::LitStr>(code!(#token)).is_ok() && at + 1 != kinds.len() - 1,
            _ => is_punct(Some(token), '|'),
        };
        let is_sought =
            |child: &&ChildDef| shape.sought.iter().any(|it| it.name == child.name.text);
        let mut sought = production.children.iter().filter(is_sought);
        if let Some(child) = sought.find(|it| self.symbol_has_kinds(&it.symbol) == Some(false)) {
            return Err(error(child.symbol.loc, "only a symbol with kinds can be looked for")
                .help("give the child by an expression, in `with { ... }`"));
        }
        match (library, shape.sought.iter().find_map(|it| it.field.as_ref())) {
            (Library::Rowan, Some(field)) => Err(error(field.loc, "rowan's nodes have no fields")
                .help("write `name @ #Symbol?` for the first such node")),
            (Library::TreeSitter, _)
                if !shape.takes_any_kind() && !kinds.iter().enumerate().all(is_listed) =>
            {
                Err(error(
                    Loc::of(&kinds),
                    "expected kinds in quotes, as in `\"block\" | \"body\"`",
                ))
            }
            _ => Ok(()),
        }
    }

    fn add_handle_fields(&mut self, foreign: &Foreign) {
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

    fn add_walked(&mut self, loc: Loc, mut symbols: Vec<Name>) {
        let module = &self.spec.header.name;
        let name = Name { text: WALKED.into(), loc };
        let mut seen = HashSet::new();
        symbols.retain(|symbol| seen.insert(symbol.text.clone()));
        let is_found = |it: &&SymbolDef| symbols.iter().any(|symbol| symbol.text == it.name.text);
        let mut handles =
            self.spec.symbols.iter().filter(is_found).filter_map(|it| it.handle.as_ref());
        let lifetime = self
            .spec
            .header
            .lifetime
            .iter()
            .filter(|lifetime| handles.any(|it| mentions_lifetime(&it.ty, lifetime)));
        let ty = code!(#module::__treesem::__Walked<#(#lifetime)*>);
        let it = Ident::new("__it", Span::mixed_site());
        for symbol in &symbols {
            let variant = ident(symbol);
            let child = Name { text: "node".into(), loc: symbol.loc };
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
                    variables: vec![Ident::new("__found", Span::mixed_site())],
                    parts: vec![("node".into(), code!(__found))],
                    ..Shape::default()
                }),
            });
        }
        let handle = Some(Handle { ty, it, subject: None, span: None, has_kinds: false });
        self.spec.symbols.push(SymbolDef {
            name,
            docs: code!(#[doc(hidden)]),
            is_terminal: false,
            handle,
        });
    }
}

/// Gives the fields that a cursor finds their types, and adds `text` for the node's own.
fn add_texts(production: &mut ProductionDef, text: &TokenStream) {
    let Some(shape) = &mut production.shape else { return };
    for field in &mut production.fields {
        match shape.sought.iter().find(|it| it.name == field.name.text) {
            Some(Sought { is_optional: true, .. }) => {
                field.ty = code!(::core::option::Option<#text>)
            }
            Some(_) => field.ty = text.clone(),
            None => {}
        }
    }
    let children = production.children.iter().map(|it| &it.name);
    if !children.chain(production.fields.iter().map(|it| &it.name)).any(|it| it.text == "text") {
        let it = Ident::new("it", production.lhs.loc.span());
        shape.parts.push(("text".into(), code!(&#it.source[#it.byte_range()])));
        production.fields.push(field(Name { text: "text".into(), loc: production.loc }));
    }
}
