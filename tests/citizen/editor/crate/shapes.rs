treesem::treesem! {
    section items;

    grammar {
        /// Something with a value.
        Expr ::=
            /// A literal.
            Number {
                /// As written.
                digits: &'src str,
            }
            /// A sum.
            | Add(
                /// The first operand.
                lhs: Expr,
                rhs: Expr,
            );
    }
    attributes {
        /// How loud it is.
        Expr.volume: usize;
    }
}
