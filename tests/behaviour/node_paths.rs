//! Places that go from node to node, on our arenas and on the user's tree.

use treesem::treesem;

treesem! {
    section paths;
    attributes { TypeName.size: usize; pub File.seen: Vec<String>; lazy Param.package: &'static str; }
    fn note(value: impl std::fmt::Debug) { mut ^File.seen.push(format!("{value:?}")) }
    fn package_of(name: Id<TypeName>) -> char { TypeName[name].^Function.^File.package.chars().next().unwrap() }
    rules { [Param] => { self.package = ^Function.^File.package; } }
    traverse {
        [TypeName] => { self.size += self.name.len(); }
        [Function] => {
            @self: first.of.size = 10;
            @end:
                note((first.of.name, first.of.size, self.first.of.size));
                note((rest.of.name, rest[1].of.name, rest.default.name, first.default.name));
                note((^File.functions.len(), ^File.functions[0].first.of.name, ^File.functions.rest.of.name));
                note((rest.of.span().len(), package_of(first.of), first.package));
        }
    }
    traverse { [File] => { let all = (functions.rest.of.size, functions.first.of.^Param?.package); mut self.seen.push(format!("{all:?}")); } }
}

const EXPECTED: [&str; 5] = [
    r#"("int", 13, 13)"#,
    r#"(["u8", "char"], "char", ["zero"], None)"#,
    r#"(1, "int", ["u8", "char"])"#,
    r#"(2, 'p', "pkg")"#,
    r#"([2, 4], ["pkg"])"#,
];

treesem! {
    mod own;
    grammar {
        File ::= functions: Function* { package: &'static str };
        Function ::= first: Param, rest: Param*;
        Param ::= of: TypeName, default: TypeName?;
        token TypeName { name: &'static str }
    }
    include paths;
}

#[test]
fn on_our_arenas() {
    let b = own::builder();
    let name = |name| b.add(own::TypeName { name });
    let param =
        |of, default: Option<_>| b.add(own::Param { of: name(of), default: default.map(name) });
    let (first, rest) =
        (param("int", None), b.list([param("u8", Some("zero")), param("char", None)]));
    let root = b.add(own::File {
        functions: b.list([b.add(own::Function { first, rest })]),
        package: "pkg",
    });
    assert_eq!(*own::evaluate(&b.finish(root).unwrap()).root().seen, EXPECTED);
}

type Parameter = (&'static str, Option<&'static str>);

treesem! {
    mod foreign<'a>;
    grammar {
        extern File: &'a [[Parameter; 3]] ::= _ with { functions: #Function* = it, package = "pkg" };
        extern Function: &'a [Parameter; 3] ::= [first @ #Param, ..] with { rest: #Param* = &it[1..] };
        extern Param: &'a Parameter ::= (of @ #TypeName, default @ #TypeName?);
        extern TypeName: &'a &'static str span 0..it.len() ::= _ with { name = *it };
    }
    include paths;
}

#[test]
fn on_the_users_tree() {
    let file = [[("int", None), ("u8", Some("zero")), ("char", None)]];
    assert_eq!(*foreign::evaluate(&file).root().seen, EXPECTED);
}

struct NoDefault(char);

treesem! {
    mod nearest;
    grammar {
        Root ::= top: Scope;
        Scope ::= Function(body: Inner) { name: char };
        Scope ::= Script(body: Inner);
        Inner ::= Block(body: Inner) | Nested(function: Scope) | Return;
    }
    attributes { Scope.result: NoDefault; pub lazy Inner.owner: Option<char>; pub Inner.inherited: Option<char>; pub Root.seen: String; }
    traverse {
        [Scope::Function] => { @self: self.result = NoDefault(self.name.to_ascii_uppercase()); }
        [Inner::Return] => { mut ^Root.seen.extend(^Scope::Function?.result.map(|it| it.0)); }
    }
    rules { [Inner::*] => { self.owner = ^Scope::Function?.name.copied(); self.inherited = ^Scope::Function?.name.copied(); } }
    rewrite { [Inner::Return] => { assert_eq!(^Scope::Function?.name, Some(&'f')); self } }
}

#[test]
fn the_nearest_node_of_one_production() {
    use nearest::{Inner, Root, Scope};
    let b = nearest::builder();
    let last = b.add(Inner::Return);
    let function = b.add(Scope::Script { body: b.add(Inner::Block { body: last }) });
    let function = b.add(Scope::Function { body: b.add(Inner::Nested { function }), name: 'f' });
    let outer = b.add(Inner::Nested { function });
    let root = b.add(Root { top: b.add(Scope::Script { body: outer }) });
    let tree = b.finish(root).unwrap();
    let evaluated = nearest::evaluate(&tree);
    assert_eq!(evaluated.root().seen, "F");
    assert_eq!([last, outer].map(|it| *evaluated.of(it).owner), [Some('f'), None]);
    assert_eq!([last, outer].map(|it| *evaluated.of(it).inherited), [Some('f'), None]);
    assert_eq!(nearest::rewrite(&evaluated), tree);
}

#[test]
fn two_ways_up_may_find_one_node() {
    treesem! {
        mod m;
        grammar {
            Root ::= scope: Scope;
            Scope ::= Function(items: Item*) | Block(items: Item*);
            Item ::= Nested(scope: Scope) | Let | Var | Use;
        }
        attributes { Scope.names: String; pub Root.seen: Vec<String>; }
        traverse {
            [Item::Let] => { mut ^Scope.names.push('l'); }
            [Item::Var] => { if let Some(names) = mut ^Scope::Function?.names { names.push('v') } }
            [Item::Use] => { mut ^Root.seen.push(^Scope.names.clone()); }
        }
    }
    let b = m::builder();
    let items = || [m::Item::Var, m::Item::Let, m::Item::Use].map(|it| b.add(it));
    let block = b.add(m::Item::Nested { scope: b.add(m::Scope::Block { items: b.list(items()) }) });
    let scope = b.add(m::Scope::Function { items: b.list([block].into_iter().chain(items())) });
    let root = b.add(m::Root { scope });
    assert_eq!(*m::evaluate(&b.finish(root).unwrap()).root().seen, ["l", "vvl"]);
}
