//! One method for each symbol that a walk has to visit.

use super::printer::{Steps, Walking, passed};
use crate::emit::code::tuple;
use crate::emit::names::{inline_always, local};
use crate::model::SymbolId;
use crate::plan::walk::visits::{Dispatch, Form, VisitFunction};
use crate::support::tokens::code;
use proc_macro2::{Ident, TokenStream};

/// The visit of one symbol.
struct Method<'a> {
    walking: Walking<'a>,
    symbol: SymbolId,
    name: Ident,
    /// After the node.
    parameters: Vec<(Ident, TokenStream)>,
    result: TokenStream,
}

/// All of them, and `run`, which walks the whole tree.
pub fn emit(walking: Walking<'_>) -> TokenStream {
    let Walking { names, walk, visits } = walking;
    let functions = visits.functions(names.spec, walk);
    let methods = functions.iter().map(|it| Method::new(walking, it.symbol).emit(it));
    let top = names.spec.grammar.top;
    let steps = visits.bodies[top].as_ref().map(|body| Steps::new(walking, top, body).all());
    let inputs = walk.walker.inputs.iter().map(|&id| names.input_parameter(id));
    let inputs = inputs.map(|(name, ty)| code!(#name: #ty));
    let result = names.fallible(code!(__rt::Unit), walking.error());
    let nodes = names.top_nodes(walk);
    let slots = names.slot_methods(walk);
    code! {
           #(#methods)*
    #slots
           fn run(&mut self, #(#inputs),*) -> #result {
               let (__node, __child1) = #nodes;
               #steps
           }
       }
}

impl<'a> Method<'a> {
    fn new(walking: Walking<'a>, symbol: SymbolId) -> Self {
        let names = walking.names;
        let parameter = |&id| (names.item("argument", id), names.spec.attributes[id].ty.clone());
        Method {
            walking,
            symbol,
            name: names.method("visit", symbol),
            parameters: walking.parameters(symbol).iter().map(parameter).collect(),
            result: names.fallible(walking.types(walking.results(symbol)), walking.error()),
        }
    }

    fn emit(self, function: &VisitFunction) -> TokenStream {
        let idle = function.has_idle.then(|| self.walking.success(code!(())));
        let (attribute, check) = match &function.form {
            Form::LoopStep => return self.loop_step(&function.dispatch, idle),
            Form::Split { quick, mark } => {
                return self.split(quick, *mark, &function.dispatch, idle);
            }
            Form::Transparent => (code!(#[inline(always)]), None),
            Form::Inlined => (inline_always(), None),
            Form::Plain => (code!(#[inline]), None),
            Form::Recursive => (TokenStream::new(), Some(self.stack_check())),
        };
        let name = &self.name;
        let signature = self.signature();
        let data = self.data();
        let (dispatch, helpers) = self.dispatch(&function.dispatch, idle);
        code!(#attribute fn #name #signature { #check #data #dispatch } #helpers)
    }

    fn split(
        &self,
        quick: &Dispatch,
        mark: Option<u8>,
        others: &Dispatch,
        idle: Option<TokenStream>,
    ) -> TokenStream {
        let walking = self.walking;
        let name = &self.name;
        let signature = self.signature();
        let inner = walking.names.method("walk", self.symbol);
        let (inner_signature, call) = self.continuation(&inner);
        let skip = mark.map(|mark| {
            let has_work =
                walking.names.has_mark(&code!(self.__nodes), self.symbol, &local("node"), mark);
            let nothing = walking.error().map(|_| walking.success(code!(())));
            code!(if !(#has_work) { return #nothing; })
        });
        let has_quick = !quick.productions.is_empty();
        let (front, front_helpers) =
            if has_quick { self.dispatch(quick, Some(call)) } else { (call, code!()) };
        let (dispatch, helpers) =
            self.dispatch(others, idle.or(has_quick.then(|| code!(__rt::any()))));
        let inline = inline_always();
        let data = self.data();
        let check = self.stack_check();
        code! {
            #inline fn #name #signature { #skip #data #front }
            #[inline(never)] fn #inner #inner_signature { #check #dispatch }
            #front_helpers
            #helpers
        }
    }

    fn loop_step(mut self, productions: &Dispatch, idle: Option<TokenStream>) -> TokenStream {
        let walking = self.walking;
        let names = self.walking.names;
        let carried = [walking.parameters(self.symbol), walking.results(self.symbol)].concat();
        let carried = walking.types(&carried);
        let taken =
            (!self.parameters.is_empty()).then(|| tuple(self.parameters.iter().map(|it| &it.0)));
        let taken = taken.into_iter();
        self.parameters.push((local("values"), code!(&mut __rt::Vec<#carried>)));
        self.result = names.fallible(code!(__rt::Unit), walking.error());
        let (dispatch, helpers) = self.dispatch(productions, idle);
        let name = &self.name;
        let result = &self.result;
        let node = names.node_type(self.symbol);
        let data = names.matched_type(self.symbol);
        code! {
            #[inline(always)]
            fn #name(
                &mut self, __node: #node, __data: #data, __values: &mut __rt::Vec<#carried>
            ) -> #result {
                #(let #taken = __rt::pop(__values);)*
                #dispatch
            }
            #helpers
        }
    }

    /// The `match` that runs these productions, and any functions that it calls.
    fn dispatch(
        &self,
        dispatch: &Dispatch,
        otherwise: Option<TokenStream>,
    ) -> (TokenStream, TokenStream) {
        let Walking { names, visits, .. } = self.walking;
        let mut arms = TokenStream::new();
        let mut helpers = TokenStream::new();
        for &id in &dispatch.productions {
            let Some(body) = &visits.bodies[id] else { continue };
            let mut steps = Steps::new(self.walking, id, body);
            let visit = steps.all();
            let (pattern, bindings) = steps.code.arm();
            let body =
                names.with_children((self.walking.walk, body), id, &steps.code.children, visit);
            if !dispatch.has_function_for_each {
                arms.extend(code!(#pattern => { #bindings #body }));
                continue;
            }
            let helper = names.method("visit", id);
            let (signature, call) = self.continuation(&helper);
            let any = names.arm(id, [], []);
            arms.extend(code!(#any => #call,));
            helpers.extend(code! {
                #[inline]
                fn #helper #signature {
                    let #pattern = __data else { return __rt::any() };
                    #bindings #body
                }
            });
        }
        let otherwise = otherwise.or(names.impossible_arm()).into_iter();
        (code!(match __data { #arms #(_ => #otherwise,)* }), helpers)
    }

    /// Looks the node up.
    fn data(&self) -> TokenStream {
        let data = self.walking.names.data(&code!(self.__nodes), self.symbol, &local("node"));
        code!(let __data = #data;)
    }

    /// The signature and the call of a function that goes on with the node that was looked up.
    fn continuation(&self, name: &Ident) -> (TokenStream, TokenStream) {
        let names = self.walking.names;
        let result = &self.result;
        let node = names.node_type(self.symbol);
        let data = names.matched_type(self.symbol);
        let arguments = self.arguments();
        let types = self.types();
        (
            code!((&mut self, __node: #node, __data: #data, #(#arguments: #types),*) -> #result),
            code!(self.#name(__node, __data, #(#arguments),*)),
        )
    }

    fn signature(&self) -> TokenStream {
        let node = self.walking.names.node_type(self.symbol);
        let result = &self.result;
        let arguments = self.arguments();
        let types = self.types();
        code!((&mut self, __node: #node, #(#arguments: #types),*) -> #result)
    }

    fn arguments(&self) -> Vec<TokenStream> {
        passed(self.parameters.iter().map(|(name, _)| name))
    }

    fn types(&self) -> Vec<TokenStream> {
        passed(self.parameters.iter().map(|(_, ty)| ty))
    }

    fn stack_check(&self) -> TokenStream {
        let name = &self.name;
        let arguments = self.arguments();
        code! {
            if self.__stack.is_low() {
                return __rt::grow(self,  move |__this| __this.#name(__node, #(#arguments),*));
            }
        }
    }
}
