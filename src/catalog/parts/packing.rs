//! A generator's values need not be the source's words: several may be packed into one, or one split over two.

use super::relation::Relation;
use crate::catalog::Statistic;
use crate::evidence::Identified;

/// The words' bits as one string, cut into values of so many `bits`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Packing {
    word_bits: u32,
    pub bits: u32,
    order: PackingOrder,
}

/// The end of each word, and of each value, from which the string runs.
#[derive(Clone, Copy, Debug, PartialEq)]
enum PackingOrder {
    HighFirst,
    LowFirst,
    /// High first, where the low half of a word was added with its sign, as Java's `nextLong` does.
    HighThenSignedLow,
}

impl Packing {
    pub fn none(word_bits: u32) -> Self {
        Self { word_bits, bits: word_bits, order: PackingOrder::HighFirst }
    }

    /// From either end. Nothing is packed into words of an unusual width.
    pub fn both(word_bits: u32, bits: u32) -> impl Iterator<Item = Self> {
        let is_likely = [32, 64].contains(&word_bits) && bits != word_bits;
        let orders: &[PackingOrder] =
            if is_likely { &[PackingOrder::LowFirst, PackingOrder::HighFirst] } else { &[] };
        orders.iter().map(move |&order| Self { word_bits, bits, order })
    }

    /// The ways in which a word of 64 bits is made of two values, or a value of two words of 32.
    pub fn halves_or_pairs(word_bits: u32) -> impl Iterator<Item = Self> {
        let signed = Self { word_bits, bits: 32, order: PackingOrder::HighThenSignedLow };
        let plain = Self::both(word_bits, if word_bits == 64 { 32 } else { 64 });
        plain.chain((word_bits == 64).then_some(signed))
    }

    /// The words as they are, and then cut into so many `bits`.
    pub fn none_or(word_bits: u32, bits: u32) -> impl Iterator<Item = Self> {
        std::iter::once(Self::none(word_bits)).chain(Self::both(word_bits, bits))
    }

    pub fn is_none(self) -> bool {
        self.bits == self.word_bits
    }

    /// Words and values alike have their bits at the top.
    pub fn values(self, words: &[u64]) -> Vec<u64> {
        let is_low_first = self.order == PackingOrder::LowFirst;
        let is_low_signed = self.order == PackingOrder::HighThenSignedLow;
        let mut values = Vec::with_capacity(words.len());
        let mut held = 0u128;
        let mut count = 0;
        let unsigned =
            |word: u64| if is_low_signed { word.wrapping_add((word & 1 << 31) << 1) } else { word };
        for word in words.iter().map(|&word| u128::from(unsigned(word) >> (64 - self.word_bits))) {
            held = if is_low_first { held | word << count } else { held << self.word_bits | word };
            count += self.word_bits;
            while count >= self.bits {
                count -= self.bits;
                let value = if is_low_first { held } else { held >> count };
                values.push((value as u64) << (64 - self.bits));
                held >>= if is_low_first { self.bits } else { 0 };
            }
        }
        values
    }

    /// The number of the first value that has no bit of the first so many `words`.
    pub fn first_after(self, words: usize) -> usize {
        (words * self.word_bits as usize).div_ceil(self.bits as usize)
    }

    /// The name of the generator of the values, with a sentence on how they were got.
    pub fn told(self, identified: Identified) -> Identified {
        let before = self.sentence().map(|sentence| sentence + " ").unwrap_or_default();
        Identified { description: before + &identified.description, ..identified }
    }

    /// How the values were got, if they are not the words.
    pub fn sentence(self) -> Option<String> {
        let (end, sign) = match self.order {
            PackingOrder::HighFirst => ("high", ""),
            PackingOrder::LowFirst => ("low", ""),
            PackingOrder::HighThenSignedLow => ("high", ", with the second added as a signed number"),
        };
        (!self.is_none())
            .then(|| format!("The words hold values X of {} bits, {end} bits first{sign}.", self.bits))
    }
}

/// Confirms on later `words` the first relation that `learn` finds in the first `learning`, under any of the `packings`.
pub(crate) fn confirm_first(
    (words, learning): (&[u64], usize),
    samples: usize,
    mut packings: impl Iterator<Item = Packing>,
    learn: impl Fn(&[u64], Packing) -> Option<Relation>,
) -> Statistic {
    let found =
        packings.find_map(|packing| Some((learn(&packing.values(&words[..learning]), packing)?, packing)));
    let Some((mut relation, packing)) = found else {
        return Relation::trivial().confirm(&words[learning..], samples);
    };
    let first = packing.first_after(learning).next_multiple_of(relation.stride());
    if let Some(sentence) = packing.sentence() {
        relation = relation.told(&sentence);
    }
    relation.confirm(&packing.values(words)[first..], samples)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cuts_and_joins_from_either_end() {
        let words = [0x0011_2233 << 32, 0x4455_6677 << 32, 0x8899_aabb << 32];
        let cut = |bits| -> Vec<Vec<u64>> {
            let plain =
                |packing: Packing| packing.values(&words).iter().map(|value| value >> (64 - bits)).collect();
            Packing::both(32, bits).map(plain).collect()
        };
        assert_eq!(
            cut(24),
            [[0x112233, 0x667700, 0xbb4455, 0x8899aa], [0x001122, 0x334455, 0x667788, 0x99aabb]]
        );
        assert_eq!(cut(64), [[0x4455_6677_0011_2233], [0x0011_2233_4455_6677]]);
        assert_eq!(Packing::none(32).values(&words), words);
    }
}
