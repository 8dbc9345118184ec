//! All close pairs among points on a torus, where the distance is the largest difference of a coordinate, or another norm.
//!
//! The points are split into slabs along one axis after another. A point within reach of the next slab goes there
//! too, as a guest, so that every close pair stays together. In the last small cells, all pairs are compared.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Pages, vectorized};
use crate::sharing::{HelperState, in_parts};

/// So many coordinates of 16 bits fill a vector of 512 bits.
const LANES: usize = 32;
/// Pairs in a cell are first compared in so many coordinates, by their top 16 bits.
const SIEVE: usize = 4;
/// A cell is large with more than one in so many of all points.
const LARGE_CELL: usize = 64;
/// Only so many of the closest pairs are kept.
const MAX_PAIRS: usize = 1 << 16;
/// The slabs of a cell are shared among threads if each has so many points, which take a millisecond or more.
const SHARED_POINTS: f64 = 8192.0;

/// How to search `points` uniform points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NeighbourSearch {
    points: usize,
    dimensions: usize,
    /// The largest distance of interest, in steps of 2^-32. It is below a quarter of the torus.
    reach: u32,
    /// The p of the L_p norm, or 0 for the largest difference. No norm is less than that, so it serves to find all pairs.
    norm: u32,
    /// The first so many axes are each cut into 2^`slab_bits` slabs.
    axes: usize,
    slab_bits: u32,
}

/// A cell with far more points than uniform ones give. Searching on could take for ever.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CrowdedCell {
    pub points: u64,
    /// The chance for one point to be in this cell, and the number of cells of all sizes.
    pub chance: f64,
    pub cells: f64,
}

impl NeighbourSearch {
    /// The cheapest cut, by a rough count of nanoseconds.
    pub fn new(points: usize, dimensions: usize, reach: u32) -> Self {
        let cuts = (1..=dimensions)
            .flat_map(|axes| (2..=reach.leading_zeros().min(9)).map(move |bits| (axes, bits)));
        let cost = |search: &Self| {
            let copies =
                |depth: usize| (search.share() * f64::from(1 << search.slab_bits)).powi(depth as i32);
            let cells = f64::from(search.slab_bits * search.axes as u32).exp2() / points as f64;
            (1..=search.axes).map(copies).sum::<f64>() * (3.0 + dimensions as f64 / 4.0)
                + copies(search.axes) * (4.0 + search.expected(search.axes) / 40.0)
                + 30.0 * cells
        };
        cuts.map(|(axes, slab_bits)| Self { points, dimensions, reach, norm: 0, axes, slab_bits })
            .min_by(|left, right| cost(left).total_cmp(&cost(right)))
            .expect("the reach is below a quarter")
    }

    pub fn in_norm(self, norm: u32) -> Self {
        Self { norm, ..self }
    }

    /// The share of a cell's points that one of its slabs gets.
    fn share(self) -> f64 {
        0.5f64.powi(self.slab_bits as i32) + f64::from(self.reach) / 2f64.powi(32)
    }

    /// The slab of a coordinate, and the one that it is within reach of.
    #[inline(always)]
    fn slabs(self, x: u32) -> [usize; 2] {
        [x, x.wrapping_add(self.reach)].map(|x| (x >> (32 - self.slab_bits)) as usize)
    }

    fn expected(self, depth: usize) -> f64 {
        self.points as f64 * self.share().powi(depth as i32)
    }

    /// The coordinates in half of the slabs of a cell at this `depth`, with a margin for chance.
    fn half(self, depth: usize) -> usize {
        let points = f64::from(1 << (self.slab_bits - 1)) * self.expected(depth + 1);
        (points + 6.0 * points.sqrt()) as usize * self.dimensions
    }

    fn crowd(self, depth: usize, points: usize) -> CrowdedCell {
        CrowdedCell {
            points: points as u64,
            chance: self.expected(depth) / self.points as f64,
            cells: 2.0 * f64::from(self.slab_bits * self.axes as u32).exp2(),
        }
    }

