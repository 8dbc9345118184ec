//! A draw of k different items out of n, in which every set is equally likely.

use std::fmt;

use crate::stats::Hypergeometric;

const MAX_PICKS: usize = 1000;
const MAX_ITEMS: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) struct DrawLaw {
    pub picks: usize,
    pub items: usize,
}

impl DrawLaw {
    /// Reads `6/49`.
    pub(super) fn parse(text: &str) -> Result<Self, String> {
        let numbers = text
            .split_once('/')
            .and_then(|(picks, items)| picks.trim().parse().ok().zip(items.trim().parse().ok()));
        let (picks, items) = numbers.ok_or("write it as draw:6/49, for 6 different numbers from 1 to 49")?;
        if picks < 2 || picks >= items {
            return Err(
                "a draw has two numbers or more, and not all. One number has a range, and all make a shuffle"
                    .into(),
            );
        } else if picks > MAX_PICKS || items > MAX_ITEMS {
            return Err(format!(
                "a draw has at most {MAX_PICKS} numbers out of {MAX_ITEMS}, which is the limit"
            ));
        }
        Ok(Self { picks, items })
    }

    /// How many of so many given items a draw has.
    fn among(self, marked: usize) -> Hypergeometric {
        Hypergeometric { population: self.items as u64, marked: marked as u64, drawn: self.picks as u64 }
    }

    /// The probability that a draw has so many given items.
    pub fn chance_of(self, given: usize) -> f64 {
        (0..given).map(|taken| (self.picks - taken) as f64 / (self.items - taken) as f64).product()
    }

    /// The probability of sharing 0, 1, … items with another draw.
    pub fn overlaps(self) -> Vec<f64> {
        (0..=self.picks as u64).map(|shared| self.among(self.picks).mass(shared)).collect()
    }

    /// The probability of having j = 0, 1, … pairs of neighbouring numbers: C(k-1, j)·C(n-k+1, k-j) / C(n, k).
    pub fn neighbours(self) -> Vec<f64> {
        (0..self.picks as u64).map(|pairs| self.among(self.picks - 1).mass(pairs)).collect()
    }

    /// For each item, the probability that it is drawn with so many `smaller` ones.
    pub fn order_statistic(self, smaller: usize) -> Vec<f64> {
        let chance = |item| {
            self.among(item).mass(smaller as u64) * (self.picks - smaller) as f64 / (self.items - item) as f64
        };
        (0..self.items).map(chance).collect()
    }
}

impl fmt::Display for DrawLaw {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "draw:{}/{}", self.picks, self.items)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_counting_every_set() {
        let law = DrawLaw { picks: 4, items: 9 };
        let sets: Vec<u32> = (0..512u32).filter(|set| set.count_ones() == 4).collect();
        let assert_law = |masses: Vec<f64>, of: fn(u32) -> u32| {
            for (value, mass) in (0..).zip(masses) {
                let share = sets.iter().filter(|&&set| of(set) == value).count() as f64 / 126.0;
                assert!((mass - share).abs() < 1e-12, "{value}: {mass} for {share}");
            }
        };
        assert_law(law.overlaps(), |set| (set & 0b1111).count_ones());
        assert_law(law.neighbours(), |set| (set & set >> 1).count_ones());
        assert_law(law.order_statistic(1), |set| (set & (set - 1)).trailing_zeros());
    }
}
