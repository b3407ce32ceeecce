//! Attribute grammars: the single-assignment form of a specification, and the tests on it.

pub mod ase;
pub mod circularity;
pub mod explain;
pub mod from_rules;
pub mod instances;
pub mod liveness;
pub mod order_rules;
pub mod routes;
mod to_traversals;
pub mod translate;
pub mod warnings;

use crate::model::{AttrId, Grammar, Occ, ProductionId, StatementId, SymbolId};
use crate::support::ids::{IdVec, ids};
use routes::ViewId;
use std::rc::Rc;

ids!(AgAttrId, ValueId);

pub struct Ag {
    pub grammar: Grammar,
    pub attributes: IdVec<AgAttrId, AgAttribute>,
    /// A value belongs to one production and comes after its arguments. Rules may share one.
    pub values: IdVec<ValueId, Value>,
    /// A rule may be missing where nothing can read its value.
    pub rules: IdVec<ProductionId, Vec<AgRule>>,
}

#[derive(Clone, Copy)]
pub struct AgAttribute {
    pub symbol: SymbolId,
    pub role: Role,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Input,
    Inherited,
    Synthesized,
}

/// What an attribute holds a value of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Attribute(AttrId),
    /// That attribute of the nearest ancestor that has it.
    Above(AttrId),
    Below(ViewId),
    /// Whether two routes end at the same node.
    Meet(ViewId, ViewId),
}

#[derive(Clone, Copy)]
pub struct AgRule {
    pub occ: Occ,
    pub attribute: AgAttrId,
    pub value: ValueId,
}

#[derive(Clone)]
pub enum Value {
    /// With the traversal that reads it.
    Attribute(Occ, AgAttrId, usize),
    Call(Rc<str>, Vec<ValueId>),
    /// The same value, marked with the statement that computes it.
    Of(StatementId, ValueId),
    /// The attribute must be kept on all nodes for that traversal.
    Kept(AgAttrId, usize),
    /// The attribute must be finished on all nodes, by an earlier pass.
    Finished(AgAttrId),
    NotBefore(AgAttrId),
    /// Any of these, around a visit by hand. That follows the action, and no pass has to order it.
    Again(Vec<ValueId>),
    LeftToRight,
}

impl Value {
    pub fn arguments(&self) -> &[ValueId] {
        match self {
            Value::Call(_, arguments) | Value::Again(arguments) => arguments,
            Value::Of(_, value) => std::slice::from_ref(value),
            _ => &[],
        }
    }
}

impl Ag {
    pub fn new(grammar: Grammar) -> Ag {
        Ag {
            rules: grammar.productions.table(),
            grammar,
            attributes: IdVec::default(),
            values: IdVec::default(),
        }
    }

    pub fn attribute(&mut self, symbol: SymbolId, role: Role, origin: Origin) -> AgAttrId {
        self.attributes.push(AgAttribute { symbol, role, origin })
    }

    pub fn constant(&mut self, name: &str) -> ValueId {
        self.values.push(Value::Call(name.into(), Vec::new()))
    }

    pub fn define(
        &mut self,
        production: ProductionId,
        occ: Occ,
        attribute: AgAttrId,
        value: ValueId,
    ) {
        self.rules[production].push(AgRule { occ, attribute, value });
    }

    /// The statement that the user wrote for a rule, if there is one.
    pub fn statement(&self, rule: AgRule) -> Option<StatementId> {
        if let Value::Of(statement, _) = self.values[rule.value] { Some(statement) } else { None }
    }

    /// The attributes that a value reads directly.
    pub fn reads(&self, value: ValueId) -> Vec<(Occ, AgAttrId)> {
        let parts = crate::support::graph::closure([value], |part| {
            self.values[part].arguments().iter().copied()
        });
        let read = |part| {
            if let Value::Attribute(occ, attribute, _) = self.values[part] {
                Some((occ, attribute))
            } else {
                None
            }
        };
        parts.into_iter().filter_map(read).collect()
    }
}
