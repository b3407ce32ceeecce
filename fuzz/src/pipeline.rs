#![no_main]

use treesem_fuzz::{file, load};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Some(specification) = load("input", text) {
        let _ = (specification.report(), specification.graph(None), specification.expand());
        if let Ok(tree) = specification.sample(1, 20) {
            let _ = specification.run(file("tree", &tree), true);
            let _ = (
                specification.trace(file("tree", &tree)),
                specification.graph(Some(file("tree", &tree))),
            );
        }
        if let Some(Ok(translation)) = specification.is_ase().then(|| specification.translate()) {
            assert!(load("input", &translation).is_some_and(|it| it.is_ase()), "{translation}");
        }
    }
    treesem_fuzz::forget_spans();
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    treesem_fuzz::mutate(data, size, max_size, seed)
});
