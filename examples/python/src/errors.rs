//! The scope errors. The analysis calls these checks with the flags that a name had before.

treesem::treesem! {
    section checks;

    attributes {
        /// Each `nonlocal` name with its table and its statement.
        Program.nonlocals: Vec<(&'a str, TableId, &'a Stmt)>;
    }

    fn check_parameter(name: &ast::Identifier, before: Flags) {
        if before.contains(Flags::PARAMETER) {
            report!(bytes(name), "duplicate argument `{name}`");
        }
    }

    fn check_declaration(statement: &'a Stmt, name: &'a str, flag: Flags, before: Flags) {
        let word = if flag == Flags::GLOBAL { "global" } else { "nonlocal" };
        let is_both = (before | flag).contains(Flags::GLOBAL | Flags::NONLOCAL);
        if before.contains(Flags::PARAMETER) {
            report!("`{name}` is a parameter, so it cannot be {word}");
        } else if before.contains(Flags::USED) {
            report!("`{name}` is used before its {word} declaration");
        } else if before.contains(Flags::ASSIGNED) {
            report!("`{name}` is assigned before its {word} declaration");
        } else if is_both && ^Program.current != TableId::MODULE {
            report!("`{name}` is both global and nonlocal");
        } else if flag == Flags::NONLOCAL && !before.contains(Flags::NONLOCAL) {
            mut ^Program.nonlocals.push((name, ^Program.current, statement));
        }
    }

    // Whether a function around it binds the name is known only when all tables are complete.
    traverse {
        [Program] => {
            for &(name, table, statement) in &self.nonlocals {
                let symbol = self.tables.symbol(table, name);
                let is_reported = table != TableId::MODULE && symbol.flags.contains(Flags::GLOBAL);
                if symbol.binding() != Binding::Free && !is_reported {
                    report!(statement, "no binding for nonlocal `{name}`");
                }
            }
        }
    }
}
