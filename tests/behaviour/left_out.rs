//! Only a plain assignment to attributes that nothing reads is left out.

use std::cell::RefCell;
use std::fmt::Write;
use treesem::treesem;

thread_local!(static LOG: RefCell<String> = RefCell::default());

fn logged(letter: char) -> u32 {
    LOG.with_borrow_mut(|log| log.push(letter));
    1
}

treesem! { section row; grammar { Row ::= cells: Cell*; token Cell {} } }

/// The log and the number of diagnostics, on a row of two cells.
macro_rules! run {
    ($m:ident) => {{
        let b = $m::builder();
        let root = b.add($m::Row { cells: b.list([(); 2].map(|()| b.add($m::Cell {}))) });
        let tree = b.finish(root).unwrap();
        let reports = $m::evaluate(&tree).diagnostics().len();
        (LOG.take(), reports)
    }};
}

#[test]
fn every_other_statement_runs() {
    treesem! {
        mod m;
        include row;
        attributes { Row._out: String; Row._sum: u32; Cell._pair: (u32, u32); Cell._n: u32; Cell._gone: u32; }
        fn add() -> u32 { ^Row._sum += 1; logged('e') }
        pure traverse {
            [Cell] => {
                writeln!(mut ^Row._out, "{}", logged('a')).unwrap();
                ^Row._sum += logged('b');
                self._pair.0 = logged('c');
                if true { self._n = logged('d') }
                self._gone = add();
                self._gone = logged('x');
            }
        }
    }
    assert_eq!(run!(m), ("abcdeabcde".into(), 0));
}

#[test]
fn a_chain_of_unread_values_is_left_out_and_needs_no_default() {
    struct Bare;
    treesem! {
        mod m;
        include row;
        attributes { Cell._first: u32; Row._last: Bare; (Row | Cell)._both: u32; }
        traverse {
            [Cell] => { self._first = logged('x'); ^(Row | Cell)._both = logged('x'); }
            [Row] => {
                @self: self._last = { logged('x'); Bare };
                @after each cells: self._last = { logged(char::from(cells._first as u8)); Bare };
                    self._last = { report!("kept"); Bare };
            }
        }
    }
    assert_eq!(run!(m), (String::new(), 2));
}

#[test]
fn an_assignment_that_asks_for_a_report_stays() {
    treesem! {
        mod m;
        include row;
        attributes { lazy Cell.loud: u32; lazy Cell.outer: u32; lazy Cell.quiet: u32; Cell._a: u32; Cell._b: u32; }
        fn complain() -> u32 { report!("asked"); logged('a') }
        rules {
            [Cell] => { self.loud = complain(); self.outer = self.loud; self.quiet = logged('x'); self._a = self.outer; }
        }
        traverse { [Cell] => { self._b = self.quiet; } }
    }
    assert_eq!(run!(m), ("aa".into(), 2));
}

#[test]
fn a_move_closure_asks_only_when_it_runs() {
    treesem! {
        mod m;
        include row;
        attributes { lazy Cell.n: u32; lazy Row.n: u32; }
        rules { [Cell] => { self.n = logged('c'); } [Row] => { self.n = logged('r'); } }
        traverse {
            [Cell] => { let never = move || self.n + ^Row.n; if false { never(); } }
            [Row] => { let all = move || cells.n.len(); logged('-'); all(); all(); }
        }
    }
    assert_eq!(run!(m), ("-cc".into(), 0));
}
