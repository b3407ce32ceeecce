//! A `static` is one variable, but the code around it may be generated several times: for each
//! production of a guard, for each entry, and for each way in which a function finds its places.
//!
//! So each `static` moves out, and a `use` takes its place. That also goes for a macro call that
//! starts with one, such as `thread_local!`.

use crate::support::diagnostics::Loc;
use crate::support::lifetimes::name_elided_lifetimes;
use crate::support::tokens::{
    any_token, code, group, is_lone, is_punct, is_word, text, trees, with_stream,
};
use crate::syntax::{Masks, Rust, Spec, Stage, Statement, is_quoting_macro};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident};
use std::rc::Rc;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Item, Stmt};

pub fn move_out(spec: &mut Spec) {
    let mut scopes: Vec<Vec<&mut Rust>> = Vec::new();
    let blocks = spec.stages.iter_mut().flat_map(|stage| match stage {
        Stage::Traversal(block) | Stage::Rules(block) => &mut block.guards[..],
        Stage::Reverse => &mut [],
    });
    for guard in blocks.chain(spec.rewrites.iter_mut().flat_map(|it| &mut it.guards)) {
        let statements = guard.actions.iter_mut().flat_map(|action| &mut action.statements);
        scopes.push(statements.filter_map(Statement::as_rust).collect());
    }
    scopes.extend(spec.functions.iter_mut().map(|function| vec![&mut function.body]));
    let values = spec.attributes.iter_mut().flat_map(|attribute| attribute.values());
    scopes.extend(values.map(|value| vec![value]));

    let mut mover = Mover {
        krate: &spec.header.krate,
        moved: &mut spec.header.statics,
        visible: Vec::new(),
        masks: Rc::default(),
        stuck: None,
        count: 0,
    };
    let has_static = |rust: &&mut Rust| {
        any_token(rust.tokens.iter().cloned().collect(), &mut |it| is_word(Some(it), "static"))
    };
    for scope in scopes.into_iter().filter(|scope| scope.iter().any(has_static)) {
        mover.scope(scope);
    }
}

struct Mover<'a> {
    krate: &'a TokenStream,
    moved: &'a mut TokenStream,
    /// The items of the blocks around the current statement.
    visible: Vec<Item>,
    masks: Rc<Masks>,
    /// A `static` that could not move.
    stuck: Option<Loc>,
    count: usize,
}

/// One `static NAME: TYPE = VALUE;`, as positions in its tokens.
struct Declaration {
    name: usize,
    equals: usize,
    end: usize,
}

