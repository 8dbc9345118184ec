//! The arithmetic of the Mersenne Twisters, a whole state at a time. `generators/twister.rs` holds it to `rand_mt`.

/// A twister of `$size` words, as Matsumoto and Nishimura name its constants.
macro_rules! twister {
    ($name:ident, $word:ty, $size:literal, m $middle:literal, a $twist:literal,
     u $u:literal $d:literal, s $s:literal $b:literal, t $t:literal $c:literal, l $l:literal) => {
        pub(crate) mod $name {
            use crate::kernels::vectorized;

            #[inline(always)]
            pub fn tempered(word: $word) -> $word {
                let word = word ^ word >> $u & $d;
                let word = word ^ word << $s & $b;
                let word = word ^ word << $t & $c;
                word ^ word >> $l
            }

            /// The word of the state that an `output` was made from.
            pub fn untempered(output: $word) -> $word {
                let undo = |word: $word, shifted: fn($word) -> $word| {
                    (0..4).fold(word, |guess, _| word ^ shifted(guess))
                };
                let word = undo(output, |word| word >> $l);
                let word = undo(word, |word| word << $t & $c);
                let word = undo(word, |word| word << $s & $b);
                undo(word, |word| word >> $u & $d)
            }

            /// The word of the state that follows from these three.
            #[inline(always)]
            pub fn twisted(oldest: $word, next: $word, middle: $word) -> $word {
                let joined = oldest & !0x7fff_ffff | next & 0x7fff_ffff;
                middle ^ joined >> 1 ^ (joined & 1).wrapping_neg() & $twist
            }

            vectorized! {
                /// Makes the next state, which is as many words on as it has.
                pub fn renew(table: &mut [$word; $size]) {
                    for k in 0..$size - $middle {
                        table[k] = twisted(table[k], table[k + 1], table[k + $middle]);
                    }
                    for k in $size - $middle..$size - 1 {
                        table[k] = twisted(table[k], table[k + 1], table[k - ($size - $middle)]);
                    }
                    table[$size - 1] = twisted(table[$size - 1], table[0], table[$middle - 1]);
                }

                /// Fills `words` with the first outputs of a `table`.
                pub fn show(table: &[$word], words: &mut [u64]) {
                    words.iter_mut().zip(table).for_each(|(word, &state)| *word = tempered(state).into());
                }
            }
        }
    };
}

twister!(narrow, u32, 624, m 397, a 0x9908_b0df, u 11 0xffff_ffff, s 7 0x9d2c_5680, t 15 0xefc6_0000, l 18);
twister!(
    wide, u64, 312, m 156, a 0xb502_6f5a_a966_19e9,
    u 29 0x5555_5555_5555_5555, s 17 0x71d6_7fff_eda6_0000, t 37 0xfff7_eee0_0000_0000, l 43
);
