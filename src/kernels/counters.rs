//! Many counters that are hit at random. Each keeps its low byte apart, so that eight times as many fit in cache.

pub(crate) struct Counters {
    low: Vec<u8>,
    /// Touched once in 256 hits.
    high: Vec<u64>,
}

impl Counters {
    pub fn new(cells: u64) -> Self {
        Self { low: vec![0; cells as usize], high: vec![0; cells as usize] }
    }

    /// The bytes needed for so many cells.
    pub fn memory(cells: u64) -> u64 {
        9 * cells
    }

    /// Adds one to each of these cells.
    pub fn count(&mut self, cells: &[u64]) {
        let low = self.low.as_mut_slice();
        for &cell in cells {
            let count = &mut low[cell as usize];
            *count = count.wrapping_add(1);
            if *count == 0 {
                self.high[cell as usize] += 256;
            }
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = u64> + Clone {
        self.low.iter().zip(&self.high).map(|(&low, high)| high + u64::from(low))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_plain_counters() {
        let cells: Vec<u64> =
            crate::kernels::testing::words(0, 5000).iter().map(|w| w.ilog2().into()).collect();
        let mut counters = Counters::new(64);
        counters.count(&cells);
        assert!(
            counters.iter().eq((0..64).map(|cell| cells.iter().filter(|&&hit| hit == cell).count() as u64))
        );
    }
}
