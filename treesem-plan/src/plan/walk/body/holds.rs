//! Values that leave their column or slot for a statement or a few, so that rustc sees each as a
//! variable of its own.
//!
//! A visitor by hand has its own value and its child's in different variables, and can move a field
//! out and put a new one back. A column is one borrow for all nodes, and nothing can be moved out
//! of it.

use super::Lowering;
use crate::model::*;
use crate::plan::code::{Location, VarId};
use crate::plan::walk::ops::{Op, Origin, Shape};
use crate::support::graph::closure;
use crate::support::id_maps::sort_by_key;

pub(super) struct Hold {
    place: Place,
    home: Location,
    var: VarId,
    state: State,
    /// It ends when this many actions are done.
    until: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// The variable has the value, and the cell none.
    Taken,
    /// The variable gets its first value from an assignment that is still to come.
    Awaited,
    /// The variable has a mutable reference to the value.
    Borrowed,
    /// The variable has copies of a list's numbers.
    Copied,
}

/// An access to a column or slot.
#[derive(Clone, Copy)]
struct Mention<'a> {
    statement: &'a Statement,
    access: &'a Access,
}

impl<'a> Lowering<'a, '_> {
    /// Where the place is, if it is out of its storage.
    pub(super) fn held(&self, access: &Access) -> Option<Location> {
        let hold = self.holds.iter().find(|hold| hold.place == access.place)?;
        if hold.state == State::Borrowed {
            return Some(Location::Behind(hold.var));
        }
        Some(Location::Variable(hold.var))
    }

    pub(super) fn holds_attribute(&self, id: AttrId) -> bool {
        self.holds.iter().any(|hold| hold.place.attributes().any(|other| other == id))
    }

    /// Begins the holds that the next statement needs. `homes` has the locations of its accesses.
    pub(super) fn begin_holds(&mut self, statement: &'a Statement, homes: &[Location]) {
        let extent = borrow_extent(self.spec, &self.actions[self.done..]);
        let mut decided: Vec<&Access> = Vec::new();
        // Whole lists first, since taking them needs the column that another hold may borrow.
        let mut accesses: Vec<_> = statement.accesses.iter().zip(homes).collect();
        sort_by_key(&mut accesses, |(access, _)| !matches!(access.place, Place::Whole(..)));
        for (access, home) in accesses {
            let Some(id) = access.place.attributes().next() else { continue };
            if !home.is_shared_storage() || self.is_variable(&access.place) {
                continue;
            } else if let Place::Whole(list, _) = access.place {
                if self.held(access).is_none() {
                    self.hold_elements(list, id, home, extent);
                }
            } else if !decided.iter().any(|it| it.shares_attribute_with(access)) {
                decided.extend(self.mentions(access, 1).iter().map(|it| it.access));
                let is_taken_care_of = self.holds.iter().any(|hold| {
                    !matches!(hold.place, Place::Whole(..))
                        && hold.place.attributes().any(|id| access.is_of(id))
                });
                let is_held = is_taken_care_of
                    || self.may_hold_for(extent, access) && self.hold(access, extent);
                if !is_held {
                    self.hold(access, 1);
                }
            }
        }
    }

    /// Call this after each statement.
    pub(super) fn end_holds(&mut self, statement: &Statement) {
        for hold in &mut self.holds {
            if hold.state == State::Awaited && statement.targets().any(|it| it.place == hold.place)
            {
                hold.state = State::Taken;
            }
        }
        let done = self.done;
        let ended: Vec<Hold> = self.holds.extract_if(.., |hold| hold.until <= done).collect();
        for hold in ended.into_iter().filter(|hold| hold.state == State::Taken) {
            self.used(hold.var);
            self.body.ops.push(Op::Store(hold.var, hold.home));
        }
    }

    /// The steps that put everything back, for control that leaves in the middle of a statement.
    pub(super) fn put_back(&self) -> Vec<Op> {
        self.taken().map(|hold| Op::Store(hold.var, hold.home.clone())).collect()
    }

    /// The steps that undo those, for control that comes back.
    pub(super) fn take_again(&self) -> Vec<Op> {
        self.taken().map(|hold| Op::Set(hold.var, Origin::Taken(hold.home.clone()))).collect()
    }

    fn taken(&self) -> impl Iterator<Item = &Hold> {
        self.holds.iter().filter(|hold| hold.state == State::Taken)
    }

    fn hold_elements(&mut self, list: Occ, id: AttrId, home: &Location, extent: usize) {
        let var = self.var(Some((list, id)), Shape::Whole, false);
        let (state, origin) = match self.spec.attributes[id].is_primitive {
            true => (State::Copied, Origin::Copied(home.clone())),
            false => (State::Taken, Origin::Taken(home.clone())),
        };
        self.body.ops.push(Op::Set(var, origin));
        let place = Place::Whole(list, Some(id));
        let until = self.done + extent;
        self.holds.push(Hold { place, home: home.clone(), var, state, until });
    }

    fn next_statements(&self, count: usize) -> impl Iterator<Item = &'a Statement> + use<'a> {
        let spec = self.spec;
        self.actions[self.done..][..count].iter().map(move |&(_, id)| &spec.statements[id])
    }

    /// The accesses of the next statements to the same storage as this one.
    fn mentions(&self, of: &Access, count: usize) -> Vec<Mention<'a>> {
        let all = self.next_statements(count).flat_map(|statement| {
            statement.accesses.iter().map(move |access| Mention { statement, access })
        });
        let is_stored = |it: &Mention<'_>| {
            !self.is_variable(&it.access.place) && !matches!(it.access.place, Place::Whole(..))
        };
        let all: Vec<Mention<'a>> = all.filter(is_stored).collect();
        // `^(A | B).x` joins two columns.
        let attributes = closure(of.place.attributes(), |id| {
            all.iter()
                .filter(move |it| it.access.is_of(id))
                .flat_map(|it| it.access.place.attributes())
        });
        let is_among = |it: &Mention<'_>| attributes.iter().any(|&id| it.access.is_of(id));
        all.iter().copied().filter(is_among).collect()
    }

    /// Whether a variable that these statements declare is still used after them.
    fn variables_outlive(&self, count: usize) -> bool {
        let declared = self.next_statements(count).filter(|it| it.form == Form::Let);
        let declared: Vec<&Access> = declared.flat_map(Statement::targets).collect();
        let later = self.actions[self.done + count..].iter();
        let mut later = later.flat_map(|&(_, id)| &self.spec.statements[id].accesses);
        later.any(|access| declared.iter().any(|it| it.place == access.place))
    }

    /// Whether the next statement may keep a reference, and the value can stay out for that long.
    fn may_hold_for(&self, extent: usize, access: &Access) -> bool {
        let mut statements = self.next_statements(extent);
        let mentions = self.mentions(access, extent);
        // The value may be final after a statement that writes it, and then an id can ask for it.
        let first_writer = mentions.iter().find(|it| it.access.writes()).map(|it| it.statement);
        let is_asked_for_later = mentions.iter().skip_while(|it| !it.access.writes()).any(|it| {
            it.access.needs_final_value()
                && first_writer.is_some_and(|first| !std::ptr::eq(first, it.statement))
        });
        let mut later = self.next_statements(extent).skip(1).flat_map(|it| &it.accesses);
        let is_needed_for_a_list = later
            .any(|it| matches!(it.place, Place::Whole(..)) && it.shares_attribute_with(access));
        extent > 1
            && !is_needed_for_a_list
            && self.spec.may_borrow(mentions[0].statement, access)
            && !statements.any(|it| it.effects.hides_control)
            && !self.variables_outlive(extent)
            && !is_asked_for_later
    }

    /// Begins what these many statements need for the storage of one access, and says if that is
    /// any.
    fn hold(&mut self, access: &Access, extent: usize) -> bool {
        let mentions = self.mentions(access, extent);
        let is_number = access.place.attributes().all(|id| self.spec.attributes[id].is_primitive);
        // For a number, rustc computes the right side of `=` and `+=` before it borrows the left.
        let is_computed_first =
            is_number && extent == 1 && mentions.iter().all(|it| it.access.mode != Mode::Mutate);
        let may_clash =
            mentions.iter().filter(|it| extent > 1 || it.access.mode != Mode::Assign).count() > 1;
        let is_replaced =
            mentions.iter().any(|it| matches!(it.access.mode, Mode::Assign | Mode::Replace));
        if is_computed_first
            || !mentions.iter().any(|it| it.access.writes())
            || !(may_clash || is_replaced && mentions.len() > 1)
        {
            return false;
        }
        let first = mentions[0].statement;
        let must_stay = extent == 1 && first.form == Form::Let && self.variables_outlive(1);
        let mut places: Vec<&Place> = mentions.iter().map(|it| &it.access.place).collect();
        places.sort_unstable();
        places.dedup();
        let before = self.holds.len();
        if let [only] = places[..] {
            if self.is_apart(only, &mentions) {
                let takes = is_replaced && !must_stay && (extent > 1 || first.form != Form::Let);
                if takes || first.visits.is_empty() {
                    self.begin(only, &mentions, takes, extent);
                }
            }
        } else if !must_stay {
            let is_written = |place: &Place| {
                mentions.iter().any(|it| it.access.writes() && it.access.place == *place)
            };
            let (apart, staying): (Vec<&Place>, Vec<&Place>) =
                places.into_iter().partition(|place| self.is_apart(place, &mentions));
            let needs_all_out = staying.into_iter().any(is_written);
            for place in apart.into_iter().filter(|place| needs_all_out || is_written(place)) {
                let is_assigned_last = extent == 1
                    && mentions
                        .iter()
                        .all(|it| it.access.place != *place || it.access.mode == Mode::Assign);
                if !is_assigned_last {
                    self.begin(place, &mentions, true, extent);
                }
            }
        }
        self.holds.len() > before
    }

    /// Whether the place is sure to be there, and nothing else among the mentions can mean its
    /// value.
    fn is_apart(&self, place: &Place, mentions: &[Mention<'_>]) -> bool {
        let is_written = mentions.iter().any(|it| it.access.writes() && it.access.place == *place);
        let is_element =
            matches!(place, Place::Local(occ, _) if self.production.arity(*occ) == Arity::List);
        mentions.iter().all(|Mention { statement, access }| {
            let is_visited = statement.visits.iter().any(|visit| Some(visit.child) == place.occ());
            match (place, &access.place) {
                (Place::Referenced(_), _) => false,
                _ if is_visited => false,
                (_, other) if other == place => {
                    access.via == Via::Direct && access.presence == Presence::Always
                }
                (Place::Up(_), Place::Up(_)) | (Place::Down(..), Place::Down(..)) => false,
                (_, Place::Referenced(_)) if access.via == Via::Element => !is_element,
                // An id gives only final values, and one that is being written is not.
                (_, Place::Referenced(_)) => is_written,
                _ => true,
            }
        })
    }

    fn begin(&mut self, place: &Place, mentions: &[Mention<'_>], takes: bool, extent: usize) {
        if self.holds.iter().any(|hold| hold.place == *place) {
            return;
        }
        let mut own = mentions.iter().filter(|it| it.access.place == *place).peekable();
        let Some(&&Mention { statement, access }) = own.peek() else { return };
        let has_value =
            own.any(|it| std::ptr::eq(it.statement, statement) && it.access.needs_value());
        let home = self.planner.locate_one(self.host(), self.id, access);
        let holds = place.attributes().next().map(|id| (place.occ().unwrap_or(Occ::OWN), id));
        let var = match takes {
            true => self.var(holds, Shape::Value, true),
            false => self.var(None, Shape::Other, false),
        };
        let (state, op) = match (takes, has_value) {
            (false, _) => (State::Borrowed, Op::Set(var, Origin::Borrowed(home.clone()))),
            (true, true) => (State::Taken, Op::Set(var, Origin::Taken(home.clone()))),
            (true, false) => (State::Awaited, Op::Declare(var)),
        };
        self.body.ops.push(op);
        self.holds.push(Hold { place: place.clone(), home, var, state, until: self.done + extent });
    }
}
