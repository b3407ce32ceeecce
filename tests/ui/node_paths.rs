treesem::treesem! {
    mod steps;
    grammar { Root ::= term: Term; Term ::= Leaf { n: u32 } | Pair(left: Term, right: Term); }
    attributes { pub Root.total: u32; pub Term.size: u32; pub Term.parent: Option<treesem::Id<steps::Term>>; }
    traverse {
        [Root] => { self.total = term.left.size; }
        [Term::Leaf] => { self.size = ^Term::Triple.size; Term[self].^Root.total = 1; }
    }
    rewrite {
        [Term::Pair] => { if Term[left].^Term?.size.is_some() { left } else { right } }
        [Term::Leaf] => { Term::Leaf { ..other() } }
    }
}

treesem::treesem! {
    mod several;
    grammar { Root ::= block: Block; Block ::= leaf: Leaf; token Leaf {} }
    attributes { pub (Root | Block).depth: u32; }
    traverse { [Block] => { self.depth = leaf.^(Root | Block).depth; } }
}

fn main() {}
