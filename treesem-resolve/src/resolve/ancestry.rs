//! Attributes in which nodes note what is above them.
//!
//! A rule on demand runs at any time and on any node, so it cannot ask the walk what that has
//! passed. Only the nodes that may ask get a note, in the traversal that comes before all others.

use super::Resolver;
use crate::model::*;
use crate::support::diagnostics::{Loc, error};
use crate::support::tokens::code;

impl Resolver<'_> {
    /// Has the rules on demand read the notes that they need.
    pub(super) fn note_ancestors_of_demands(&mut self) {
        let rules = self.spec.demanded.values().flat_map(Demanded::statements);
        for id in rules.collect::<Vec<_>>() {
            let Statement { production, accesses, loc, .. } = self.spec.statements[id].clone();
            let production = self.spec.grammar.productions[production].clone();
            let mut notes = Vec::new();
            for access in accesses {
                match access.place {
                    Place::Up(_) => {
                        // The rule's own access proves that the node is there.
                        let via = Via::Element;
                        let asking = Access { presence: Presence::Optional, via, ..access };
                        notes.extend(self.nearest_note(production.lhs, asking));
                    }
                    Place::Local(occ, _) if access.writes() && occ != Occ::OWN => {
                        notes.push(self.parent_note(production.symbol(occ), loc));
                    }
                    _ => {}
                }
            }
            for note in notes {
                self.spec.statements[id].access(loc, Place::Referenced(note), Mode::Read);
            }
        }
    }

    /// For the `copy` attributes on demand, has each node note the nearest one that has a rule.
    pub(super) fn note_holders(&mut self) {
        let copied = self.spec.demanded.iter().filter(|(_, it)| it.copying.is_some());
        let copied: Vec<AttrId> = copied.map(|(&id, _)| id).collect();
        let mut holders = Vec::new();
        for &id in &copied {
            let Attribute { symbol, name, loc, .. } = self.spec.attributes[id].clone();
            let (note, _) = self.note(symbol, Relative::Holder(name.clone()), loc);
            for site @ (parent, occ) in self.spec.grammar.symbols[symbol].uses.clone() {
                let lhs = self.spec.grammar.productions[parent].lhs;
                let is_copied_above =
                    self.attributes.get(&(lhs, name.clone())).is_some_and(|it| copied.contains(it));
                if is_copied_above && !self.spec.demanded[&id].rules.contains_key(&site) {
                    let (above, _) = self.note(lhs, Relative::Holder(name.clone()), loc);
                    let read = Access::new(loc, Place::Local(Occ::OWN, Some(above)), Mode::Read);
                    self.assign_note(note, site, Piece::Access(1), Some(read));
                } else {
                    self.check_has_value(id, site);
                    self.assign_note(note, site, Piece::Noted(Noted::Child(occ)), None);
                    holders.push(id);
                }
            }
        }
        holders.dedup();
        for id in copied {
            let Spec { attributes, ancestry, demanded, .. } = &mut self.spec;
            let Attribute { symbol, name, .. } = &attributes[id];
            let note = ancestry.get(&(*symbol, Relative::Holder(name.clone()))).copied();
            let holders =
                holders.iter().copied().filter(|&it| attributes[it].name == *name).collect();
            if let Some(demanded) = demanded.get_mut(&id) {
                demanded.copying = Some(Copying { note, holders });
            }
        }
    }

    fn check_has_value(&mut self, id: AttrId, site @ (parent, occ): (ProductionId, Occ)) {
        let grammar = &self.spec.grammar;
        let attribute = &self.spec.attributes[id];
        let is_given = attribute.initial.is_some() || attribute.is_input && parent == grammar.top;
        if is_given || self.spec.demanded[&id].rules.contains_key(&site) || self.sink.has_errors() {
            return;
        }
        let message = match parent == grammar.top {
            true => format!(
                "`{}` is inherited, and nothing defines it at the root",
                self.spec.attribute_name(id)
            ),
            false => format!(
                "[{}] has no rule for `{}`",
                grammar.guard(parent),
                self.occurrence_attribute(parent, (occ, id))
            ),
        };
        self.sink.report(
            error(attribute.loc, message)
                .note("no node above has the attribute")
                .help("write the rule, or declare a start value"),
        );
    }

    /// The attribute that has the node which this upward access finds. `None` if that is the root.
    pub(super) fn nearest_note(&mut self, symbol: SymbolId, upward: Access) -> Option<AttrId> {
        let Place::Up(owners) = &upward.place else { return None };
        let owners = ancestors(owners);
        if self.spec.grammar.leads_to_root(symbol, &owners) {
            return None;
        }
        let (id, is_new) = self.note(symbol, Relative::Nearest(owners.clone()), upward.loc);
        let place = Place::Up(owners.iter().map(|&owner| (owner, None)).collect());
        let asking = Access { place, mode: Mode::Read, ..upward };
        if is_new || asking.presence == Presence::Always {
            for production in self.spec.grammar.symbols[symbol].productions.clone() {
                let code = Piece::Noted(Noted::Nearest(owners.clone()));
                self.assign_note(id, (production, Occ::OWN), code, Some(asking.clone()));
            }
        }
        Some(id)
    }

    fn parent_note(&mut self, symbol: SymbolId, loc: Loc) -> AttrId {
        let (id, is_new) = self.note(symbol, Relative::Parent, loc);
        for site in self.spec.grammar.symbols[symbol].uses.clone().into_iter().filter(|_| is_new) {
            self.assign_note(id, site, Piece::Noted(Noted::Parent(site.1)), None);
        }
        id
    }

    /// Also says whether it is new.
    fn note(&mut self, symbol: SymbolId, relative: Relative, loc: Loc) -> (AttrId, bool) {
        let Spec { ancestry, attributes, header, .. } = &mut self.spec;
        let name = match relative {
            Relative::Parent => "parent",
            Relative::Nearest(_) => "ancestor",
            Relative::Holder(_) => "holder",
        };
        let krate = &header.krate;
        let known = ancestry.len();
        let id = *ancestry.entry((symbol, relative)).or_insert_with(|| {
            let ty = code!(#krate::__private::AnyId);
            let plain = Attribute::new(symbol, format!("__{name}"), loc, Kind::Declared, ty);
            attributes.push(Attribute { is_primitive: true, is_internal: true, ..plain })
        });
        (id, ancestry.len() > known)
    }

    fn assign_note(
        &mut self,
        id: AttrId,
        (production, occ): (ProductionId, Occ),
        value: Piece,
        read: Option<Access>,
    ) {
        let loc = self.spec.attributes[id].loc;
        let target = Place::Local(occ, Some(id));
        let mut statement =
            Statement::implicit(production, loc, "a note of what is above".into(), target);
        statement.code.push(value);
        statement.accesses.extend(read);
        if !self.unreached.contains(&self.spec.attributes[id].symbol) {
            self.run_beforehand(statement, occ);
        }
    }
}
