//! The user's functions. Each gets the parts that it uses as further parameters, so a call borrows only
//! those. Storage differs from walk to walk, so each host that calls one has its own copy.

use super::names::{Names, inline_always, located};
use super::parts::Part;
use super::production::{Emitter, Host};
use super::user_code::{Placed, Values};
use crate::model::*;
use crate::plan::ops::Body;
use crate::support::lifetimes::name_elided_lifetimes;
use crate::support::tokens::code;
use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};

/// The functions that these statements call.
pub fn emit<'a>(
    names: &'a Names<'a>,
    host: Host<'a>,
    statements: impl Iterator<Item = StatementId>,
) -> TokenStream {
    let called = statements.flat_map(|id| &names.spec.statements[id].calls);
    all(names, host, called.copied())
}

pub fn all<'a>(
    names: &'a Names<'a>,
    host: Host<'a>,
    called: impl Iterator<Item = FunctionId>,
) -> TokenStream {
    let with_callees =
        |id: FunctionId| [id].into_iter().chain(names.spec.functions[id].callees.iter().copied());
    let called: BTreeSet<FunctionId> = called.flat_map(with_callees).collect();
    called.into_iter().map(|id| function(names, host, id)).collect()
}

fn function<'a>(names: &'a Names<'a>, host: Host<'a>, id: FunctionId) -> TokenStream {
    let (function, body) = (&names.spec.functions[id], Body::default());
    let mut emitter = Emitter::detached(names, host, function.body.production, &body);
    emitter.is_function = true;
    let values = if matches!(host, Host::Checks) { Values::Nowhere } else { Values::InPlace };
    let mut code = emitter.code(Placed::new(&function.body, values), &function.body.code);

    if let Some(proc_macro2::TokenTree::Group(block)) = code
        .clone()
        .into_iter()
        .next()
        .filter(|_| matches!(host, Host::Checks) || function.callees.contains(&id))
    {
        // Braces of the user's inside ours would be called unnecessary.
        let statements = block.stream();
        code = code!({ #statements });
    }
    let mut signature = function.signature.clone();
    NodeTypes(names).visit_signature_mut(&mut signature);
    // Whatever the result borrows from, an argument or an attribute, lives that long.
    let call = syn::Lifetime::new("'__call", Span::mixed_site());
    if let syn::ReturnType::Type(_, result) = &mut signature.output
        && name_elided_lifetimes(result, &call, false)
    {
        for input in &mut signature.inputs {
            if let syn::FnArg::Typed(input) = input {
                name_elided_lifetimes(&mut input.ty, &call, true);
            }
        }
    }
    let syn::Signature { generics, inputs, output, .. } = &signature;
    let (inputs, own, clause) = (inputs.iter(), &generics.params, &generics.where_clause);
    let hidden = emitter.hidden_parameters(id).into_iter().map(|(part, is_written)| {
        let (name, ty) = (part.name(), parameter_type(names, host, &part, is_written, &call));
        (code!(mut #name), ty)
    });
    // As one parameter, since Clippy counts them.
    let (hidden, types): (Vec<_>, Vec<_>) = hidden.unzip();
    if matches!(host, Host::Checks) {
        code = code!({ return __rt::any(); #code });
    } else if function.callees.contains(&id) {
        code = code!({ __rt::with_stack(move || #code) });
    }
    let ours = match host {
        Host::Checks => Some(code!(#[allow(unreachable_code, unused_mut, unused_variables)])),
        _ => names.inlined_functions.contains(&id).then(inline_always),
    };
    let (name, attributes, tree, source) = (
        host.function(names.spec, id, located(function.loc)),
        &function.attributes,
        tree_lifetime(),
        &names.source,
    );
    code!(#attributes #ours fn #name<#call, #tree: #call, #source #own>(#(#inputs,)* (#(#hidden,)*): (#(#types,)*)) #output #clause #code)
}

fn parameter_type(
    names: &Names<'_>,
    host: Host<'_>,
    part: &Part,
    is_written: bool,
    call: &syn::Lifetime,
) -> TokenStream {
    let tree = tree_lifetime();
    match *part {
        Part::Tree => names.store_type(),
        Part::Nodes => names.nodes_reference(),
        Part::Targets => unreachable!("a function has no downward reference"),
        Part::Stage => code!(__rt::u32),
        Part::Reports => code!(&#call mut __rt::Reports),
        Part::Context => names.context_type(),
        Part::Caller => code!(&dyn ::core::ops::Fn() -> __rt::Span),
        Part::Anchor(_) => code!(__rt::AnyId),
        Part::Flags(_) => code!(&#call __rt::Flags),
        Part::Column(id) => {
            let (view, cell) = (
                if is_written { code!(__rt::Changing) } else { code!(__rt::Frozen) },
                names.own_cell(id),
            );
            code!(#view<#call, #cell>)
        }
        Part::Slot(id) => {
            let ty = &names.spec.attributes[id].ty;
            if is_written { code!(&#call mut #ty) } else { code!(__rt::Ref<#call, #ty>) }
        }
        Part::Guesses(id) => {
            let ty = &names.spec.attributes[id].ty;
            code!(&#call __rt::Guesses<#ty>)
        }
        Part::Demand => {
            let (source, context) = (&names.source, names.shared_context());
            code!(&#call __Demand<#call, #tree, #source #context>)
        }
        Part::Rewriter => {
            let Host::Rewrite(number) = host else { return code!(&__rt::NoRewriter) };
            let has_context = names.spec.rewrites[number].uses_context(names.spec);
            let (name, source, context) = (
                super::names::rewriter(number),
                &names.source,
                if has_context { names.shared_context() } else { code!(()) },
            );
            code!(&#name<'_, #tree, #source #context>)
        }
    }
}

/// Lets a signature say `Id<Symbol>` and `New<Symbol>`.
struct NodeTypes<'a>(&'a Names<'a>);

impl VisitMut for NodeTypes<'_> {
    fn visit_type_mut(&mut self, ty: &mut syn::Type) {
        let words: Vec<String> =
            ty.to_token_stream().into_iter().take(5).map(|it| it.to_string()).collect();
        if let [wrapper, _, name, _] = &words[..]
            && let Some((symbol, _)) = self
                .0
                .spec
                .grammar
                .declared()
                .find(|(_, it)| it.name == name.trim_start_matches("r#"))
        {
            let node = &self.0.types[symbol];
            match wrapper.as_str() {
                "Id" => return *ty = syn::Type::Verbatim(self.0.value_type(symbol)),
                "New" => return *ty = syn::Type::Verbatim(code!(__rt::New<#node>)),
                _ => {}
            }
        }
        visit_mut::visit_type_mut(self, ty);
    }
}
