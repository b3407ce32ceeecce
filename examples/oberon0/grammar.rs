//! The abstract syntax, and how a parse becomes it.

treesem::treesem! {
    section syntax;

    grammar {
        Module ::= name: Name, block: Block, closing: Name;
        Block ::=
            constants: Constant*,
            aliases: Alias*,
            variables: Variables*,
            procedures: Procedure*,
            body: Body?;
        Constant ::= name: Name, definition: Fixed;
        Alias ::= name: Name, definition: Type;
        /// `a, b: INTEGER`, as variables or as parameters.
        Variables ::= names: Name*, of: Type { by_reference: bool };
        Procedure ::= name: Name, parameters: Variables*, block: Block, closing: Name;

        Type ::= Named(name: Usage) | Array(size: Fixed, element: Type) | Record(groups: Fields*);
        Fields ::= names: Name*, of: Type;

        Body ::= statements: Statement*;
        Statement ::=
            | Assign(target: Expr, value: Expr)
            | Call(name: Usage, arguments: Expr*)
            | If(branches: Branch*, otherwise: Body?)
            | While(test: Expr, body: Body)
            | For(counter: Expr, from: Expr, to: Expr, step: Fixed?, body: Body)
            | Case(subject: Expr, arms: Arm*, otherwise: Body?)
            /// Only from desugaring: the body has a 64-bit temporary with this value.
            | Hold(value: Expr, body: Body) { name: &'src str };
        Branch ::= test: Expr, body: Body;
        Arm ::= labels: Label*, body: Body;
        /// `3` or `3 .. 5`
        Label ::= low: Fixed, high: Fixed?;

        /// An expression that must be an integer constant.
        Fixed ::= expr: Expr;
        Expr ::=
            | Number { number: i32 }
            | Named(name: Usage)
            | Nested(inner: Expr)
            | Field(record: Expr, name: Name)
            | Index(array: Expr, index: Expr)
            | Unary(operand: Expr) { operator: Operator }
            | Binary(lhs: Expr, rhs: Expr) { operator: Operator }
            /// Only from desugaring: the value of a `Hold`.
            | Temporary { name: &'src str };

        /// A name that is looked up in the scopes.
        token Usage { text: &'src str }
        token Name { text: &'src str }
    }

    pest Rule {
        Expr => OPERATORS;
        designator as Expr;
        counter as Expr;
        parameters as Variables;
        // The text is `VAR`, or empty.
        Variables.by_reference => |text: &str| Ok::<_, std::convert::Infallible>(!text.is_empty());
    }
}
