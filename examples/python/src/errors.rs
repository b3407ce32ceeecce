//! The scope errors. The analysis calls these checks with what a name was before.

treesem::treesem! {
    section checks;

    attributes {
        /// Each `nonlocal` name with its table and its statement.
        Program.nonlocals: Vec<(&'a str, usize, &'a Stmt)>;
    }

    fn check_parameter(name: &ast::Identifier, before: Flags) {
        if before & PARAMETER != 0 {
            report!(name.range.to_std_range(), "duplicate argument `{name}`");
        }
    }

    fn check_declaration(statement: &'a Stmt, name: &'a str, flag: Flags, before: Flags) {
        let word = if flag == GLOBAL { "global" } else { "nonlocal" };
        if before & PARAMETER != 0 {
            report!("`{name}` is a parameter, so it cannot be {word}");
        } else if before & (USED | ASSIGNED) != 0 {
            let how = if before & USED != 0 { "used" } else { "assigned" };
            report!("`{name}` is {how} before its {word} declaration");
        } else if current() > 0 && (before | flag) & (GLOBAL | NONLOCAL) == GLOBAL | NONLOCAL {
            report!("`{name}` is both global and nonlocal");
        } else if flag == NONLOCAL && before & NONLOCAL == 0 {
            mut ^Program.nonlocals.push((name, current(), statement));
        }
    }

    traverse {
        [Program] => {
            for &(name, scope, statement) in &self.nonlocals {
                let symbol = self.tables.0[scope].symbols[&self.tables.mangled(scope, name)];
                if symbol.binding() != Binding::Free && (scope == 0 || symbol.flags & GLOBAL == 0) {
                    report!(statement, "no binding for nonlocal `{name}`");
                }
            }
        }
    }
}
