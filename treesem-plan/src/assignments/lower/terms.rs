//! A statement becomes one assignment for each place that it writes.

use super::*;

impl Lowering<'_> {
    pub(super) fn statement(&mut self, point: Point, id: StatementId) {
        let statement = &self.spec.statements[id];
        let position = self.position(statement.production, point);
        let (value, targets) = self.value(point, id);
        // A failing reference stops the interpreter by itself.
        let is_kept = self.spec.is_kept(statement) && statement.term.is_none();
        if let [target] = targets[..]
            && !is_kept
        {
            return self.assign(position, target, value, Some(id));
        }

        let symbol = self.program.grammar.productions[position.production].lhs;
        let mut outcome = (value, Some(id));
        if !targets.is_empty() {
            let temporary = Place::local(Occ::OWN, self.made_up(symbol, Purpose::Outcome));
            self.assign(position, temporary, outcome.0, outcome.1);
            outcome = (Term::Read(temporary), None);
        }
        for (index, &target) in targets.iter().enumerate() {
            let part = if targets.len() == 1 {
                outcome.0.clone()
            } else {
                Term::call(&format!("part{}", index + 1), vec![outcome.0.clone()])
            };
            self.assign(position, target, part, None);
        }
        if is_kept {
            let effects = self.made_up(symbol, Purpose::Effects(self.current()));
            let is_first = self.assigned.insert((self.current(), position.production, effects));
            let all = if is_first {
                outcome.0
            } else {
                Term::call("then", vec![Term::local(Occ::OWN, effects), outcome.0])
            };
            self.assign(position, Place::local(Occ::OWN, effects), all, outcome.1);
        }
    }

    /// The statement as one term over what it reads, and the places that it writes.
    pub(super) fn value(&mut self, point: Point, id: StatementId) -> (Term, Vec<Place>) {
        let statement = &self.spec.statements[id];
        let mut reads = Vec::new();
        let mut targets = Vec::new();
        let mut seen: HashMap<&model::Place, (Vec<Place>, Vec<Term>, bool)> = HashMap::new();
        let mut by_access = Vec::new();
        for access in &statement.accesses {
            let is_written = || {
                statement.accesses.iter().any(|other| other.writes() && other.place == access.place)
            };
            let (places, extra, is_read) = seen.entry(&access.place).or_insert_with(|| {
                let (places, extra) = self.places(statement.production, point, access, is_written);
                (places, extra, false)
            });
            by_access.push(places.first().copied());
            // A list may be empty, so what its elements assign outside must have a value before.
            // The same goes for the element, if its actions can be cut short.
            let is_repeated = point.each().is_some_and(|list| {
                access.place.occ() != Some(list)
                    || self.jumped.contains(&(statement.production, list))
            }) && statement.form != Form::Let;
            if (access.needs_value() || is_repeated) && !std::mem::replace(is_read, true) {
                reads.extend(places.iter().map(|&place| Term::Read(place)).chain(extra.drain(..)));
            }
            targets.extend(
                places
                    .iter()
                    .filter(|place| access.writes() && !targets.contains(*place))
                    .collect::<Vec<_>>(),
            );
        }
        let value = match &statement.term {
            Some(term) => classic_term(term, &by_access),
            None if statement.is_copy() && reads.len() == 1 && statement.form == Form::Assign => {
                reads.remove(0)
            }
            _ => Term::Call((self.naming)(id), reads),
        };
        (value, targets)
    }
}

fn classic_term(term: &model::Term, places: &[Option<Place>]) -> Term {
    match term {
        model::Term::Read(access) => {
            Term::Read(places[*access].expect("a classic reference names one place"))
        }
        model::Term::Call(function, arguments) => Term::Call(
            function.clone(),
            arguments.iter().map(|argument| classic_term(argument, places)).collect(),
        ),
    }
}
