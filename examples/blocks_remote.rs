//! Block-structured declarations with remote references. `blocks_rules.rs` has them with rules.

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
        Block.env: Env<'src>;
        pub Program.uses: String;
    }

    traverse {
        // A procedure is declared before its body, so it can call itself.
        [Declaration::Procedure] => { @self: ^Block.env = ^Block.env.with(name.text, "procedure"); }
        [Declaration::Procedure | Statement::Nested] => { @self: block.env = ^Block.env.clone(); }
        // In `a, b: int`, the type is at the end of the list.
        [List::More] => {
            let ty = #rest <[List::More, #rest]> [List::Last, #ty].text;
            ^Block.env = ^Block.env.with(name.text, ty);
        }
        [List::Last] => { ^Block.env = ^Block.env.with(name.text, ty.text); }
        [Statement::Usage] => { ^Program.uses += &^Block.env.describe(name.text); }
    }
}

fn run(input: &str) -> gallery::Answer {
    let tree = analysis::from_pest(Parser::parse(Rule::program, input)?.next().unwrap())?;
    Ok(analysis::evaluate(&tree).root().uses.trim_end().into())
}

fn main() -> std::process::ExitCode {
    gallery::main(blocks::SAMPLE, run)
}
