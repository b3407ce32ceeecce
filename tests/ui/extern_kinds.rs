treesem::treesem! {
    mod without_library;
    grammar { extern File ::= _ { .. }; }
}

treesem::treesem! {
    mod without_lifetime;
    grammar { extern "tree-sitter" Node; extern File ::= _ { .. }; }
}

treesem::treesem! {
    mod parts<'a>;
    grammar {
        extern "tree-sitter" Node<'a>;
        extern File ::= _ { .., first @ #Pair? };
        extern Pair ::= "pair" { key: #Key };
        extern Key ::= string;
    }
}

treesem::treesem! {
    mod fields;
    grammar { extern "rowan" SyntaxNode; extern File ::= _ { key: #Key? }; extern Key ::= Kind::Key; }
}

treesem::treesem! {
    mod typed<'a>;
    grammar { extern "tree-sitter" Node<'a>; extern File ::= _ { words @ #Word* }; extern Word: &'a str ::= _; }
}

fn main() {}