    /// The bytes that two searches at once need, with the points of one. Each holds only half of a large cell's slabs at
    /// a time.
    pub fn memory(self) -> u64 {
        let slabs = f64::from(1 << self.slab_bits);
        let rows =
            self.points as f64 + (1..=self.axes).map(|depth| slabs * self.expected(depth)).sum::<f64>();
        (4.1 * rows) as u64 * self.dimensions as u64 + 8 * MAX_PAIRS as u64
    }

    /// The bytes in which one thread sorts the cells from this `depth` on.
    fn scratch_bytes(self, depth: usize) -> u64 {
        let rows = (depth..=self.axes).map(|depth| f64::from(1 << self.slab_bits) * self.expected(depth));
        (4.2 * rows.sum::<f64>()) as u64 * self.dimensions as u64
    }

    /// The distances within reach, ascending.
    pub fn distances(self, coordinates: &[u32]) -> Result<Vec<u32>, CrowdedCell> {
        let mut scan = NeighbourScan::new(self, true);
        scan.split(coordinates)?;
        // Which pairs are dropped depends on the order in which they are found.
        if scan.has_been_helped && scan.found >= 2 * MAX_PAIRS {
            scan = NeighbourScan::new(self, false);
            scan.split(coordinates)?;
        }
        scan.distances.sort_unstable();
        Ok(scan.distances)
    }
}

struct NeighbourScan {
    search: NeighbourSearch,
    /// The slab on each axis so far.
    path: Vec<u32>,
    /// For each axis, room for the rows of a cell in the order of their slabs.
    scratch: Vec<Pages<u32>>,
    columns: Vec<[[u16; LANES]; SIEVE]>,
    distances: Vec<u32>,
    /// The close pairs, with those that were dropped.
    found: usize,
    takes_help: bool,
    has_been_helped: bool,
}

impl NeighbourScan {
    fn new(search: NeighbourSearch, takes_help: bool) -> Self {
        Self {
            search,
            path: Vec::new(),
            scratch: (0..search.axes).map(|_| Pages::zeroed(0)).collect(),
            columns: Vec::new(),
            distances: Vec::new(),
            found: 0,
            takes_help,
            has_been_helped: false,
        }
    }

    fn split(&mut self, rows: &[u32]) -> Result<(), CrowdedCell> {
        let search = self.search;
        let depth = self.path.len();
        let points = rows.len() / search.dimensions;
        let Some(sorted) = self.scratch.get_mut(depth) else {
            compare_all(self, rows);
            return Ok(());
        };
        let mut sorted = std::mem::replace(sorted, Pages::Small(Default::default()));
        let sizes = slab_sizes(search, depth, rows);
        // Uniform points pass this with a chance far below 1e-30.
        let largest = (2.0 * search.expected(depth + 1) + 200.0) as usize * search.dimensions;
        let room = if LARGE_CELL * points > search.points { search.half(depth) } else { usize::MAX };
        let mut next = 0;
        while let Some(size) = sizes.get(next) {
            if *size > largest {
                return Err(search.crowd(depth + 1, size / search.dimensions));
            }
            // The slabs that fit, up to any crowd.
            let first = next;
            let mut total = *size;
            next += 1;
            while let Some(size) = sizes.get(next).filter(|size| total + **size <= room && **size <= largest)
            {
                total += size;
                next += 1;
            }
            let some = &sizes[first..next];
            if sorted.len() < total + search.dimensions {
                // With room for the chance that a later cell is fuller.
                sorted = Pages::zeroed(total + total / 64 + search.dimensions);
            }
            let mut ends = vec![total; sizes.len()];
            let mut start = 0;
            for (place, size) in ends[first..].iter_mut().zip(some) {
                (*place, start) = (start, start + size);
            }
            distribute(search, depth, rows, &mut ends, &mut sorted[..total + search.dimensions]);
            let rows_of = |slab: usize| &sorted[ends[slab] - sizes[slab]..ends[slab]];
            if self.takes_help && search.expected(depth + 1) >= SHARED_POINTS {
                self.share_slabs(first..next, &rows_of)?;
            } else {
                (first..next).try_for_each(|slab| self.split_slab(slab, rows_of(slab)))?;
            }
        }
        self.scratch[depth] = sorted;
        Ok(())
    }

