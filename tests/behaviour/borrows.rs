//! What a visitor by hand could borrow, an action can, wherever the values lie.

use treesem::treesem;

/// Runs on `a(b c)`, once as written and once with `out` in a column, and gives the root's `out`.
macro_rules! out {
    ($($items:tt)*) => {{
        treesem! {
            section shared;
            grammar { Root ::= top: Node; Node ::= Leaf { name: char } | Many(parts: Node*, last: Node) { name: char }; }
            attributes { (Root | Node).out: String; pub Root.result: String; }
            $($items)*
        }
        treesem! { #[allow(deprecated)] mod plain; include shared; traverse { [Root] => { self.result = self.out.clone() + &top.out; } } }
        treesem! {
            #[allow(deprecated)]
            mod pinned;
            include shared;
            traverse { [Root] => { self.result = self.out.clone() + &Node[top].out; } }
        }
        let results = [out_of!(plain), out_of!(pinned)];
        assert_eq!(results[0], results[1]);
        results[0].clone()
    }};
}

macro_rules! out_of {
    ($m:ident) => {{
        let b = $m::builder();
        let [first, last] = ['b', 'c'].map(|name| b.add($m::Node::Leaf { name }));
        let top = b.add($m::Node::Many { parts: b.list([first]), last, name: 'a' });
        let root = b.add($m::Root { top });
        $m::evaluate(&b.finish(root).unwrap()).into_root().result
    }};
}

#[test]
fn its_own_value_beside_those_of_its_children() {
    let out = out! {
        traverse {
            [Node::Leaf] => { mut self.out.push(self.name); }
            [Node::Many] => {
                self.out += &parts[0].out;
                mut self.out.push_str(&last.out);
                let first = &parts[0].out;
                self.out = format!("({})", self.out);
                let own = &mut self.out;
                own.push_str(first);
                own.push_str(&last.out);
                std::mem::swap(&mut self.out, &mut last.out);
                self.out = self.out + &last.out;
            }
        }
    };
    assert_eq!(out, "c(bc)bc");
}

#[test]
#[allow(clippy::assign_op_pattern, reason = "the value is moved out and put back")]
fn also_in_a_loop_that_visits_them() {
    let out = out! {
        traverse {
            [Node::Leaf] => { mut self.out.push(self.name); if let Some(above) = mut ^Node?.out { above.push_str(&self.out) } }
            [Node::Many] => {
                @self: for _ in 0..2 { visit parts[0]; self.out += &parts[0].out; self.out = self.out + "."; }
            }
        }
    };
    assert_eq!(out, "bb.bbbb.c");
}

#[test]
fn and_around_a_jump() {
    let out = out! {
        traverse {
            [Node::Leaf] => { mut self.out.push(self.name); }
            [Node::Many] => {
                @after each parts: if !parts.out.is_empty() { self.out += &parts.out; continue } mut self.out.push('x');
                @end: self.out += &parts[0].out;
            }
        }
    };
    assert_eq!(out, "bb");
}

#[test]
fn an_argument_may_read_what_the_call_changes() {
    let out = out! {
        fn mark() -> char { char::from(b'0' + ^Root.out.len() as u8) }
        fn nearest() -> String { format!("<{}>", ^(Root | Node).out) }
        fn repeat() { mut ^(Root | Node).out.push_str(&nearest()); }
        traverse {
            [Node::Leaf] => { mut ^Root.out.push(mark()); ^Root.out += &mark().to_string(); repeat(); }
        }
    };
    assert_eq!(out, "0123<><<>>");
}

#[derive(Default)]
struct Parts {
    names: Vec<char>,
    text: String,
}

#[test]
fn two_fields_of_one_value() {
    let out = out! {
        attributes { Root.both: Parts; }
        traverse {
            [Node::Leaf] => {
                let names = &mut ^Root.both.names;
                let text = &^Root.both.text;
                names.extend([self.name].into_iter().chain(text.chars()));
            }
            [Root] => {
                @self: self.both.text = "-".into();
                @end: let names = &self.both.names;
                    mut self.both.text.extend(names);
                    self.out = format!("{}{}", self.both.text, names.len());
            }
        }
    };
    assert_eq!(out, "-b-c-4");
}

type Count = u32;

#[test]
fn a_move_closure_copies_what_is_copy_and_leaves_what_is_needed_again() {
    let out = out! {
        attributes { Root.count: Count; }
        fn bump() { ^Root.count += 1 }
        traverse {
            [Node::Leaf] => {
                let before = move || ^Root.count;
                (move || bump())();
                self.out = before().to_string();
                assert_eq!((move || self.out.len())(), 1);
            }
            [Node::Many] => { (move || self.out = parts[0].out.clone() + &last.out)(); }
        }
    };
    assert_eq!(out, "01");
}

#[test]
fn a_recursive_function_converts_its_result() {
    let out = out! {
        fn letters(count: u8) -> Option<Box<dyn Iterator<Item = char>>> {
            if count == 0 { return Some(Box::new(std::iter::empty())) }
            Some(Box::new(letters(count - 1)?.chain([char::from(b'a' + count)])))
        }
        fn depth(count: u8) -> Option<impl std::fmt::Display> {
            if count > 0 { depth(count - 1)?; }
            Some(count)
        }
        traverse { [Root] => { self.out = letters(2).unwrap().collect::<String>() + &depth(3).unwrap().to_string(); } }
    };
    assert_eq!(out, "bc3");
}
