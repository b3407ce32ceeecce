//! A tree and its results as the values of salsa's queries.

use salsa::Setter;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use treesem::{Results, Tree};

treesem::treesem! {
    pub mod words;
    grammar { Line ::= words: Word*; token Word { text: String } }
    attributes { pub Line.letters: usize; }
    traverse { [Word] => { ^Line.letters += self.text.len(); } }
}

static EVALUATIONS: AtomicU32 = AtomicU32::new(0);
static SUMMARIES: AtomicU32 = AtomicU32::new(0);

#[salsa::input]
struct File {
    #[returns(ref)]
    text: String,
}

#[salsa::tracked(returns(ref))]
fn parse(db: &dyn salsa::Database, file: File) -> Tree<words::Line> {
    let b = words::builder();
    let all = file.text(db).split_whitespace().map(|text| b.add(words::Word { text: text.into() }));
    let root = b.add(words::Line { words: b.list(all) });
    b.finish(root).unwrap()
}

#[salsa::tracked(returns(ref))]
fn analyse(db: &dyn salsa::Database, file: File) -> Results<words::Line> {
    EVALUATIONS.fetch_add(1, Relaxed);
    words::evaluate(parse(db, file)).into_results()
}

#[salsa::tracked(returns(copy))]
fn problems(db: &dyn salsa::Database, file: File) -> usize {
    SUMMARIES.fetch_add(1, Relaxed);
    analyse(db, file).diagnostics().len()
}

#[test]
fn an_equal_tree_or_equal_results_stop_the_recomputation() {
    let mut db = salsa::DatabaseImpl::new();
    let file = File::new(&db, String::new());
    let other = File::new(&db, "other".into());
    for (text, letters, runs) in
        [("a bc", 3, (1, 1)), (" a  bc", 3, (1, 1)), ("ab c", 3, (2, 1)), ("a", 1, (3, 2))]
    {
        file.set_text(&mut db).to(text.into());
        assert_eq!(problems(&db, other), 0);
        assert_eq!(
            (problems(&db, file), *analyse(&db, file).of(parse(&db, file).root()).letters),
            (0, letters)
        );
        // The other file has had one run of each.
        assert_eq!((EVALUATIONS.load(Relaxed) - 1, SUMMARIES.load(Relaxed) - 1), runs);
    }
}
