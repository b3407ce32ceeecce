//! The user's functions. Each gets the parts that it uses as one further parameter, since Clippy
//! counts them.

use super::pieces::Placed;
use super::printer::Printer;
use crate::emit::names::{Names, inline_always};
use crate::emit::spans::located;
use crate::model::*;
use crate::plan::code::{CopyId, FunctionCopy, Part};
use crate::support::lifetimes::name_elided_lifetimes;
use crate::support::tokens::code;
use crate::syntax::node_type;
use proc_macro2::{Span, TokenStream, TokenTree};
use syn::visit_mut::{self, VisitMut};

pub fn emit(names: &Names<'_>) -> TokenStream {
    names.plan.functions.iter().map(|(id, copy)| function(names, id, copy)).collect()
}

fn function(names: &Names<'_>, id: CopyId, copy: &FunctionCopy) -> TokenStream {
    let function = &names.spec.functions[copy.function];
    let call = syn::Lifetime::new("'__call", Span::mixed_site());
    let syn::Signature { generics, inputs, output, .. } = &signature(names, function, &call);
    let mut printer = Printer::detached(names, function.body.production);
    printer.is_function = true;
    let mut body = printer.value(Placed::new(&function.body, &copy.code));
    if copy.is_only_checked {
        let statements = without_braces(body);
        body = code!({ return __rt::any(); #statements });
    } else if copy.checks_stack {
        // With its type, the closure converts what it returns as the function would.
        let mut result = output.clone();
        OpaqueTypes.visit_return_type_mut(&mut result);
        let statements = without_braces(body);
        body = code!({ __rt::with_stack(move || #result { #statements }) });
    }
    let ours = match copy.is_only_checked {
        true => Some(code!(#[allow(unreachable_code, unused_mut, unused_variables)])),
        false => copy.is_inlined.then(inline_always),
    };
    let hidden = copy.parts.keys().map(|part| names.part(part));
    let types = copy
        .parts
        .iter()
        .map(|(part, &is_changed)| part_type(names, copy, part, is_changed, &call));
    let name = names.function_copy(id, located(function.loc));
    let attributes = &function.attributes;
    let inputs = inputs.iter();
    let own = &generics.params;
    let clause = &generics.where_clause;
    let tree = tree_lifetime();
    let source = &names.source;
    code! {
        #attributes #ours
        fn #name<#call, #tree: #call, #source #own>(
            #(#inputs,)* (#(mut #hidden,)*): (#(#types,)*)
        ) #output #clause #body
    }
}

/// Braces of the user's inside ours would be called unnecessary.
fn without_braces(body: TokenStream) -> TokenStream {
    match body.clone().into_iter().next() {
        Some(TokenTree::Group(block)) => block.stream(),
        _ => body,
    }
}

fn signature(names: &Names<'_>, function: &Function, call: &syn::Lifetime) -> syn::Signature {
    let mut signature = function.signature.clone();
    let locates = function.effects.reports || !function.body.paths().is_empty();
    let parameters =
        signature.generics.type_params().filter(|_| locates).map(|it| (it.ident.clone(), false));
    let mut types = NodeTypes { names, parameters: parameters.collect() };
    types.visit_signature_mut(&mut signature);
    for (symbol, _) in types.parameters.into_iter().filter(|it| it.1) {
        let bound = names.any_symbol(&symbol).1;
        signature.generics.make_where_clause().predicates.push(syn::parse_quote!(#bound));
    }
    // Whatever the result borrows from, an argument or an attribute, lives that long.
    if let syn::ReturnType::Type(_, result) = &mut signature.output
        && name_elided_lifetimes(result, call, false)
    {
        for input in &mut signature.inputs {
            if let syn::FnArg::Typed(input) = input {
                name_elided_lifetimes(&mut input.ty, call, true);
            }
        }
    }
    signature
}

fn part_type(
    names: &Names<'_>,
    copy: &FunctionCopy,
    part: &Part,
    is_changed: bool,
    call: &syn::Lifetime,
) -> TokenStream {
    let tree = tree_lifetime();
    let source = &names.source;
    match *part {
        Part::Tree => names.store_type(),
        Part::Nodes | Part::Targets => {
            unreachable!("a function has the tree, and no downward reference")
        }
        Part::Stage => code!(__rt::u32),
        Part::Reports => code!(&#call mut __rt::Reports),
        Part::Context => names.context_type(),
        Part::Caller => names.caller_type(),
        Part::Anchor(_) => code!(__rt::AnyId),
        Part::Flags(_) => code!(&#call __rt::Flags),
        Part::Column(id) => {
            let view = if is_changed { code!(__rt::Changing) } else { code!(__rt::Frozen) };
            let cell = names.own_cell(id);
            code!(#view<#call, #cell>)
        }
        Part::Slot(id) => {
            let ty = &names.spec.attributes[id].ty;
            if is_changed { code!(&#call mut #ty) } else { code!(__rt::Ref<#call, #ty>) }
        }
        Part::Guesses(id) => {
            let ty = &names.spec.attributes[id].ty;
            code!(&#call __rt::Pins<#ty>)
        }
        Part::Demand => {
            let context = names.shared_context();
            code!(&#call __Demand<#call, #tree, #source #context>)
        }
        Part::Rewriter => {
            let Some(number) = copy.rewrite else { return code!(&__rt::NoRewriter) };
            let name = names.rewriter(number);
            let context = names.rewrite_context(number);
            code!(&#name<'_, #tree, #source #context>)
        }
    }
}

/// Lets a signature say `Id<Symbol>` and `New<Symbol>`.
struct NodeTypes<'a> {
    names: &'a Names<'a>,
    /// The function's type parameters, each with whether it is used as a symbol.
    parameters: Vec<(syn::Ident, bool)>,
}

impl VisitMut for NodeTypes<'_> {
    fn visit_type_mut(&mut self, ty: &mut syn::Type) {
        let symbol = |wrapper| {
            let name = node_type(ty, wrapper)?;
            self.names.spec.grammar.declared().find(|(_, it)| it.name == name).map(|(id, _)| id)
        };
        let generic =
            node_type(ty, "Id").and_then(|name| self.parameters.iter_mut().find(|it| it.0 == name));
        if let Some((symbol, is_used)) = generic {
            *is_used = true;
            *ty = syn::Type::Verbatim(self.names.any_symbol(symbol).0);
        } else if let Some(symbol) = symbol("Id") {
            *ty = syn::Type::Verbatim(self.names.value_type(symbol));
        } else if let Some(symbol) = symbol("New") {
            let node = &self.names.types[symbol];
            *ty = syn::Type::Verbatim(code!(__rt::New<#node>));
        } else {
            visit_mut::visit_type_mut(self, ty);
        }
    }
}

/// Leaves each `impl Trait` to be inferred.
struct OpaqueTypes;

impl VisitMut for OpaqueTypes {
    fn visit_type_mut(&mut self, ty: &mut syn::Type) {
        match ty {
            syn::Type::ImplTrait(_) => *ty = syn::Type::Verbatim(code!(_)),
            _ => visit_mut::visit_type_mut(self, ty),
        }
    }
}
