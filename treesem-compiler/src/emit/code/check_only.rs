//! Statements that are type-checked and never run: those whose result nothing reads, and all of
//! them when the specification has an error.

use super::pieces::Placed;
use super::printer::Printer;
use crate::emit::names::{Names, local};
use crate::model::*;
use crate::plan::detached::Expression;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

const GUARDS_PER_FUNCTION: usize = 50;

pub fn emit(names: &Names<'_>) -> Option<TokenStream> {
    let scope = |(it, _): &(Expression, _)| names.spec.statements[it.statement].scope;
    let all = &names.plan.checks.statements;
    let guards: Vec<_> = all.chunk_by(|a, b| scope(a).is_some() && scope(a) == scope(b)).collect();
    guards.first()?;

    let result = names.fallible(code!(__rt::Unit), names.error.as_ref());
    let functions = guards.chunks(GUARDS_PER_FUNCTION).enumerate().map(|(index, guards)| {
        let blocks = guards.iter().map(|statements| {
            let statements =
                statements.iter().map(|(it, value_of)| statement(names, it, *value_of));
            code!(loop { #(#statements)* break; })
        });
        let name = local(&format!("check{index}"));
        // The borrow checker skips unreachable code, so the stand-ins need no lifetimes.
        code!(fn #name(&mut self) -> #result { return __rt::any(); #(#blocks)* __rt::any() })
    });
    let store = names.store_type();
    let context = names.context_type();
    let tree = tree_lifetime();
    let source = &names.source;
    Some(code! {
        struct __Checks<#tree, #source __Context> {
            __tree: #store,
            __reports: __rt::Reports,
            __context: __Context,
            __rewriter: &#tree __rt::NoRewriter,
        }
        #[allow(unreachable_code)]
        impl<#tree, #source> __Checks<#tree, #source #context> { #(#functions)* }
    })
}

fn statement(names: &Names<'_>, expression: &Expression, value_of: Option<AttrId>) -> TokenStream {
    let statement = &names.spec.statements[expression.statement];
    let mut printer = Printer::in_method(names, statement.production, None);
    let placed = Placed::new(statement, &expression.code);
    let defined =
        value_of.or_else(|| statement.targets().flat_map(|it| it.place.attributes()).next());
    let types = defined
        .filter(|id| names.spec.demanded.contains_key(id))
        .map(|id| names.argument_types(id));
    let arguments = super::detached::arguments(statement, &code!(__rt::any::<#types>()));
    let checked = match value_of {
        Some(id) => {
            let ty = &names.spec.attributes[id].ty;
            let value = printer.value(placed);
            code!(let _: #ty = #value;)
        }
        None => printer.statement(placed),
    };
    if arguments.is_some() { code!({ #arguments #checked }) } else { checked }
}
