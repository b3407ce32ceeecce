//! Trees through serde. `docs/trees.md` describes the format, which later releases must go on
//! reading.
//!
//! The arenas are stored as they are, so the ids of a tree hold for the tree that is loaded from
//! it.

use super::Tree;
use super::grammar::{Contains, Grammar};
use super::id::{AnyId, Id, List};
use super::links::HasFields;
use super::spans::Spans;
use super::validation::check_tree;
use crate::source::span::Bytes;
use crate::{FileId, Span};
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;
pub use serde_core::de::SeqAccess;
use serde_core::de::{self, Deserialize, DeserializeSeed, Deserializer, Error as _};
use serde_core::ser::Serialize;
pub use serde_core::ser::{SerializeSeq, Serializer};

const FORMAT: u32 = 1;

/// As in `values.rs`, the macro implements these two for any helper that can handle each field.
pub trait Save<V>: Grammar {
    /// Writes the production's number, the children and the fields.
    fn save<W: Serializer>(nodes: &Self::Nodes, node: AnyId, out: W) -> Result<W::Ok, W::Error>;
}

pub trait Load<'de, V>: HasFields {
    /// Reads what follows the production's number, and adds the node.
    fn load<A: SeqAccess<'de>>(
        nodes: &mut Self::Nodes,
        symbol: u32,
        production: u32,
        parts: &mut A,
    ) -> Result<(), A::Error>;
}

/// For each symbol, its productions with the names of their parts.
pub trait Described {
    const PRODUCTIONS: &'static [&'static [&'static str]];
}

#[diagnostic::on_unimplemented(
    message = "a tree is `Serialize` only if its fields are, and `{T}` is not"
)]
pub trait Puts<const N: usize, T> {
    fn put<W: SerializeSeq>(out: &mut W, value: &T) -> Result<(), W::Error>;
}

#[diagnostic::on_unimplemented(
    message = "a tree is `Deserialize` only if its fields are, and `{T}` is not"
)]
pub trait Takes<'de, const N: usize, T> {
    fn take<A: SeqAccess<'de>>(parts: &mut A) -> Result<T, A::Error>;
}

pub struct Serde;

impl<const N: usize, T: Serialize> Puts<N, T> for Serde {
    fn put<W: SerializeSeq>(out: &mut W, value: &T) -> Result<(), W::Error> {
        out.serialize_element(value)
    }
}

impl<'de, const N: usize, T: Deserialize<'de>> Takes<'de, N, T> for Serde {
    fn take<A: SeqAccess<'de>>(parts: &mut A) -> Result<T, A::Error> {
        take(parts)
    }
}

pub fn take<'de, T: Deserialize<'de>, A: SeqAccess<'de>>(parts: &mut A) -> Result<T, A::Error> {
    parts.next_element()?.ok_or_else(|| damaged("a part is missing"))
}

pub fn damaged<E: de::Error>(cause: impl fmt::Display) -> E {
    E::custom(format_args!("the stored tree is damaged: {cause}"))
}

impl<G: Save<Serde> + Described, Start> Serialize for Tree<G, Start> {
    fn serialize<W: Serializer>(&self, out: W) -> Result<W::Ok, W::Error> {
        let store = &self.store;
        let mut out = out.serialize_seq(Some(3 + 3 * G::SYMBOLS.len()))?;
        out.serialize_element(&FORMAT)?;
        out.serialize_element(G::PRODUCTIONS)?;
        out.serialize_element(&(store.root.symbol, store.root.index))?;
        for (symbol, count) in (0..).zip(G::counts(&store.nodes)) {
            let all = || (0..count as u32).map(|index| AnyId::new(symbol, index));
            let mut spans: Vec<Span> = all().map(|node| store.spans.get(node)).collect();
            while spans.pop_if(|last| *last == Span::default()).is_some() {}
            out.serialize_element(
                &all().map(|node| Saved::<G>(&store.nodes, node)).collect::<Vec<_>>(),
            )?;
            out.serialize_element(&G::any_arena(&store.nodes, symbol).pool())?;
            out.serialize_element(&spans)?;
        }
        out.end()
    }
}

struct Saved<'a, G: Grammar>(&'a G::Nodes, AnyId);

impl<G: Save<Serde>> Serialize for Saved<'_, G> {
    fn serialize<W: Serializer>(&self, out: W) -> Result<W::Ok, W::Error> {
        G::save(self.0, self.1, out)
    }
}

impl<'de, G: Load<'de, Serde> + Described + Contains<Start>, Start> Deserialize<'de>
    for Tree<G, Start>
{
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(Whole(PhantomData))
    }
}

struct Whole<G, Start>(PhantomData<(G, Start)>);

