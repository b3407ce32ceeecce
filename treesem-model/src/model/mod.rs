//! The checked specification. Every name is an id, and every guard is multiplied out into its
//! productions. Both notations arrive here.

mod access;
mod detached;
mod effects;
mod grammar;
mod mentions;
mod node_paths;
mod pieces;
mod statement;
mod traversal;
mod usage;
pub mod witness;
mod writers;

pub use crate::syntax::Arity;
pub use access::*;
pub use detached::*;
pub use effects::*;
pub use grammar::*;
pub use mentions::*;
pub use node_paths::*;
pub use pieces::*;
pub use statement::*;
pub use traversal::*;
pub use usage::*;
pub use writers::*;

use crate::support::diagnostics::Loc;
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::ids::{IdVec, ids};
use crate::syntax::Header;
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::HashMap;

ids!(AttrId, FunctionId);

pub struct Spec {
    pub header: Header,
    pub grammar: Grammar,
    pub attributes: IdVec<AttrId, Attribute>,
    pub routes: IdVec<RouteId, Route>,
    pub statements: IdVec<StatementId, Statement>,
    pub stages: Vec<Stage>,
    /// Comes before the stages. It computes the initial values whose time a program could tell, and
    /// the attributes of [`Self::ancestry`].
    pub initial_values: Option<Traversal>,
    /// The attributes in which nodes note what is above them, for code that runs out of turn.
    pub ancestry: HashMap<(SymbolId, Relative), AttrId>,
    pub functions: IdVec<FunctionId, Function>,
    pub demanded: IdMap<AttrId, Demanded>,
    pub rewrites: Vec<Rewrite>,
    /// The arguments of the function that evaluates it, in order.
    pub inputs: Vec<AttrId>,
    /// The statement that gives the root each of those.
    pub input_statements: IdMap<AttrId, StatementId>,
    /// It is derived for an `entry`, so it has symbols that no tree contains.
    pub is_entry: bool,
    /// Syntax errors cut something out of the grammar, so its shape proves nothing.
    pub grammar_is_damaged: bool,
    /// An error leaves it open what the generated types should be.
    pub types_are_damaged: bool,
    /// Guards that lost a statement to an error, and with it perhaps a `let`.
    pub damaged_scopes: IdSet<ScopeId>,
    /// Empty unless it is for an editor.
    pub mentions: Vec<Mention>,
}

#[derive(Clone)]
pub struct Attribute {
    pub symbol: SymbolId,
    pub name: String,
    pub loc: Loc,
    pub docs: TokenStream,
    pub kind: Kind,
    /// The type of the stored value. Empty if it is unknown.
    pub ty: TokenStream,
    /// For a `copy` attribute that is stored behind a pointer, the type that the user wrote.
    pub pointee: Option<TokenStream>,
    /// A built-in type that is `Copy` and `Default` and holds no node reference.
    pub is_primitive: bool,
    pub is_public: bool,
    /// It is one of [`Spec::ancestry`].
    pub is_internal: bool,
    /// It is the value that comes in for a `thread` attribute.
    pub is_incoming: bool,
    /// The root's value is an argument of `evaluate`.
    pub is_input: bool,
    /// The caller or a statement that runs may read it.
    pub is_read: bool,
    pub initial: Option<StatementId>,
    pub start: Start,
    /// Its type has an elided lifetime, which `ty` spells as [`tree_lifetime`].
    pub borrows_tree: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Declared,
    /// Given when the tree is built, and never assigned.
    Field,
    /// Computed when it is first read.
    Demanded,
    /// A variable that a `let` statement binds.
    Binding {
        is_mut: bool,
    },
    /// Made up, for the use of one production.
    Temporary,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Relative {
    /// Its slot, with the position among the symbol's uses in place of a symbol.
    Parent,
    Nearest(Vec<Ancestor>),
    /// The nearest node, itself included, that has a rule for the attribute of this name.
    Holder(String),
}

/// When an attribute gets its first value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// No program can tell, so the plan chooses.
    WhereNeeded,
    /// In [`Spec::initial_values`], or else from the node's parent before its visit.
    Beforehand,
    /// There, or else during its visit. So it may have none for its parent to pass in.
    BeforehandOrOnVisit,
}

