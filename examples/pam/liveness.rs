//! Finds the assignments whose value no path reads.

use super::code::{Op, Value};
use super::parser::{OPERATORS, Rule};

type Set<'src> = std::collections::BTreeSet<Value<'src>>;

treesem::treesem! {
    pub mod pam<'src>;
    include super::grammar::syntax;

    attributes {
        pub Program.dead: Vec<treesem::Span>;
        /// The statement after this one in its series, and the first of a series.
        (Statement | Series).next: Option<treesem::Id<pam::Statement<'src>>>;
        /// What the statement itself reads and writes, apart from those inside it.
        Statement.reads: Set<'src>;
        Statement.writes: Set<'src>;
        /// The variables that may be read from its start on, and after its end.
        circular (Statement | Series).live: Set<'src>;
        circular (Statement | Series).after: Set<'src>;
    }

    reverse;
    traverse {
        [Series] => { @after each statements: statements.next = mut self.next.replace(statements); }
        [Operand] => { mut ^Statement.reads.extend(self.value.variable()); }
        [Statement::Write] => { @after each variables: mut self.reads.insert(variables.value); }
        [Statement::Read] => { @after each variables: mut self.writes.insert(variables.value); }
        [Statement::Assign] => { mut self.writes.insert(target.value); }
    }

    rules {
        [Program] => { body.after = Set::new(); }
        [Series] => {
            self.live = self.next.map_or(&self.after, |first| &Statement[first].live).clone();
            statements.after =
                statements.next.map_or(&self.after, |next| &Statement[next].live).clone();
        }
        [Statement::If] => {
            then.after = self.after.clone();
            otherwise.after = self.after.clone();
            self.live = &(&self.reads | &then.live) | otherwise.live.unwrap_or(&self.after);
        }
        [Statement::To] => {
            body.after = &body.live | &self.after;
            self.live = &self.reads | &body.after;
        }
        [Statement::While] => {
            body.after = self.live.clone();
            self.live = &(&self.reads | &body.live) | &self.after;
        }
        [Statement::_] => { self.live = &(&self.after - &self.writes) | &self.reads; }
    }

    reverse;
    traverse {
        [Statement::Assign] => {
            if !self.after.contains(&target.value) {
                mut ^Program.dead.push(target.span())
            }
        }
    }
}
