#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    treesem_fuzz::load("input", text);
    treesem_fuzz::forget_spans();
});
