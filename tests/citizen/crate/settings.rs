//! Where a call of the macro can stand.

macro_rules! counter {
    ($module:ident, $symbol:ident, $ty:ty, $step:expr, $($extra:tt)*) => {
        crate::reexport::specification! {
            pub mod $module;
            grammar { $symbol ::= End | Link(rest: $symbol); }
            attributes { pub $symbol.count: $ty; }
            traverse {
                [$symbol::Link] => { self.count = rest.count + $step * $step; }
                $($extra)*
            }
        }
    };
}

counter!(first, Chain, u8, 1 + 1,);
counter!(second, Chain, f64, 0.5, [Chain::End] => { let start = 1.0; self.count = start; });

#[cfg(test)]
macro_rules! count {
    ($module:ident) => {{
        let b = $module::builder();
        let root = b.add($module::Chain::Link { rest: b.add($module::Chain::End) });
        $module::evaluate(&b.finish(root).unwrap()).into_root().count
    }};
}

#[test]
fn two_in_one_module_from_macro_rules_and_a_reexport() {
    assert_eq!((count!(first), count!(second)), (4, 1.25));
}

#[test]
fn inside_a_function_with_its_local_items() {
    struct Step(u8);
    const fn step() -> Step {
        Step(7)
    }
    sem::treesem! {
        mod local;
        grammar { Chain ::= End | Link(rest: Chain); }
        attributes { pub Chain.count: u8; Chain.step: Step; }
        traverse { [Chain::Link] => { self.step = step(); self.count = self.step.0; } }
    }
    assert_eq!(count!(local), 7);
}

sem::treesem! {
    #[cfg(any())]
    mod switched_off;
    grammar { Root ::= { value: Missing }; }
}
