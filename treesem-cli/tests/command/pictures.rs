use crate::{Folder, SCOPES_TREE, circular, samples};

pub const HOSTILE: &str = r#""</script><b>\"\\""#;

#[test]
fn the_graph_of_each_production() {
    insta::assert_snapshot!(samples().out("graph a.ag"));
}

#[test]
fn only_a_cycle_is_marked() {
    let folder = Folder::with(&[("c.ag", &circular()), ("t", "[s, [x, t]]")]);
    for line in ["graph c.ag", "graph c.ag t"] {
        assert_eq!(folder.out(line).matches("penwidth").count(), 2, "{}", folder.out(line));
    }
    assert!(!samples().out("graph a.ag a.tree").contains("penwidth"));
}

#[test]
fn hostile_text_stays_text() {
    let folder = samples();
    folder.write("s.tree", SCOPES_TREE.replace("= x", &format!("= {HOSTILE}")));
    folder.write("s.tsem", format!("// </script>\n{}", crate::SCOPES));
    let page = folder.out("view s.tsem s.tree");
    assert_eq!((page.matches("</script>").count(), page.matches("<b>").count()), (2, 0));
    assert!(!page.contains("http:") && !page.contains("https:"));
    assert!(!folder.out("graph s.tsem s.tree").contains("</script>"));
}
