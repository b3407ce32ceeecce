//! Symbols and productions.

use super::AttrId;
use crate::support::diagnostics::Loc;
use crate::support::graph::{closure, components, is_cycle};
use crate::support::id_maps::IdSet;
use crate::support::ids::{Id, IdVec, ids};
use crate::syntax::{Arity, Handle, Shape};
use proc_macro2::TokenStream;

ids!(SymbolId, ProductionId, SelectionId);

/// The symbol above the root. Users see it only in a translation that needs it.
pub const TOP_NAME: &str = "treesem_root";

/// The nodes that a `^` stops at: those of a symbol, or of some of its productions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ancestor {
    pub symbol: SymbolId,
    pub among: Option<SelectionId>,
}

impl From<SymbolId> for Ancestor {
    fn from(symbol: SymbolId) -> Ancestor {
        Ancestor { symbol, among: None }
    }
}

/// A position in a production: the left side, or one of the children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Occ(u32);

impl Id for Occ {
    fn new(position: usize) -> Occ {
        Occ(position as u32)
    }

    fn index(self) -> usize {
        self.position()
    }
}

impl Occ {
    pub const OWN: Occ = Occ(0);

    pub fn child(index: usize) -> Occ {
        Occ(index as u32 + 1)
    }

    /// 0 for the left side, 1 for the first child.
    pub fn position(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone)]
pub struct Grammar {
    pub symbols: IdVec<SymbolId, Symbol>,
    pub productions: IdVec<ProductionId, Production>,
    pub selections: IdVec<SelectionId, Vec<ProductionId>>,
    pub root: SymbolId,
    /// A made-up production above the root, so that every node of a tree has a parent.
    pub top: ProductionId,
    pub is_classic: bool,
}

#[derive(Clone)]
pub struct Symbol {
    pub name: String,
    pub loc: Loc,
    pub docs: TokenStream,
    /// A terminal has one production, without children.
    pub is_terminal: bool,
    pub productions: Vec<ProductionId>,
    /// Where it is a child.
    pub uses: Vec<(ProductionId, Occ)>,
    pub handle: Option<Handle>,
}

#[derive(Clone)]
pub struct Production {
    pub lhs: SymbolId,
    pub name: Option<String>,
    pub loc: Loc,
    pub docs: TokenStream,
    pub children: Vec<Child>,
    pub fields: Vec<AttrId>,
    pub shape: Option<Shape>,
}

#[derive(Clone)]
pub struct Child {
    pub name: String,
    pub loc: Loc,
    pub docs: TokenStream,
    pub symbol: SymbolId,
    pub arity: Arity,
}

impl Symbol {
    pub fn new(name: String, loc: Loc) -> Symbol {
        let docs = TokenStream::new();
        Symbol {
            name,
            loc,
            docs,
            is_terminal: false,
            productions: Vec::new(),
            uses: Vec::new(),
            handle: None,
        }
    }
}

impl Production {
    /// A production that the user did not write.
    pub fn made_up(lhs: SymbolId, loc: Loc, children: &[(&str, SymbolId)]) -> Production {
        let docs = TokenStream::new;
        let child = |&(name, symbol): &(&str, SymbolId)| Child {
            name: name.into(),
            loc,
            docs: docs(),
            symbol,
            arity: Arity::One,
        };
        let children = children.iter().map(child).collect();
        Production { lhs, name: None, loc, docs: docs(), children, fields: Vec::new(), shape: None }
    }

    pub fn child(&self, occ: Occ) -> &Child {
        &self.children[occ.position() - 1]
    }

    pub fn symbol(&self, occ: Occ) -> SymbolId {
        if occ == Occ::OWN { self.lhs } else { self.child(occ).symbol }
    }

    pub fn arity(&self, occ: Occ) -> Arity {
        if occ == Occ::OWN { Arity::One } else { self.child(occ).arity }
    }

    pub fn child_occs(&self) -> impl DoubleEndedIterator<Item = Occ> + Clone + use<> {
        (0..self.children.len()).map(Occ::child)
    }

    pub fn occs(&self) -> impl Iterator<Item = Occ> + Clone + use<> {
        [Occ::OWN].into_iter().chain(self.child_occs())
    }

    /// Which occurrence of its symbol this is, from 1.
    pub fn nth(&self, occ: Occ) -> usize {
        self.occs().filter(|&other| other <= occ && self.symbol(other) == self.symbol(occ)).count()
    }
}

impl Grammar {
    /// Fills in each symbol's productions and uses.
    pub fn link(&mut self) {
        for symbol in self.symbols.values_mut() {
            symbol.productions.clear();
            symbol.uses.clear();
        }
        for (id, production) in self.productions.iter() {
            self.symbols[production.lhs].productions.push(id);
            for occ in production.child_occs() {
                self.symbols[production.symbol(occ)].uses.push((id, occ));
            }
        }
    }

