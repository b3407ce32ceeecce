//! `FOR` and `CASE`, rewritten to `WHILE` and `IF`.

treesem::treesem! {
    section rewriting;

    fn temporary(name: &'static str) -> New<Expr> {
        Expr::Temporary { name }
    }

    fn binary(lhs: New<Expr>, operator: Operator, rhs: New<Expr>) -> New<Expr> {
        Expr::Binary { lhs, rhs, operator }
    }

    fn assign(target: New<Expr>, value: New<Expr>) -> New<Statement> {
        Statement::Assign { target, value }
    }

    fn hold(name: &'static str, value: New<Expr>, body: Vec<New<Statement>>) -> New<Statement> {
        Statement::Hold { name, value, body: Body { statements: body } }
    }

    fn constant(fixed: Id<Fixed>) -> New<Expr> {
        Expr::Number { number: Fixed[fixed].value.unwrap_or_default() }
    }

    /// `(low <= subject) & (subject <= high)`
    fn fits(label: Id<Label>) -> New<Expr> {
        let low = Label[label].low;
        let high = Label[label].high.unwrap_or(low);
        let above = binary(constant(low), Operator::LessOrEqual, temporary("subject"));
        let below = binary(temporary("subject"), Operator::LessOrEqual, constant(high));
        binary(above, Operator::And, below)
    }

    rewrite desugar {
        // next := from; last := to; counter := next;
        // WHILE next <= last DO body; next := counter; next := next + step; counter := next END
        //
        // A temporary has 64 bits, so the loop also ends at the largest INTEGER.
        [Statement::For] => {
            let number = step.and_then(|step| Fixed[step].value).unwrap_or(1);
            let within = if number > 0 { Operator::LessOrEqual } else { Operator::GreaterOrEqual };
            let stepped = binary(temporary("next"), Operator::Plus, Expr::Number { number });

            let mut round: Vec<_> = body.statements.iter().map(|&it| rewrite(it)).collect();
            round.push(assign(temporary("next"), rewrite(counter)));
            round.push(assign(temporary("next"), stepped));
            round.push(assign(rewrite(counter), temporary("next")));

            let start = assign(rewrite(counter), temporary("next"));
            let test = binary(temporary("next"), within, temporary("last"));
            let repeat = Statement::While { test, body: Body { statements: round } };
            hold("next", rewrite(from), vec![hold("last", rewrite(to), vec![start, repeat])])
        }

        // Each arm becomes a branch that tests its labels. An arm without labels is dropped.
        [Statement::Case] => {
            let branches = arms.iter().filter_map(|&arm| {
                let tests = Arm[arm].labels.iter().map(|&label| fits(label));
                let test = tests.reduce(|lhs, rhs| binary(lhs, Operator::Or, rhs))?;
                Some(Branch { test, body: Arm[arm].body })
            });
            hold("subject", rewrite(subject), vec![Statement::If { branches, otherwise }])
        }
    }
}
