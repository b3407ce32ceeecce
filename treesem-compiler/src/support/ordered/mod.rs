//! An ordered map and set that are quick to compile.
//!
//! Every macro user builds this crate, and the standard B-trees were two fifths of its code.

mod map;
mod set;

pub use map::Map;
pub use set::Set;

#[cfg(test)]
mod tests {
    use super::Map;
    use std::collections::BTreeMap;

    #[test]
    fn the_map_behaves_like_the_standard_one() {
        let (mut ours, mut standard, mut state) = (Map::new(), BTreeMap::new(), 1_u64);
        for step in 0..40_000_u32 {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            let key = (state >> 33) % 3000;
            // It grows at first, and later shrinks until whole blocks go.
            if step < 10_000 || step % 100 == 0 {
                assert_eq!(ours.insert(key, step), standard.insert(key, step));
            } else {
                assert_eq!(ours.remove(&key), standard.remove(&key));
            }
            assert!(ours.starting_at(&key).take(2).eq(standard.range(key..).take(2)));
            assert!(step % 1000 != 0 || ours.iter().eq(&standard));
        }
    }
}
