use std::collections::HashSet;
use std::sync::Mutex;
use std::thread::ThreadId;

treesem::treesem! {
    mod m;
    context threads: &Mutex<HashSet<ThreadId>>;
    grammar {
        Root ::= groups: Group*;
        Group ::= Item { n: u64 } | Pair(left: Group, right: Group);
    }
    attributes {
        copy Group.depth: u64 = 0;
        pub collect Root.text: String = String::new() by |a, b| a + &b;
        collect Group.text: String = String::new() by |a, b| a + &b;
    }
    parallel rules {
        [Group::Pair] => { left.depth = self.depth + 1; }
        [Group::Item] => {
            self.text += {
                threads.lock().unwrap().insert(std::thread::current().id());
                format!("{}@{} ", self.n, self.depth)
            };
            if self.n % 500 == 0 { report!("{}", self.n); }
        }
    }
}

#[test]
fn threads_give_the_same_values_and_diagnostics_in_the_same_order() {
    let b = m::builder();
    let item = |n| b.add(m::Group::Item { n });
    let groups =
        b.list((0..3000).map(|n| b.add(m::Group::Pair { left: item(n), right: item(n + 1) })));
    let root = b.add(m::Root { groups });
    let tree = b.finish(root).unwrap();
    let (alone, together) = Default::default();
    let sequential = m::evaluate(&tree, &alone);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let parallel = pool.install(|| m::evaluate_parallel(&tree, &together));
    assert!(sequential.root().text.starts_with("0@1 1@0 1@1 2@0 "));
    assert_eq!(parallel.root().text, sequential.root().text);
    assert_eq!(
        (parallel.diagnostics(), parallel.diagnostics().len()),
        (sequential.diagnostics(), 12)
    );
    assert!(together.lock().unwrap().is_disjoint(&alone.lock().unwrap()));
}
