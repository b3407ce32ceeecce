//! The evaluator's state, and the function that runs the walks in turn.

use super::names::{Names, anchor, child, local, number, numbered};
use super::statements::Emitter;
use super::{check_only, parallel, visits};
use crate::model::*;
use crate::plan::{Plan, Walk};
use crate::support::graph::closure;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::quote_spanned;
use std::collections::BTreeSet;

/// What the visits of some walks keep in the evaluator, besides columns.
#[derive(Default)]
pub struct State {
    pub slots: BTreeSet<AttrId>,
    pub anchors: BTreeSet<Vec<SymbolId>>,
    pub routes: BTreeSet<RouteId>,
}

impl State {
    pub fn of<'a>(spec: &Spec, walks: impl IntoIterator<Item = &'a Walk>) -> State {
        let mut state = State::default();
        for walk in walks {
            for access in
                walk.traversal.statements().flat_map(|(_, id)| &spec.statements[id].accesses)
            {
                match &access.place {
                    Place::Up(_) if walk.storage.is_lent(access) => {
                        state.slots.extend(access.place.attributes())
                    }
                    Place::Up(owners) => {
                        state.anchors.insert(owners.iter().map(|owner| owner.0).collect());
                    }
                    Place::Down(_, route, _) => drop(state.routes.insert(*route)),
                    _ => {}
                }
            }
        }
        state
    }

    /// The routes that can be arbitrarily long. Their targets are worked out in advance.
    pub fn recursive_routes<'a>(&'a self, spec: &'a Spec) -> impl Iterator<Item = RouteId> + 'a {
        self.routes.iter().copied().filter(|&route| is_recursive(spec, route))
    }
}

pub fn is_recursive(spec: &Spec, route: RouteId) -> bool {
    let (grammar, route) = (&spec.grammar, &spec.routes[route]);
    let next = |symbol: SymbolId| {
        grammar.symbols[symbol]
            .productions
            .iter()
            .filter_map(|&id| Some(grammar.productions[id].symbol(route.step(id)?)))
    };
    let symbols: BTreeSet<SymbolId> =
        route.steps.iter().map(|&(id, _)| grammar.productions[id].lhs).collect();
    symbols.into_iter().any(|symbol| closure(next(symbol), next).contains(&symbol))
}

