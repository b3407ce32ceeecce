//! How the time for circular and lazy attributes grows from 10,000 statements to 100,000, and on to 1,000,000.

use crate::pam::{liveness, parser};
use crate::timing::{medians, seconds};

treesem::treesem! {
    mod chain;
    grammar { Program ::= aliases: Alias*; token Alias { target: Option<usize> } }
    attributes { Program.ids: Vec<treesem::Id<chain::Alias>>; pub lazy Alias.length: u32; }
    traverse { [Program] => { self.ids = aliases.to_vec(); } }
    rules { [Alias] => { self.length = self.target.map_or(0, |at| Alias[^Program.ids[at]].length + 1); } }
}

const SIZES: [usize; 3] = [10_000, 100_000, 1_000_000];

/// One loop around many small ones, over twenty variables.
fn loops(statements: usize) -> String {
    let mut random = fastrand::Rng::with_seed(5);
    let mut group = |_| {
        let [a, b, c, d] = [(); 4].map(|()| random.u32(..20));
        format!("v{a} := v{b}; while v{c} < 9 do v{b} := v{d} + 1; v{c} := v{a} end")
    };
    format!(
        "while v0 < 1 do {} end",
        (0..statements / 4).map(&mut group).collect::<Vec<_>>().join(";")
    )
}

pub fn measure() {
    let sources = SIZES.map(loops);
    let programs = sources
        .each_ref()
        .map(|source| liveness::pam::from_pest(parser::parse(source).unwrap()).unwrap());
    let [small, medium, large] =
        medians(5, || programs.each_ref().map(|tree| seconds(|| liveness::pam::evaluate(tree))));
    println!(
        "growth of liveness: {:.1}, then {:.1} times the time",
        medium / small,
        large / medium
    );

    let chains = SIZES.map(|size| {
        let b = chain::builder();
        let aliases = b.list(
            (1..=size).map(|next| b.add(chain::Alias { target: (next < size).then_some(next) })),
        );
        let root = b.add(chain::Program { aliases });
        b.finish(root).unwrap()
    });
    let [small, medium, large] =
        medians(5, || chains.each_ref().map(|tree| seconds(|| chain::evaluate(tree))));
    println!(
        "growth of a chain of demands: {:.1}, then {:.1} times the time",
        medium / small,
        large / medium
    );
}
