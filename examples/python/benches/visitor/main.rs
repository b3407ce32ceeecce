//! The analysis against a hand-written visitor with the same tables, over the library of `python3`.

mod by_hand;
#[path = "../../../../benches/common/timing.rs"]
mod timing;

use by_hand::by_hand;
use python_scopes::analysis::scopes;
use timing::{medians, seconds};

const LIST_FILES: &str = "import pathlib, sysconfig
for path in pathlib.Path(sysconfig.get_path('stdlib')).rglob('*.py'):
    if 'site-packages' not in path.parts: print(path)";

fn main() {
    let listed = std::process::Command::new("python3").args(["-c", LIST_FILES]).output().unwrap();
    let listed = String::from_utf8(listed.stdout).unwrap();
    let texts = listed.lines().filter_map(|path| python_scopes::source::read(path.as_ref()).ok());
    let trees: Vec<_> = texts
        .filter_map(|text| Some(ruff_python_parser::parse_module(&text).ok()?.into_syntax()))
        .collect();
    for tree in &trees {
        let generated = scopes::evaluate(tree);
        let by_hand = by_hand(tree);
        assert_eq!(
            (generated.root().tables, generated.diagnostics().len()),
            (&by_hand.tables, by_hand.errors)
        );
    }
    let [generated, visitor] = medians(21, || {
        [
            seconds(|| {
                trees
                    .iter()
                    .map(|tree| scopes::evaluate(tree).root().tables.ids().len())
                    .sum::<usize>()
            }),
            seconds(|| trees.iter().map(|tree| by_hand(tree).tables.ids().len()).sum::<usize>()),
        ]
    });
    println!(
        "python, {} files: generated {generated:.3} s, visitor {visitor:.3} s, ratio {:.2}",
        trees.len(),
        generated / visitor
    );
}
