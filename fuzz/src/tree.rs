#![no_main]

use treesem_compiler::tool::Specification;
use treesem_fuzz::{file, load};

thread_local! {
    static SPECIFICATIONS: [Specification; 2] = [
        load("scopes.tsem", include_str!("../../examples/classic/scopes.tsem")).unwrap(),
        load("average.ag", include_str!("../../examples/classic/average.ag")).unwrap(),
    ];
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    SPECIFICATIONS.with(|specifications| {
        for specification in specifications {
            let refusal = specification.run(file("tree", text), false).err();
            for label in refusal.iter().flat_map(|message| &message.labels) {
                assert!(label.file.text.get(label.range.clone()).is_some());
            }
            let _ = (
                specification.trace(file("tree", text)),
                specification.graph(Some(file("tree", text))),
            );
        }
    });
});
