//! Runs a Pam program on its tree.

use super::code::{Op, Value};
use super::common::Failure;
use super::machine::{self, Machine};
use super::parser::{OPERATORS, Rule};
use treesem::Diagnostic;

treesem::treesem! {
    pub mod pam<'src>;
    include super::grammar::syntax;
    context machine: &mut Machine<'src, '_>;
    error Failure;

    attributes {
        Expr.value: i64;
        Comparison.holds: bool;
    }

    /// A fault belongs to the statement around it.
    fn check<T>(result: Result<T, String>) -> Result<T, Diagnostic> {
        result.map_err(|message| Diagnostic::new(^Statement.span(), message))
    }

    traverse {
        [Statement::Read] => {
            @after each variables:
                machine.flush()?;
                machine.get(variables.value).map_err(|it| Diagnostic::new(self.span(), it))?;
        }
        [Statement::Write] => {
            @after each variables:
                let value = machine.load(variables.value);
                machine.put(value.map_err(|it| Diagnostic::new(self.span(), it))?)?;
        }
        [Statement::Assign] => { machine.store(target.value, value.value); }
        [Statement::If] => { if test.holds { visit then } else { visit otherwise } }
        [Statement::To] => {
            for _ in 0..count.value {
                visit body;
            }
        }
        [Statement::While] => {
            loop {
                visit test;
                if !test.holds {
                    break;
                }
                visit body;
            }
        }

        // The relation is the jump that the compiled code takes if the comparison is false.
        [Comparison] => {
            self.holds = !machine::jumps(self.relation, rhs.value.saturating_sub(lhs.value));
        }
        [Expr::Atom] => { self.value = check(machine.load(operand.value))?; }
        [Expr::Binary] => {
            self.value = check(machine::apply(self.operator, lhs.value, rhs.value))?;
        }
    }
}
