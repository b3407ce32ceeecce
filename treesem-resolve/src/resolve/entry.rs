//! Evaluation that starts at another symbol than the root: the same specification, resolved again
//! with that symbol under the top production. What the entry lists becomes an input.

use super::{Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::error;
use crate::support::graph::closure;
use crate::syntax::{Entry, Path, Reference};

impl Resolver<'_> {
    /// Leaves the productions that the entry does not reach without children, and so without
    /// effect.
    pub(super) fn start_at(&mut self, entry: &Entry) -> Resolved<()> {
        let symbol = self.symbol(&entry.symbol)?;
        let grammar = &mut self.spec.grammar;
        grammar.root = symbol;
        grammar.productions[grammar.top].children[0].symbol = symbol;
        let reached = closure([grammar.top_symbol()], |symbol| grammar.children(symbol));
        self.unreached = grammar.symbols.ids().filter(|symbol| !reached.contains(symbol)).collect();
        for production in grammar.productions.values_mut().filter(|it| !reached.contains(&it.lhs)) {
            production.children.clear();
        }
        grammar.link();
        for attribute in self.spec.attributes.values_mut() {
            attribute.is_public &= reached.contains(&attribute.symbol);
        }
        self.flows.retain(|&id, _| reached.contains(&self.spec.attributes[id].symbol));
        self.spec.header.parallel = None;
        for input in std::mem::take(&mut self.spec.inputs) {
            self.spec.attributes[input].is_input = false;
        }
        for given in &entry.given {
            let input = self.given(given);
            if let Some(input) = self.ok(input) {
                self.spec.attributes[input].is_input = true;
                self.spec.inputs.push(input);
            }
        }
        Ok(())
    }

    /// `name` is an attribute of the entry's own symbol, and `^Symbol.name` one of a node above it.
    fn given(&mut self, given: &Reference) -> Resolved<AttrId> {
        let (symbol, name) = match (&given.path, &given.attribute) {
            (Path::Local(name), None) => (self.spec.grammar.root, &name.name),
            (Path::Up(owners), Some(name)) if owners.len() == 1 => {
                (self.symbol(&owners[0].0)?, name)
            }
            _ => return Err(error(given.loc, "expected `name` or `^Symbol.name`").into()),
        };
        let id = self.attribute(symbol, None, name)?;
        let attribute = self.spec.attributes[id].clone();
        let id = self.incoming(id).unwrap_or(id);
        if self.parameters_of(id).is_some() {
            return Err(error(given.loc, "an entry cannot supply an attribute with parameters")
                .help("declare a start value for it")
                .into());
        } else if attribute.kind == Kind::Field
            || self.spec.inputs.contains(&id) && matches!(given.path, Path::Local(_))
        {
            return Err(error(given.loc, "an entry supplies attributes, each once").into());
        } else if let Path::Local(_) = given.path {
            return Ok(id);
        }
        let symbol = self.spec.grammar.top_symbol();
        let above = self.spec.attributes.push(Attribute {
            symbol,
            kind: Kind::Declared,
            is_public: false,
            initial: None,
            ..attribute
        });
        self.supplied.insert(id, above);
        Ok(above)
    }

    /// Adds the entry's stand-in for the owners, and takes away those that cannot be there.
    pub(super) fn with_supplied(&self, mut owners: Vec<Owner>) -> Vec<Owner> {
        let incoming = |id| self.incoming(id).unwrap_or(id);
        if let Some(&above) = owners.iter().find_map(|owner| self.supplied.get(&incoming(owner.1?)))
        {
            owners.retain(|owner| !self.unreached.contains(&owner.0.symbol));
            owners.push((self.spec.grammar.top_symbol().into(), Some(above)));
        }
        owners
    }
}
