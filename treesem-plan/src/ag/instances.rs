//! The attribute instances of one tree, and the order in which they can be evaluated.

use super::{Ag, AgAttrId, AgRule, Role};
use crate::model::witness::Witness;
use crate::model::{Occ, ProductionId};
use crate::support::ids::{IdVec, ids};
use std::collections::HashMap;

ids!(NodeId);

/// A tree of a grammar without lists. Its first node has the top production.
#[derive(Default)]
pub struct Tree {
    pub nodes: IdVec<NodeId, Node>,
}

pub struct Node {
    pub production: ProductionId,
    pub parent: Option<(NodeId, Occ)>,
    pub children: Vec<NodeId>,
}

pub type Instance = (NodeId, AgAttrId);

/// A rule at the node whose production has it.
pub type Application = (NodeId, AgRule);

impl Tree {
    pub fn from_witness(witness: &Witness) -> Tree {
        let mut tree = Tree::default();
        let mut pending = vec![(witness, None)];
        while let Some((witness, parent)) = pending.pop() {
            let node = tree.add(witness.production, parent);
            pending.extend(
                witness.children.iter().flatten().rev().map(|child| (&**child, Some(node))),
            );
        }
        tree
    }

    /// Adds a node as the next child of `parent`.
    pub fn add(&mut self, production: ProductionId, parent: Option<NodeId>) -> NodeId {
        let position = parent.map(|parent| (parent, Occ::child(self.nodes[parent].children.len())));
        let node = self.nodes.push(Node { production, parent: position, children: Vec::new() });
        if let Some(parent) = parent {
            self.nodes[parent].children.push(node);
        }
        node
    }

    pub fn at(&self, node: NodeId, occ: Occ) -> NodeId {
        if occ == Occ::OWN { node } else { self.nodes[node].children[occ.position() - 1] }
    }
}

/// The rules of a grammar by their targets, each with what it reads.
pub struct Definitions<'a> {
    ag: &'a Ag,
    rules: HashMap<(ProductionId, Occ, AgAttrId), Definition>,
}

type Definition = (AgRule, Vec<(Occ, AgAttrId)>);

impl<'a> Definitions<'a> {
    /// Only the rules for the attributes that `includes` accepts.
    pub fn among(ag: &'a Ag, includes: impl Fn(AgAttrId) -> bool) -> Self {
        let rules = ag.rules.iter().flat_map(|(production, rules)| {
            rules.iter().filter(|rule| includes(rule.attribute)).map(move |&rule| {
                ((production, rule.occ, rule.attribute), (rule, ag.reads(rule.value)))
            })
        });
        Definitions { ag, rules: rules.collect() }
    }

    pub fn of(
        &self,
        tree: &Tree,
        (node, attribute): Instance,
    ) -> Option<(Application, &[(Occ, AgAttrId)])> {
        let (node, occ) = match self.ag.attributes[attribute].role {
            Role::Input => return None,
            Role::Synthesized => (node, Occ::OWN),
            Role::Inherited => tree.nodes[node].parent?,
        };
        let (rule, reads) = self.rules.get(&(tree.nodes[node].production, occ, attribute))?;
        Some(((node, *rule), reads))
    }

    /// Every rule of the tree, each after those that it reads; or else a cycle, in which each rule
    /// reads the next.
    pub fn order(&self, tree: &Tree) -> Result<Vec<Application>, Vec<Application>> {
        let mut is_done: HashMap<Instance, bool> = HashMap::new();
        let mut order = Vec::new();
        let mut path = Vec::<(Instance, Application, &[(Occ, AgAttrId)])>::new();
        for (id, node) in tree.nodes.iter() {
            for rule in &self.ag.rules[node.production] {
                let mut next = Some((tree.at(id, rule.occ), rule.attribute));
                while let Some(instance) = next.take() {
                    match (is_done.get(&instance), self.of(tree, instance)) {
                        (Some(false), _) => {
                            return Err(path
                                .iter()
                                .skip_while(|step| step.0 != instance)
                                .map(|step| step.1)
                                .collect());
                        }
                        (None, Some((application, reads))) => {
                            is_done.insert(instance, false);
                            path.push((instance, application, reads));
                        }
                        _ => {}
                    }
                    while let (None, Some((instance, application, reads))) = (next, path.last_mut())
                    {
                        next = reads
                            .split_off_first()
                            .map(|&(occ, attribute)| (tree.at(application.0, occ), attribute));
                        if next.is_none() {
                            is_done.insert(*instance, true);
                            order.push(*application);
                            path.pop();
                        }
                    }
                }
            }
        }
        Ok(order)
    }
}
