//! The state of emitting one production: its variables, and how it reaches the walker's parts.

use super::names::{Names, child, local, located, numbered};
use super::parts::Part;
use crate::model::*;
use crate::plan::Walk;
use crate::plan::flat::Loop;
use crate::plan::ops::{Bodies, Body, Shape, VarId};
use crate::support::ids::Id;
use crate::support::tokens::code;
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use std::collections::BTreeSet;

/// What all the visits of one walk have in common.
pub struct Visits<'a> {
    pub names: &'a Names<'a>,
    pub number: usize,
    pub walk: &'a Walk,
    pub is_parallel: bool,
    /// The error type, if the visits can fail.
    pub error: Option<&'a TokenStream>,
}

/// Where the user's code runs.
#[derive(Clone, Copy)]
pub enum Host<'a> {
    Walk(&'a Visits<'a>),
    /// With the group that is being iterated, for the rules of circular attributes.
    Demand(Option<AttrId>),
    Rewrite(usize),
    InitialValue,
    /// It is only type-checked.
    Checks,
}

impl Host<'_> {
    /// The name of this host's copy of a function.
    pub fn function(self, spec: &Spec, id: FunctionId, span: Span) -> Ident {
        let host = match self {
            Host::Walk(visits) => {
                format!("{}{}", if visits.is_parallel { "worker" } else { "walk" }, visits.number)
            }
            Host::Demand(group) => format!("demand{}", group.map_or(0, |it| it.index() + 1)),
            Host::Rewrite(number) => format!("rewrite{number}"),
            Host::InitialValue | Host::Checks => "checks".to_owned(),
        };
        Ident::new(&format!("__{}_in_{host}", spec.functions[id].name), span)
    }
}

pub struct Emitter<'a> {
    pub names: &'a Names<'a>,
    pub host: Host<'a>,
    /// It emits one of the user's functions, whose parts are parameters.
    pub is_function: bool,
    pub id: ProductionId,
    pub body: &'a Body,
    /// What the code uses of the node, which its pattern then has to bind.
    children: BTreeSet<Occ>,
    pub fields: BTreeSet<AttrId>,
    /// Where there is no `self`: the parts that the code has used, which become variables.
    pub detached: Option<BTreeSet<Part>>,
    /// What the current action has to do before control leaves it.
    pub put_back: TokenStream,
    declared: BTreeSet<VarId>,
    /// Inside a guard's block: the declarations that must go before it, to outlive it.
    pub hoisted: Option<TokenStream>,
}

