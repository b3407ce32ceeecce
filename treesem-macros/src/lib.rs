//! The procedural macro behind `treesem!`. Depend on the `treesem` crate instead.

use proc_macro::TokenStream;
use treesem_compiler::{Host, Optimization, STACK_BYTES};

/// Takes the path of the `treesem` crate, a `;`, and the specification.
#[doc(hidden)]
#[proc_macro]
pub fn expand(input: TokenStream) -> TokenStream {
    let host = Host {
        has_pest: cfg!(feature = "pest"),
        has_rayon: cfg!(feature = "rayon"),
        has_serde: cfg!(feature = "serde"),
        is_editor: is_in_rust_analyzer(),
        locate: cfg!(feature = "inspect")
            .then_some(|span| (span.unwrap().file(), span.unwrap().line())),
        #[cfg(feature = "classic")]
        read: Some(&read),
        #[cfg(not(feature = "classic"))]
        read: None,
        switched_off: &switched_off,
    };
    // Here and not in the compiler, whose build would wait for stacker's C code.
    stacker::grow(STACK_BYTES, || treesem_compiler::expand(input.into(), &host).into())
}

/// It runs macros in a program of its own. `cfg(rust_analyzer)` would draw a warning in every
/// build.
fn is_in_rust_analyzer() -> bool {
    let program = std::env::current_exe().unwrap_or_default();
    program.file_name().is_some_and(|name| name.to_string_lossy().starts_with("rust-analyzer"))
}

/// Paths start at the folder of the user's `Cargo.toml`.
#[cfg(feature = "classic")]
fn read(name: &str) -> Result<treesem_compiler::File, String> {
    let folder = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    let text = std::path::absolute(std::path::Path::new(&folder).join(name)).and_then(|path| {
        let text = treesem_runtime::read_source(&path, treesem_compiler::MAX_SPECIFICATION_BYTES)?;
        Ok(treesem_compiler::File { path: path.to_string_lossy().into_owned(), text })
    });
    text.map_err(|cause| format!("cannot read `{name}`, relative to Cargo.toml: {cause}"))
}

/// For this project's own tests and benchmarks. `TREESEM_WITHOUT` lists passes, or `module:pass`.
fn switched_off(module: &str) -> Vec<Optimization> {
    let list = cfg!(feature = "switches").then(|| std::env::var("TREESEM_WITHOUT").ok()).flatten();
    let passes = list.iter().flat_map(|list| list.split(',')).filter_map(|entry| {
        let (only_in, pass) = entry.split_once(':').unwrap_or((module, entry));
        (only_in == module && !pass.is_empty()).then_some(pass)
    });
    passes.map(|pass| Optimization::named(pass).expect("the name of an optimization")).collect()
}
