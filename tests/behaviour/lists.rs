use treesem::treesem;

treesem! {
    section syntax;
    grammar { Call ::= arguments: Word*, label: Word?; token Word { text: &'static str } }
}

macro_rules! call {
    ($m:ident, $arguments:expr, $label:expr) => {{
        let b = $m::builder();
        let word = |text| b.add($m::Word { text });
        let root =
            b.add($m::Call { arguments: b.list($arguments.map(word)), label: $label.map(word) });
        b.finish(root).unwrap()
    }};
}

#[test]
fn actions_run_around_each_element_and_the_whole_list_in_both_directions() {
    treesem! {
        mod m;
        include syntax;
        attributes { pub Call.log: String; }
        traverse {
            [Call] => {
                @before arguments: self.log += "[";
                @before each arguments: self.log += "<";
                @after each arguments: self.log += ">";
                @arguments: self.log += "]";
                @before each label: self.log += ":";
            }
            [Word] => { ^Call.log += self.text; }
        }
        reverse;
        traverse {
            [Call] => {
                @after each arguments: self.log += arguments.text;
                @after each label: self.log += label.text;
                @arguments: self.log += ".";
            }
        }
    }
    assert_eq!(m::evaluate(&call!(m, ["a", "b"], Some("z"))).root().log, "[<a><b>]:zzba.");
    assert_eq!(m::evaluate(&call!(m, [], None)).root().log, "[].");
}

#[test]
fn a_whole_list_reads_as_a_vec_from_the_left_and_an_optional_child_as_an_option() {
    treesem! {
        mod m;
        include syntax;
        attributes { pub Call.summary: String; Word.upper: String; }
        reverse;
        traverse {
            [Word] => { self.upper = self.text.to_uppercase(); }
            [Call] => {
                self.summary = format!(
                    "{} {:?} {:?} {:?}",
                    arguments.len(),
                    arguments.text,
                    arguments.upper,
                    label.upper
                );
            }
        }
    }
    let summary = |tree| m::evaluate(&tree).into_root().summary;
    assert_eq!(summary(call!(m, ["a", "b"], Some("z"))), r#"2 ["a", "b"] ["A", "B"] Some("Z")"#);
    assert_eq!(summary(call!(m, [], None)), "0 [] [] None");
}

#[test]
fn a_value_threads_through_a_list_without_a_rule_for_each_element() {
    treesem! {
        mod m;
        include syntax;
        attributes { pub Call.width: usize; pub Word.column: usize; thread Word.offset: usize; }
        rules {
            [Call] => { arguments.offset = 1; Call.width = label.offset; }
            [Word] => { Word.column = Word.offset; Word.offset = Word.offset + Word.text.len(); }
        }
    }
    let tree = call!(m, ["abc", "de"], Some("f"));
    let evaluated = m::evaluate(&tree);
    let columns: Vec<usize> =
        tree.walk::<m::Word>().map(|word| *evaluated.of(word).column).collect();
    assert_eq!((columns, *evaluated.root().width), (vec![1, 4, 6], 7));
    assert_eq!(*m::evaluate(&call!(m, [], None)).root().width, 1);
}

#[test]
fn an_action_after_each_element_sees_what_the_element_wrote_upward() {
    treesem! {
        mod m;
        include syntax;
        attributes { Call.last: String; pub Call.log: Vec<String>; }
        traverse {
            [Word] => { ^Call.last = self.text.to_uppercase(); }
            [Call] => { @after each arguments: mut self.log.push(self.last.clone()); }
        }
    }
    assert_eq!(m::evaluate(&call!(m, ["a", "b"], Some("z"))).into_root().log, ["A", "B"]);
}