impl Attribute {
    pub fn new(symbol: SymbolId, name: String, loc: Loc, kind: Kind, ty: TokenStream) -> Attribute {
        Attribute {
            symbol,
            name,
            loc,
            docs: TokenStream::new(),
            kind,
            is_primitive: !ty.is_empty() && is_primitive(ty.clone()),
            ty,
            pointee: None,
            is_public: false,
            is_internal: false,
            is_incoming: false,
            is_input: false,
            is_read: true,
            initial: None,
            start: Start::WhereNeeded,
            borrows_tree: false,
        }
    }

    /// A field that the pattern of an `extern` production gives. Only rustc knows its type.
    pub fn is_bound(&self) -> bool {
        self.kind == Kind::Field && self.ty.is_empty()
    }

    /// Whether only one production gives it a value.
    pub fn is_production_local(&self) -> bool {
        matches!(self.kind, Kind::Binding { .. } | Kind::Temporary)
    }

    /// Whether the generated code has to find a place for it.
    pub fn needs_storage(&self) -> bool {
        self.is_read && self.is_assignable()
    }

    /// Whether a whole list's values, where they stay in place, come as references.
    pub fn is_lent_by_element(&self) -> bool {
        self.kind == Kind::Field || !self.is_primitive
    }

    /// Whether statements give it its values.
    pub fn is_assignable(&self) -> bool {
        matches!(self.kind, Kind::Declared | Kind::Temporary)
    }
}

/// How long the tree is borrowed for an evaluation.
pub fn tree_lifetime() -> syn::Lifetime {
    syn::Lifetime::new("'__tree", proc_macro2::Span::mixed_site())
}

fn is_primitive(ty: TokenStream) -> bool {
    const NAMES: [&str; 16] = [
        "bool", "char", "f32", "f64", "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16",
        "u32", "u64", "u128", "usize",
    ];
    let tokens: Vec<TokenTree> = ty.into_iter().collect();
    // The standard traits stop at tuples of twelve.
    tokens.len() < 24
        && tokens.iter().all(|token| match token {
            TokenTree::Ident(name) => NAMES.iter().any(|primitive| name == primitive),
            TokenTree::Group(group) => {
                group.delimiter() == Delimiter::Parenthesis && is_primitive(group.stream())
            }
            TokenTree::Punct(punct) => punct.as_char() == ',',
            TokenTree::Literal(_) => false,
        })
}

impl Spec {
    /// The statements that are not left out.
    pub fn running(&self) -> impl Iterator<Item = &Statement> {
        self.statements.values().filter(|statement| statement.runs != Runs::Never)
    }

    /// Whether it assigns an attribute that nothing reads, and so needs no place for the value.
    pub fn is_discarded(&self, access: &Access) -> bool {
        access
            .place
            .attributes()
            .any(|id| self.attributes[id].is_assignable() && !self.attributes[id].is_read)
    }

    /// Whether the statement's value may have a reference to the place in it.
    pub fn may_borrow(&self, statement: &Statement, access: &Access) -> bool {
        let is_number = access.place.attributes().all(|id| self.attributes[id].is_primitive);
        !access.is_inspected && (access.writes() || statement.effects.borrows || !is_number)
    }

    /// Whether it writes, or takes the values of a whole list out of their places.
    pub fn changes_storage(&self, access: &Access) -> bool {
        let is_moved = |id: AttrId| !self.attributes[id].is_primitive;
        access.writes() || matches!(access.place, Place::Whole(_, Some(id)) if is_moved(id))
    }

    /// Whether the evaluation can stop with an error.
    pub fn can_fail(&self) -> bool {
        self.header.error.is_some() || self.has_checked_references()
    }

