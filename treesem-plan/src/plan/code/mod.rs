//! The plan for one piece of the user's code: a statement, a function, a rule or a value.

mod closures;
mod host;
mod location;

pub use closures::Capture;
pub use host::Host;
pub use location::*;

use super::routes::Routes;
use crate::model::*;
use crate::support::id_maps::{IdMap, IdSet};
use crate::support::ids::{IdVec, ids};
use std::collections::{BTreeMap, HashMap};

ids!(CopyId);

#[derive(Default)]
pub struct Code {
    /// One for each access of the statement.
    pub uses: Vec<Use>,
    /// The copy of each function that it calls.
    pub calls: IdMap<FunctionId, CopyId>,
    /// For each `move` closure, the accesses whose places it takes.
    pub captures: Vec<Vec<(usize, Capture)>>,
    /// The accesses that are changed by a call whose operands have to be computed beforehand, since
    /// they borrow the same storage.
    pub operands_first: IdSet<usize>,
    /// The targets of an inner `=` whose values leave their columns meanwhile, so that they can
    /// move.
    pub taken_out: IdSet<usize>,
}

pub struct Use {
    pub location: Location,
    pub taking: Taking,
}

/// How the code gets at the value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Taking {
    AsWritten,
    Cloned,
    /// Its node keeps it, so it has to be `Copy`.
    Copied,
}

/// A function, for the callers in which its places have the same locations.
pub struct FunctionCopy {
    pub function: FunctionId,
    /// Which copy of that function it is, from 0.
    pub number: usize,
    /// The parameters that it gets besides its own, each with whether it changes it.
    pub parts: BTreeMap<Part, bool>,
    pub code: Code,
    /// The rewrite for which it makes nodes.
    pub rewrite: Option<usize>,
    pub is_only_checked: bool,
    pub checks_stack: bool,
    pub is_inlined: bool,
}

/// All that a copy of a function depends on.
#[derive(PartialEq, Eq, Hash)]
struct Circumstances {
    function: FunctionId,
    locations: Vec<Location>,
    rewrite: Option<usize>,
    is_only_checked: bool,
}

pub struct Planner<'a> {
    pub spec: &'a Spec,
    routes: &'a Routes,
    copies: IdVec<CopyId, FunctionCopy>,
    known: HashMap<Circumstances, CopyId>,
    counts: IdVec<FunctionId, usize>,
}

impl Code {
    pub fn parts(&self) -> impl Iterator<Item = Part> {
        self.uses.iter().flat_map(|it| it.location.parts())
    }

    /// The access is the last use of its variable, so the value can be moved.
    pub fn allow_move(&mut self, statement: &Statement, index: usize) {
        if self.uses[index].taking == Taking::Cloned {
            self.uses[index].taking = Taking::AsWritten;
        }
        closures::allow_move(statement, &mut self.captures, index);
    }
}

impl<'a> Planner<'a> {
    pub fn new(spec: &'a Spec, routes: &'a Routes) -> Self {
        let counts = spec.functions.table();
        Planner { spec, routes, copies: IdVec::default(), known: HashMap::new(), counts }
    }

    pub fn into_functions(self) -> IdVec<CopyId, FunctionCopy> {
        self.copies
    }

    pub fn has_copy_of(&self, function: FunctionId) -> bool {
        self.counts[function] > 0
    }

    pub fn locate(&self, host: Host<'_>, statement: &Statement) -> Vec<Location> {
        statement
            .accesses
            .iter()
            .map(|it| self.locate_one(host, statement.production, it))
            .collect()
    }

    pub fn locate_one(
        &self,
        host: Host<'_>,
        production: ProductionId,
        access: &Access,
    ) -> Location {
        host.locate(self.spec, self.routes, production, access)
    }

    /// For code whose values all stay where the host has them.
    pub fn in_place(&mut self, host: Host<'_>, statement: &Statement) -> Code {
        self.code(host, statement, self.locate(host, statement))
    }

    pub fn code(
        &mut self,
        host: Host<'_>,
        statement: &Statement,
        locations: Vec<Location>,
    ) -> Code {
        let calls = statement.calls.iter().map(|&id| (id, self.copy(host, id))).collect();
        let captures = closures::captures(self.spec, statement, &locations);
        let in_place = |location| Use { location, taking: Taking::AsWritten };
        let mut code = Code {
            uses: locations.into_iter().map(in_place).collect(),
            calls,
            captures,
            operands_first: IdSet::new(),
            taken_out: IdSet::new(),
        };
        for_each_piece(&statement.code, &mut |piece| match *piece {
            Piece::Argument(index) => code.uses[index].taking = Taking::Cloned,
            Piece::Passed(index) if self.is_kept(host, &statement.accesses[index]) => {
                code.uses[index].taking = Taking::Copied;
            }
            Piece::Changing(index, ref call) if statement.accesses[index].mode == Mode::Replace => {
                let can_leave = self.can_leave_column(statement, &code, index, call);
                code.taken_out.extend(can_leave.then_some(index));
            }
            Piece::Changing(index, ref call) if self.clashes(statement, &code, index, call) => {
                code.operands_first.insert(index);
            }
            _ => {}
        });
        code
    }

