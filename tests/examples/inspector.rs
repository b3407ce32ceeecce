//! The inspector's page, on the two compilers.

use crate::browser::after_keys;
use crate::{read, run_on};
use serde_json::json;

fn page(example: &str, source: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    let outcome = run_on(example, &["inspect", "-o", path.to_str().unwrap()], source, "");
    assert_eq!(outcome.status == 0, path.exists());
    std::fs::read_to_string(path).map_err(|_| outcome.err)
}

/// Clicks the first link of the details whose text is this.
const CLICK: &str = "((text) => [...document.querySelectorAll('#details a')].find((it) => it.textContent === text).click())";

#[test]
fn the_source_cannot_end_the_script_and_a_huge_tree_is_refused() {
    let page = page("oberon0", "(* </script><!-- *) MODULE M; END M.").unwrap();
    assert_eq!((page.matches("</script>").count(), page.contains("<!--")), (2, false));
    let refusal = self::page("pam", &("x := 1;".repeat(130_000) + "write x")).unwrap_err();
    assert!(refusal.contains("more than the inspector's limit of 500000 nodes"), "{refusal}");
}

#[test]
#[ignore = "needs Chromium"]
fn a_wrong_type_can_be_followed_back_to_its_declaration() {
    let page =
        page("oberon0", "(* é𝄞 <b> *) MODULE M; VAR n: INTEGER;\nBEGIN IF n THEN END END M.")
            .unwrap();
    let selection = "[...CSS.highlights.get('selected')][0].toString()";
    assert_eq!(
        after_keys(
            &page,
            &[],
            &format!("[{selection}, all('.problem'), all('dd .value')[1], all('b').length]")
        ),
        json!(["n", ["error: expected a BOOLEAN, found an INTEGER"], "Integer", 0])
    );
    let links = after_keys(&page, &[], "all('#details a')");
    for label in ["self.ty", "name.meaning", "Type[#0].ty"] {
        assert!(links.as_array().unwrap().contains(&json!(label)), "{links}");
    }
    let followed = format!(
        "({CLICK}('Type[#0].ty'), [{selection}, all('dd .faint').some((it) => /types.rs:\\d+/.test(it))])"
    );
    assert_eq!(after_keys(&page, &[], &followed), json!(["INTEGER", true]));
    assert_eq!(
        after_keys(&page, &["ArrowRight"], &format!("({CLICK}('Variables#0'), {selection})")),
        "n: INTEGER"
    );
    assert_eq!(
        after_keys(&page, &["ArrowLeft", "ArrowLeft", "Backspace"], "all('h2')[0]"),
        "Branch, Branch#0"
    );
}

#[test]
#[ignore = "needs Chromium"]
fn clicks_and_search_work_on_a_long_program() {
    let long = page(
        "pam",
        &(read("examples/pam/programs/gcd.pam") + &";\nx := x + 1".repeat(5000) + ";\nneedle := 7"),
    )
    .unwrap();
    let search = "(byId('search').value = 'needle', byId('search').dispatchEvent(new Event('input')),
        byId('search').dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter' })), [all('#found'), all('#outline div').length < 60])";
    assert_eq!(after_keys(&long, &[], search), json!([["1 of 1"], true]));
    let click = "((box) => (byId('source').dispatchEvent(new MouseEvent('click', { clientX: box.right - 1, clientY: box.top + 5 })), all('dd')[0]))
        (rangeOf({ start: 5, end: 6 }).getBoundingClientRect())";
    assert_eq!(after_keys(&page("pam", "read x,y").unwrap(), &[], click), "Variable(\"x\")");
}
