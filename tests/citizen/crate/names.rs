//! Names that could be taken for something else.

sem::treesem! {
    pub mod keywords;
    grammar {
        r#struct ::= type: enum, r#fn: match*, super: r#loop? { impl: u32, crate: u32 };
        enum ::= if | r#else(in: enum) | Self;
        token match { self: u32 }
        token loop {}
    }
    attributes { pub r#struct.let: u32; enum.r#move: u32; }
    traverse {
        [enum::if | enum::Self] => { self.move = 1; }
        [enum::else] => { self.r#move = r#in.move + 1; }
        [struct] => {
            @type: self.let = r#type.r#move + self.impl + self.crate;
            @after each r#fn: self.let += r#fn.self;
            @after each super: self.let += 1000;
        }
    }
}

#[test]
fn keywords_and_raw_identifiers() {
    use keywords::{r#enum, r#loop, r#match, r#struct};
    let b = keywords::builder();
    let root = b.add(r#struct {
        r#type: b.add(r#enum::r#else { r#in: b.add(r#enum::Self_) }),
        r#fn: b.list([b.add(r#match { self_: 30 })]),
        super_: Some(b.add(r#loop {})),
        r#impl: 100,
        crate_: 300,
    });
    assert_eq!(*keywords::evaluate(&b.finish(root).unwrap()).root().r#let, 1432);
}

sem::treesem! {
    pub mod ours;
    context context: &u32;
    grammar {
        grammar ::= rules: rules, token: token*, reverse: reverse, end: traverse, before: each, each: each;
        rules ::= include | section;
        token token { input: u32 }
        token reverse {}
        traverse ::= { by: u32 };
        each ::= ;
    }
    attributes { pub grammar.attributes: u32; rules.copy: u32; pub token.thread: u32; }
    traverse {
        [rules::*] => { rules.copy = *context; }
        [token] => { token.thread = token.input; }
        [grammar] => {
            @rules: self.attributes = rules.copy;
            @after each token: self.attributes += token.thread;
            @end: self.attributes += end.by;
            @before: self.attributes *= 2;
            @before each: self.attributes += 1;
        }
    }
}

#[test]
fn words_of_the_notation() {
    let b = ours::builder();
    let root = b.add(ours::grammar {
        rules: b.add(ours::rules::section),
        token: b.list([b.add(ours::token { input: 20 })]),
        reverse: b.add(ours::reverse {}),
        end: b.add(ours::traverse { by: 300 }),
        before: b.add(ours::each {}),
        each: b.add(ours::each {}),
    });
    assert_eq!(*ours::evaluate(&b.finish(root).unwrap(), &1).root().attributes, 643);
}

sem::treesem! {
    pub mod generated<'a>;
    grammar {
        Tree ::= new: Builder, node: evaluate, nodes: attributes, tree: Owned { source: &'a str };
        Builder ::= Id(id: Id) | List(list: List*);
        token Id {}
        token List {}
        token evaluate { child1: u32 }
        token attributes {}
        token Owned { column0: u32 }
    }
    attributes {
        input Tree.tree: u32;
        pub Tree.evaluate: u32;
        pub Owned.root: u32;
        pub attributes.of: u32 = 0;
    }
    traverse {
        [Owned] => {
            let (node, this, child1, stack) = (1, 2, 3, 4);
            self.root = node + this + child1 + stack;
        }
        [Tree] => { self.evaluate = node.child1 + tree.root + tree.column0 + self.tree; }
    }
}

#[test]
fn generated_names() {
    use generated::{Builder, Id, Owned, Tree, attributes, evaluate};
    let b = generated::builder();
    let root = b.add(Tree {
        new: b.add(Builder::Id { id: b.add(Id {}) }),
        node: b.add(evaluate { child1: 100 }),
        nodes: b.add(attributes {}),
        tree: b.add(Owned { column0: 1000 }),
        source: "",
    });
    assert_eq!(evaluate(&b.finish(root).unwrap(), 1).into_root().evaluate, 1111);
}

sem::treesem! {
    pub mod alike;
    grammar {
        a_b ::= x_y: AB, xY: Ab, x: A_B;
        token AB {}
        token Ab {}
        token A_B {}
    }
    attributes { pub a_b.sum: u32; AB.z: u32; Ab.Z: u32; A_B.y_z: u32; A_B.y__z: u32; }
    traverse {
        [a_b] => {
            (x_y.z, xY.Z, x.y_z, x.y__z) = (1, 20, 300, 4000);
            self.sum = x_y.z + xY.Z + x.y_z + x.y__z;
        }
    }
}

#[test]
fn names_that_differ_in_case_or_underscores() {
    let b = alike::builder();
    let root = b.add(
        alike::a_b { x_y: b.add(alike::AB {}), xY: b.add(alike::Ab {}), x: b.add(alike::A_B {}) }
    );
    assert_eq!(*alike::evaluate(&b.finish(root).unwrap()).root().sum, 4321);
}
