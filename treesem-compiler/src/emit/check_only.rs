//! Statements that are type-checked and never run: those whose result nothing reads, and all of
//! them when the specification has an error. An editor can still complete and navigate in them.

use super::names::{Names, local};
use super::production::{Emitter, Host};
use super::user_code::{Placed, Values};
use crate::model::*;
use crate::plan::Plan;
use crate::plan::ops::Body;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use std::collections::BTreeSet;

const GUARDS_PER_FUNCTION: usize = 50;

pub fn emit(names: &Names<'_>, plan: Option<&Plan>) -> TokenStream {
    let spec = names.spec;
    let mut detached: BTreeSet<StatementId> =
        spec.attributes.values().filter_map(|it| it.initial).collect();
    detached.extend(spec.demanded.values().flat_map(Demanded::statements));
    detached.extend(spec.rewrites.iter().flat_map(|it| it.guards.values()));
    let unused: Option<BTreeSet<StatementId>> =
        plan.map(|plan| plan.unused.iter().copied().collect());
    let is_checked = |&(id, statement): &(StatementId, &Statement)| {
        let is_copy = matches!(statement.code[..], [Piece::Input(_) | Piece::Argument(_)]);
        let is_unused =
            unused.as_ref().map_or(!detached.contains(&id), |unused| unused.contains(&id));
        (is_unused || statement.form == Form::Item && names.has_unused(statement.scope))
            && !is_copy
            && statement.scope.is_none_or(|scope| !spec.damaged_scopes.contains(&scope))
    };
    let statements: Vec<&Statement> =
        spec.statements.iter().filter(is_checked).map(|(_, it)| it).collect();
    let guards: Vec<&[&Statement]> =
        statements.chunk_by(|a, b| a.scope.is_some() && a.scope == b.scope).collect();
    let emitted = if plan.is_some() { spec.called_functions() } else { BTreeSet::new() };
    let called = statements.iter().flat_map(|it| it.calls.iter().copied());
    let others = spec.functions.ids().filter(|id| !emitted.contains(id));
    let own = super::functions::all(names, Host::Checks, called.chain(others));
    if guards.is_empty() {
        return own;
    }

    let (result, body) = (names.fallible(code!(__rt::Unit), names.error.as_ref()), Body::default());
    let functions = guards.chunks(GUARDS_PER_FUNCTION).enumerate().map(|(index, guards)| {
        let blocks = guards.iter().map(|statements| {
            let statements = statements.iter().map(|statement| {
                Emitter::in_host(names, Host::Checks, statement.production, &body)
                    .statement(Placed::new(statement, Values::Nowhere))
            });
            code!(loop { #(#statements)* break; })
        });
        let name = local(&format!("check{index}"));
        // The borrow checker skips unreachable code, so the stand-ins need no lifetimes.
        code!(fn #name(&mut self) -> #result { return __rt::any(); #(#blocks)* __rt::any() })
    });
    let (store, source, tree, context) =
        (names.store_type(), &names.source, tree_lifetime(), names.context_type());
    code! {
        #own
        struct __Checks<#tree, #source __Context> {
            __tree: #store,
            __reports: __rt::Reports,
            __context: __Context,
        }
        #[allow(unreachable_code)]
        impl<#tree, #source> __Checks<#tree, #source #context> { #(#functions)* }
    }
}
