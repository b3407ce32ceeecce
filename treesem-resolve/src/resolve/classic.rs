//! Statements of the classic notations, and the Rust that they stand for in a macro.

use super::{Resolved, Resolver};
use crate::model::*;
use crate::support::diagnostics::Loc;
use crate::support::graph::closure;
use crate::support::names::rust_ident;
use crate::support::tokens::code;
use crate::syntax::{self, Reference};
use proc_macro2::{Delimiter, Ident, Literal, Span, TokenTree};
use std::rc::Rc;

impl Resolver<'_> {
    pub(super) fn classic_statement(
        &mut self,
        production: ProductionId,
        (loc, text): (Loc, &Rc<str>),
        target: &Reference,
        value: &syntax::Term,
    ) -> Resolved<Statement> {
        let mut statement = Statement::empty(production, loc, Source::Text(text.clone()));
        let place = self.place(production, None, target);
        let place = self.ok(place);
        statement.accesses.extend(place.map(|place| Access::new(target.loc, place, Mode::Assign)));
        let is_whole = !statement.accesses.is_empty();
        let term =
            self.term(value, &mut statement).filter(|_| is_whole).ok_or(super::Failure(None))?;
        // The classic notation has only functions.
        statement.effects.reach = Reach::Panic;
        for access in &mut statement.accesses {
            access.presence = self.presence(production, &access.place);
            if access.presence == Presence::Checked {
                statement.runs = Runs::Always;
                statement.effects.exits = true;
            }
        }
        Ok(Statement { form: Form::Assign, code: rust(&term), term: Some(term), ..statement })
    }

    /// A reference that fails on some trees is allowed here, and checked at run time.
    fn presence(&mut self, production: ProductionId, place: &Place) -> Presence {
        let Spec { grammar, routes, .. } = &self.spec;
        let start = grammar.productions[production].symbol(place.occ().unwrap_or(Occ::OWN));
        let may_fail = || match place {
            Place::Up(owners) => {
                grammar.below_owners([start], &ancestors(owners)).contains(&grammar.top_symbol())
            }
            Place::Down(_, route, _) => {
                let route = &routes[*route];
                let of = |symbol: SymbolId| grammar.symbols[symbol].productions.iter().copied();
                let next = |id| route.step(id).map(|occ| grammar.productions[id].symbol(occ));
                let met = closure(of(start), |id| next(id).into_iter().flat_map(of));
                met.into_iter().any(|id| route.step(id).is_none() && id != route.last.0)
            }
            _ => false,
        };
        let known = self.presences.entry((start, place.clone()));
        *known.or_insert_with(|| if may_fail() { Presence::Checked } else { Presence::Always })
    }

    fn term(&mut self, term: &syntax::Term, statement: &mut Statement) -> Option<Term> {
        match term {
            syntax::Term::Read(reference) => {
                let place = self.place(statement.production, None, reference);
                Some(Term::Read(statement.access(reference.loc, self.ok(place)?, Mode::Read)))
            }
            syntax::Term::Call(function, arguments) => {
                // All of them first, so that each wrong one is reported.
                let arguments: Vec<_> =
                    arguments.iter().map(|argument| self.term(argument, statement)).collect();
                Some(Term::Call(
                    function.text.as_str().into(),
                    arguments.into_iter().collect::<Option<_>>()?,
                ))
            }
        }
    }
}

fn rust(term: &Term) -> Vec<Piece> {
    let (name, arguments) = match term {
        Term::Read(access) => return vec![Piece::Argument(*access)],
        Term::Call(name, arguments) => (&**name, &arguments[..]),
    };
    let block = |term| vec![Piece::Group(Delimiter::Brace, Span::mixed_site(), rust(term))];
    let span = Span::mixed_site();
    match (name, arguments, name.parse::<u128>()) {
        ("if", [test, yes, no], _) => {
            [pieces(code!(if)), block(test), block(yes), pieces(code!(else)), block(no)].concat()
        }
        ("true" | "false", [], _) => pieces([Ident::new(name, span).into()]),
        (_, [], Ok(number)) => pieces([Literal::u128_unsuffixed(number).into()]),
        _ => call([TokenTree::from(rust_ident(name, span))], arguments.iter().map(rust).collect()),
    }
}