impl Mover<'_> {
    /// The statements of one guard, or one expression.
    fn scope(&mut self, mut scope: Vec<&mut Rust>) {
        let before = self.count;
        self.visible.clear();
        scope.iter().for_each(|rust| self.see(&rust.parsed));
        for rust in &mut scope {
            self.masks = rust.masks.clone();
            self.visit_stmt_mut(&mut rust.parsed);
            rust.stuck_static = self.stuck.take();
        }
        if self.count > before {
            scope.into_iter().for_each(|rust| excuse(&mut rust.parsed));
        }
    }

    fn see(&mut self, statement: &Stmt) {
        if let Stmt::Item(item) = statement
            && !matches!(item, Item::Static(_))
        {
            self.visible.push(item.clone());
        }
    }

    /// The items that these tokens may need. `None` if one is a type, which a copy would not be.
    fn needed_items(&self, tokens: TokenStream) -> Option<Vec<&Item>> {
        let (mut needed, mut others): (Vec<&Item>, Vec<&Item>) =
            self.visible.iter().partition(|item| matches!(item, Item::Use(_)));
        let mut text = tokens;
        loop {
            let is_mentioned = |item: &&Item| {
                let name = name_of(item).map(Ident::to_string);
                name.is_some_and(|name| any_token(text.clone(), &mut |it| is_word(Some(it), &name)))
            };
            let Some(at) = others.iter().position(is_mentioned) else { return Some(needed) };
            let item = others.remove(at);
            matches!(item, Item::Const(_) | Item::Fn(_) | Item::Type(_)).then_some(())?;
            item.to_tokens(&mut text);
            needed.push(item);
        }
    }

    /// Moves the declarations in these tokens, and returns the item that takes their place. `wrap`
    /// puts them back in their macro call.
    fn declarations(
        &mut self,
        tokens: TokenStream,
        wrap: impl FnOnce(TokenStream) -> TokenStream,
    ) -> Option<Item> {
        let tokens = self.masks.restore(tokens);
        let declarations = declarations(&tokens);
        let first = Loc::at(tokens[declarations.first()?.name].span());
        let Some(needed) = self.needed_items(tokens.iter().cloned().collect()) else {
            self.stuck = Some(first);
            return None;
        };
        let has_items = !needed.is_empty();
        let items = self.masks.restore(code!(#(#[allow(unused)] #needed)*));
        let mut moved = TokenStream::new();
        let mut imports = TokenStream::new();
        let mut done = 0;
        for Declaration { name, equals, end } in declarations {
            let TokenTree::Ident(old) = &tokens[name] else { continue };
            self.count += 1;
            let span = Span::mixed_site().located_at(old.span());
            let new = format_ident!("__STATIC{}_{}", self.count, text(old), span = span);
            let head = &tokens[done..name];
            let value = &tokens[equals + 1..end];
            let ty: TokenStream = tokens[name + 2..equals].iter().cloned().collect();
            moved.extend(match (has_items, value) {
                (false, _) => code!(#(#head)* #new: #ty = #(#value)*),
                (true, [word, TokenTree::Group(block)]) if is_word(Some(word), "const") => {
                    let value = with_stream(block, items.iter().cloned().chain(block.stream()));
                    let ty = self.seen_from_outside(ty, &items);
                    code!(#(#head)* #new: #ty = #word #value)
                }
                (true, _) => {
                    let ty = self.seen_from_outside(ty, &items);
                    code!(#(#head)* #new: #ty = { #(#items)* #(#value)* })
                }
            });
            imports.extend(code!(#new as #old,));
            done = end;
        }
        moved.extend(tokens[done..].iter().cloned());
        self.moved.extend(wrap(moved));
        let import: Item = syn::parse2(code!(use {#imports};)).ok()?;
        self.visible.push(import.clone());
        Some(import)
    }

    /// A name for a type that is written among these items.
    fn seen_from_outside(&mut self, ty: TokenStream, items: &[TokenTree]) -> TokenStream {
        let Ok(mut ty) = syn::parse2::<syn::Type>(ty.clone()) else { return ty };
        name_elided_lifetimes(&mut ty, &syn::Lifetime::new("'static", Span::mixed_site()), false);
        let krate = self.krate;
        let owner = format_ident!("__Static{}", self.count);
        self.moved.extend(code! {
            struct #owner;
            const _: () = {
                #(#items)*
                impl #krate::__private::Names for #owner { type Type = #ty; }
            };
        });
        code!(<#owner as #krate::__private::Names>::Type)
    }
}

impl VisitMut for Mover<'_> {
    fn visit_block_mut(&mut self, block: &mut Block) {
        let outer = self.visible.len();
        let before = self.count;
        block.stmts.iter().for_each(|statement| self.see(statement));
        visit_mut::visit_block_mut(self, block);
        self.visible.truncate(outer);
        if self.count > before {
            block.stmts.iter_mut().for_each(excuse);
        }
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        let import = match &*statement {
            Stmt::Item(Item::Static(item)) => self.declarations(item.to_token_stream(), |it| it),
            Stmt::Macro(syn::StmtMacro { attrs, mac, .. }) if !is_quoting_macro(&mac.path) => {
                let path = &mac.path;
                self.declarations(mac.tokens.clone(), |it| code!(#(#attrs)* #path! { #it }))
            }
            _ => return visit_mut::visit_stmt_mut(self, statement),
        };
        if let Some(import) = import {
            *statement = Stmt::Item(import);
        }
    }

    /// `use` would not find the moved `static` from inside a module.
    fn visit_item_mod_mut(&mut self, module: &mut syn::ItemMod) {
        let items = module.content.iter().flat_map(|(_, items)| items);
        for item in items {
            if let Item::Static(item) = item {
                self.stuck = Some(Loc::at(item.ident.span()));
            }
        }
    }
}

/// Empty unless the tokens are nothing but declarations.
fn declarations(tokens: &[TokenTree]) -> Vec<Declaration> {
    let mut all = Vec::new();
    let mut at = 0;
    while at < tokens.len() {
        while is_punct(tokens.get(at), '#') {
            at += 2;
        }
        if is_word(tokens.get(at), "pub") {
            at += 1 + usize::from(group(tokens.get(at + 1), Delimiter::Parenthesis).is_some());
        }
        let has_modifier = ["mut", "ref"].iter().any(|word| is_word(tokens.get(at + 1), word));
        let name = at + 1 + usize::from(has_modifier);
        let end = (name..tokens.len()).find(|&at| is_punct(tokens.get(at), ';'));
        let end = end.unwrap_or(tokens.len());
        let is_type =
            |at| syn::parse2::<syn::Type>(tokens[name + 2..at].iter().cloned().collect()).is_ok();
        let mut signs = (name + 2..end).filter(|&at| is_punct(tokens.get(at), '='));
        let is_declaration = is_word(tokens.get(at), "static") && is_lone(tokens, name + 1, ':');
        let Some(equals) = signs.find(|&at| is_declaration && is_type(at)) else {
            return Vec::new();
        };
        all.push(Declaration { name, equals, end });
        at = end + 1;
    }
    all
}

fn name_of(item: &Item) -> Option<&Ident> {
    match item {
        Item::Const(it) => Some(&it.ident),
        Item::Enum(it) => Some(&it.ident),
        Item::Fn(it) => Some(&it.sig.ident),
        Item::Macro(it) => it.ident.as_ref(),
        Item::Mod(it) => Some(&it.ident),
        Item::Struct(it) => Some(&it.ident),
        Item::Trait(it) => Some(&it.ident),
        Item::Type(it) => Some(&it.ident),
        Item::Union(it) => Some(&it.ident),
        _ => None,
    }
}

/// The item may have served only a `static` that has moved.
fn excuse(statement: &mut Stmt) {
    let Stmt::Item(item @ (Item::Const(_) | Item::Fn(_) | Item::Type(_) | Item::Use(_))) =
        statement
    else {
        return;
    };
    let is_ours =
        trees(item.to_token_stream()).iter().any(|it| it.to_string().contains("__STATIC"));
    if !is_ours && let Ok(excused) = syn::parse2(code!(#[allow(unused)] #item)) {
        *item = excused;
    }
}
