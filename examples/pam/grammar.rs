//! The abstract syntax. The compiler, the interpreter and the liveness analysis each include it.

treesem::treesem! {
    section syntax;

    grammar {
        Program ::= body: Series;
        Series ::= statements: Statement*;
        Statement ::=
            | Read(variables: Variable*)
            | Write(variables: Variable*)
            | Assign(target: Variable, value: Expr)
            | If(test: Comparison, then: Series, otherwise: Series?)
            /// `to count do body end`
            | To(count: Expr, body: Series)
            | While(test: Comparison, body: Series);
        Comparison ::= lhs: Expr, rhs: Expr { relation: Op };
        Expr ::= Binary(lhs: Expr, rhs: Expr) { operator: Op } | Atom(operand: Operand);
        token Operand { value: Value<'src> }
        token Variable { value: Value<'src> }
    }

    pest Rule {
        Expr => OPERATORS;
        Expr.operator => Op::arithmetic;
        Comparison.relation => Op::unless;
        Operand.value => Value::parse;
        Variable.value => Value::parse;
    }
}
