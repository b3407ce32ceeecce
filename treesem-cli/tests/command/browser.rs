//! The page and the graphs in the programs that show them. `.ci/run` installs those.

#[path = "../../../tests/support/browser.rs"]
mod chromium;

use crate::pictures::HOSTILE;
use crate::{Folder, SCOPES_TREE, samples};
use std::process::Command;

fn after_keys(folder: &Folder, keys: &[&str], expression: &str) -> serde_json::Value {
    chromium::after_keys(&folder.out("view s.tsem s.tree"), keys, expression)
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_steps_forward_and_back_by_keyboard() {
    let shown = "[all('#counter'), all('mark'), all('#values dd'), all('#arrows path').length, all('.unset').length]";
    assert_eq!(
        after_keys(&samples(), &["End", "ArrowLeft", "ArrowLeft", "ArrowRight"], shown),
        serde_json::json!([
            ["5 / 6"],
            ["item.target := fn find(^block.env, name.text);"],
            ["find(declare(declare(empty, x), y), x)"],
            1,
            1
        ])
    );
    assert_eq!(after_keys(&samples(), &["End", "Home"], "all('.unset').length"), 4);
}

#[test]
#[ignore = "needs Chromium"]
fn the_page_shows_hostile_values_as_text_and_a_large_tree_in_view() {
    let folder = samples();
    folder.write("s.tree", SCOPES_TREE.replace("= y", &format!("= {HOSTILE}")));
    let shown = after_keys(&folder, &["End"], "[all('b').length, all('#values dd')[0]]");
    assert_eq!(
        shown,
        serde_json::json!([
            0,
            format!("find(declare(empty, x), {})", HOSTILE.replace(['<', '>'], "_"))
        ])
    );

    folder.out("sample s.tsem --size 2700 -o s.tree");
    let in_view = "[all('#nodes g').length >= 2000, ((box) => box.left >= 0 && box.right <= innerWidth
        && box.top >= 0 && box.bottom <= innerHeight)(document.querySelector('g.current').getBoundingClientRect())]";
    assert_eq!(after_keys(&folder, &["ArrowRight"; 200], in_view), serde_json::json!([true, true]));
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_the_graphs_without_complaint() {
    let folder = samples();
    folder.write("s.tree", SCOPES_TREE.replace("= x", &format!("= {HOSTILE}")));
    folder.write("lib.rs", include_str!("../../../examples/overloading.rs"));
    for inputs in ["s.tsem", "s.tsem s.tree", "a.ag", "a.ag a.tree", "lib.rs"] {
        folder.out(&format!("graph {inputs} -o graph.dot"));
        let drawn = Command::new("dot")
            .current_dir(&folder.0)
            .args(["-Tsvg", "graph.dot"])
            .output()
            .unwrap();
        assert_eq!(String::from_utf8_lossy(&drawn.stderr), "", "{inputs}");
        assert!(drawn.status.success());
    }
}