impl<'de, G: Load<'de, Serde> + Described + Contains<Start>, Start> de::Visitor<'de>
    for Whole<G, Start>
{
    type Value = Tree<G, Start>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a stored tree")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<Self::Value, A::Error> {
        let format: u32 = take(&mut parts)?;
        if format != FORMAT {
            return Err(A::Error::custom(format_args!(
                "the tree is stored in format {format}, and this release reads {FORMAT}"
            )));
        }
        let stored: Vec<Vec<String>> = take(&mut parts)?;
        if stored != G::PRODUCTIONS {
            let mut ours = G::PRODUCTIONS.iter().copied().flatten();
            let other =
                stored.iter().flatten().find(|it| ours.next().is_none_or(|ours| ours != it));
            let first = other.map_or("fewer productions", |it| it.as_str());
            return Err(A::Error::custom(format_args!(
                "the stored tree is of another grammar, which has {first}"
            )));
        }
        let (symbol, index) = take(&mut parts)?;
        if symbol != G::SYMBOL {
            return Err(A::Error::custom("the root of the stored tree is of another symbol"));
        }
        let mut nodes = G::Nodes::default();
        let mut spans = Spans::default();
        for symbol in 0..G::SYMBOLS.len() as u32 {
            let arena = Part::<G> { nodes: &mut nodes, symbol, is_node: false };
            parts.next_element_seed(arena)?.ok_or_else(|| damaged("a symbol is missing"))?;
            G::any_arena_mut(&mut nodes, symbol).set_pool(take(&mut parts)?);
            let stored: Vec<Span> = take(&mut parts)?;
            if stored.len() > G::any_arena(&nodes, symbol).count() {
                return Err(damaged("it has more spans than nodes"));
            }
            for (index, span) in (0..).zip(stored) {
                spans.push(
                    AnyId::new(symbol, index),
                    span.file(),
                    Bytes::new(&span.range()).unwrap_or_default(),
                );
            }
        }
        let counts: Vec<usize> = G::counts(&nodes).collect();
        let mut tree = check_tree::<G, Start>(
            nodes,
            AnyId::new(symbol, index),
            spans,
            Default::default(),
            false,
        )
        .map_err(damaged)?;
        let mut dangling = None;
        tree.store.relink(&mut |field, node| {
            dangling =
                dangling.or((node.index as usize >= counts[node.symbol as usize]).then_some(field));
            node.index
        });
        dangling
            .map_or(Ok(tree), |field| Err(damaged(format_args!("`{field}` has the id of no node"))))
    }
}

/// The nodes of a symbol, or one of them.
struct Part<'a, G: Grammar> {
    nodes: &'a mut G::Nodes,
    symbol: u32,
    is_node: bool,
}

impl<'de, G: Load<'de, Serde>> DeserializeSeed<'de> for Part<'_, G> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        input.deserialize_seq(self)
    }
}

impl<'de, G: Load<'de, Serde>> de::Visitor<'de> for Part<'_, G> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` nodes", G::SYMBOLS[self.symbol as usize])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut parts: A) -> Result<(), A::Error> {
        if self.is_node {
            return G::load(self.nodes, self.symbol, take(&mut parts)?, &mut parts);
        }
        while parts
            .next_element_seed(Part::<G> { nodes: self.nodes, symbol: self.symbol, is_node: true })?
            .is_some()
        {}
        Ok(())
    }
}

/// Stores a type as a simpler one.
macro_rules! stored_as {
    ($ty:ident $(<$parameter:ident>)? as $simple:ty, $save:expr, $load:expr) => {
        impl$(<$parameter>)? Serialize for $ty$(<$parameter>)? {
            fn serialize<W: Serializer>(&self, out: W) -> Result<W::Ok, W::Error> {
                let save: fn(Self) -> $simple = $save;
                save(*self).serialize(out)
            }
        }

        impl<'de $(, $parameter)?> Deserialize<'de> for $ty$(<$parameter>)? {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                let load: fn($simple) -> Option<Self> = $load;
                load(<$simple>::deserialize(input)?)
                    .ok_or_else(|| D::Error::custom(concat!("not a valid ", stringify!($ty))))
            }
        }
    };
}

stored_as!(Id<S> as u32, |id| id.index, |index| Some(Id::new(index)));
stored_as!(
    List<S> as (u32, u32),
    |list| (list.start, list.len),
    |(start, len)| start.checked_add(len).map(|_| List::new(start, len, Default::default()))
);
stored_as!(FileId as u32, |file| file.index() as u32, |index| Some(FileId::new(index)));
stored_as!(
    Span as (FileId, usize, usize),
    |span| (span.file(), span.range().start, span.range().end),
    |(file, start, end)| Some(Bytes::new(&(start..end))?.in_file(file))
);
