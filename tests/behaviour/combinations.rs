//! The features together, and with everyday Rust.

use std::collections::{BTreeSet, HashMap};

treesem::treesem! {
    mod words;
    grammar { lazy ::= visit: circular, rewrite: circular*; token circular { inspect: u32 } }
    attributes { pub lazy.pure: u32; circular.limit: u32 = self.inspect; }
    traverse {
        [lazy] => {
            let (lazy, on) = (visit.limit, rewrite.len() as u32);
            self.pure = 'visit: { if on == 0 { break 'visit lazy } lazy + on + rewrite.limit.iter().sum::<u32>() };
        }
    }
}

#[test]
fn the_notations_words_are_free_as_names() {
    let b = words::builder();
    let [visit, other] = [5, 10].map(|inspect| b.add(words::circular { inspect }));
    let root = b.add(words::lazy { visit, rewrite: b.list([other]) });
    assert_eq!(*words::evaluate(&b.finish(root).unwrap()).root().pure, 16);
}

treesem::treesem! {
    mod all<'src>;
    inspect;
    context weights: &HashMap<&str, u32>;
    grammar {
        Root ::= groups: Group*;
        Group ::= items: Item*, last: Item? { name: &'src str };
        Item ::= Word { text: &'src str } | Nested(group: Group);
    }
    attributes {
        input Root.bonus: u32;
        pub (Root | Group).count: u32;
        pub lazy Item.weight: u32;
        pub lazy Group.texts: Vec<&'src str>;
        lazy Item.texts: Vec<&'src str>;
        pub circular Group.names: BTreeSet<&'src str>;
        Item._unread: u32;
    }
    entry Item(^Root.bonus, ^Root.count) as evaluate_item;

    #[cfg(any())]
    fn count() { missing }
    /// Counts on the nearest.
    #[inline]
    fn count<const N: u32>() { ^(Root | Group).count += N }
    fn weigh(text: &str) -> u32 { weights.get(text).copied().unwrap_or(^Root.bonus) }
    fn names(group: Id<Group>) -> &BTreeSet<&'src str> { &Group[group].names }
    fn pure(n: u32) -> u32 { n + 1 }
    fn _spare(item: Id<Item>) -> New<Item> { report!(item, "{}", ^Root.bonus); rewrite(item) }

    traverse {
        [Item::Word] => { count::<2>(); self._unread = pure(1); }
        [Group] => { if self.name != "skip" { visit items; visit last } }
    }
    rules {
        [Item::Word] => { self.weight = (move || weigh(self.text))(); self.texts = vec![self.text]; }
        [Item::Nested] => { self.weight = Group[group].items.iter().map(|&it| Item[it].weight).sum(); self.texts = group.texts.clone(); }
        [Group] => {
            self.texts = items.texts.into_iter().chain(last.texts).flatten().copied().collect();
            self.names = ^Group?.into_iter().flat_map(|it| names(it)).chain(names(self)).copied().chain([self.name]).collect();
        }
    }
    rewrite prune {
        [Item::Word] => { if weights.contains_key(self.text) { self } else { Item::Word { text: ^Group.name } } }
        [Group] => { Group { items: items.iter().filter(|&&it| Item[it].weight > 0), last: Some(Item::Word { text: "end" }), name: self.name } }
    }
}

#[test]
fn functions_visits_demands_entries_and_rewrites_work_together() {
    let (b, weights) = (all::builder(), HashMap::from([("a", 0), ("b", 3)]));
    let word = |text| b.add(all::Item::Word { text });
    let inner =
        b.add(all::Group { items: b.list([word("b"), word("c")]), last: None, name: "skip" });
    let nested = b.add(all::Item::Nested { group: inner });
    let outer = b.add(all::Group {
        items: b.list([word("a"), nested]),
        last: Some(word("d")),
        name: "top",
    });
    let root = b.add(all::Root { groups: b.list([outer]) });
    let tree = b.finish(root).unwrap();
    let evaluated = all::evaluate(&tree, &weights, 10);
    assert_eq!(
        (*evaluated.of(outer).count, *evaluated.of(inner).count, *evaluated.of(nested).weight),
        (4, 0, 13)
    );
    assert_eq!(evaluated.of(inner).names, &BTreeSet::from(["skip", "top"]));

    let pruned = all::prune(&evaluated, &weights);
    let top = pruned.walk::<all::Group<'_>>().next().unwrap();
    assert_eq!(all::evaluate(&pruned, &weights, 0).of(top).texts, &["b", "skip", "end", "end"]);
    assert!(
        all::inspect(&tree, &weights, 10)
            .page(&treesem::Sources::new())
            .unwrap()
            .contains(r#""13""#)
    );

    let b = all::builder();
    let word = b.add(all::Item::Word { text: "z" });
    assert_eq!(*all::evaluate_item(&b.finish_at(word).unwrap(), &weights, 7, 0).root().weight, 7);
}

pub struct Node(u8, Vec<Node>);

treesem::treesem! {
    mod many<'a>;
    inspect;
    grammar {
        extern Top: &'a Node ::= Node(_, parts @ #Part*);
        extern Pair: &'a Node ::= Node(tag, all) with { first: #Part? = all.first() };
        extern Part: &'a Node
            ::= A: Node(0, _) | B: Node(1, _) | C: Node(2, _) | D: Node(3, _) | E: Node(4, _) | F: Node(5, _) | G: Node(6, _)
            | Last: Node(7, parts @ #Part*)
            | Paired: Node(tag, _) with { pair: #Pair = it };
    }
    attributes { pub Top.seen: String; Part._unread: u8; }
    traverse {
        [Part::*] => { @self: ^Top.seen += &(move || self)().0.to_string(); }
        [Part::Last] => { if !parts.is_empty() { visit parts[parts.len() - 1] } }
        [Part::Paired] => {
            self._unread = *self.tag + *pair.tag;
            ^Top.seen += &format!("({:?} {})", Pair[pair].first.map(|it| it.0), Pair[pair].tag);
        }
    }
}

#[test]
fn a_walk_on_handles_has_them_too() {
    let leaf = |tag| Node(tag, Vec::new());
    let tree = Node(0, vec![Node(7, vec![leaf(1), leaf(2)]), Node(9, vec![leaf(6)])]);
    assert_eq!(many::evaluate(&tree).root().seen, "7296(Some(6) 9)");
    assert!(
        many::inspect(&tree).page(&treesem::Sources::new()).unwrap().contains("7296(Some(6) 9)")
    );
}
