treesem::treesem! {
    mod copied;
    grammar { Leaf ::= On | Off; }
    traverse {
        [Leaf::*] => {
            struct Counter(std::sync::atomic::AtomicU32);
            static NEXT: Counter = Counter(std::sync::atomic::AtomicU32::new(0));
            NEXT.0.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
        }
    }
}

#[allow(non_camel_case_types)]
#[derive(Clone, Copy, Default)]
pub struct u8;

treesem::treesem! {
    mod shadowed;
    grammar { Root ::= { byte: u8 }; }
}

treesem::treesem! {
    mod linked;
    grammar { Code ::= label: Label { target: (u8, treesem::Id<linked::Label>) }; token Label {} }
    rewrite {}
}

fn main() {}
