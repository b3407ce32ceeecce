//! Attributes that are read through ids in the walk that assigns them, and that are not numbers.

use treesem::treesem;

treesem! {
    section row;
    context seen: &mut Vec<String>;
    grammar { Row ::= first: Cell, rest: Cell*; Cell ::= parts: Part* { n: u8 }; token Part {} }
    fn look(cell: Id<Cell>) { seen.push(format!("{:?}", Cell[cell]?.text)) }
}

/// What a row of cells with 0, 1 and 2 parts shows.
macro_rules! seen {
    ($m:ident) => {{
        let (b, mut seen) = ($m::builder(), Vec::new());
        let cell = |n| b.add($m::Cell { parts: b.list((0..n).map(|_| b.add($m::Part {}))), n });
        let root = b.add($m::Row { first: cell(0), rest: b.list([1, 2].map(cell)) });
        $m::evaluate(&b.finish(root).unwrap(), &mut seen);
        seen.join(" ").replace("Some", "").replace('"', "")
    }};
}

#[test]
fn a_value_can_be_read_from_its_last_assignment_on() {
    treesem! {
        mod m;
        include row;
        attributes { Cell.text: String; }
        traverse {
            [Row] => { @first: look(rest[0]); look(first); @end: seen.push(rest.text.concat()); }
            [Cell] => {
                @self: if self.n == 1 { self.text = "one".into() } look(self);
                @after each parts: mut self.text.push('+');
                @end: look(self); seen.push(self.text.len().to_string());
            }
        }
        traverse { [Row] => { look(rest[1]); } }
    }
    assert_eq!(seen!(m), "None () 0 None () None (one+) 4 None (++) 2 one+++ (++)");
}

#[test]
fn the_parent_sees_the_initial_value_before_the_visit() {
    treesem! {
        mod by_name;
        include row;
        attributes { Cell.text: Option<u8> = None; }
        traverse {
            [Row] => { @self: seen.push(format!("{:?}", first.text)); @end: look(first); }
            [Cell] => { self.text = Some(self.n); }
        }
    }
    treesem! {
        mod by_index;
        include row;
        attributes { Cell.text: Option<u8> = None; }
        traverse {
            [Row] => { @self: seen.push(format!("{:?}", rest[1].text)); @end: look(first); }
            [Cell] => { self.text = Some(self.n); }
        }
    }
    assert_eq!([seen!(by_name), seen!(by_index)], ["None ((0))"; 2]);
}

#[test]
fn a_value_from_elsewhere_is_not_taken_for_the_final_one() {
    treesem! {
        mod earlier;
        include row;
        attributes { Cell.text: String; }
        traverse { [Cell] => { self.text = "a".into(); } }
        traverse {
            [Row] => { @self: look(first); @end: look(first); }
            [Cell] => { mut self.text.push('b'); }
        }
    }
    treesem! {
        mod below;
        include row;
        attributes { Cell.text: String; }
        traverse {
            [Row] => { @self: look(rest[0]); @end: look(rest[0]); }
            [Cell] => { @self: self.text = "a".into(); }
            [Part] => { mut ^Cell.text.push('b'); }
        }
    }
    assert_eq!([seen!(earlier), seen!(below)], ["None (ab)"; 2]);
}

#[test]
fn a_node_that_is_skipped_keeps_its_initial_value() {
    treesem! {
        mod m;
        include row;
        attributes { Cell.text: String; }
        traverse {
            [Row] => { @before each rest: if rest.n == 1 { continue } @end: look(rest[0]); }
            [Cell] => { self.text = "set".into(); }
        }
        traverse { [Row] => { look(rest[0]); look(rest[1]); } }
    }
    assert_eq!(seen!(m), "None () (set)");
}

#[test]
fn a_move_closure_does_not_take_the_value_away() {
    treesem! {
        mod m;
        include row;
        attributes { Cell.text: String; }
        traverse {
            [Cell] => {
                self.text = "a".into();
                seen.extend(parts.iter().map(move |_| self.text.clone()));
                mut self.text.push('b');
                look(self);
            }
        }
    }
    assert_eq!(seen!(m), "(ab) a (ab) a a (ab)");
}
