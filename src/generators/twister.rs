//! The Mersenne Twisters, in a form that can jump and that makes its words in vectors. `rand_mt` seeds them.

use rand_mt::{Mt, Mt64};

use super::WordStream;
use super::linear::by_tables;
use crate::kernels::twister::{narrow, wide};

pub(super) fn mt19937(mut rng: Mt) -> WordStream {
    by_tables(32, std::array::from_fn(|_| narrow::untempered(rng.next_u32())), narrow::renew, narrow::show)
}

pub(super) fn mt19937_64(mut rng: Mt64) -> WordStream {
    by_tables(64, std::array::from_fn(|_| wide::untempered(rng.next_u64())), wide::renew, wide::show)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::on_each_instruction_set;

    #[test]
    fn both_equal_the_reference_crate() {
        on_each_instruction_set(|| {
            let [mut short, mut long] = [[0; 2000]; 2];
            (mt19937(Mt::new(7)).fill)(&mut short);
            (mt19937_64(Mt64::new(7)).fill)(&mut long);
            let mut plain = (Mt::new(7), Mt64::new(7));
            assert!(short.iter().all(|&word| word == u64::from(plain.0.next_u32())));
            assert!(long.iter().all(|&word| word == plain.1.next_u64()));
        });
    }
}
