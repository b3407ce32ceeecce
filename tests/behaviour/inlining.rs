//! What an optimized build inlines. `.ci/run` also runs these with `--release`.

use treesem::treesem;

#[test]
fn a_function_keeps_its_own_attributes() {
    treesem! {
        mod m;
        grammar { Row ::= cells: Cell*; token Cell { n: u32 } }
        attributes { pub Row.sum: u32; }
        #[inline(never)] fn add(n: u32) { ^Row.sum += twice(n); }
        #[inline] fn twice(n: u32) -> u32 { 2 * n }
        #[cold] fn refuse(n: u32) { report!("{n} is too large") }
        /// This one says nothing.
        fn take(n: impl Into<u32>) { match n.into() { n @ ..10 => add(n), n => refuse(n) } }
        traverse { [Cell] => { take(self.n); } }
    }
    let b = m::builder();
    let root = b.add(m::Row { cells: b.list([1, 20, 3].map(|n| b.add(m::Cell { n }))) });
    let tree = b.finish(root).unwrap();
    let evaluated = m::evaluate(&tree);
    assert_eq!((*evaluated.root().sum, evaluated.diagnostics().len()), (8, 1));
}

#[test]
fn many_leaves_are_skipped_or_stop_the_walk() {
    treesem! {
        mod m;
        error char;
        context seen: &mut String;
        grammar {
            Node ::= A | B | C | D | E | F | G | H | I | Idle | Stop
                | Word(letters: Letter*) | Many(parts: Node*);
            token Letter { text: char }
        }
        traverse {
            [Node::A | Node::B | Node::C | Node::D | Node::E | Node::F | Node::G | Node::H] => {
                seen.push('.');
            }
            [Node::I] => { seen.push('i'); }
            [Node::Stop] => { if seen.len() > 2 { return Err('!') } }
            [Letter] => { seen.push(self.text); }
        }
    }
    use m::Node::*;
    let b = m::builder();
    let word = b.add(Word { letters: b.list(['o', 'k'].map(|text| b.add(m::Letter { text }))) });
    let idle = b.add(Many { parts: b.list([b.add(Idle)]) });
    let [first, h, i, second, a] = [Stop, H, I, Stop, A].map(|leaf| b.add(leaf));
    let root = b.add(Many { parts: b.list([first, h, idle, word, i, second, a]) });
    let mut seen = String::new();
    assert_eq!(m::evaluate(&b.finish(root).unwrap(), &mut seen).err(), Some('!'));
    assert_eq!(seen, ".oki");
}

#[test]
fn a_cycle_of_small_visits_still_checks_the_stack() {
    treesem! {
        mod m;
        grammar {
            Even ::= Zero | Next(rest: Odd);
            Odd ::= One(mark: Mark) | Next(rest: Even);
            token Mark {}
        }
        attributes { (Even | Odd | Mark).length: u32; pub Even.total: u32; }
        traverse {
            [Mark] => { self.length = 1; }
            [Odd::One] => { self.length = mark.length; }
            [Even::Next | Odd::Next] => { self.length = rest.length + 1; }
            [Even::Next] => { self.total = self.length; }
        }
    }
    crate::depth::on_small_stack(|| {
        let b = m::builder();
        let even = |rest| b.add(m::Even::Next { rest });
        let last = even(b.add(m::Odd::One { mark: b.add(m::Mark {}) }));
        let root = (1..200_000).fold(last, |rest, _| even(b.add(m::Odd::Next { rest })));
        assert_eq!(*m::evaluate(&b.finish(root).unwrap()).root().total, 400_000);
    });
}
