pub enum Term {
    Word { letters: String },
    Twice(Box<Term>),
}

treesem::treesem! {
    pub mod terms<'a>;
    grammar {
        extern Node: &'a Term ::=
            Word: Term::Word { letters }
            | Twice: Term::Twice(inner @ #Node);
    }
    attributes { pub Node.length: usize; }
    traverse {
        [Node::Word] => { self.length = self.letters.len(); }
        [Node::Twice] => { self.length = 2 * inner.length; }
    }
}
