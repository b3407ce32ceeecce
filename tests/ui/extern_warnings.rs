#![deny(deprecated)]

pub struct Chain(Box<[Chain]>);

trait Visitor<'a> {
    fn visit_chain(&mut self, chain: &'a Chain);
}

fn walk<'a>(visitor: &mut impl Visitor<'a>, chain: &'a Chain) {
    chain.0.iter().for_each(|it| visitor.visit_chain(it));
}

treesem::treesem! {
    mod m<'a>;
    grammar {
        extern trait Visitor<'a> { visit_chain: Link }
        extern Link: &'a Chain ::= Chain(rest @ #Link*) => walk;
    }
    traverse { [Link] => { report!("at {:?}", self.span()); } }
}

fn main() {}