    fn split_slab(&mut self, slab: usize, rows: &[u32]) -> Result<(), CrowdedCell> {
        self.path.push(slab as u32);
        let ending = self.split(rows);
        self.path.pop();
        ending
    }

    fn share_slabs<'a>(
        &mut self,
        slabs: Range<usize>,
        rows_of: &(dyn Fn(usize) -> &'a [u32] + Sync),
    ) -> Result<(), CrowdedCell> {
        let search = self.search;
        let path = self.path.clone();
        let fresh = || Self { path: path.clone(), ..Self::new(search, true) };
        let helper =
            HelperState { fresh, bytes: search.scratch_bytes(path.len() + 2) + 8 * MAX_PAIRS as u64 };
        let first_crowded = AtomicUsize::new(usize::MAX);
        let (endings, helpers) = in_parts(slabs.len(), self, helper, |scan, part| {
            if part > first_crowded.load(Ordering::Relaxed) {
                return Ok(());
            }
            let slab = slabs.start + part;
            scan.split_slab(slab, rows_of(slab))
                .inspect_err(|_| _ = first_crowded.fetch_min(part, Ordering::Relaxed))
        });
        for helper in helpers {
            self.has_been_helped = true;
            self.found += helper.found;
            // With more, the search is made again.
            self.distances
                .extend(helper.distances.into_iter().take(2 * MAX_PAIRS - 1 - self.distances.len()));
        }
        endings.into_iter().collect()
    }

    /// Records a pair if it is close, unless it met in an earlier slab too, as it did where both are guests.
    fn consider(&mut self, first: &[u32], second: &[u32]) {
        let NeighbourSearch { reach, norm, slab_bits, .. } = self.search;
        let pairs = || first.iter().zip(second);
        let differences = || pairs().map(|(a, b)| (a.wrapping_sub(*b) as i32).unsigned_abs());
        let mut distance = differences().fold(0, u32::max);
        if norm > 0 && (1..=reach).contains(&distance) {
            let largest = f64::from(distance);
            let sum: f64 = differences().map(|each| (f64::from(each) / largest).powf(norm.into())).sum();
            distance = (largest * sum.powf(1.0 / f64::from(norm))).round() as u32;
        }
        let is_home =
            |((a, b), slab): ((&u32, &u32), &u32)| [a, b].iter().any(|x| **x >> (32 - slab_bits) == *slab);
        if distance <= reach && pairs().zip(&self.path).all(is_home) {
            self.distances.push(distance);
            self.found += 1;
            if self.distances.len() == 2 * MAX_PAIRS {
                self.distances.select_nth_unstable(MAX_PAIRS);
                self.distances.truncate(MAX_PAIRS);
            }
        }
    }
}

