//! Tags, which pest_derive keeps only with its feature `grammar-extras`.

use pest::Parser as _;

#[derive(pest_derive::Parser)]
#[grammar_inline = r##"
    script     = { SOI ~ (choice | both | range)* ~ EOI }
    choice     = { "?" ~ #then = word* ~ ";" ~ #otherwise = word* }
    both       = { "&" ~ #left = word+ ~ ";" ~ #right = word+ }
    range      = { "[" ~ (#from = word)? ~ ":" ~ (#to = word)? ~ "]" }
    word       = @{ ASCII_ALPHA+ }
    WHITESPACE = _{ " " }
"##]
struct Parser;

treesem::treesem! {
    mod m<'src>;
    grammar {
        Script ::= line: Line;
        Line ::= Choice(then: Word*, otherwise: Word*) | Both(left: Word*, right: Word*) | Range(from: Word?, to: Word?);
        token Word { text: &'src str }
    }
    attributes { pub Script.parts: [String; 2]; }
    fn keep(words: [Vec<&&str>; 2]) { ^Script.parts = words.map(|it| it.into_iter().copied().collect()) }
    traverse {
        [Line::Choice] => { keep([then.text, otherwise.text]); }
        [Line::Both] => { keep([left.text, right.text]); }
        [Line::Range] => { keep([Vec::from_iter(from.text), Vec::from_iter(to.text)]); }
    }
    pest Rule;
}

fn parts(text: &str) -> Option<[String; 2]> {
    let tree = m::from_pest(Parser::parse(Rule::script, text).unwrap().next().unwrap()).ok()?;
    Some(m::evaluate(&tree).into_root().parts)
}

#[test]
fn a_tag_chooses_the_child() {
    assert_eq!(parts("[:b]").unwrap(), ["", "b"]);
    assert_eq!(parts("[a:]").unwrap(), ["a", ""]);
    assert_eq!(parts("? a b c; d e").unwrap(), ["abc", "de"]);
    assert_eq!(parts("& a b c; d e").unwrap(), ["abc", "de"]);
}

#[test]
fn two_lists_are_split_rightly_or_refused() {
    for (sign, least) in [('?', 0), ('&', 1)] {
        for (left, right) in (least..4).flat_map(|left| (least..4).map(move |right| (left, right)))
        {
            let text = format!("{sign}{};{}", " a".repeat(left), " b".repeat(right));
            let expected = ["a".repeat(left), "b".repeat(right)];
            assert!(
                parts(&text).is_none_or(|found| found == expected),
                "{text}: {:?}",
                parts(&text)
            );
        }
    }
}