pub fn emit(names: &Names<'_>, plan: Option<&Plan>) -> TokenStream {
    let (spec, module) = (names.spec, &names.spec.header.name);
    let (root, source, lifetime) = (names.root(), &names.source, &names.other_lifetime);
    let walks = plan.map_or(&[][..], |plan| &plan.walks);
    let state = State::of(spec, walks);

    let runtime = code!(__rt);
    let cell = |id: AttrId| names.cell(&runtime, id, &spec.attributes[id].ty);
    let mut fields = Vec::new();
    let default = code!(::core::default::Default::default());
    for &id in plan.iter().flat_map(|plan| plan.columns.keys()) {
        let cell = cell(id);
        fields.push((numbered("column", id), code!(__rt::Column<#cell>), default.clone()));
    }
    fields.extend(state.slots.iter().map(|&id| (numbered("slot", id), cell(id), default.clone())));
    fields.extend(
        state.anchors.iter().map(|owners| {
            (anchor(owners.iter().copied()), code!(__rt::AnyId), code!(__rt::NO_NODE))
        }),
    );
    for id in state.recursive_routes(spec) {
        let (route, step) = (&spec.routes[id], numbered("__route", id));
        let symbols: BTreeSet<SymbolId> = route
            .steps
            .iter()
            .chain([&route.last])
            .map(|&(id, _)| spec.grammar.productions[id].lhs)
            .collect();
        let symbols = symbols.into_iter().map(number);
        let targets =
            code!(__rt::Targets::new::<#root>(nodes, &[#(#symbols),*], |node| #step(nodes, node)));
        fields.push((numbered("targets", id), code!(__rt::Targets), targets));
    }
    let declarations = fields.iter().map(|(name, ty, _)| code!(#name: #ty));
    let values = fields.iter().map(|(name, _, value)| code!(#name: #value));

    let context_type = spec.header.context.as_ref().map_or(code!(()), |(_, ty)| ty.clone());
    let context = if spec.header.context.is_some() { code!(context) } else { code!(()) };
    let visits =
        walks.iter().enumerate().map(|(index, walk)| visits::emit(names, index, walk, false));
    let forking = (0..walks.len()).filter(|&index| walks[index].parallel.is_some());
    let workers =
        forking.filter_map(|index| Some(parallel::worker(names, plan?, index, &context_type)));
    let unused = check_only::emit(names, plan);
    let (routes, given) =
        (state.routes.iter().map(|&route| route_step(names, route)), given(names));

    let arguments = names.arguments();
    let variables: Vec<_> = arguments.iter().map(|argument| &argument.1).collect();
    let types = arguments.iter().map(|argument| argument.2);
    let result = names.fallible(code!(__rt::Evaluated<#lifetime, #root>), names.error.as_ref());
    let signature = code!(<#lifetime, #source>(tree: &#lifetime __rt::Tree<#root>, #(#variables: #types),*) -> #result);
    let start = code! {
        let nodes = __rt::nodes(tree);
        let mut this = __Evaluator { tree, nodes, stack: #default, reports: #default, context: #context, #(#values,)* };
    };
    let run =
        |is_parallel| plan.map_or(code!(__rt::any()), |plan| run(names, plan, &start, is_parallel));
    let sequential = run(false);
    let parallel = spec.header.parallel.map(|_| {
        let body = run(true);
        let shortcut = plan.map(|_| code! {
            if !__rt::is_worth_threads::<#root>(__rt::nodes(tree)) { return Self::sequential(tree, #(#variables),*); }
        });
        code!(pub(crate) fn parallel #signature { #shortcut #body })
    });
    code! {
        struct __Evaluator<#lifetime, #source __Context> {
            tree: &#lifetime __rt::Tree<#root>,
            nodes: &#lifetime #module::__treesem::__Nodes<#source>,
            stack: __rt::Stack,
            reports: __rt::Reports,
            context: __Context,
            #(#declarations,)*
        }
        impl<#source> __Evaluator<'_, #source #context_type> { #(#visits)* #unused }
        impl #module::__treesem::__Run {
            pub(crate) fn sequential #signature { #sequential }
            #parallel
        }
        #(#workers)*
        #(#routes)*
        #given
    }
}

fn run(names: &Names<'_>, plan: &Plan, start: &TokenStream, is_parallel: bool) -> TokenStream {
    let (spec, module) = (names.spec, &names.spec.header.name);
    let mut steps = vec![TokenStream::new(); plan.walks.len() + 1];
    for (&id, column) in &plan.columns {
        let (name, arena) = (numbered("column", id), numbered("arena", spec.attributes[id].symbol));
        let initial = initial_value(names, id, &code!(tree), &code!(__rt::id(index)));
        steps[column.first].extend(match column.is_filled {
            true => {
                code!(this.#name = __rt::Column::filled(nodes.#arena.count(), |index| #initial);)
            }
            false => code!(this.#name = __rt::Column::new(nodes.#arena.count());),
        });
    }
    for (index, walk) in
        plan.walks.iter().enumerate().filter(|(_, walk)| walk.bodies[spec.grammar.top].is_some())
    {
        let (function, inputs) =
            (visits::function(index, spec.grammar.top_symbol()), visits::inputs(spec, walk));
        let inputs = inputs.into_iter().map(|id| numbered("input", id));
        let question = visits::can_fail(spec, walk).then(|| code!(?));
        let call = code!(#function(#(#inputs),*) #question);
        steps[index].extend(if is_parallel && walk.parallel.is_some() {
            parallel::run(names, plan, index, &call)
        } else {
            code!(this.#call;)
        });
    }
    for (&id, column) in plan.columns.iter().filter(|(_, column)| column.last < plan.walks.len()) {
        let name = numbered("column", id);
        steps[column.last].extend(code!(this.#name = ::core::default::Default::default();));
    }
    let kept = names.public.values().flatten().map(|&id| numbered("column", id));
    let results = code!(#module::__treesem::__Results { #(#kept: this.#kept,)* source: ::core::marker::PhantomData });
    let evaluated = code!(__rt::evaluated(tree, #results, this.reports));
    let result = if names.error.is_some() {
        code!(::core::result::Result::Ok(#evaluated))
    } else {
        evaluated
    };
    code!(#start #(#steps)* #result)
}

pub fn initial_value(
    names: &Names<'_>,
    id: AttrId,
    tree: &TokenStream,
    node: &TokenStream,
) -> TokenStream {
    let attribute = &names.spec.attributes[id];
    if attribute.initial.is_some() {
        let function = numbered("initial", id);
        return code!(__Given { tree: #tree, nodes: __rt::nodes(#tree) }.#function(#node));
    }
    let ty = &attribute.ty;
    quote_spanned!(local("at").span().located_at(attribute.loc.span())=> <#ty as __rt::HasInitialValue>::initial())
}

/// Functions of the tree alone: initial values, and fields of symbols with several productions.
fn given(names: &Names<'_>) -> TokenStream {
    let (spec, module) = (names.spec, &names.spec.header.name);
    let (root, source, lifetime) = (names.root(), &names.source, &names.other_lifetime);
    let (mut initials, mut fields) = (TokenStream::new(), TokenStream::new());
    for (id, attribute) in spec.attributes.iter() {
        let (symbol, ty) = (&names.types[attribute.symbol], &attribute.ty);
        let productions = &spec.grammar.symbols[attribute.symbol].productions;
        if let Some(statement) = attribute.initial {
            let (function, value) =
                (numbered("initial", id), Emitter::initial_value(names, statement));
            initials.extend(
                code!(#[inline] fn #function(&self, node: __rt::Id<#symbol>) -> #ty { #value }),
            );
        } else if attribute.kind == Kind::Field
            && productions
                .iter()
                .all(|&production| spec.grammar.productions[production].fields.contains(&id))
        {
            let (function, field) = (numbered("__field", id), numbered("field", id));
            let patterns =
                productions.iter().map(|&production| names.pattern(production, [], [id]));
            fields.extend(code! {
                #[inline]
                fn #function<#lifetime, #source>(node: &#lifetime #symbol) -> &#lifetime #ty { match node { #(#patterns)|* => #field } }
            });
        }
    }
    code! {
        struct __Given<#lifetime, #source> {
            tree: &#lifetime __rt::Tree<#root>,
            nodes: &#lifetime #module::__treesem::__Nodes<#source>,
        }
        #[allow(dead_code)]
        impl<#source> __Given<'_, #source> { #initials }
        #fields
    }
}

fn route_step(names: &Names<'_>, id: RouteId) -> TokenStream {
    let (spec, module, source) = (names.spec, &names.spec.header.name, &names.source);
    let route = &spec.routes[id];
    let mut arms = std::collections::BTreeMap::<SymbolId, TokenStream>::new();
    for &(production, occ) in route.steps.iter().chain([&route.last]) {
        let (pattern, child) = (names.pattern(production, [occ], []), child(occ));
        let symbol = number(spec.grammar.productions[production].symbol(occ));
        let step = match production == route.last.0 {
            true => code!(Found(__rt::index(#child))),
            false => code!(Down(__rt::AnyId { symbol: #symbol, index: __rt::index(#child) })),
        };
        arms.entry(spec.grammar.productions[production].lhs)
            .or_default()
            .extend(code!(#pattern => __rt::Step::#step,));
    }
    let symbols = arms.iter().map(|(&symbol, arms)| {
        let (number, arena) = (number(symbol), numbered("arena", symbol));
        code!(#number => match nodes.#arena.node(__rt::id(node.index)) { #arms _ => __rt::Step::Lost })
    });
    let function = numbered("__route", id);
    code! {
        #[inline]
        fn #function<#source>(nodes: &#module::__treesem::__Nodes<#source>, node: __rt::AnyId) -> __rt::Step {
            match node.symbol { #(#symbols,)* _ => __rt::Step::Lost }
        }
    }
}