vectorized! {
    /// The coordinates that each slab on this `axis` gets.
    fn slab_sizes(search: NeighbourSearch, axis: usize, rows: &[u32]) -> Vec<usize> {
        let mut sizes = vec![0; 1 << search.slab_bits];
        for [home, away] in rows.chunks_exact(search.dimensions).map(|row| search.slabs(row[axis])) {
            sizes[home] += search.dimensions;
            sizes[away] += search.dimensions * usize::from(away != home);
        }
        sizes
    }

    /// Copies each row to the `next` place of its slabs. A slab that is not wanted has the last place, and stays there.
    fn distribute(
        search: NeighbourSearch,
        axis: usize,
        rows: &[u32],
        next: &mut [usize],
        sorted: &mut [u32],
    ) {
        let dimensions = search.dimensions;
        let last = sorted.len() - search.dimensions;
        for row in rows.chunks_exact(dimensions) {
            // A point that is no guest is written twice to one place, which costs less than a branch.
            let [home, away] = search.slabs(row[axis]);
            let places = [next[home], next[away]];
            for place in places {
                copy_row(row, &mut sorted[place..][..dimensions]);
            }
            [next[home], next[away]] = places.map(|place| last.min(place + dimensions));
        }
    }

    fn compare_all(state: &mut NeighbourScan, rows: &[u32]) {
        let NeighbourSearch { dimensions, reach, .. } = state.search;
        let points = rows.len() / dimensions;
        let reach = (reach >> 16) as u16 + 1;
        let row = |index: usize| &rows[index * dimensions..][..dimensions];
        // The last axes are the least cut, and so tell most.
        let axes: [usize; SIEVE] = std::array::from_fn(|index| dimensions - 1 - index % dimensions);
        let mut columns = std::mem::take(&mut state.columns);
        columns.resize(columns.len().max(points.div_ceil(LANES)), [[0; LANES]; SIEVE]);
        for index in 0..points {
            let point = axes.map(|axis| (row(index)[axis] >> 16) as u16);
            for (block, earlier) in columns[..index.div_ceil(LANES)].iter().enumerate() {
                let [first, second, third, fourth] = std::hint::black_box(earlier);
                let mut flags = 0u32;
                for lane in 0..LANES {
                    let offset = |x: u16, axis: usize| x.wrapping_sub(point[axis].wrapping_sub(reach));
                    let far = offset(first[lane], 0).max(offset(second[lane], 1));
                    let far = far.max(offset(third[lane], 2)).max(offset(fourth[lane], 3));
                    flags |= u32::from(far <= 2 * reach) << lane;
                }
                flags &= !u32::MAX.unbounded_shl((index - block * LANES) as u32);
                while flags != 0 {
                    state.consider(row(index), row(block * LANES + flags.trailing_zeros() as usize));
                    flags &= flags - 1;
                }
            }
            columns[index / LANES].iter_mut().zip(point).for_each(|(column, x)| column[index % LANES] = x);
        }
        state.columns = columns;
    }
}

/// Two overlapping moves of a fixed size, where a general copy would be a call.
#[inline(always)]
fn copy_row(from: &[u32], to: &mut [u32]) {
    #[inline(always)]
    fn ends<const N: usize>(from: &[u32], to: &mut [u32]) {
        let last = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..][..N].copy_from_slice(&from[last..][..N]);
    }
    match from.len() {
        2..=4 => ends::<2>(from, to),
        5..=8 => ends::<4>(from, to),
        9..=16 => ends::<8>(from, to),
        _ => to.copy_from_slice(from),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn equals_comparing_every_pair() {
        on_each_instruction_set(|| {
            for (dimensions, reach) in [(2, 1 << 23), (3, 1 << 27), (7, 600 << 20), (12, (1 << 30) - 1)] {
                let coordinates: Vec<u32> =
                    words(1, 1500 * dimensions).iter().map(|&word| word as u32).collect();
                let points: Vec<&[u32]> = coordinates.chunks(dimensions).collect();
                let apart = |(a, b): (&u32, &u32)| a.wrapping_sub(*b).min(b.wrapping_sub(*a));
                let mut plain: Vec<u32> = (0..1500)
                    .flat_map(|i| (0..i).map(move |j| (i, j)))
                    .map(|(i, j)| points[i].iter().zip(points[j]).map(apart).max().unwrap())
                    .filter(|&distance| distance <= reach)
                    .collect();
                plain.sort();
                let best = NeighbourSearch::new(1500, dimensions, reach);
                for search in [best, NeighbourSearch { axes: dimensions.min(4), slab_bits: 2, ..best }] {
                    assert!(
                        !plain.is_empty() && search.distances(&coordinates).unwrap() == plain,
                        "{search:?}"
                    );
                }
            }
        });
    }
}
