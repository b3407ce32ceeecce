//! Records what a statement reads and writes, and refuses what it may not write.

use super::{Reader, Setting, Usage};
use crate::model::*;
use crate::resolve::Resolved;
use crate::resolve::draft::Flow;
use crate::support::diagnostics::error;
use crate::syntax::{Path, Reference};

impl Reader<'_, '_> {
    pub(super) fn access(&mut self, reference: &Reference, usage: Usage) -> Resolved<usize> {
        let place = self.resolve(reference)?;
        self.access_to(place, reference, usage)
    }

    pub(super) fn access_to(
        &mut self,
        mut place: Place,
        reference: &Reference,
        usage: Usage,
    ) -> Resolved<usize> {
        let mode = usage.mode;
        place
            .attributes()
            .try_for_each(|id| self.resolver.check_arguments(id, None, reference.loc))?;
        if mode != Mode::Read {
            self.check_writable(reference, &place, mode)?;
        }
        if self.site.setting == Setting::Rule {
            place = self.read_in_rule(place);
        }
        let index = self.statement.access(reference.loc, place, mode);
        let access = &mut self.statement.accesses[index];
        access.is_inspected = usage.is_inspected;
        access.in_closure = self.control.in_function;
        access.is_sliced = usage.is_sliced;
        access.is_repeated = self.each.is_some() || self.control.in_loop;
        access.visited =
            access.place.occ().map_or(Visited::Perhaps, |occ| self.control.visited(occ));
        if reference.is_optional {
            access.presence = Presence::Optional;
        }
        Ok(index)
    }

    pub(super) fn resolve(&mut self, reference: &Reference) -> Resolved<Place> {
        if self.is_function() && !matches!(reference.path, Path::Up(_)) {
            let diagnostic = error(reference.loc, "a function has no node or children of its own");
            return Err(diagnostic
                .help("pass an id and write `Symbol[id].name`, or look upward with `^`")
                .into());
        }
        let production = self.site.production;
        self.resolver.place(production, self.each, reference).map_err(|mut failure| {
            if let Path::Local(at) = &reference.path
                && self.resolver.symbols.contains_key(&at.name.text)
                && self.resolver.find_occurrence(production, &at.name.text, None).is_none()
            {
                let help = format!("for the nearest `{0}` above, write `^{0}`", at.name.text);
                failure.0 = failure.0.map(|diagnostic| diagnostic.help(help));
            }
            failure
        })
    }

    fn check_writable(&self, reference: &Reference, place: &Place, mode: Mode) -> Resolved<()> {
        let spec = &self.resolver.spec;
        let refuse =
            |message: &str, help: &str| Err(error(reference.loc, message).help(help).into());
        let is_field = place.attributes().any(|id| spec.attributes[id].kind == Kind::Field);
        match place {
            _ if reference.attribute.is_none() || is_field => refuse(
                "nodes and their fields cannot be changed",
                "declare an attribute; its initial value can read a field",
            ),
            _ if matches!(self.site.setting, Setting::Rewrite | Setting::Value(_)) => {
                refuse("attributes cannot be changed here", "assign them in a traversal")
            }
            _ if self.site.setting != Setting::Rule
                && place.attributes().any(|id| spec.demanded.contains_key(&id)) =>
            {
                refuse("an attribute on demand cannot be assigned", "define it in a `rules` block")
            }
            _ if self.site.setting == Setting::Rule => refuse(
                "a rule defines one attribute of its own production, and changes nothing else",
                "write `node.attribute = value;`, or use `traverse` for assignments",
            ),
            Place::Whole(occ, _) => {
                let name = &spec.grammar.productions[self.site.production].child(*occ).name;
                refuse(
                    &format!("`{name}` is not a single node here"),
                    &format!(
                        "assign its elements under `@before each {name}:` or `@after each {name}:`"
                    ),
                )
            }
            Place::Down(start, ..) if self.each.is_some_and(|each| each != *start) => refuse(
                "under `each`, a downward assignment must start at the element",
                "move it out of `each`",
            ),
            _ if reference.is_optional && mode != Mode::Mutate => refuse(
                "an optional reference may have no node to assign to",
                "write `if let Some(value) = mut ^Symbol?.name { ... }`",
            ),
            _ => Ok(()),
        }
    }

    /// In rules, a node's own threaded attribute reads as what comes in, and a list's as what
    /// comes out of its last element.
    fn read_in_rule(&mut self, place: Place) -> Place {
        let incoming = |id: Option<AttrId>| id.map(|id| self.resolver.incoming(id).unwrap_or(id));
        match place {
            Place::Local(Occ::OWN, id) => Place::Local(Occ::OWN, incoming(id)),
            Place::Up(owners) => {
                Place::Up(owners.into_iter().map(|(owner, id)| (owner, incoming(id))).collect())
            }
            Place::Whole(list, Some(id)) if self.resolver.incoming(id).is_some() => {
                Place::Local(Occ::OWN, Some(self.carrier(list, id)))
            }
            other => other,
        }
    }

    fn carrier(&mut self, list: Occ, id: AttrId) -> AttrId {
        let mut draft = std::mem::take(self.resolver.draft());
        let carrier = self.resolver.carrier(&mut draft, self.site.production, list, id);
        *self.resolver.draft() = draft;
        carrier
    }

    /// Records the target of a rule. With `adds`, the rule is a `+=`.
    pub(super) fn define(
        &mut self,
        reference: &Reference,
        adds: bool,
        parameters: Option<usize>,
    ) -> Resolved<()> {
        let place = self.resolve(reference)?;
        let (Place::Local(occ, Some(id)) | Place::Whole(occ, Some(id))) = place else {
            return self.check_writable(reference, &place, Mode::Assign);
        };
        self.resolver.check_arguments(id, parameters, reference.loc)?;
        let is_collected =
            occ == Occ::OWN && matches!(self.resolver.flows.get(&id), Some(Flow::Collect { .. }));
        if self.resolver.spec.attributes[id].kind == Kind::Field || adds && !is_collected {
            return self.check_writable(reference, &place, Mode::Assign);
        }
        let is_list = matches!(place, Place::Whole(..));
        let (occ, id) = match self.resolver.incoming(id) {
            Some(_) if is_list => (Occ::OWN, self.carrier(occ, id)),
            Some(incoming) if occ != Occ::OWN => (occ, incoming),
            _ => (occ, id),
        };
        self.each = (is_list && occ != Occ::OWN).then_some(occ);
        self.statement.access(
            reference.loc,
            Place::Local(occ, Some(id)),
            if adds { Mode::Update } else { Mode::Assign },
        );
        Ok(())
    }
}
