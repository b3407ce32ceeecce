//! A rule on demand or the guard of a rewrite, as an arm of a `match` on its node.

use super::pieces::Placed;
use super::printer::Printer;
use crate::emit::names::{Names, number};
use crate::model::*;
use crate::plan::code::Part;
use crate::plan::detached::Expression;
use crate::support::tokens::code;
use proc_macro2::TokenStream;

/// The method's `self`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Demand,
    Rewriter,
}

/// The pattern for the statement's production, and the code that gives its value. `element` is a
/// child that the caller binds.
pub fn arm(
    names: &Names<'_>,
    owner: Owner,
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
    let lhs = printer.production().lhs;
    let used = printer.variables.take().unwrap_or_default().into_keys();
    let parts: TokenStream = used.filter_map(|part| variable(names, owner, part, lhs)).collect();
    let target = statement.targets().flat_map(|it| it.place.attributes()).next();
    let ty = target.map(|id| &names.spec.attributes[id].ty).into_iter();
    element.into_iter().for_each(|occ| printer.forget(occ));
    let (pattern, bindings) = printer.arm();
    let arguments = arguments(statement, &code!(__arguments));
    (
        pattern,
        code!(#bindings #arguments #parts #begin let __value #(: #ty)* = #value; #end __value),
    )
}

/// The statement that gives a rule's parameters their values. The rule need not use them.
pub fn arguments(statement: &Statement, values: &TokenStream) -> Option<TokenStream> {
    let patterns = &statement.parameters;
    let names = patterns.iter().filter(|it| syn::parse2::<syn::Ident>((*it).clone()).is_ok());
    (!patterns.is_empty()).then(|| code!(let (#(#patterns,)*) = #values; #(let _ = &#names;)*))
}

fn variable(names: &Names<'_>, owner: Owner, part: Part, symbol: SymbolId) -> Option<TokenStream> {
    let name = names.part(&part);
    let field = names.part_field(&part);

    let value = match part {
        Part::Reports => return None,
        Part::Nodes => code!(&self.__tree.nodes),
        Part::Demand | Part::Rewriter => code!(self),
        Part::Column(_) if owner == Owner::Rewriter => code!(self.__results.#field.frozen()),
        Part::Anchor(owners) => anchor(names, owner, &owners, symbol),
        Part::Guesses(_) => code!(&__rt::Pins::default()),
        _ => code!(self.#field),
    };
    Some(code!(let #name = #value;))
}

/// The nearest of these above `__node`, which is of that symbol.
fn anchor(names: &Names<'_>, owner: Owner, owners: &[Ancestor], symbol: SymbolId) -> TokenStream {
    let spec = names.spec;
    let node = code!(__node);
    let may_have_other_root = owner == Owner::Rewriter && !spec.header.entries.is_empty();
    if spec.grammar.leads_to_root(symbol, owners) && !may_have_other_root {
        return names.any_node(spec.grammar.root, &names.root_node(&code!(self.__tree)));
    } else if owner == Owner::Demand {
        let column = names.column(spec.ancestry[&(symbol, Relative::Nearest(owners.to_vec()))]);
        return code!(*self.#column.get(__rt::index(__node)));
    }
    let tests = owners.iter().map(|&owner| {
        let data =
            names.data(&code!(self.__tree.nodes), owner.symbol, &code!(__rt::id(__it.index)));
        let patterns =
            spec.grammar.productions_of(owner).iter().map(|&id| names.pattern(id, [], []));
        let symbol = number(owner.symbol);
        code!(__it.symbol == #symbol && ::core::matches!(#data, #(#patterns)|*))
    });
    let table = names.part(&Part::Anchor(owners.to_vec()));
    let node = names.any_node(symbol, &node);
    code!(self.#table.above(self.__tree, #node, &|__it| #(#tests)||*))
}