    /// `Symbol.attribute`
    pub fn attribute_name(&self, id: AttrId) -> String {
        let attribute = &self.attributes[id];
        format!("{}.{}", self.grammar.symbols[attribute.symbol].name, attribute.name)
    }

    /// A statement and its guard, for messages.
    pub fn cite(&self, id: StatementId) -> String {
        let statement = &self.statements[id];
        format!("{} in [{}]", statement.quoted(), self.grammar.guard(statement.production))
    }

    /// A remote reference as it could be written, without the route's steps.
    pub fn remote_name(&self, production: ProductionId, place: &Place) -> String {
        let attribute = place.attributes().next();
        let attribute =
            attribute.map_or(String::new(), |id| format!(".{}", self.attributes[id].name));
        match place {
            Place::Up(owners) => match &self.grammar.ancestor_names(&ancestors(owners))[..] {
                [only] => format!("^{only}{attribute}"),
                several => format!("^({}){attribute}", several.join(" | ")),
            },
            Place::Down(start, route, _) => {
                let last = self.grammar.guard(self.routes[*route].last.0);
                format!(
                    "#{} <...> [{last}]{attribute}",
                    self.grammar.occurrence(production, *start)
                )
            }
            _ => attribute,
        }
    }

    /// The symbol of the node that a place is on; for several owners, the first.
    pub fn node_symbol(&self, production: ProductionId, place: &Place) -> SymbolId {
        let symbol = |(production, occ): (ProductionId, Occ)| {
            self.grammar.productions[production].symbol(occ)
        };
        match *place {
            Place::Local(occ, _) | Place::Whole(occ, _) => symbol((production, occ)),
            Place::Up(ref owners) => owners[0].0.symbol,
            Place::Down(_, route, _) => symbol(self.routes[route].last),
            Place::Referenced(attribute) => self.attributes[attribute].symbol,
        }
    }

    /// In a classic file every attribute may have a value from the tree, and is shown by `run`.
    pub fn warns_about(&self, attribute: &Attribute) -> bool {
        !self.grammar.is_classic
            && !self.is_entry
            && attribute.kind == Kind::Declared
            && !attribute.name.starts_with('_')
    }

    /// Whether the statement does more than write attributes.
    pub fn is_kept(&self, statement: &Statement) -> bool {
        let mut attributes = statement.accesses.iter().flat_map(|access| access.place.attributes());
        statement.effects.any()
            || attributes.any(|id| matches!(self.attributes[id].kind, Kind::Binding { .. }))
    }

    /// The functions that some statement calls, itself or through others.
    pub fn called_functions(&self) -> IdSet<FunctionId> {
        let mut called = IdSet::new();
        for &id in self.statements.values().flat_map(|statement| &statement.calls) {
            if called.insert(id) {
                called.extend(self.functions[id].callees.iter().copied());
            }
        }
        called
    }

    /// The attribute on demand that the access asks for.
    pub fn demanded_by(&self, access: &Access) -> Option<AttrId> {
        access.place.attributes().find(|id| !access.writes() && self.demanded.contains_key(id))
    }

    /// Whether it only writes one of [`Self::ancestry`].
    pub fn is_internal(&self, statement: &Statement) -> bool {
        let mut written = statement.targets().flat_map(|it| it.place.attributes());
        written.any(|id| self.attributes[id].is_internal)
    }

    /// The symbol for what the tree's own walker finds.
    pub fn walked(&self) -> Option<SymbolId> {
        let foreign = self.header.foreign.as_ref().filter(|foreign| foreign.has_walker);
        foreign.and(self.grammar.declared().last()).map(|(id, _)| id)
    }

    pub fn has_checked_references(&self) -> bool {
        let mut accesses = self.statements.values().flat_map(|statement| &statement.accesses);
        accesses.any(|access| access.presence == Presence::Checked)
    }
}
