type Lines = Vec<String>;

fn add<T: std::ops::Add<Output = T>>(a: T, b: T) -> T {
    a + b
}

fn subtract(a: i32, b: i32) -> i32 {
    a - b
}

fn line(mut lines: Lines, title: String, number: u32) -> Lines {
    lines.push(format!("{number}. {title}"));
    lines
}

treesem::treesem! {
    #[allow(deprecated, reason = "the macro warns of the reference that can fail")]
    mod outline from "tests/behaviour/data/outline.tsem";
    keep chapter.count;
}
treesem::treesem! { mod balance from "tests/behaviour/data/balance.ag"; }

#[test]
fn a_file_of_traversals_runs_and_a_failing_reference_is_an_error() {
    use outline::{book, chapter, heading, item, part, parts};
    let build = |in_chapter: bool| {
        let b = outline::builder();
        let append = |parts, part| b.add(parts::parts_part { parts2: parts, part: b.add(part) });
        let item = |title: &str| part::item { item: b.add(item { title: title.into() }) };
        let mut list = append(append(b.add(parts::empty), item("one")), item("two"));
        if in_chapter {
            let chapter = b.add(chapter { heading: b.add(heading {}), parts: list });
            list = append(b.add(parts::empty), part::chapter { chapter });
        }
        let root = b.add(book { parts: list });
        b.finish(root).unwrap()
    };
    let tree = build(true);
    let evaluated = outline::evaluate(&tree).unwrap();
    assert_eq!(evaluated.root().lines, &["1. one", "2. two"]);
    assert_eq!(*evaluated.of(tree.walk::<chapter>().next().unwrap()).count, 2);
    let error = outline::evaluate(&build(false)).unwrap_err();
    assert_eq!(error.to_string(), "`^chapter.count` finds no node from part node 0");
}

#[test]
fn a_file_of_rules_runs() {
    use balance::{load, scale, weight};
    let b = balance::builder();
    let last = b.add(load::weight { weight: b.add(weight { mass: 3 }) });
    let load = b.add(load::weight_load { weight: b.add(weight { mass: 40 }), load2: last });
    let root = b.add(scale { load, tare: 500 });
    assert_eq!(*balance::evaluate(&b.finish(root).unwrap()).root().rest, 540);
}
