//! The methods that give the value of an attribute on demand, and have its rule run if need be.

use super::{has_values, result};
use crate::emit::names::{Names, number};
use crate::model::*;
use crate::plan::detached::Demands;
use crate::support::tokens::code;
use crate::syntax::Keeping;
use proc_macro2::{Ident, TokenStream};

/// `get` gives the final value. `guess` is for the rules that are iterated with it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Get,
    Guess,
}

pub fn emit(names: &Names<'_>, demands: &Demands) -> TokenStream {
    let demanded = &names.spec.demanded;
    let getters = demands.attributes.keys().flat_map(|&id| {
        let guess = demanded[&id].is_circular().then_some(Verb::Guess);
        [Verb::Get].into_iter().chain(guess).map(move |verb| getter(names, id, verb))
    });
    let steps = demands.groups.iter().map(|(&group, members)| step(names, group, members));
    let is_broken = |&&id: &&AttrId| {
        has_values(names, id) && !demanded[&id].is_circular() && !demanded[&id].fallbacks.is_empty()
    };
    let breakers = demands.attributes.keys().filter(is_broken).map(|&id| {
        let key = number(id);
        let memo = names.column(id);
        let value = run(names, id, "fall_back");
        code!(#key => self.__memo.#memo.settle(__entry, || #value),)
    });
    code! {
        #(#getters)*
        #(#steps)*
        fn break_cycle(&self, __key: __rt::u32, __entry: __rt::u32, __reports: &mut __rt::Reports) {
            match __key { #(#breakers)* _ => {} }
        }
    }
}

/// The method for a node that has a rule of its own.
fn own_method(names: &Names<'_>, id: AttrId, verb: Verb) -> Ident {
    match (verb, names.spec.demanded[&id].copying.is_some()) {
        (Verb::Get, false) => names.method("get", id),
        (Verb::Guess, false) => names.method("guess", id),
        (Verb::Get, true) => names.method("held", id),
        (Verb::Guess, true) => names.method("guessed", id),
    }
}

fn getter(names: &Names<'_>, id: AttrId, verb: Verb) -> TokenStream {
    let demanded = &names.spec.demanded[&id];
    let ty = &names.spec.attributes[id].ty;
    let walk = &names.other_lifetime;
    let arguments = names.argument_types(id);
    let (receiver, value) = match verb {
        Verb::Get if demanded.is_kept() => (code!(&self), code!(__rt::Ref<#walk, #ty>)),
        Verb::Get => (code!(&self), ty.clone()),
        Verb::Guess => {
            (code!(&'__run self, __pins: &'__run __rt::Pins<#ty>), code!(__rt::Ref<'__run, #ty>))
        }
    };
    let result = result(names, id, value);
    let lifetime = (verb == Verb::Guess).then(|| code!(<'__run>));
    let signature =
        code!(#lifetime(#receiver, __slot: __rt::u32, __arguments: #arguments) -> #result);
    let own = has_values(names, id).then(|| {
        let name = own_method(names, id, verb);
        let body = own_value(names, id, verb);
        code!(#[inline] fn #name #signature { #body })
    });
    let Some(Copying { note: Some(note), holders }) = &demanded.copying else { return code!(#own) };
    let name = names.method(if verb == Verb::Get { "get" } else { "guess" }, id);
    let note = names.column(*note);
    let pins = (verb == Verb::Guess).then(|| code!(__pins,));
    let arms = holders.iter().map(|&holder| {
        let symbol = number(names.spec.attributes[holder].symbol);
        let method = own_method(names, holder, verb);
        let call = code!(self.#method(#pins __holder.index, __arguments));
        match names.spec.demanded[&holder].can_fail == demanded.can_fail {
            true => code!(#symbol => #call,),
            false => code!(#symbol => ::core::result::Result::Ok(__rt::infallible(#call)),),
        }
    });
    code! {
        #own
        #[inline]
        fn #name #signature {
            let __holder = *self.#note.get(__slot);
            match __holder.symbol { #(#arms)* _ => __rt::any() }
        }
    }
}

fn own_value(names: &Names<'_>, id: AttrId, verb: Verb) -> TokenStream {
    let demanded = &names.spec.demanded[&id];
    let memo = names.column(id);
    let rule = run(names, id, "compute");
    let compute = match (&demanded.keeping, verb) {
        (Keeping::Nothing, _) => {
            let rule = names.method("compute", id);
            return code! {
                self.__memo.__demands.call(|__reports| self.#rule(__slot, __arguments, __reports))
            };
        }
        (Keeping::Lazy { .. }, _) => code! {
            self.__memo.#memo.compute(
                &self.__memo.__demands, self.__tree, (__slot, __entry),
                |__reports| #rule,
                &|__key, __entry, __reports| self.break_cycle(__key, __entry, __reports),
            )
        },
        (Keeping::Circular { .. }, Verb::Get) => {
            let read = read(names, id, code!(&__rt::Pins::default()));
            code!({
                let __outcome = #read.map(|_| ());
                __outcome.map(|()| self.__memo.#memo.known(__entry).unwrap_or_else(__rt::any))
            })
        }
        (Keeping::Circular { .. }, Verb::Guess) => read(names, id, code!(__pins)),
    };
    let keys = names.item("keys", id);
    let entry = if demanded.parameters.is_some() {
        code!(self.__memo.#keys.entry(__slot, __arguments))
    } else {
        code!(__slot)
    };
    // A known value may still be on a cycle that is being followed.
    let known = (!demanded.is_watched || demanded.is_circular()).then(|| {
        code! {
            if let ::core::option::Option::Some(__value) = self.__memo.#memo.known(__entry) {
                return ::core::result::Result::Ok(__value);
            }
        }
    });
    code!(let __entry = #entry; #known #compute)
}

fn read(names: &Names<'_>, id: AttrId, pins: TokenStream) -> TokenStream {
    let group = names.spec.demanded[&id].group.unwrap_or(id);
    let memo = names.column(id);
    let solver = names.item("solver", group);
    let step = names.method("step", group);
    let tree = code!(self.__tree);
    let rule = run(names, id, "compute");
    let start = names.initial_value(
        id,
        &tree,
        &names.node_at(&tree, names.spec.attributes[id].symbol, &code!(__slot)),
    );
    let keys =
        names.spec.demanded[&id].parameters.is_some().then(|| names.item("keys", id)).into_iter();
    code! {
        self.__memo.#memo.read(
            #pins,
            __rt::Iteration {
                solver: &self.__memo.#solver,
                demands: &self.__memo.__demands,
                tree: self.__tree,
                step: &|__turn, __key, __entry, __reports|
                    self.#step(__turn, __key, __entry, __reports),
            },
            (__slot, __entry),
            || { #(let (_, __arguments) = self.__memo.#keys.pair(__entry);)* #start },
            |__reports| #rule,
        )
    }
}

/// Calls the rule or the fallback for `__entry`.
fn run(names: &Names<'_>, id: AttrId, verb: &str) -> TokenStream {
    let method = names.method(verb, id);
    let keys = names.item("keys", id);
    match names.spec.demanded[&id].parameters {
        Some(_) => code!({
            let (__slot, __arguments) = self.__memo.#keys.pair(__entry);
            self.#method(__slot, __arguments, __reports)
        }),
        None => code!(self.#method(__entry, (), __reports)),
    }
}

/// The method through which the solver reaches the attributes of one group.
fn step(names: &Names<'_>, group: AttrId, members: &[AttrId]) -> TokenStream {
    let arms = members.iter().filter(|&&id| has_values(names, id)).map(|&id| {
        let key = number(id);
        let memo = names.column(id);
        let rule = run(names, id, "compute");
        let fallback = (!names.spec.demanded[&id].fallbacks.is_empty())
            .then(|| run(names, id, "fall_back"))
            .into_iter();
        code! {
            (#key, __rt::Turn::Rule) => self.__memo.#memo.update(__entry, #rule?),
            #((#key, __rt::Turn::Else) => self.__memo.#memo.update(__entry, #fallback),)*
            (#key, __rt::Turn::Finish { is_final: __is_final }) =>
                self.__memo.#memo.finish(__entry, __is_final),
        }
    });
    let name = names.method("step", group);
    let result = result(names, group, code!(__rt::bool));
    code! {
        fn #name(
            &self,
            __turn: __rt::Turn,
            __key: __rt::u32,
            __entry: __rt::u32,
            __reports: &mut __rt::Reports
        ) -> #result {
            ::core::result::Result::Ok(match (__key, __turn) { #(#arms)* _ => false })
        }
    }
}