    /// Whether the node needs the value after an implicit rule has passed it on.
    fn is_kept(&self, host: Host<'_>, access: &Access) -> bool {
        let Host::Walk(storage, _) = host else { return false };
        access.place.attributes().any(|id| {
            let attribute = &self.spec.attributes[id];
            attribute.kind == Kind::Declared && !attribute.is_primitive && storage.keeps(id)
        })
    }

    /// Whether nothing in the assignment can miss the value, or keep it from being put back.
    fn can_leave_column(
        &self,
        statement: &Statement,
        code: &Code,
        target: usize,
        assignment: &[Piece],
    ) -> bool {
        let changed = &statement.accesses[target];
        let location = &code.uses[target].location;
        let mut is_alone = true;
        for_each_piece(assignment, &mut |piece| {
            is_alone &= match *piece {
                Piece::Access(_) | Piece::Path(_) => {
                    let Some(index) = piece.access() else { return };
                    let other = &statement.accesses[index];
                    other.reference() == changed.reference()
                        || !other.shares_attribute_with(changed)
                }
                Piece::Call(id, ..) => !self.spec.functions[id].touches(changed),
                Piece::Jump(_) | Piece::Visit(..) => false,
                _ => true,
            }
        });
        is_alone
            && !changed.in_closure
            && !statement.effects.hides_control
            && location.values().any(|value| matches!(value, Value::Column(..)))
            && changed.place.attributes().any(|id| !self.spec.attributes[id].is_primitive)
    }

    /// Whether the operands of the call borrow the storage that it changes. Rust allows that for a
    /// variable or a field, and a function has the value of a slot as one.
    fn clashes(&self, statement: &Statement, code: &Code, target: usize, call: &[Piece]) -> bool {
        let changed = &statement.accesses[target];
        let is_function = statement.production == self.spec.grammar.top;
        let is_plain = match &code.uses[target].location {
            Location::Slot(_) => is_function,
            other => !other.is_shared_storage(),
        };
        // For a number, rustc computes the right side of `+=` first.
        let is_number = changed.place.attributes().all(|id| self.spec.attributes[id].is_primitive);
        let mut clashes = false;
        for_each_piece(call, &mut |piece| {
            clashes |= match *piece {
                Piece::Access(_) | Piece::Path(_) => {
                    let Some(index) = piece.access() else { return };
                    index != target
                        && code.uses[index].location.is_shared_storage()
                        && statement.accesses[index].shares_attribute_with(changed)
                }
                Piece::Call(id, ..) => self.spec.functions[id].touches(changed),
                _ => false,
            }
        });
        clashes && !is_plain && !(is_number && changed.mode == Mode::Update)
    }

    pub fn copy(&mut self, host: Host<'_>, id: FunctionId) -> CopyId {
        let spec = self.spec;
        let function = &self.spec.functions[id];
        let locate = |access| self.locate_one(host, spec.grammar.top, access);
        let circumstances = Circumstances {
            function: id,
            locations: function.accesses.iter().map(locate).collect(),
            rewrite: match host {
                Host::Rewrite(number) if function.effects.builds => Some(number),
                _ => None,
            },
            is_only_checked: matches!(host, Host::Checks),
        };
        if let Some(&known) = self.known.get(&circumstances) {
            return known;
        }
        let copy = self.copies.push(FunctionCopy {
            function: id,
            number: self.counts[id],
            parts: hidden_parameters(function, &circumstances),
            code: Code::default(),
            rewrite: circumstances.rewrite,
            is_only_checked: circumstances.is_only_checked,
            checks_stack: function.callees.contains(&id) && !circumstances.is_only_checked,
            is_inlined: false,
        });
        self.counts[id] += 1;
        self.known.insert(circumstances, copy);
        self.copies[copy].code = self.in_place(host, &function.body);
        copy
    }
}

/// A call borrows only these, and not the whole walker.
fn hidden_parameters(function: &Function, circumstances: &Circumstances) -> BTreeMap<Part, bool> {
    let effects = function.effects;
    let fixed = [
        (Part::Tree, true),
        (Part::Reports, effects.reports),
        (Part::Stage, effects.reports),
        (Part::Context, effects.context),
        (Part::Caller, effects.uses_node),
        (Part::Rewriter, effects.builds),
    ];
    let mut parts: BTreeMap<Part, bool> =
        fixed.into_iter().filter(|it| it.1).map(|it| (it.0, false)).collect();
    for (access, location) in function.accesses.iter().zip(&circumstances.locations) {
        for part in location.parts() {
            *parts.entry(part).or_default() |= access.writes();
        }
    }
    parts
}
