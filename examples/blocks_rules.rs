//! Block-structured declarations as a plain attribute grammar, with every copy rule written out.
//! `blocks_remote.rs` does the same with remote references.

#[path = "common/blocks.rs"]
mod blocks;
#[path = "common/gallery.rs"]
mod gallery;

use blocks::{Env, Parser, Rule};
use pest::Parser as _;

treesem::treesem! {
    mod analysis<'src>;
    include blocks::syntax;

    attributes {
        (Block | Statement).env: Env<'src>;
        /// Read as what comes in, and defined as what goes out.
        thread (Declaration | List).env: Env<'src>;
        List.ty: &'src str;
        pub Program.uses: String;
        (Block | Declaration | Statement).uses: String;
    }

    rules {
        [Program] => {
            block.env = Env::default();
            Program.uses = block.uses;
        }
        [Block] => {
            declarations.env = Block.env;
            statements.env = declarations.env.clone();
            Block.uses = declarations.uses.concat() + &statements.uses.concat();
        }
        [Declaration::Procedure] => {
            block.env = Declaration.env.with(name.text, "procedure");
            Declaration.env = Declaration.env.with(name.text, "procedure");
            Declaration.uses = block.uses;
        }
        [Declaration::Variables] => {
            list.env = Declaration.env;
            Declaration.env = list.env;
            Declaration.uses = String::new();
        }
        [List::More] => {
            rest.env = List.env;
            List.ty = rest.ty;
            List.env = rest.env.with(name.text, rest.ty);
        }
        [List::Last] => {
            List.ty = ty.text;
            List.env = List.env.with(name.text, ty.text);
        }
        [Statement::Usage] => { Statement.uses = Statement.env.describe(name.text); }
        [Statement::Nested] => {
            block.env = Statement.env;
            Statement.uses = block.uses;
        }
    }
}

fn run(input: &str) -> gallery::Answer {
    let tree = analysis::from_pest(Parser::parse(Rule::program, input)?.next().unwrap())?;
    Ok(analysis::evaluate(&tree).root().uses.trim_end().into())
}

fn main() -> std::process::ExitCode {
    gallery::main(blocks::SAMPLE, run)
}
