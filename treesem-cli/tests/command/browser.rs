//! The page and the graphs in the programs that show them. `.ci/run` installs those.

use crate::pictures::HOSTILE;
use crate::{Folder, SCOPES_TREE, samples};
use std::process::Command;

/// Presses the keys on the page, and returns the value of `expression` as JSON.
fn after_keys(folder: &Folder, keys: &[&str], expression: &str) -> serde_json::Value {
    let driver = format!(
        "<script>for (const key of {keys:?}) document.dispatchEvent(new KeyboardEvent('keydown', {{ key }}));
        const all = (selector) => [...document.querySelectorAll(selector)].map((it) => it.textContent);
        document.body.textContent = '@' + JSON.stringify({expression}).replace(/[<>&]/g, '_') + '@';</script></body>"
    );
    folder.write("driven.html", folder.out("view s.tsem s.tree").replace("</body>", &driver));
    let mut browser = Command::new(std::env::var("CHROMIUM").unwrap_or("chromium".into()));
    browser.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    browser.args(["--disable-background-networking", "--disable-component-update", "--dump-dom"]);
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
    browser.args(is_root.then_some("--no-sandbox"));
    browser.arg(format!("--user-data-dir={}", folder.0.path().join("profile").display()));
    let output = browser.arg(folder.0.path().join("driven.html")).output().unwrap();
    let page = String::from_utf8(output.stdout).unwrap();
    let (_, body) =
        page.split_once("<body>@").unwrap_or_else(|| panic!("the script failed: {page}"));
    serde_json::from_str(&body[..body.rfind('@').unwrap()]).unwrap()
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
