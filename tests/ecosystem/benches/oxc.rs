//! Each style's time over that of a plain `Visit`. The argument is a JavaScript file; without one it makes
//! up a program.

#[path = "../src/with_oxc/plain.rs"]
mod plain;
#[path = "../src/with_oxc/styles.rs"]
mod styles;

use std::hint::black_box;
use std::time::Instant;

const ROUNDS: usize = 31;

fn made_up() -> String {
    let function = |n: usize| {
        format!(
            "function f{n}(items, limit) {{
                var total = 0, seen = {{ count: 0, last: null }};
                for (const item of items) {{
                    if (item.size > limit && !seen[item.key]) {{ var big = f{m}(item.parts, limit / 2); total += big; }}
                    else {{ let name = `${{item.key}}:${{total}}`; seen.last = [name, item.size * 2 + 1]; }}
                }}
                return items.map((it) => it.size + total).filter(Boolean).length;
            }}\n",
            m = n / 2
        )
    };
    (0..5000).map(function).collect()
}

fn main() {
    let file = std::env::args().skip(1).find(|it| !it.starts_with('-'));
    let source =
        file.map_or_else(made_up, |path| std::fs::read_to_string(path).expect("a readable file"));
    let allocator = oxc_allocator::Allocator::new();
    let parsed =
        oxc_parser::Parser::new(&allocator, &source, oxc_span::SourceType::unambiguous()).parse();
    let program = &parsed.program;
    let seconds = |analysis: styles::Analysis| {
        let start = Instant::now();
        black_box(analysis(black_box(program)));
        start.elapsed().as_secs_f64()
    };
    for (style, analysis) in styles::ALL {
        assert!(analysis(program) == plain::free_names(program), "{style}");
        let mut ratios = [(); ROUNDS].map(|()| seconds(analysis) / seconds(plain::free_names));
        ratios.sort_by(f64::total_cmp);
        println!("{style}: {:.2}", ratios[ROUNDS / 2]);
    }
}