/// The variables or types of a visit's parameters or results, as one value.
pub fn tuple<T: ToTokens>(parts: impl IntoIterator<Item = T>) -> TokenStream {
    match &parts.into_iter().collect::<Vec<_>>()[..] {
        [only] => only.to_token_stream(),
        parts => code!((#(#parts),*)),
    }
}

/// What a visit gets besides its node. Many values go as one, since Clippy counts them.
pub fn passed<T: ToTokens>(values: impl IntoIterator<Item = T>) -> Vec<TokenStream> {
    const MOST: usize = 4;
    let values: Vec<_> = values.into_iter().map(ToTokens::into_token_stream).collect();
    if values.len() > MOST { vec![tuple(values)] } else { values }
}

impl<'a> Visits<'a> {
    pub fn new(names: &'a Names<'a>, number: usize, walk: &'a Walk, is_parallel: bool) -> Self {
        // A macro that stops evaluation does not compile in a fork.
        let may_exit = |effects: Effects| effects.exits || effects.hides_control && !is_parallel;
        let can_fail =
            walk.traversal.statements().any(|(_, id)| may_exit(names.spec.statements[id].effects));
        Visits {
            names,
            number,
            walk,
            is_parallel,
            error: names.error.as_ref().filter(|_| can_fail),
        }
    }

    pub fn function(&self, symbol: SymbolId) -> Ident {
        local(&format!("walk{}_symbol{}", self.number, symbol.index()))
    }

    pub fn flat(&self) -> Option<&'a Loop> {
        self.walk.flat.as_ref().filter(|_| !self.is_parallel)
    }

    pub fn bodies(&self) -> &'a Bodies {
        self.walk.parallel.as_ref().filter(|_| self.is_parallel).unwrap_or(&self.walk.bodies)
    }

    pub fn success(&self, value: TokenStream) -> TokenStream {
        if self.error.is_some() { code!(::core::result::Result::Ok(#value)) } else { value }
    }

    pub fn question_mark(&self) -> Option<TokenStream> {
        self.error.map(|_| code!(?))
    }

    pub fn types(&self, attributes: &[AttrId]) -> TokenStream {
        match attributes {
            // Clippy objects to `-> ()`, even in a macro.
            [] => code!(__rt::Unit),
            _ => tuple(attributes.iter().map(|&id| &self.names.spec.attributes[id].ty)),
        }
    }

    /// The `input` attributes that this walk assigns.
    pub fn inputs(&self) -> impl Iterator<Item = AttrId> {
        let spec = self.names.spec;
        let code = self.walk.traversal.actions[spec.grammar.top]
            .iter()
            .flat_map(|&(_, id)| &spec.statements[id].code);
        spec.inputs.iter().copied().filter(move |&id| {
            code.clone().any(|piece| matches!(piece, &Piece::Input(it) if it == id))
        })
    }
}

impl<'a> Emitter<'a> {
    pub fn new(visits: &'a Visits<'a>, id: ProductionId, body: &'a Body) -> Self {
        Emitter::in_host(visits.names, Host::Walk(visits), id, body)
    }

    /// For code that has its parts in variables.
    pub fn detached(
        names: &'a Names<'a>,
        host: Host<'a>,
        id: ProductionId,
        body: &'a Body,
    ) -> Self {
        Emitter { detached: Some(BTreeSet::new()), ..Emitter::in_host(names, host, id, body) }
    }

    pub fn in_host(names: &'a Names<'a>, host: Host<'a>, id: ProductionId, body: &'a Body) -> Self {
        let (children, fields, declared, put_back) = Default::default();
        Emitter {
            names,
            host,
            is_function: false,
            id,
            body,
            children,
            fields,
            detached: None,
            put_back,
            declared,
            hoisted: None,
        }
    }

    pub fn visits(&self) -> &'a Visits<'a> {
        self.walk().expect("steps belong to a walk")
    }

    pub fn walk(&self) -> Option<&'a Visits<'a>> {
        if let Host::Walk(visits) = self.host { Some(visits) } else { None }
    }

    /// The child is bound by other means than the pattern.
    pub fn forget(&mut self, child: Occ) {
        self.children.remove(&child);
    }

    pub fn production(&self) -> &'a Production {
        &self.names.spec.grammar.productions[self.id]
    }

    /// The pattern, and the statements that finish binding what the code has used.
    pub fn arm(&self) -> (TokenStream, TokenStream) {
        self.names.arm(
            &code!(self.__nodes),
            self.id,
            self.children.iter().copied(),
            self.fields.iter().copied(),
        )
    }

    pub fn node(&mut self, occ: Occ) -> Ident {
        self.children.insert(occ);
        child(occ)
    }

    pub fn elements(&mut self, list: Occ) -> TokenStream {
        let (nodes, value) = (self.part(Part::Nodes), self.node(list));
        self.names.elements(&nodes, self.production().child(list), &value)
    }

    /// The part as a place.
    pub fn part(&mut self, part: Part) -> TokenStream {
        let name = part.name();
        let Some(used) = &mut self.detached else { return code!(self.#name) };
        let is_reference = matches!(part, Part::Reports | Part::Slot(_));
        used.insert(part);
        if is_reference { code!((*#name)) } else { code!(#name) }
    }

    /// The value of the variable that stands for a part in detached code.
    pub fn lend_part(&mut self, part: Part) -> TokenStream {
        let borrow = match part {
            Part::Context if self.names.spec.header.context_is_mut() => code!(&mut *),
            _ if is_copied(&part) => TokenStream::new(),
            Part::Reports => code!(&mut),
            _ => code!(&),
        };
        borrow.into_iter().chain(self.part(part)).collect()
    }

    pub fn var(&self, id: VarId) -> Ident {
        let holds = self.body.vars[id].holds;
        let declared =
            holds.map(|(_, attribute)| located(self.names.spec.attributes[attribute].loc));
        self.var_at(id, declared.unwrap_or_else(Span::mixed_site))
    }

    /// Named after what it holds, since rustc quotes it in errors about moves.
    pub fn var_at(&self, id: VarId, span: Span) -> Ident {
        let Some((occ, attribute)) = self.body.vars[id].holds else { return numbered("saved", id) };
        let node = if occ == Occ::OWN { "self" } else { &self.production().child(occ).name };
        let attribute = &self.names.spec.attributes[attribute].name;
        Ident::new(&format!("__{node}_{attribute}_{}", id.index()), span)
    }

    pub fn vars(&self, vars: &[VarId]) -> TokenStream {
        tuple(vars.iter().map(|&var| self.var(var)))
    }

    /// What goes before the `=` that gives the variable a value: `let name: Type`, or only its name.
    pub fn target(&mut self, id: VarId) -> TokenStream {
        if self.hoisted.is_none() && self.declared.insert(id) {
            return self.declaration(id);
        }
        let before = self.declare(id);
        before.into_iter().chain(self.var(id).into_token_stream()).collect()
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
        self.declared.extend(vars);
        self.vars(vars)
    }

    fn declaration(&self, id: VarId) -> TokenStream {
        let (var, name) = (&self.body.vars[id], self.var(id));
        let mutable = var.is_mut.then(|| code!(mut));
        let Some((occ, attribute)) = var.holds.filter(|_| var.shape != Shape::Other) else {
            return code!(let #mutable #name);
        };
        let ty = &self.names.spec.attributes[attribute].ty;
        match var.shape {
            Shape::Whole if self.production().arity(occ) == Arity::List => {
                code!(let #mutable #name: __rt::Vec<#ty>)
            }
            Shape::Whole => code!(let #mutable #name: ::core::option::Option<#ty>),
            _ => code!(let #mutable #name: #ty),
        }
    }
}

/// Whether detached code has the part itself, and not a reference to it.
fn is_copied(part: &Part) -> bool {
    !matches!(part, Part::Reports | Part::Column(_) | Part::Slot(_) | Part::Flags(_))
}
