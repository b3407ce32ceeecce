//! Which node an access means, and where its value lies.

use crate::model::{Ancestor, AttrId, Occ, ProductionId, RouteId, SymbolId};
use crate::plan::routes::Following;
use crate::support::ids::ids;

ids!(VarId);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Location {
    /// A variable of the visit.
    Variable(VarId),
    /// Behind the mutable reference in such a variable.
    Behind(VarId),
    /// In the walker, lent by the nearest owner.
    Slot(AttrId),
    /// With a value for each symbol that the node may have.
    OnNode(Node, Vec<(SymbolId, Value)>),
    /// A variable that the user has declared.
    Binding,
    /// The code is only type-checked.
    Nowhere,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Occurrence(Occ),
    /// Each element of a list or optional child.
    Elements(Occ),
    Nearest(Vec<Ancestor>, IfAbsent),
    Routed {
        start: Occ,
        route: RouteId,
        following: Following,
        if_absent: IfAbsent,
    },
    /// An expression of the user's gives it. It counts as absent while the value is not final.
    Given {
        is_optional: bool,
    },
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum IfAbsent {
    CannotBe,
    GivesNone,
    /// With the reference as it was written.
    Stops(String),
    /// The same for a rewrite, which may be given the tree of an entry.
    Panics(String),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    /// The node itself.
    Node,
    /// A field that the production's pattern binds.
    OwnField(AttrId),
    /// A field that the node is sure to have.
    Field(AttrId),
    /// A field of an `extern` production, and that production if it is known.
    Bound(AttrId, Option<ProductionId>),
    /// Such a field of the production's own node, which is computed at the first of several reads.
    Memoized(AttrId),
    Column(AttrId, Option<FinalityCheck>),
    Demand(AttrId),
    /// The value so far, in the iteration that the code is part of.
    Guess(AttrId),
}

/// How a read through an id tells that the value is final.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum FinalityCheck {
    Flag,
    /// The cell is empty until then.
    Presence,
    ByProduction(Vec<(ProductionId, Finality)>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Finality {
    Always,
    IfFlagged,
    Never,
}

/// What code reaches besides its own variables: a field of the walker, or a function's hidden
/// parameter.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Tree,
    Nodes,
    Reports,
    Context,
    /// Where the routes with a table end.
    Targets,
    Column(AttrId),
    Slot(AttrId),
    /// The nearest node of these symbols.
    Anchor(Vec<Ancestor>),
    /// For each node, whether the attribute has its final value.
    Flags(AttrId),
    /// What computes the attributes on demand.
    Demand,
    /// What keeps the values so far of a circular attribute, while a rule reads them.
    Guesses(AttrId),
    Rewriter,
    /// In a function: what gives the span of the node whose action called it.
    Caller,
    /// In a function: the number that orders its diagnostics.
    Stage,
}

impl Location {
    pub fn in_column(occ: Occ, symbol: SymbolId, id: AttrId) -> Location {
        Location::OnNode(Node::Occurrence(occ), vec![(symbol, Value::Column(id, None))])
    }

    pub fn values(&self) -> impl Iterator<Item = &Value> {
        let all = if let Location::OnNode(_, all) = self { &all[..] } else { &[] };
        all.iter().map(|(_, value)| value)
    }

    /// Whether reading it may run the rules of an attribute on demand.
    pub fn is_on_demand(&self) -> bool {
        self.values().any(|value| matches!(value, Value::Demand(_) | Value::Guess(_)))
    }

    /// Whether it is reached through a part that statements may change.
    pub fn is_shared_storage(&self) -> bool {
        matches!(self, Location::Slot(_))
            || self.values().any(|value| matches!(value, Value::Column(..)))
    }

    /// What it needs besides the tree.
    pub fn parts(&self) -> Vec<Part> {
        let mut parts = Vec::new();
        match self {
            Location::Slot(id) => parts.push(Part::Slot(*id)),
            Location::OnNode(Node::Nearest(owners, _), _) => {
                parts.push(Part::Anchor(owners.clone()))
            }
            Location::OnNode(Node::Routed { following: Following::ByTable, .. }, _) => {
                parts.push(Part::Targets);
            }
            _ => {}
        }
        for value in self.values() {
            match value {
                Value::Column(id, check) => {
                    parts.push(Part::Column(*id));
                    parts
                        .extend(check.iter().filter(|it| it.has_flags()).map(|_| Part::Flags(*id)));
                }
                Value::Demand(_) => parts.push(Part::Demand),
                Value::Guess(id) => parts.extend([Part::Demand, Part::Guesses(*id)]),
                Value::Node
                | Value::OwnField(_)
                | Value::Field(_)
                | Value::Bound(..)
                | Value::Memoized(_) => {}
            }
        }
        parts
    }
}

impl Value {
    /// Whether reading it gives a value, and not a place.
    pub fn is_made_anew(&self) -> bool {
        matches!(self, Value::Node | Value::Bound(..) | Value::Memoized(_))
    }
}

impl FinalityCheck {
    fn has_flags(&self) -> bool {
        match self {
            FinalityCheck::Flag => true,
            FinalityCheck::Presence => false,
            FinalityCheck::ByProduction(all) => all.iter().any(|it| it.1 == Finality::IfFlagged),
        }
    }
}
