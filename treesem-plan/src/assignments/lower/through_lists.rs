//! Places, as seen once lists are helper symbols.

use super::*;

impl Lowering<'_> {
    /// The places behind an access, and what else reading it depends on.
    pub(super) fn places(
        &mut self,
        id: ProductionId,
        point: Point,
        access: &Access,
        is_written: impl Fn() -> bool,
    ) -> (Vec<Place>, Vec<Term>) {
        let grammar = &self.spec.grammar;
        let is_optional = access.presence == Presence::Optional;
        let production = &grammar.productions[id];
        let mut places = Vec::new();
        let mut extra = Vec::new();
        match &access.place {
            model::Place::Local(occ, item) => {
                let attribute = self.item(production.symbol(*occ), *item);
                places.push(Place::local(*occ, attribute));
                if let (Occ::OWN, Point::AfterEach(list), false) = (*occ, point, self.in_rules)
                    && self.written_from_below.contains(&attribute)
                {
                    extra.push(self.before_element((id, list), attribute));
                }
            }
            model::Place::Down(start, route, item) => {
                let (last, target) = self.spec.routes[*route].last;
                let attribute = self.item(grammar.productions[last].symbol(target), *item);
                places.push(Place { path: Path::Down(*start, *route), attribute, is_optional });
            }
            model::Place::Up(owners) => {
                for &(Ancestor { symbol, among }, item) in owners {
                    let up = |attribute| Place {
                        path: Path::Up(among),
                        attribute,
                        is_optional: is_optional || owners.len() > 1,
                    };
                    places.push(up(self.item(symbol, item)));
                    // The nodes tell the function which owner is the nearest.
                    if owners.len() > 1 {
                        let node = up(self.item(symbol, None));
                        extra.push(Term::Read(self.seen_from_element(id, point, node, &|| false)));
                    }
                }
            }
            model::Place::Referenced(attribute) => {
                extra.push(Term::Needs(*attribute, Moment::TraversalEnd));
                extra.extend(
                    (access.via == Via::Element && !self.in_rules)
                        .then_some(Term::Needs(*attribute, Moment::TraversalStart)),
                );
            }
            model::Place::Whole(list, item) => {
                let direction = self.program.traversals[self.current()].direction;
                let is_early = !self.in_rules
                    && direction.time(production, point) < direction.visit(production, *list);
                let attribute = self.item(production.symbol(*list), *item);
                let may_be_skipped = self.program.traversals[self.current()]
                    .skippable
                    .contains(&production.symbol(*list));
                extra.extend(
                    (is_early || may_be_skipped)
                        .then_some(Term::Needs(attribute, Moment::TraversalStart)),
                );
                places.push(Place::local(
                    *list,
                    self.gather(self.current() - usize::from(is_early), (id, *list), attribute),
                ));
            }
        }
        (
            places
                .into_iter()
                .map(|place| self.seen_from_element(id, point, place, &is_written))
                .collect(),
            extra,
        )
    }

    /// The loop over a list carries each attribute that its actions use, so that needs a value at
    /// the start, even if every element's subtree assigns it before the action looks.
    fn before_element(&mut self, list: (ProductionId, Occ), attribute: AttrId) -> Term {
        let helper = self.helpers[&list];
        let copy = self.made_up(helper.symbol, Purpose::BeforeElement(attribute));
        if self.assigned.insert((self.current(), helper.some, copy)) {
            let position = self.position(list.0, Point::BeforeEach(list.1));
            let value = Term::Read(Place { path: Path::Up(None), attribute, is_optional: false });
            self.assign(position, Place::local(Occ::OWN, copy), value, None);
        }
        Term::local(Occ::OWN, copy)
    }

    /// Has a list's helper synthesize one attribute of all its elements.
    pub(super) fn gather(
        &mut self,
        traversal: usize,
        list: (ProductionId, Occ),
        attribute: AttrId,
    ) -> AttrId {
        let helper = self.helpers[&list];
        let all = self.made_up(helper.symbol, Purpose::All(attribute));
        if self.assigned.insert((traversal, helper.some, all)) {
            let first = Term::local(element(), attribute);
            let (some, none) = match helper.rest {
                Some(rest) => (Term::call("cons", vec![first, Term::local(rest, all)]), "nil"),
                None => (Term::call("some", vec![first]), "none"),
            };
            for (production, value) in
                [(helper.some, some), (helper.none, Term::call(none, Vec::new()))]
            {
                self.assign_in(
                    traversal,
                    Position { production, point: Point::Exit },
                    Place::local(Occ::OWN, all),
                    value,
                    None,
                );
            }
        }
        all
    }

    /// The same place, from the helper's production. What `^` cannot name from there goes through a
    /// temporary of the list's owner.
    pub(super) fn seen_from_element(
        &mut self,
        id: ProductionId,
        point: Point,
        place: Place,
        is_written: &impl Fn() -> bool,
    ) -> Place {
        let Some(list) = point.each() else { return place };
        let lhs = self.spec.grammar.productions[id].lhs;
        match place.path {
            Path::Local(occ) if occ == list => {
                return Place { path: Path::Local(element()), ..place };
            }
            Path::Down(occ, route) if occ == list => {
                return Place { path: Path::Down(element(), route), ..place };
            }
            Path::Local(Occ::OWN) => return Place { path: Path::Up(None), ..place },
            Path::Up(_) if self.program.attributes[place.attribute].symbol != lhs => return place,
            _ => {}
        }
        let temporary =
            self.made_up(lhs, Purpose::Outside(id, list, Place { is_optional: false, ..place }));
        let own = Place::local(Occ::OWN, temporary);
        if self.assigned.insert((self.current(), id, temporary)) {
            self.assign(
                Position { production: id, point: Point::BeforeEach(list) },
                own,
                Term::Read(place),
                None,
            );
        }
        if is_written()
            && self.assigned.insert((self.current(), self.helpers[&(id, list)].some, temporary))
        {
            self.assign(
                Position { production: id, point: Point::AfterEach(list) },
                place,
                Term::Read(own),
                None,
            );
        }
        Place { path: Path::Up(None), ..own }
    }
}
