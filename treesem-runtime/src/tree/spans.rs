//! The spans of a tree's nodes.

use super::id::AnyId;
use crate::source::span::Bytes;
use crate::{FileId, Span};
use alloc::vec::Vec;

/// By symbol. Empty until a node has a span.
#[derive(Clone, Default)]
pub struct Spans(Vec<OfSymbol>);

#[derive(Clone, Default)]
struct OfSymbol {
    /// Shorter than the arena where the last nodes have no span.
    bytes: Vec<Bytes>,
    /// Each node from which on the file is another. Empty for a single file.
    files: Vec<(u32, FileId)>,
    /// That of the last node.
    file: FileId,
}

impl Spans {
    #[inline]
    pub fn get(&self, node: AnyId) -> Span {
        let Some(spans) = self.0.get(node.symbol as usize) else { return Span::default() };
        let Some(bytes) = spans.bytes.get(node.index as usize) else { return Span::default() };
        let runs = &spans.files[..spans.files.partition_point(|&(first, _)| first <= node.index)];
        bytes.in_file(runs.last().map(|&(_, file)| file).unwrap_or_default())
    }

    /// The node comes after all those of its symbol that have a span.
    #[inline(always)]
    pub(crate) fn push(&mut self, node: AnyId, file: FileId, bytes: Bytes) {
        match self.0.get_mut(node.symbol as usize) {
            Some(spans) if spans.bytes.len() == node.index as usize && spans.file == file => {
                super::arena::append(&mut spans.bytes, bytes);
            }
            _ => self.push_after_gap(node, file, bytes),
        }
    }

    /// The node is the first, or follows one without a span or in another file.
    fn push_after_gap(&mut self, node: AnyId, file: FileId, bytes: Bytes) {
        if self.0.len() <= node.symbol as usize {
            self.0.resize_with(node.symbol as usize + 1, OfSymbol::default);
        }
        let spans = &mut self.0[node.symbol as usize];
        if spans.bytes.len() != node.index as usize {
            spans.enter(FileId::default());
            spans.bytes.resize(node.index as usize, Bytes::default());
        }
        spans.enter(file);
        super::arena::append(&mut spans.bytes, bytes);
    }

    pub fn seal(&mut self) {
        self.0.iter_mut().for_each(|spans| super::arena::trim(&mut spans.bytes));
    }
}

impl OfSymbol {
    fn enter(&mut self, file: FileId) {
        if core::mem::replace(&mut self.file, file) != file {
            self.files.push((self.bytes.len() as u32, file));
        }
    }
}
