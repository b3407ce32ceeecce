//! From a Pam program to machine code, in one traversal.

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
        /// The number of temporaries that are in use.
        Program.temporaries: u32;
        /// Where to go on when the comparison is false.
        Comparison.if_false: Value<'src>;
        /// What an atom does to the accumulator.
        Expr.action: Op = Op::Load;
    }

    fn emit(op: Op, operand: Value<'src>) {
        mut ^Program.code.emit(op, operand);
    }

    fn new_label() -> Value<'src> {
        ^Program.labels += 1;
        Value::Label(^Program.labels)
    }

    /// Temporaries form a stack, so one is free again when its construct ends.
    fn take_temporary() -> Value<'src> {
        ^Program.temporaries += 1;
        Value::Temporary(^Program.temporaries)
    }

    fn free_temporary() {
        ^Program.temporaries -= 1;
    }

    traverse {
        [Program] => { mut self.code.emit(Op::Halt, Value::None); }
        [Statement::*] => { @self: mut ^Program.code.start_statement(self.span().range()); }

        [Statement::Read] => { @after each variables: emit(Op::Get, variables.value); }
        [Statement::Write] => { @after each variables: emit(Op::Put, variables.value); }
        [Statement::Assign] => { emit(Op::Sto, target.value); }

        [Statement::If] => {
            @self:
                let if_false = new_label();
                let end = if otherwise.is_some() { new_label() } else { if_false };
                test.if_false = if_false;
            @before each otherwise:
                emit(Op::J, end);
                emit(Op::Lab, if_false);
            @end: emit(Op::Lab, end);
        }
        [Statement::While] => {
            @self:
                let start = new_label();
                let end = new_label();
                test.if_false = end;
                emit(Op::Lab, start);
            @body:
                emit(Op::J, start);
                emit(Op::Lab, end);
        }
        // The count is computed once, and then goes down to zero.
        [Statement::To] => {
            @self:
                let start = new_label();
                let end = new_label();
                let counter = take_temporary();
            @count:
                emit(Op::Sto, counter);
                emit(Op::Lab, start);
                emit(Op::Load, counter);
                emit(Op::Sub, Value::Constant(1));
                emit(Op::Jn, end);
                emit(Op::Sto, counter);
            @body:
                emit(Op::J, start);
                emit(Op::Lab, end);
                free_temporary();
        }

        // The machine can only test the sign of the accumulator, so this computes `rhs - lhs`.
        [Comparison] => {
            @self: let left = take_temporary();
            @lhs: emit(Op::Sto, left);
            @rhs:
                emit(Op::Sub, left);
                emit(self.relation, self.if_false);
                free_temporary();
        }

        [Expr::Atom] => { emit(self.action, operand.value); }
        // An atom on the right is the operand of one instruction. Anything else needs the
        // accumulator for itself, so the left value has to wait in a temporary.
        [Expr::Binary] => {
            @lhs:
                let is_atom = #rhs [Expr::Atom, #operand]?.is_some();
                let waiting =
                    if is_atom { None } else { Some((take_temporary(), take_temporary())) };
                rhs.action = self.operator;
                if let Some((left, _)) = waiting {
                    emit(Op::Sto, left);
                }
            @rhs:
                if let Some((left, right)) = waiting {
                    emit(Op::Sto, right);
                    emit(Op::Load, left);
                    emit(self.operator, right);
                    free_temporary();
                    free_temporary();
                }
        }
    }
}
