//! What joins a tree of the user's own types with the runtime.

mod cursor;
mod numbering;
mod parts;
mod slots;
mod spans;
mod visitor;

use crate::emit::names::Names;
use crate::model::*;
use crate::plan::Nodes;
use crate::support::tokens::{code, with_lifetime_renamed};
use crate::syntax::Handle;
use proc_macro2::{Ident, TokenStream};

impl Names<'_> {
    pub fn handle(&self, symbol: SymbolId) -> &Handle {
        self.spec.grammar.symbols[symbol]
            .handle
            .as_ref()
            .expect("every symbol of this grammar is `extern`")
    }

    pub fn declared_data(&self) -> Option<&(Ident, TokenStream)> {
        self.spec.header.foreign.as_ref()?.data.as_ref()
    }

    pub fn data_type(&self) -> TokenStream {
        self.declared_data().map_or(code!(__rt::Unit), |data| data.1.clone())
    }

    /// The symbols that the user has declared.
    fn written_symbols(&self) -> impl Iterator<Item = SymbolId> {
        self.spec.grammar.declared().map(|(id, _)| id).filter(|&id| self.spec.walked() != Some(id))
    }
}

/// The inspector, if there is one, needs numbered nodes.
pub fn emit(names: &Names<'_>, recording: Option<&Names<'_>>) -> Option<TokenStream> {
    names.spec.header.foreign.as_ref()?;
    let source = &names.source;
    let root = names.root();
    let data = names.data_type();
    let root_handle = names.value_type(names.spec.grammar.root);
    let numbered = recording.unwrap_or(names);
    let numbering = (numbered.nodes == Nodes::Numbered).then(|| numbering::emit(numbered));
    let holders = names.written_symbols().map(|id| holder(names, id, numbering.is_some()));
    let others = [scratch(names), parts::emit(names), visitor::emit(names), spans::emit(numbered)];
    Some(code! {
        impl<#source> __rt::Extern for #root {
            type Data = #data;
            type Root = #root_handle;
            type Scratch = __Scratch<#source>;
        }
        #(#holders)*
        #(#others)*
        #numbering
    })
}

fn scratch(names: &Names<'_>) -> TokenStream {
    let spec = names.spec;
    let source = &names.source;
    let plan = &names.plan.numbering;
    let root = names.root();
    let key = |symbol: SymbolId| {
        let ty = &names.types[symbol];
        code!(<#root as __rt::Holds<#ty>>::Key)
    };
    let opened = plan.opened.iter().map(|&id| {
        let name = names.arena(id);
        let handle = names.value_type(id);
        code!(#name: __rt::Opened<#handle>)
    });
    let fields = plan.remembered_fields.iter().map(|&id| {
        let name = names.column(id);
        let key = key(spec.attributes[id].symbol);
        code!(#name: __rt::Memo<#key>)
    });
    let lists =
        plan.remembered_lists.iter().filter(|_| names.nodes == Nodes::Handles).map(|&(id, occ)| {
            let production = &spec.grammar.productions[id];
            let name = names.child_function(id, occ);
            let key = key(production.lhs);
            let element = names.value_type(production.symbol(occ));
            code!(#name: __rt::Memo<#key, __rt::Rc<__rt::Listed<#element>>>)
        });
    code! {
        #[derive(::core::default::Default)]
        pub struct __Scratch<#source> {
            #(#opened,)* #(#fields,)* #(#lists,)*
            __root: ::core::marker::PhantomData<fn() -> #root>,
        }
    }
}

/// `may_be_numbered`: some evaluation fills the arenas, if only the inspector's.
fn holder(names: &Names<'_>, id: SymbolId, may_be_numbered: bool) -> TokenStream {
    let source = &names.source;
    let root = names.root();
    let ty = &names.types[id];
    let handle = names.value_type(id);
    let arena = names.arena(id);
    let pool = names.pool(id);
    // A constant cannot mention the lifetime.
    let lifetime = names.spec.header.lifetime.as_ref();
    let lasting =
        lifetime.map_or(handle.clone(), |it| with_lifetime_renamed(handle.clone(), it, "static"));
    let identity = code! {
        <__rt::ByAddress<{ <__rt::Handle<#lasting>>::IS_REFERENCE }> as __rt::Identifies<#handle>>
    };
    let is_kept = names.plan.numbering.kept.contains(&id);
    let is_numbered = is_kept || names.nodes == Nodes::Numbered;
    let (mut count, mut found) = match () {
        () if is_kept => (
            code!(__nodes.#pool.len()),
            code!(::core::clone::Clone::clone(&__nodes.#pool[__slot as __rt::usize])),
        ),
        () if names.spec.grammar.has_one_node(id) => {
            (code!(1), code!(::core::clone::Clone::clone(__root)))
        }
        () => (code!(0), code!(__rt::any())),
    };
    if may_be_numbered {
        let function = names.item("handle", id);
        count = code!(if __nodes.#arena.count() > 0 { __nodes.#arena.count() } else { #count });
        found = code! {
            if __nodes.#arena.count() > 0 { #function(__nodes, __rt::id(__slot)) } else { #found }
        };
    }
    // `of(handle)` means the symbol that has something to give.
    let is_rival = |other: SymbolId| {
        !names.public[other].is_empty() && names.value_type(other).to_string() == handle.to_string()
    };
    let is_known = !names.public[id].is_empty() || !names.written_symbols().any(is_rival);
    let known = is_known.then(|| code!(impl<#source> __rt::Knows<#ty, #handle> for #root {}));
    code! {
        impl<#source> __rt::Holds<#ty> for #root {
            type Handle = #handle;
            type Key = #identity::Key;
            const IS_NUMBERED: __rt::bool = #is_numbered;
            #[inline]
            fn key(__handle: &#handle) -> #identity::Key { #identity::key(__handle) }
            fn count(__nodes: &Self::Nodes) -> __rt::usize { #count }
            #[inline]
            fn handle(__nodes: &Self::Nodes, __root: &Self::Root, __slot: __rt::u32) -> #handle {
                #found
            }
        }
        #known
    }
}
