//! The rank of a matrix over GF(2).

use super::vectorized;

/// The words in one round of a vector loop.
const LANES: usize = 32;

/// The rank of the matrix whose rows are `limbs` words each.
pub(crate) fn rank(matrix: &[u64], limbs: usize) -> usize {
    if limbs == 1 && matrix.len() <= 64 { rank_of_small(matrix) } else { rank_of_large(matrix, limbs) }
}

vectorized! {
    /// Each row in turn clears its lowest bit from the others. Rows already done may be spoilt, so the
    /// inner loop can always run over whole vectors.
    fn rank_of_small(matrix: &[u64]) -> usize {
        let mut rows = [0; 64];
        rows[..matrix.len()].copy_from_slice(matrix);
        let mut rank = 0;
        for index in 0..matrix.len() {
            let pivot = rows[index];
            let lowest = pivot & pivot.wrapping_neg();
            rank += usize::from(pivot != 0);
            for row in &mut rows {
                *row ^= if *row & lowest != 0 { pivot } else { 0 };
            }
        }
        rank
    }

    /// The same for rows of any length. The matrix is turned so that one limb of all rows is contiguous, and
    /// a mask stands in for a branch that would go either way at random.
    fn rank_of_large(matrix: &[u64], limbs: usize) -> usize {
        let rows = matrix.len() / limbs;
        // Zero rows fill up the last vector.
        let height = rows.next_multiple_of(LANES);
        let mut turned = vec![0; height * limbs];
        for (row, source) in matrix.chunks_exact(limbs).enumerate() {
            source.iter().enumerate().for_each(|(limb, &bits)| turned[limb * height + row] = bits);
        }
        let (mut rank, mut masks) = (0, vec![0; height]);
        for row in 0..rows {
            let Some(first) = (0..limbs).find(|limb| turned[limb * height + row] != 0) else { continue };
            rank += 1;
            let from = row / LANES * LANES;
            let column = turned[first * height + row].trailing_zeros();
            for (mask, bits) in masks.iter_mut().zip(&turned[first * height..][from..height]) {
                *mask = (bits >> column & 1).wrapping_neg();
            }
            for limb in turned.chunks_exact_mut(height).skip(first) {
                let pivot = limb[row];
                limb[from..].iter_mut().zip(&masks).for_each(|(bits, mask)| *bits ^= pivot & mask);
            }
        }
        rank
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    /// Gaussian elimination, column by column.
    fn plain_rank(matrix: &[u64], limbs: usize) -> usize {
        let mut rows: Vec<Vec<u64>> = matrix.chunks(limbs).map(<[u64]>::to_vec).collect();
        let before = rows.len();
        for column in 0..64 * limbs {
            let is_set = |row: &[u64]| row[column / 64] >> (column % 64) & 1 == 1;
            if let Some(index) = rows.iter().position(|row| is_set(row)) {
                let pivot = rows.remove(index);
                for row in rows.iter_mut().filter(|row| is_set(row)) {
                    (0..limbs).for_each(|limb| row[limb] ^= pivot[limb]);
                }
            }
        }
        before - rows.len()
    }

    #[test]
    fn equals_plain_elimination() {
        for (rows, limbs) in
            [(1, 1), (8, 1), (60, 1), (64, 1), (70, 1), (128, 2), (100, 3), (260, 4), (515, 8)]
        {
            for (seed, mask) in [u64::MAX, u64::MAX, u64::MAX, 0xff00, 0].into_iter().enumerate() {
                let mut matrix: Vec<u64> =
                    words(seed as u64, rows * limbs).iter().map(|w| w & mask).collect();
                matrix.copy_within(..limbs * (seed % 2), (rows - 1) * limbs);
                assert_eq!(rank(&matrix, limbs), plain_rank(&matrix, limbs), "{rows} rows");
            }
        }
    }
}
