//! Trees can be cloned, compared, hashed and stored.

use std::hash::{BuildHasher, RandomState};
use treesem::{FileId, Id, Tree};

treesem::treesem! {
    mod m<'src>;
    grammar {
        File ::= items: Item*, last: Item? { path: String };
        Item ::= Name { text: &'src str } | Link { target: Option<Id<m::Item<'src>>> } | Nested(inner: Item);
    }
    attributes { pub File.names: Vec<String>; }
    traverse { [Item::Name] => { mut ^File.names.push(self.text.into()); } }
}

/// `order` says which name is added first, and `target` which of them the link points at.
fn file(order: [usize; 2], target: usize) -> Tree<m::File<'static>> {
    let (b, mut names) = (m::builder(), [None; 2]);
    b.set_file(FileId::new(1));
    for at in order {
        names[at] = Some(b.add_at(at..at + 1, m::Item::Name { text: ["a", "b"][at] }));
    }
    let link = b.add(m::Item::Link { target: names[target] });
    let last = Some(b.add(m::Item::Nested { inner: link }));
    let root =
        b.add(m::File { items: b.list(names.into_iter().flatten()), last, path: "p".into() });
    b.finish(root).unwrap()
}

#[test]
fn equal_trees_agree_on_what_an_id_means() {
    fn hash(tree: &(impl std::hash::Hash + Eq)) -> u64 {
        thread_local!(static STATE: RandomState = RandomState::new());
        STATE.with(|state| state.hash_one(tree))
    }
    let [first, reordered, other] = [file([0, 1], 0), file([1, 0], 0), file([1, 0], 1)];
    let again = file([0, 1], 0);
    assert_eq!((&first, hash(&first)), (&again, hash(&again)));
    assert!(first.walk::<m::Item>().all(|id| first.span(id) == again.span(id)));
    assert!(first != reordered, "the same id is another node there");

    assert!(first != other && hash(&first) != hash(&other));
    assert!(m::evaluate(&first).into_results() == m::evaluate(&first.clone()).into_results());
}

#[test]
fn shape_and_spans_count() {
    let tree = |in_list: bool, span| {
        let b = m::builder();
        let item = Some(b.add_at(span, m::Item::Name { text: "a" }));
        let (items, last) = (b.list(item.filter(|_| in_list)), item.filter(|_| !in_list));
        let root = b.add(m::File { items, last, path: String::new() });
        b.finish(root).unwrap()
    };
    assert_eq!(tree(true, 0..1), tree(true, 0..1));
    assert_ne!(tree(true, 0..1), tree(false, 0..1));
    assert_ne!(tree(true, 0..1), tree(true, 1..2));
}

#[test]
fn nothing_recurses() {
    let b = m::builder();
    let deep = (0..300_000)
        .fold(b.add(m::Item::Name { text: "" }), |inner, _| b.add(m::Item::Nested { inner }));
    let root = b.add(m::File { items: b.list([]), last: Some(deep), path: String::new() });
    let tree = b.finish(root).unwrap();
    let text = serde_json::to_string(&tree.clone()).unwrap();
    let loaded: Tree<m::File<'_>> = serde_json::from_str(&text).unwrap();
    let state = RandomState::new();
    assert!(loaded == tree && state.hash_one(&loaded) == state.hash_one(&tree));
}

/// Never regenerate this: it stands for what users have stored.
const FORMAT_1: &str = include_str!("data/tree-format-1.json");

#[test]
fn a_stored_tree_opens_with_its_ids_and_spans() {
    let (built, loaded) =
        (file([1, 0], 1), serde_json::from_str::<Tree<m::File<'_>>>(FORMAT_1).unwrap());
    assert_eq!(serde_json::to_string(&built).unwrap(), FORMAT_1.trim());
    assert_eq!(format!("{loaded:?}"), format!("{built:?}"));
    let second = built[built[built.root()].items][1];
    assert_eq!((loaded.span(second), &loaded), (built.span(second), &built));
    assert_eq!(m::evaluate(&loaded).root().names, &["a", "b"]);
}

#[test]
fn a_damaged_tree_is_an_error() {
    for (whole, damaged, message) in [
        ("[1,[[", "[2,[[", "stored in format 2"),
        ("Item::Link", "Item::Jump", "another grammar, which has Item::Jump"),
        ("[2,2]]", "[2,3]]", "a child in two places"),
        ("[2,2]]", "[2,99]]", "damaged"),
        ("[2,2]]", "[7,2]]", "of no production"),
        ("[2,2]]", "[2]]", "a part is missing"),
        ("[0,[0,2],3", "[0,[1,2],3", "damaged"),
        ("[1,1,2]", "[1,3,2]", "not a valid Span"),
    ] {
        assert!(FORMAT_1.contains(whole), "{whole}");
        let text = FORMAT_1.replace(whole, damaged);
        let error = serde_json::from_str::<Tree<m::File<'_>>>(&text).unwrap_err();
        assert!(error.to_string().contains(message), "{damaged}: {error}");
    }
    for (at, _) in FORMAT_1.trim().char_indices() {
        assert!(serde_json::from_str::<Tree<m::File<'_>>>(&FORMAT_1[..at]).is_err());
    }
}

#[cfg(debug_assertions)]
#[test]
fn an_id_of_another_tree_is_caught() {
    let [first, second] = [file([0, 1], 0), file([0, 1], 1)];
    let stranger = first.walk::<m::Item<'_>>().next().unwrap();
    let uses: [&(dyn Fn() + std::panic::RefUnwindSafe); 3] =
        [&|| _ = &second[stranger], &|| _ = second.span(stranger), &|| {
            _ = m::evaluate(&second).of(first.root())
        }];
    for usage in uses {
        let panic = std::panic::catch_unwind(usage).unwrap_err();
        assert!(panic.downcast_ref::<String>().unwrap().ends_with("belongs to another tree"));
    }
    let b = m::builder();
    b.add(m::Item::Name { text: "" });
    let root = b.add(m::File { items: b.list([]), last: Some(stranger), path: String::new() });
    assert!(matches!(b.finish(root), Err(treesem::BuildError::ForeignNode { symbol: "Item", .. })));
}
