//! When, in the life of one node, a traversal touches each of its attributes. From this follows
//! whether two traversals could run as one.

use super::*;
use crate::support::id_maps::IdMap;

/// All reads, or all writes, of one attribute in one traversal.
#[derive(Default)]
pub struct Touches {
    /// By production and occurrence, the first time and the last.
    pub sites: IdMap<(ProductionId, Occ), (Time, Time)>,
    pub before_visit: bool,
    pub after_visit: bool,
    pub by_own_production: bool,
    /// By its own production, with some child already visited.
    pub after_entry: bool,
    /// By its own production, with some child yet to visit.
    pub before_exit: bool,
    pub from_below: bool,
    pub from_above: bool,
    pub by_reference: bool,
}

#[derive(Default)]
pub struct Usage {
    pub reads: Touches,
    pub writes: Touches,
    /// A read may move the value.
    pub may_move: bool,
    /// A variable may keep a reference to it from one point to another.
    pub is_held: bool,
}

pub type Usages = IdMap<AttrId, Usage>;

pub fn usages(spec: &Spec, traversal: &Traversal, direction: Direction) -> Usages {
    let mut usages = Usages::new();
    let by_hand = traversal.hand_visits(spec);
    for (point, id) in traversal.statements() {
        let statement = &spec.statements[id];
        for access in &statement.accesses {
            for id in access.place.attributes().filter(|&id| spec.attributes[id].needs_storage()) {
                let usage = usages.get_or_default(id);
                let attribute = &spec.attributes[id];
                let is_local = matches!(access.place, Place::Local(..) | Place::Whole(..));
                usage.may_move |= is_local
                    && !access.is_inspected
                    && !attribute.is_primitive
                    && !attribute.is_public;
                usage.is_held |= statement.form == Form::Let
                    && point != Point::Exit
                    && spec.may_borrow(statement, access);
                let touches = if access.writes() { &mut usage.writes } else { &mut usage.reads };
                touches.add(spec, direction, (statement.production, point), &access.place);
                if is_local
                    && access
                        .place
                        .occ()
                        .is_some_and(|occ| by_hand.contains_key(&(statement.production, occ)))
                {
                    touches.before_visit = true;
                    touches.after_visit = true;
                }
            }
        }
    }
    usages
}

impl Touches {
    fn add(
        &mut self,
        spec: &Spec,
        direction: Direction,
        (id, point): (ProductionId, Point),
        place: &Place,
    ) {
        let occ = match *place {
            Place::Local(occ, _) | Place::Whole(occ, _) => occ,
            Place::Up(_) => return self.from_below = true,
            Place::Down(..) => return self.from_above = true,
            Place::Referenced(_) => return self.by_reference = true,
        };
        let production = &spec.grammar.productions[id];
        let time = |point| direction.time(production, point);
        // An action for each element touches anything else throughout the list.
        let (first, last) = match point.each() {
            Some(list) if list != occ => {
                (time(Point::BeforeEach(list)), time(Point::AfterEach(list)))
            }
            _ => (time(point), time(point)),
        };
        let site = self.sites.get_or_insert((id, occ), (first, last));
        *site = (site.0.min(first), site.1.max(last));
        if occ == Occ::OWN {
            let mut visits =
                production.child_occs().map(|child| direction.visit(production, child));
            self.by_own_production = true;
            self.after_entry |= visits.clone().any(|visit| visit < last);
            self.before_exit |= visits.any(|visit| first < visit);
        } else {
            self.before_visit |= first < direction.visit(production, occ);
            self.after_visit |= direction.visit(production, occ) < last;
        }
    }

    fn during_visit(&self) -> bool {
        self.by_own_production || self.from_below
    }

    /// Not counting node references.
    pub fn any(&self) -> bool {
        !self.sites.is_empty() || self.from_below || self.from_above
    }

    /// Whether, on any one node, none of these comes after any of `later` in a single walk.
    pub fn precede(&self, later: &Touches) -> bool {
        let overtaken = self.from_above && later.any()
            || later.from_above && self.any()
            || self.after_visit && later.during_visit()
            || self.during_visit() && later.before_visit
            || self.from_below && (later.from_below || later.before_exit)
            || self.after_entry && later.from_below;
        !overtaken
            && self
                .sites
                .iter()
                .all(|(site, times)| later.sites.get(site).is_none_or(|later| times.1 <= later.0))
    }
}

impl Usage {
    /// Whether one walk would give the same values as this traversal followed by the later one,
    /// node references aside.
    pub fn precedes(&self, later: &Usage) -> bool {
        self.writes.precede(&later.reads)
            && self.writes.precede(&later.writes)
            && self.reads.precede(&later.writes)
    }
}
