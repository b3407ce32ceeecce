//! Statements that are type-checked and never run: those whose result nothing reads, and all of
//! them when the specification has an error. An editor can still complete and navigate in them.

use super::names::{Names, local};
use super::statements::{Emitter, covering, located};
use crate::model::*;
use crate::plan::Plan;
use crate::plan::ops::Body;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::quote_spanned;

const GUARDS_PER_FUNCTION: usize = 50;

pub fn emit(names: &Names<'_>, plan: Option<&Plan>) -> TokenStream {
    let spec = names.spec;
    let initial_values: Vec<StatementId> =
        spec.attributes.values().filter_map(|attribute| attribute.initial).collect();
    let all = || spec.statements.ids().filter(|id| !initial_values.contains(id)).collect();
    let ids: Vec<StatementId> = plan.map_or_else(all, |plan| plan.unused.clone());
    let is_checked = |statement: &&Statement| {
        !matches!(statement.code[..], [Piece::Input(_)])
            && statement.scope.is_none_or(|scope| !spec.damaged_scopes.contains(&scope))
    };
    let statements: Vec<&Statement> =
        ids.iter().map(|&id| &spec.statements[id]).filter(is_checked).collect();
    let guards: Vec<&[&Statement]> =
        statements.chunk_by(|a, b| a.scope.is_some() && a.scope == b.scope).collect();

    let (result, body) = (names.fallible(code!(()), names.error.as_ref()), Body::default());
    let functions = guards.chunks(GUARDS_PER_FUNCTION).enumerate().map(|(index, guards)| {
        let blocks = guards.iter().map(|statements| {
            let statements = statements.iter().map(|statement| {
                let mut emitter = Emitter::outside_walks(names, statement.production, &body);
                emitter.statement(statement, &mut |_, index, _, node| {
                    stand_in(names, statement, &statement.accesses[index], node)
                })
            });
            code!({ #(#statements)* })
        });
        let name = local(&format!("check{index}"));
        // The borrow checker skips unreachable code, so the stand-ins need no lifetimes.
        code!(fn #name(&mut self) -> #result { return __rt::any(); #(#blocks)* __rt::any() })
    });
    if guards.is_empty() {
        return TokenStream::new();
    }
    let (root, source, lifetime) = (names.root(), &names.source, &names.other_lifetime);
    let context = names.context_type();
    code! {
        #[allow(dead_code)]
        struct __Checks<#lifetime, #source __Context> {
            tree: &#lifetime __rt::Tree<#root>,
            reports: __rt::Reports,
            context: __Context,
        }
        #[allow(dead_code, unreachable_code, unused_parens, clippy::unused_unit)]
        impl<#source> __Checks<'_, #source #context> { #(#functions)* }
    }
}

fn stand_in(
    names: &Names<'_>,
    statement: &Statement,
    access: &Access,
    node: Option<TokenStream>,
) -> TokenStream {
    let spec = names.spec;
    let symbol = &names.types[spec.node_symbol(statement.production, &access.place)];
    let attribute = access.place.attributes().next().map(|id| &spec.attributes[id]);
    let ty = attribute.map_or(code!(__rt::Id<#symbol>), |attribute| attribute.ty.clone());
    let borrowed = match attribute {
        Some(_) if access.writes() => code!(&mut #ty),
        Some(_) => code!(&#ty),
        None => ty.clone(),
    };
    let element = if attribute.is_some_and(|attribute| attribute.kind == Kind::Field) {
        &borrowed
    } else {
        &ty
    };
    let ty = match access.place {
        Place::Whole(list, _)
            if spec.grammar.productions[statement.production].arity(list) == Arity::Optional =>
        {
            code!(::core::option::Option<#element>)
        }
        Place::Whole(_, None) => code!(&[#ty]),
        Place::Whole(..) => code!(__rt::Vec<#element>),
        _ if access.presence == Presence::Optional => code!(::core::option::Option<#borrowed>),
        _ => ty,
    };
    let span = located(access.loc);
    let index = node.map(|node| quote_spanned!(span=> __rt::index::<#symbol>(#node);));
    covering(access.loc, code!(*{ #index __rt::any_place::<#ty>() }))
}
