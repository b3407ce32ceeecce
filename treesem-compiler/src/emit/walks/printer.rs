//! The state of printing the visits of one walk, and of one production in it.

use crate::emit::code::{Printer, tuple};
use crate::emit::names::Names;
use crate::model::*;
use crate::plan::code::VarId;
use crate::plan::walk::Walk;
use crate::plan::walk::ops::{Body, Shape};
use crate::plan::walk::visits::Visits;
use crate::support::id_maps::IdSet;
use crate::support::tokens::code;
use proc_macro2::TokenStream;
use quote::ToTokens;

/// What all the visits of one walk have in common.
#[derive(Clone, Copy)]
pub struct Walking<'a> {
    pub names: &'a Names<'a>,
    pub walk: &'a Walk,
    pub visits: &'a Visits,
}

pub struct Steps<'a> {
    pub walking: Walking<'a>,
    pub code: Printer<'a>,
    pub body: &'a Body,
    declared: IdSet<VarId>,
    /// Inside a guard's block: the declarations that must go before it, to outlive it.
    pub hoisted: Option<TokenStream>,
}

/// What a visit gets besides its node. Many values go as one, since Clippy counts them.
pub fn passed<T: ToTokens>(values: impl IntoIterator<Item = T>) -> Vec<TokenStream> {
    const MOST: usize = 4;
    let values: Vec<_> = values.into_iter().map(ToTokens::into_token_stream).collect();
    if values.len() > MOST { vec![tuple(values)] } else { values }
}

impl<'a> Walking<'a> {
    /// The error type, if the visits can fail.
    pub fn error(self) -> Option<&'a TokenStream> {
        self.names.error.as_ref().filter(|_| self.visits.can_fail)
    }

    pub fn success(self, value: TokenStream) -> TokenStream {
        if self.visits.can_fail { code!(::core::result::Result::Ok(#value)) } else { value }
    }

    pub fn question_mark(self) -> Option<TokenStream> {
        self.visits.can_fail.then(|| code!(?))
    }

    pub fn types(self, attributes: &[AttrId]) -> TokenStream {
        match attributes {
            // Clippy objects to `-> ()`, even in a macro.
            [] => code!(__rt::Unit),
            _ => tuple(attributes.iter().map(|&id| &self.names.spec.attributes[id].ty)),
        }
    }

    pub fn parameters(self, symbol: SymbolId) -> &'a [AttrId] {
        &self.walk.outline.storage.symbols[symbol].parameters
    }

    pub fn results(self, symbol: SymbolId) -> &'a [AttrId] {
        &self.walk.outline.storage.symbols[symbol].results
    }
}

impl<'a> Steps<'a> {
    pub fn new(walking: Walking<'a>, id: ProductionId, body: &'a Body) -> Self {
        let code = Printer::in_method(walking.names, id, Some(body));
        Steps { walking, code, body, declared: IdSet::new(), hoisted: None }
    }

    pub fn names(&self) -> &'a Names<'a> {
        self.walking.names
    }

    pub fn vars(&self, vars: &[VarId]) -> TokenStream {
        tuple(vars.iter().map(|&var| self.code.var(var)))
    }

    /// What goes before the `=` that gives the variable a value: `let name: Type`, or only its
    /// name.
    pub fn target(&mut self, id: VarId) -> TokenStream {
        self.declaration_with_value(id).unwrap_or_else(|| {
            let before = self.declare(id);
            before.into_iter().chain(self.code.var(id).into_token_stream()).collect()
        })
    }

    /// `let name: Type`, if the variable is new and can be declared where it gets its value.
    pub fn declaration_with_value(&mut self, id: VarId) -> Option<TokenStream> {
        (self.hoisted.is_none() && self.declared.insert(id)).then(|| self.declaration(id))
    }

    /// The same for several values at once.
    pub fn targets(&mut self, vars: &[VarId]) -> TokenStream {
        match vars {
            [] => code!(let ()),
            [only] => self.target(*only),
            _ => {
                let declarations: TokenStream = vars.iter().map(|&var| self.declare(var)).collect();
                declarations.into_iter().chain(self.vars(vars)).collect()
            }
        }
    }

    /// Makes sure that the variable exists, and returns what that takes at this spot.
    pub fn declare(&mut self, id: VarId) -> TokenStream {
        let declaration = self.declared.insert(id).then(|| self.declaration(id)).into_iter();
        let declaration = code!(#(#declaration;)*);
        let Some(hoisted) = &mut self.hoisted else { return declaration };
        hoisted.extend(declaration);
        TokenStream::new()
    }

    /// For variables that a pattern binds.
    pub fn bound(&mut self, vars: &[VarId]) -> TokenStream {
        self.declared.extend(vars.iter().copied());
        self.vars(vars)
    }

    fn declaration(&self, id: VarId) -> TokenStream {
        let var = &self.body.vars[id];
        let name = self.code.var(id);
        let mutable = var.is_mut.then(|| code!(mut));
        let Some((occ, attribute)) = var.holds.filter(|_| var.shape != Shape::Other) else {
            return code!(let #mutable #name);
        };
        let ty = &self.names().spec.attributes[attribute].ty;
        match var.shape {
            Shape::Whole if self.code.production().arity(occ) == Arity::List => {
                code!(let #mutable #name: __rt::Vec<#ty>)
            }
            Shape::Whole => code!(let #mutable #name: ::core::option::Option<#ty>),
            _ => code!(let #mutable #name: #ty),
        }
    }
}
