#![no_main]

use treesem_compiler::{Host, STACK_BYTES, expand};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(tokens) = format!("treesem; {text}").parse() {
        let host = Host {
            has_pest: true,
            has_rayon: true,
            has_serde: true,
            is_editor: text.len().is_multiple_of(2),
            locate: Some(|_| (String::new(), 0)),
            read: None,
            switched_off: &|_| Vec::new(),
        };
        let output = stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, || expand(tokens, &host));
        assert!(!output.is_empty());
    }
    treesem_fuzz::forget_spans();
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    match seed % 2 {
        0 => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
        _ => treesem_fuzz::mutate(data, size, max_size, seed),
    }
});