    pub fn top_symbol(&self) -> SymbolId {
        self.productions[self.top].lhs
    }

    /// Whether the symbol is only ever the root, or above it.
    pub fn has_one_node(&self, symbol: SymbolId) -> bool {
        symbol == self.top_symbol() || symbol == self.root && self.symbols[symbol].uses.len() == 1
    }

    /// Whether its type is a struct: it has one production, and that has no name.
    pub fn is_struct(&self, symbol: SymbolId) -> bool {
        let productions = &self.symbols[symbol].productions[..];
        matches!(*productions, [only] if self.productions[only].name.is_none())
    }

    /// The symbols that the user declared.
    pub fn declared(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        self.symbols.iter().filter(|&(id, _)| id != self.top_symbol())
    }

    pub fn parents(&self, symbol: SymbolId) -> impl Iterator<Item = SymbolId> {
        self.symbols[symbol].uses.iter().map(|&(production, _)| self.productions[production].lhs)
    }

    pub fn children(&self, symbol: SymbolId) -> impl Iterator<Item = SymbolId> {
        let productions = self.symbols[symbol].productions.iter();
        productions.flat_map(|&id| &self.productions[id].children).map(|child| child.symbol)
    }

    /// The given symbols, and those that can stand above them without an owner in between.
    pub fn below_owners(
        &self,
        start: impl IntoIterator<Item = SymbolId>,
        owners: &[Ancestor],
    ) -> IdSet<SymbolId> {
        closure(start, |symbol| {
            let users = self.symbols[symbol].uses.iter().map(|&(user, _)| user);
            users.filter(|&it| !self.is_among(it, owners)).map(|it| self.productions[it].lhs)
        })
    }

    pub fn is_among(&self, id: ProductionId, owners: &[Ancestor]) -> bool {
        owners.iter().any(|owner| {
            owner.symbol == self.productions[id].lhs
                && owner.among.is_none_or(|among| self.selections[among].contains(&id))
        })
    }

    pub fn productions_of(&self, owner: Ancestor) -> &[ProductionId] {
        owner.among.map_or(&self.symbols[owner.symbol].productions, |it| &self.selections[it])
    }

    /// The production that a node is sure to have.
    pub fn only_production(&self, owner: Ancestor) -> Option<ProductionId> {
        if let &[only] = self.productions_of(owner) { Some(only) } else { None }
    }

    /// Whether `^` finds the root from every node of this symbol, so that nothing has to be
    /// recorded.
    pub fn leads_to_root(&self, from: SymbolId, owners: &[Ancestor]) -> bool {
        owners == [self.root.into()] && self.has_one_node(self.root) && from != self.root
    }

    /// What `^` is followed by, without parentheses.
    pub fn ancestor_names(&self, owners: &[Ancestor]) -> Vec<String> {
        let names = |owner: &Ancestor| match owner.among {
            Some(among) => self.selections[among].iter().map(|&id| self.guard(id)).collect(),
            None => vec![self.symbols[owner.symbol].name.clone()],
        };
        owners.iter().flat_map(names).collect()
    }

    pub fn recursive(&self) -> IdSet<SymbolId> {
        let edges = self.edges();
        components(&edges).into_iter().filter(|part| is_cycle(part, &edges)).flatten().collect()
    }

    /// Children before their parents, apart from cycles.
    pub fn bottom_up(&self) -> Vec<SymbolId> {
        components(&self.edges()).concat()
    }

    fn edges(&self) -> IdVec<SymbolId, Vec<SymbolId>> {
        self.symbols.ids().map(|symbol| self.children(symbol).collect()).collect()
    }

    /// A production as a guard would name it, without the brackets.
    pub fn guard(&self, id: ProductionId) -> String {
        let production = &self.productions[id];
        let name = |occ| self.symbols[production.symbol(occ)].name.as_str();
        match &production.name {
            _ if self.is_classic => production.occs().map(name).collect::<Vec<_>>().join(", "),
            Some(variant) => format!("{}::{variant}", name(Occ::OWN)),
            None => name(Occ::OWN).to_owned(),
        }
    }

    /// An occurrence as an action would name it.
    pub fn occurrence(&self, id: ProductionId, occ: Occ) -> String {
        let production = &self.productions[id];
        let symbol = &self.symbols[production.symbol(occ)].name;
        match production.nth(occ) {
            _ if occ != Occ::OWN && !self.is_classic => production.child(occ).name.clone(),
            1 => symbol.clone(),
            nth => format!("{symbol}({nth})"),
        }
    }
}
