//! Box layout of a document. Wanted widths flow up, granted widths down, heights up again and
//! positions down. The rules say only what depends on what, and the macro finds the passes.

#[path = "common/gallery.rs"]
mod gallery;

use pest::Parser as _;

#[derive(pest_derive::Parser)]
#[grammar_inline = r#"
    page    = { SOI ~ columns ~ any ~ EOI }
    any     = _{ beside | above | text }
    beside  = { "(" ~ "beside" ~ any ~ any ~ ")" }
    above   = { "(" ~ "above" ~ any ~ any ~ ")" }
    text    = ${ "'" ~ content ~ "'" }
    content = { (!"'" ~ ANY)* }
    columns = @{ ASCII_NONZERO_DIGIT ~ ASCII_DIGIT{,2} }
    WHITESPACE = _{ " " | NEWLINE }
"#]
struct Parser;

treesem::treesem! {
    mod boxes<'src>;
    pest Rule;

    grammar {
        Page ::= body: Frame { columns: usize };
        Frame ::=
            | Text { content: &'src str }
            | Beside(left: Frame, right: Frame)
            | Above(top: Frame, bottom: Frame);
    }

    attributes {
        /// The width that it would have without any limit.
        Frame.wanted: usize;
        pub copy Frame.width: usize;
        pub Frame.height: usize;
        pub copy Frame.x: usize = 0;
        pub copy Frame.y: usize = 0;
    }

    rules {
        [Page] => { body.width = self.columns; }
        [Frame::Text] => {
            self.wanted = self.content.chars().count();
            self.height = self.wanted.div_ceil(self.width.max(1));
        }
        [Frame::Beside] => {
            self.wanted = left.wanted + 1 + right.wanted;
            // One column is the gap, and the rest is shared out as the two sides want it.
            left.width = left.wanted.min(self.width * left.wanted / self.wanted).max(1);
            right.width = self.width.saturating_sub(left.width + 1);
            right.x = self.x + left.width + 1;
            self.height = left.height.max(right.height);
            // The shorter side is centred.
            left.y = self.y + (self.height - left.height) / 2;
            right.y = self.y + (self.height - right.height) / 2;
        }
        [Frame::Above] => {
            self.wanted = top.wanted.max(bottom.wanted);
            self.height = top.height + bottom.height;
            bottom.y = self.y + top.height;
        }
    }
}

fn run(input: &str) -> gallery::Answer {
    let tree = boxes::from_pest(Parser::parse(Rule::page, input)?.next().unwrap())?;
    let evaluated = boxes::evaluate(&tree);
    let mut rows = vec![Vec::new(); *evaluated.of(tree[tree.root()].body).height];
    for id in tree.walk::<boxes::Frame<'_>>() {
        let boxes::Frame::Text { content } = &tree[id] else { continue };
        let frame = evaluated.of(id);
        let characters: Vec<char> = content.chars().collect();
        for (line, row) in characters.chunks(*frame.width.max(&1)).zip(&mut rows[*frame.y..]) {
            row.resize(*frame.x.max(&row.len()), ' ');
            row.extend(line);
        }
    }
    Ok(rows.iter().map(String::from_iter).collect::<Vec<_>>().join("\n"))
}

fn main() -> std::process::ExitCode {
    gallery::main("13 (above 'Letters' (beside '*' 'abcdefghijklmnopqrstuvwxyz'))", run)
}

#[test]
fn values() {
    assert_eq!(run("20 (above (beside 'a' 'b') 'c')").unwrap(), "a b\nc");
    let narrow = run("6 (above 'Title' (beside '*' 'abcdefghijkl'))").unwrap();
    assert_eq!(narrow, "Title\n  abcd\n* efgh\n  ijkl");
}
