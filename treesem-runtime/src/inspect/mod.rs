//! The inspector: one evaluation with all its values, as a web page.

pub mod frame;
pub(crate) mod link;
pub mod record;

use crate::{Diagnostic, Sources, Span};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};
use hashbrown::HashMap;
use record::{Log, MAX_ENTRIES, MAX_NODES};
use serde_json::{Value, json};
use std::io;

/// A recorded evaluation. With the feature `inspect`, the line `inspect;` adds a function that
/// makes one.
///
/// ```
/// treesem::treesem! {
///     mod m;
///     inspect;
///     grammar { Word ::= { text: &'static str }; }
///     attributes { pub Word.length: usize; }
///     traverse { [Word] => { self.length = self.text.len(); } }
/// }
/// # fn main() -> std::io::Result<()> {
/// let (b, mut sources) = (m::builder(), treesem::Sources::new());
/// sources.add("input.txt", "four");
/// let word = b.add_at(0..4, m::Word { text: "four" });
/// let inspection: treesem::Inspection = m::inspect(&b.finish(word).unwrap());
/// assert!(inspection.page(&sources)?.contains("self.length = self.text.len()"));
/// # Ok(()) }
/// ```
pub struct Inspection {
    log: Log,
    /// `None` if an error stopped the evaluation.
    diagnostics: Option<Vec<Diagnostic>>,
}

impl Inspection {
    #[doc(hidden)]
    pub fn __record(evaluate: impl FnOnce() -> Option<Vec<Diagnostic>>) -> Inspection {
        let (log, diagnostics) = record::during(evaluate);
        Inspection { log, diagnostics }
    }

    /// One self-contained HTML page.
    ///
    /// # Errors
    ///
    /// If the tree or the evaluation is past the inspector's limits.
    pub fn page(&self, sources: &Sources) -> io::Result<String> {
        let refusal = match () {
            () if self.log.nodes.len() > MAX_NODES => {
                format!("the tree has more than the inspector's limit of {MAX_NODES} nodes")
            }
            () if self.log.entries > MAX_ENTRIES => format!(
                "the evaluation has more than the inspector's limit of {MAX_ENTRIES} actions, \
                 reads and writes"
            ),
            () => {
                return Ok(frame::frame(
                    &self.data(sources),
                    include_str!("body.html"),
                    include_str!("style.css"),
                    include_str!("script.js"),
                ));
            }
        };
        Err(io::Error::new(io::ErrorKind::FileTooLarge, refusal))
    }

    /// Writes that page, whole or not at all.
    ///
    /// # Errors
    ///
    /// As [`Self::page`], or if the file cannot be written or is one of the sources.
    pub fn save(&self, sources: &Sources, path: impl AsRef<std::path::Path>) -> io::Result<()> {
        let target = path.as_ref().canonicalize().ok();
        if target.is_some()
            && sources.all().any(|(name, _)| std::fs::canonicalize(name).ok() == target)
        {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the page would replace its own source",
            ));
        }
        frame::replace_file(path.as_ref(), self.page(sources)?.as_bytes())
    }

    fn data(&self, sources: &Sources) -> Value {
        let log = &self.log;
        let units: Vec<Vec<u32>> = sources.all().map(|(_, text)| utf16_offsets(text)).collect();
        let at = |span: Span| {
            let offset = |byte: usize| {
                units
                    .get(span.file().index())
                    .and_then(|it| it.get(byte).or(it.last()).copied())
                    .unwrap_or(0)
            };
            json!([span.file().index(), offset(span.range().start), offset(span.range().end)])
        };
        let nodes = log.nodes.iter().map(|it| {
            json!([it.id.0, it.id.1, it.parent, it.name, it.production, at(it.span), it.fields])
        });
        let steps = log.steps.iter().map(|step| {
            let mut reads = step.reads.clone();
            reads.sort_unstable();
            reads.dedup();
            json!([
                step.action,
                step.node,
                Value::from_iter(
                    reads.iter().map(|&(place, write)| write.map_or(json!(place), |it| json!(it)))
                )
            ])
        });
        let diagnostics = self
            .diagnostics
            .iter()
            .flatten()
            .map(|it| json!([at(it.span), it.severity.to_string(), it.message]));
        let files = sources.all().map(|(name, text)| json!({ "name": name, "text": text }));
        let writes = log.writes.iter().map(|it| json!([it.step, it.place.0, it.place.1, it.value]));
        json!({
            "files": Value::from_iter(files),
            "symbols": log.symbols,
            "attributes": log.attributes,
            "nodes": Value::from_iter(nodes),
            "texts": by_number(&log.texts, |text| json!(text)),
            "actions": by_number(&log.actions, |it| json!([it.file, it.line, it.text])),
            "steps": Value::from_iter(steps),
            "writes": Value::from_iter(writes),
            "diagnostics": Value::from_iter(diagnostics),
            "hasStopped": self.diagnostics.is_none(),
        })
    }
}

impl core::fmt::Debug for Inspection {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Inspection").finish_non_exhaustive()
    }
}

fn by_number<T>(numbered: &HashMap<T, u32>, show: impl Fn(&T) -> Value) -> Vec<Value> {
    let mut all = vec![Value::Null; numbered.len()];
    numbered.iter().for_each(|(item, &number)| all[number as usize] = show(item));
    all
}

/// For each byte and for the end, the offset as JavaScript counts it.
fn utf16_offsets(text: &str) -> Vec<u32> {
    let mut offsets = vec![0];
    for c in text.chars() {
        offsets.resize(
            offsets.len() + c.len_utf8(),
            offsets[offsets.len() - 1] + c.len_utf16() as u32,
        );
    }
    offsets
}
