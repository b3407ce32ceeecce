//! The struct that carries out one walk. It borrows the columns that the walk uses, and those that
//! it only reads are shared, so an action may keep a reference into them across a child's visit.

use super::names::{Names, anchor, local, numbered};
use super::routes::is_recursive;
use super::visits;
use crate::model::*;
use crate::plan::storage::{Home, Start};
use crate::plan::{Plan, Walk};
use crate::support::tokens::code;
use proc_macro2::{Ident, TokenStream};
use std::collections::BTreeSet;

/// What the visits of a walk reach through `self`.
#[derive(Default)]
pub struct Needs {
    pub frozen_columns: BTreeSet<AttrId>,
    pub changing_columns: BTreeSet<AttrId>,
    pub slots: BTreeSet<AttrId>,
    pub anchors: BTreeSet<Vec<SymbolId>>,
    pub routes: BTreeSet<RouteId>,
}

pub struct Field {
    pub name: Ident,
    pub ty: TokenStream,
    pub value: TokenStream,
}

impl Field {
    pub fn declaration(&self) -> TokenStream {
        let Field { name, ty, .. } = self;
        code!(#name: #ty)
    }

    pub fn initializer(&self) -> TokenStream {
        let Field { name, value, .. } = self;
        code!(#name: #value)
    }
}

impl Needs {
    pub fn of(spec: &Spec, plan: &Plan, walk: &Walk) -> Needs {
        let (mut needs, mut changed) = (Needs::default(), BTreeSet::new());
        for access in walk.traversal.statements().flat_map(|(_, id)| &spec.statements[id].accesses)
        {
            let is_whole = matches!(access.place, Place::Whole(..));
            let is_changed =
                |&id: &AttrId| access.writes() || is_whole && !spec.attributes[id].is_primitive;
            changed.extend(access.place.attributes().filter(is_changed));
            match &access.place {
                Place::Up(_) if walk.storage.is_lent(access) => {
                    needs.slots.extend(access.place.attributes())
                }
                Place::Up(owners) => {
                    needs.anchors.extend([owners.iter().map(|owner| owner.0).collect()])
                }
                Place::Down(_, route, _) => needs.routes.extend([*route]),
                _ => {}
            }
        }
        for (&id, home) in walk.storage.homes.iter().filter(|(id, _)| plan.columns.contains_key(id))
        {
            match home {
                Home::Column if !changed.contains(&id) => needs.frozen_columns.extend([id]),
                Home::Local { start: Start::Initial, parked_by: None } => {}
                _ => needs.changing_columns.extend([id]),
            }
        }
        needs
    }

    pub fn anchor_fields(&self) -> impl Iterator<Item = Field> {
        self.anchors.iter().map(|owners| Field {
            name: anchor(owners.iter().copied()),
            ty: code!(__rt::AnyId),
            value: code!(__rt::NO_NODE),
        })
    }

    /// The fields that a parallel worker has in the same form.
    pub fn copyable_fields(&self, names: &Names<'_>) -> Vec<Field> {
        let lifetime = &names.other_lifetime;
        let columns = self.frozen_columns.iter().map(|&id| {
            let (name, cell) = (numbered("column", id), names.own_cell(id));
            Field { ty: code!(__rt::Frozen<#lifetime, #cell>), value: code!(#name.frozen()), name }
        });
        let has_targets = self.routes.iter().any(|&route| is_recursive(names.spec, route));
        let targets = has_targets.then(|| Field {
            name: local("targets"),
            ty: code!(&#lifetime [__rt::Targets]),
            value: code!(targets),
        });
        let (root, module, source) = (names.root(), &names.spec.header.name, &names.source);
        let nodes = code!(&#lifetime #module::__treesem::__Nodes<#source>);
        let tree = [
            Field {
                name: local("tree"),
                ty: code!(&#lifetime __rt::Tree<#root>),
                value: code!(tree),
            },
            Field { name: local("nodes"), ty: nodes, value: code!(nodes) },
        ];
        tree.into_iter().chain(columns).chain(targets).collect()
    }
}

/// The struct with its visits, and the statements that have it make the `call` that walks the tree.
pub fn emit(
    names: &Names<'_>,
    number: usize,
    walk: &Walk,
    needs: &Needs,
    call: &TokenStream,
) -> (TokenStream, TokenStream) {
    let (source, lifetime) = (&names.source, &names.other_lifetime);
    let mut fields = needs.copyable_fields(names);
    fields.extend(needs.changing_columns.iter().map(|&id| {
        let (name, cell) = (numbered("column", id), names.own_cell(id));
        Field { ty: code!(__rt::Changing<#lifetime, #cell>), value: code!(#name.changing()), name }
    }));
    let slots = needs.slots.iter().map(|&id| Field {
        name: numbered("slot", id),
        ty: names.own_cell(id),
        value: code!(::core::default::Default::default()),
    });
    let own: Vec<Field> = slots.chain(needs.anchor_fields()).collect();
    let parameters: Vec<_> = fields.iter().map(Field::declaration).collect();
    let declarations = own.iter().map(Field::declaration);
    let (given, arguments) = (fields.iter().map(|it| &it.name), fields.iter().map(|it| &it.value));
    let values = own.iter().map(Field::initializer);
    let (name, context) = (local(&format!("__Walk{number}")), names.context_type());
    let visits = visits::emit(names, number, walk, false);
    let items = code! {
        struct #name<#lifetime, #source __Context> {
            stack: __rt::Stack,
            reports: __rt::Reports,
            context: __Context,
            #(#parameters,)*
            #(#declarations,)*
        }
        #[allow(clippy::too_many_arguments)]
        impl<#lifetime, #source __Context> #name<#lifetime, #source __Context> {
            #[inline]
            fn new(
                stack: __rt::Stack, reports: __rt::Reports, context: __Context, #(#parameters),*
            ) -> Self {
                Self { stack, reports, context, #(#given,)* #(#values,)* }
            }
        }
        // An action may end in `return` or `todo!()`.
        #[allow(unreachable_code, unused_parens)]
        #[allow(clippy::too_many_arguments, clippy::unused_unit)]
        impl<#source> #name<'_, #source #context> { #visits }
    };
    let run = code! {
        let (stack, reports, context) = {
            let mut this = #name::new(stack, reports, context, #(#arguments),*);
            this.#call;
            (this.stack, this.reports, this.context)
        };
    };
    (items, run)
}
