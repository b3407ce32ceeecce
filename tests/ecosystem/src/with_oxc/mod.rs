//! JavaScript's scopes on oxc's tree. `cargo bench` times the styles beside a plain `Visit`.

mod plain;
mod styles;

#[test]
fn each_style_finds_the_free_names() {
    let source = "
        early(); function early(a) { { var hoisted; let local; local } hoisted; local; a }
        a; let outer = (b) => b + outer + missing; b;
    ";
    let allocator = oxc_allocator::Allocator::new();
    let parsed = oxc_parser::Parser::new(&allocator, source, oxc_span::SourceType::mjs()).parse();
    assert_eq!(plain::free_names(&parsed.program), ["a", "b", "local", "missing"]);
    for (style, free_names) in styles::ALL {
        assert_eq!(free_names(&parsed.program), ["a", "b", "local", "missing"], "{style}");
    }
}
