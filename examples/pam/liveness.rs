//! Finds the assignments whose value no path reads.
//!
//! A variable is *live* at a point if some path from there reads it before writing it. A loop makes
//! that depend on itself, so the two sets are `circular`.

use super::code::{Op, Value};
use super::parser::{OPERATORS, Rule};
use std::collections::BTreeSet;
use treesem::{Id, Span};

type Variables<'src> = BTreeSet<Value<'src>>;

treesem::treesem! {
    pub mod pam<'src>;
    include super::grammar::syntax;

    attributes {
        /// What the statement itself reads, apart from the statements inside it.
        Statement.reads: Variables<'src>;
        Statement.writes: Variables<'src>;
        /// The next statement of the same series.
        Statement.successor: Option<Id<pam::Statement<'src>>>;

        circular (Statement | Series).live_before: Variables<'src>;
        circular (Statement | Series).live_after: Variables<'src>;

        pub Program.dead: Vec<Span>;
    }

    traverse {
        [Operand] => { mut ^Statement.reads.extend(self.value.variable()); }
        [Statement::Write] => { @after each variables: mut self.reads.insert(variables.value); }
        [Statement::Read] => { @after each variables: mut self.writes.insert(variables.value); }
        [Statement::Assign] => { mut self.writes.insert(target.value); }
        [Series] => {
            @self: let mut successors = statements.iter().skip(1);
            @before each statements: statements.successor = successors.next().copied();
        }
    }

    // On sets, `|` is the union and `-` the difference.
    rules {
        [Program] => { body.live_after = Variables::new(); }
        [Series] => {
            self.live_before = match statements.first() {
                Some(&first) => Statement[first].live_before.clone(),
                None => self.live_after.clone(),
            };
            statements.live_after = match statements.successor {
                Some(successor) => Statement[successor].live_before.clone(),
                None => self.live_after.clone(),
            };
        }
        [Statement::If] => {
            then.live_after = self.live_after.clone();
            otherwise.live_after = self.live_after.clone();
            self.live_before = {
                let if_false = otherwise.live_before.unwrap_or(&self.live_after);
                &self.reads | &(&then.live_before | if_false)
            };
        }
        // The count is read only once, before the first round.
        [Statement::To] => {
            body.live_after = &body.live_before | &self.live_after;
            self.live_before = &self.reads | &body.live_after;
        }
        // The test is read again after each round.
        [Statement::While] => {
            body.live_after = self.live_before.clone();
            self.live_before = &self.reads | &(&body.live_before | &self.live_after);
        }
        [Statement::_] => { self.live_before = &self.reads | &(&self.live_after - &self.writes); }
    }

    traverse {
        [Statement::Assign] => {
            if !self.live_after.contains(&target.value) {
                mut ^Program.dead.push(target.span());
            }
        }
    }
}
