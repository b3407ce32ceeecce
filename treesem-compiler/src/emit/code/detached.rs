//! A rule on demand or the guard of a rewrite, as an arm of a `match` on its node.

use super::pieces::Placed;
use super::printer::Printer;
use crate::emit::names::{Names, number};
use crate::model::*;
use crate::plan::code::Part;
use crate::plan::detached::Expression;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

/// Where the method's `self` has the parts.
pub struct Owner {
    pub columns: TokenStream,
    pub anchors: TokenStream,
}

/// The pattern for the statement's production, and the code that gives its value. `element` is a child
/// that the caller binds.
pub fn arm(
    names: &Names<'_>,
    owner: &Owner,
    expression: &Expression,
    element: Option<Occ>,
) -> (TokenStream, TokenStream) {
    let statement = &names.spec.statements[expression.statement];
    let mut printer = Printer::detached(names, statement.production);
    let value = printer.value(Placed::new(statement, &expression.code));
    let begin = printer.begin_step(statement);
    let end = begin
        .as_ref()
        .map(|_| printer.end_step(statement, &expression.code, |_, _| code!(__value)));
    let node = names.any_node(printer.production().lhs, &code!(__node));
    let used = printer.variables.take().unwrap_or_default().into_keys();
    let parts: TokenStream = used.filter_map(|part| variable(names, owner, part, &node)).collect();
    let target = statement.targets().flat_map(|it| it.place.attributes()).next();
    let ty = target.map(|id| &names.spec.attributes[id].ty).into_iter();
    element.into_iter().for_each(|occ| printer.forget(occ));
    (printer.arm().0, code!(#parts #begin let __value #(: #ty)* = #value; #end __value))
}

fn variable(
    names: &Names<'_>,
    owner: &Owner,
    part: Part,
    node: &TokenStream,
) -> Option<TokenStream> {
    let (name, field) = (names.part(&part), names.part_field(&part));
    let Owner { columns, anchors } = owner;
    let value = match part {
        Part::Reports => return None,
        Part::Nodes => code!(&self.__tree.nodes),
        Part::Demand | Part::Rewriter => code!(self),
        Part::Column(_) => code!(#columns.#field.frozen()),
        Part::Anchor(owners) => {
            let owners = owners.into_iter().map(number);
            code!(#anchors.#field.above(self.__tree, #node, &[#(#owners),*]))
        }
        Part::Guesses(id) => {
            let memo = names.column(id);
            code!(&*self.__memo.#memo.guesses())
        }
        _ => code!(self.#field),
    };
    Some(code!(let #name = #value;))
}
