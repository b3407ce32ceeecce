treesem::treesem! {
    section items;

    /// Twice as much.
    fn doubled(amount: usize) -> usize {
        2 * amount + ^Program.depth as usize
    }

    traverse {
        [Expr::Number] => { self.volume = doubled(self.digits.len()); }
        [Expr::Add] => {
            let heavy = lhs.info.weight > lhs.size;
            self.volume = if heavy && rhs.is_plain { lhs.volume } else { rhs.volume };
            // more actions
        }
        [Stmt::Print] => { if value.volume > 9 { check_depth(self, 0) } }
    }
}
