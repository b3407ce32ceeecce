//! Functions in a specification.

treesem::treesem! {
    mod sums;
    context log: &mut Vec<String>;
    error String;
    grammar {
        Program ::= terms: Term*;
        Term ::= Leaf { value: u32 } | Group(terms: Term*) | Link { to: Option<treesem::Id<sums::Term>> };
    }
    attributes { pub Program.total: u32; Program.names: Vec<String>; pub Term.size: u32; }

    fn add(value: u32) -> Result<(), String> {
        ^Program.total = ^Program.total.checked_add(value).ok_or("too large")?;
        if is_even(value) { report!("{value} is even") }
        Ok(())
    }
    fn is_even(n: u32) -> bool { n == 0 || is_odd(n - 1) }
    fn is_odd(n: u32) -> bool { n != 0 && is_even(n - 1) }
    fn note<T: std::fmt::Debug>(visit: T) { log.push(format!("{visit:?}")); mut ^Program.names.push(^Program.names.len().to_string()); }
    fn newest() -> Option<&str> { ^Program.names.last().map(String::as_str) }
    fn size(term: Id<Term>) -> u32 { Term[term].size }

    traverse {
        [Term::Leaf] => { add(self.value)?; note(self.value); self.size = 1; }
        [Term::Group] => {
            self.size = terms.iter().map(|&term| size(term)).sum();
            log.extend(newest().map(|name| format!("after {name}")));
        }
        [Term::Link] => { self.size = self.to.map_or(0, |to| size(to)); }
    }
}

fn group(values: &[u32]) -> treesem::Tree<sums::Program> {
    let b = sums::builder();
    let leaves =
        values.iter().zip(0..).map(|(&value, at)| b.add_at(at..at + 1, sums::Term::Leaf { value }));
    let group = b.add(sums::Term::Group { terms: b.list(leaves) });
    let root = b
        .add(sums::Program { terms: b.list([group, b.add(sums::Term::Link { to: Some(group) })]) });
    b.finish(root).unwrap()
}

#[test]
fn a_function_reads_writes_and_reports_as_its_caller() {
    let (tree, mut log) = (group(&[3, 4]), Vec::new());
    let evaluated = sums::evaluate(&tree, &mut log).unwrap();
    assert_eq!(
        (*evaluated.root().total, &log[..]),
        (7, &["3", "4", "after 1"].map(String::from)[..])
    );
    assert_eq!(evaluated.diagnostics(), [treesem::Diagnostic::new(1..2, "4 is even")]);
    assert_eq!(
        tree.walk::<sums::Term>().map(|it| *evaluated.of(it).size).collect::<Vec<_>>(),
        [2, 1, 1, 2]
    );
}

#[test]
fn recursion_has_no_limit_and_an_error_comes_back_through_the_caller() {
    assert_eq!(sums::evaluate(&group(&[1_000_001]), &mut Vec::new()).unwrap().diagnostics(), []);
    assert_eq!(sums::evaluate(&group(&[1, u32::MAX]), &mut Vec::new()).unwrap_err(), "too large");
}

treesem::treesem! {
    mod wide;
    parallel above 0;
    grammar { Root ::= leaves: Leaf* { factor: u32 }; token Leaf { value: u32 } }
    attributes { pub Root.sum: u32; Leaf.scaled: u32; }
    fn scale(value: u32) -> u32 { if value == 7 { report!("seven") } value * ^Root.factor }
    rules { [Leaf] => { self.scaled = scale(self.value); } [Root] => { self.sum = leaves.scaled.iter().sum(); } }
}

#[test]
fn functions_run_in_rules_and_on_threads() {
    let b = wide::builder();
    let root = b.add(wide::Root {
        leaves: b.list((0..100).map(|value| b.add(wide::Leaf { value }))),
        factor: 2,
    });
    let tree = b.finish(root).unwrap();
    for evaluated in [wide::evaluate(&tree), wide::evaluate_parallel(&tree)] {
        assert_eq!((*evaluated.root().sum, evaluated.diagnostics().len()), (9900, 1));
    }
}
