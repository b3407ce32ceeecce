//! From a Pam program to machine code, in one traversal.

use super::code::Value::{Constant, Label, Temporary};
use super::code::{Code, Op, Value};
use super::parser::{OPERATORS, Rule};

treesem::treesem! {
    pub mod pam<'src>;
    inspect;
    include super::grammar::syntax;

    attributes {
        pub Program.code: Code<'src>;
        /// The number of labels so far.
        Program.labels: u32;
        /// The number of temporaries that the enclosing constructs hold.
        Program.held: u32;
        /// Where to go on when the comparison is false.
        Comparison.exit: u32;
        /// What an atom does to the accumulator.
        Expr.action: Op = Op::Load;
    }

    traverse {
        [Program] => { mut Program.code.emit(Op::Halt, Value::None); }
        [Statement::*] => { @self: mut ^Program.code.start_statement(self.span().range()); }

        [Statement::Read] => {
            @after each variables: mut ^Program.code.emit(Op::Get, variables.value);
        }
        [Statement::Write] => {
            @after each variables: mut ^Program.code.emit(Op::Put, variables.value);
        }
        [Statement::Assign] => { mut ^Program.code.emit(Op::Sto, target.value); }

        [Statement::If] => {
            @self:
                let exit = ^Program.labels + 1;
                let end = exit + u32::from(otherwise.is_some());
                (test.exit, ^Program.labels) = (exit, end);
            @before each otherwise:
                mut ^Program.code.emit(Op::J, Label(end));
                mut ^Program.code.emit(Op::Lab, Label(exit));
            @end: mut ^Program.code.emit(Op::Lab, Label(end));
        }
        [Statement::To | Statement::While] => {
            @self:
                ^Program.labels += 2;
                let (start, exit) = (^Program.labels - 1, ^Program.labels);
            @body:
                mut ^Program.code.emit(Op::J, Label(start));
                mut ^Program.code.emit(Op::Lab, Label(exit));
        }
        [Statement::While] => {
            @self:
                test.exit = ^Program.labels;
                mut ^Program.code.emit(Op::Lab, Label(^Program.labels - 1));
        }
        [Statement::To] => {
            @self: ^Program.held += 1;
            @count:
                let (counter, exit) = (Temporary(^Program.held), ^Program.labels);
                mut ^Program.code.emit(Op::Sto, counter);
                mut ^Program.code.emit(Op::Lab, Label(exit - 1));
                mut ^Program.code.emit(Op::Load, counter);
                mut ^Program.code.emit(Op::Sub, Constant(1));
                mut ^Program.code.emit(Op::Jn, Label(exit));
                mut ^Program.code.emit(Op::Sto, counter);
            @end: ^Program.held -= 1;
        }

        [Comparison] => {
            @self: ^Program.held += 1;
            @lhs: mut ^Program.code.emit(Op::Sto, Temporary(^Program.held));
            @rhs:
                mut ^Program.code.emit(Op::Sub, Temporary(^Program.held));
                mut ^Program.code.emit(self.relation, Label(self.exit));
                ^Program.held -= 1;
        }

        [Expr::Atom] => { mut ^Program.code.emit(self.action, operand.value); }
        [Expr::Binary] => {
            @lhs:
                // An atom on the right takes the operator itself; anything else needs temporaries.
                let is_atom = #rhs [Expr::Atom, #operand]?.is_some();
                rhs.action = self.operator;
                let (left, right) = (Temporary(^Program.held + 1), Temporary(^Program.held + 2));
                if !is_atom {
                    mut ^Program.code.emit(Op::Sto, left);
                    ^Program.held += 2;
                }
            @rhs:
                if !is_atom {
                    mut ^Program.code.emit(Op::Sto, right);
                    mut ^Program.code.emit(Op::Load, left);
                    mut ^Program.code.emit(self.operator, right);
                    ^Program.held -= 2;
                }
        }
    }
}
