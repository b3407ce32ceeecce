//! Rules, including those that run through a list.

use super::*;

impl Lowering<'_> {
    pub(super) fn rule(&mut self, production: ProductionId, rule: &Rule) {
        let (occ, attribute) = rule.target;
        let is_single = self.spec.grammar.productions[production].arity(occ) == Arity::One;
        let point = if is_single { Point::Exit } else { Point::BeforeEach(occ) };
        let (value, _) = self.value(point, rule.statement);
        let position = self.position(production, point);
        let origin = Some(rule.statement);
        let Some(fold) = &rule.fold else {
            return self.assign(
                position,
                Place::local(if is_single { occ } else { element() }, attribute),
                value,
                origin,
            );
        };

        let helper = self.helpers[&(production, fold.list)];
        let name = self.program.attributes[attribute].name.clone();
        let [incoming, outgoing] = ["in", "out"]
            .map(|end| self.new_attribute(helper.symbol, format!("{name}_{end}"), Kind::Declared));
        self.assign(position, Place::local(fold.list, incoming), value, origin);
        self.assign(
            position,
            Place::local(Occ::OWN, attribute),
            Term::local(fold.list, outgoing),
            origin,
        );

        let (step, part) = fold.after_each;
        let [some, none] = [helper.some, helper.none]
            .map(|production| Position { production, point: Point::Exit });
        let mut arguments = vec![Term::local(Occ::OWN, incoming), Term::local(element(), part)];
        arguments.extend(helper.rest.map(|_| Term::LeftToRight));
        if let Some((statement, receiver)) = fold.before_each {
            // One walk of the list both hands the value on and takes it back.
            let value = Term::call("first", vec![arguments[0].clone(), Term::NotBefore(outgoing)]);
            self.assign(some, Place::local(element(), receiver), value, Some(statement));
            arguments[0] = Term::local(element(), receiver);
        }
        let mut next = Term::Call(
            if fold.before_each.is_some() { "second".into() } else { (self.naming)(step) },
            arguments,
        );
        if let Some(rest) = helper.rest {
            self.assign(
                some,
                Place::local(rest, incoming),
                std::mem::replace(&mut next, Term::local(rest, outgoing)),
                Some(step),
            );
        }
        self.assign(some, Place::local(Occ::OWN, outgoing), next, Some(step));
        self.assign(
            none,
            Place::local(Occ::OWN, outgoing),
            Term::local(Occ::OWN, incoming),
            Some(step),
        );
    }
}
