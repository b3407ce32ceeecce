//! What the fuzz targets share.

use treesem_compiler::tool::{self, Purpose, SourceFile, Specification};

pub fn file(name: &str, text: &str) -> SourceFile {
    SourceFile { name: name.into(), text: text.into() }
}

/// Loads a specification, and checks that a refusal has a message whose places are in the file.
pub fn load(name: &str, text: &str) -> Option<Specification> {
    let no_files = |_: &std::path::Path| Err(std::io::ErrorKind::NotFound.into());
    let loaded = tool::load(file(name, text), None, Purpose::Inspect, &no_files);
    assert!(loaded.specification.is_some() || loaded.messages.iter().any(|it| it.is_error));
    for label in loaded.messages.iter().flat_map(|message| &message.labels) {
        assert!(label.file.text.get(label.range.clone()).is_some());
    }
    loaded.specification
}

/// Otherwise proc-macro2 keeps the text of every input.
pub fn forget_spans() {
    proc_macro2::extra::invalidate_current_thread_spans();
}

/// Copies, drops or swaps a word or a line, so that most inputs get past the parser.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut random = fastrand::Rng::with_seed(seed.into());
    if size == 0 || random.u8(..10) == 0 {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    }
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    let old = data[..size].to_vec();
    let mut parts: Vec<&[u8]> = match random.u8(..4) {
        0 => old.split_inclusive(|&byte| byte == b'\n').collect(),
        1 => old.split_inclusive(|byte| b";{|".contains(byte)).collect(),
        _ => old.chunk_by(|a, b| is_word(a) == is_word(b)).collect(),
    };
    let at = random.usize(..parts.len());
    // An even distance keeps words and the signs between them apart.
    let near = (at + 2 * random.usize(..40)).saturating_sub(40).min(parts.len() - 1);
    match random.u8(..6) {
        0 => drop(parts.remove(at)),
        1 => parts.insert(at, parts[near]),
        2 => parts.swap(at, near),
        _ => parts[at] = parts[near],
    }
    let new = parts.concat();
    let length = new.len().min(max_size);
    data[..length].copy_from_slice(&new[..length]);
    length
}
