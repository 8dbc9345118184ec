//! For the suffixes of a sequence in sorted order, how many symbols each shares with the one before.
//!
//! In a noisy sequence suffixes differ early, and sorting them by their first few bytes is the quickest way. Where that
//! takes too long, a suffix array is built instead.

/// Suffixes are first put into buckets by so many leading bits.
const BUCKET_BITS: usize = 14;
/// A key fills the high half of an item, above the suffix's length.
const KEY_BITS: usize = 32;
/// Sorting is given up once it has made so many keys for each suffix, or meets a larger bucket or a longer tie.
const KEYS_EACH: usize = 4;
const LARGEST_BUCKET: usize = 1 << 22;
const LONGEST_TIE_BITS: usize = 1 << 13;
/// Beside a suffix array, a figure is held for one suffix in so many. It then takes little more memory than sorting does.
const SPARSE: usize = 8;

pub(super) fn shared_prefixes(symbols: &[u8]) -> Vec<u32> {
    by_sorting(symbols).unwrap_or_else(|| by_suffix_array(symbols))
}

/// Each suffix shares at most one symbol fewer with its predecessor than the suffix one longer does (Kasai and others). So
/// what some suffixes share is a head start for the rest (Kärkkäinen, Manzini and Puglisi, 2009).
fn by_suffix_array(symbols: &[u8]) -> Vec<u32> {
    let mut order = vec![0u32; symbols.len()];
    divsufsort::sort_in_place(symbols, bytemuck::cast_slice_mut(&mut order));
    let shared = |suffixes: [usize; 2], known: usize| {
        let [ours, theirs] = suffixes.map(|from| symbols.get(from + known..).unwrap_or_default());
        known + ours.iter().zip(theirs).take_while(|(ours, theirs)| ours == theirs).count()
    };
    // First the predecessor of each of those suffixes, and then in its place what the two share.
    let mut sparse = vec![symbols.len() as u32; symbols.len().div_ceil(SPARSE)];
    for &[earlier, later] in order.array_windows() {
        if (later as usize).is_multiple_of(SPARSE) {
            sparse[later as usize / SPARSE] = earlier;
        }
    }
    let mut length = 0usize;
    for (suffix, slot) in (0..).step_by(SPARSE).zip(&mut sparse) {
        length = shared([suffix, *slot as usize], length.saturating_sub(SPARSE));
        *slot = length as u32;
    }
    let mut earlier = symbols.len();
    for slot in &mut order {
        let suffix = *slot as usize;
        let known = (sparse[suffix / SPARSE] as usize).saturating_sub(suffix % SPARSE);
        *slot = shared([suffix, earlier], known) as u32;
        earlier = suffix;
    }
    order
}

/// The symbols as a string of bits, followed by zeros.
struct PackedSymbols {
    bytes: Vec<u8>,
    width: usize,
    symbols: usize,
    /// How many more keys may be made.
    allowance: usize,
}

impl PackedSymbols {
    fn new(symbols: &[u8]) -> Self {
        let width = symbols.iter().fold(1, |all, symbol| all | symbol).ilog2() as usize + 1;
        let mut bytes = Vec::with_capacity(symbols.len() / 8 * width + 24);
        for eight in symbols.chunks(8) {
            let bits = eight.iter().fold(0, |bits, &symbol| bits << width | u64::from(symbol));
            bytes.extend(&(bits << (64 - eight.len() * width)).to_be_bytes()[..width]);
        }
        bytes.extend([0; 16]);
        Self { bytes, width, symbols: symbols.len(), allowance: KEYS_EACH * symbols.len() }
    }

    /// So many bits of a suffix, from this `depth` in bits.
    #[inline(always)]
    fn bits(&self, suffix: usize, depth: usize, count: usize) -> usize {
        let at = suffix * self.width + depth;
        let word = self.bytes[at / 8..].first_chunk().map_or(0, |&bytes| u64::from_be_bytes(bytes));
        (word << (at % 8) >> (64 - count)) as usize
    }

    /// Sorts `items` that agree to this `depth`, and sets all of `shared` but the first, in bits. An item has its
    /// suffix's length in its low half, so that one that has ended comes first among equals.
    fn sort(&mut self, items: &mut [u64], shared: &mut [u32], depth: usize) -> Option<()> {
        if depth >= LONGEST_TIE_BITS {
            return None;
        }
        self.allowance = self.allowance.checked_sub(items.len())?;
        for item in items.iter_mut() {
            let length = *item as u32 as usize;
            let has_ended = length * self.width <= depth;
            let key = if has_ended { 0 } else { self.bits(self.symbols - length, depth, KEY_BITS) };
            *item = (key as u64) << 32 | length as u64;
        }
        items.sort_unstable();
        // Those that have ended would tie for ever.
        let ended = items.iter().take_while(|&&item| item as u32 as usize * self.width <= depth).count();
        shared.iter_mut().take(ended + 1).skip(1).for_each(|bits| *bits = depth as u32);
        let mut start = ended;
        for end in ended + 1..=items.len() {
            let difference = items.get(end).map_or(u64::MAX, |item| item ^ items[end - 1]);
            if difference >> 32 != 0 {
                if let Some(bits) = shared.get_mut(end) {
                    *bits = depth as u32 + difference.leading_zeros();
                }
                if end - start > 1 {
                    self.sort(&mut items[start..end], &mut shared[start..end], depth + KEY_BITS)?;
                }
                start = end;
            }
        }
        Some(())
    }
}

fn by_sorting(symbols: &[u8]) -> Option<Vec<u32>> {
    let mut packed = PackedSymbols::new(symbols);
    let count = symbols.len();
    let mut ends = vec![0u32; 1 << BUCKET_BITS];
    (0..count).for_each(|suffix| ends[packed.bits(suffix, 0, BUCKET_BITS)] += 1);
    if ends.iter().any(|&size| size as usize > LARGEST_BUCKET) {
        return None;
    }
    ends.iter_mut().fold(0, |start, size| start + std::mem::replace(size, start));
    // First the length of each suffix, bucket by bucket, and then in its place what it shares.
    let mut all = vec![0u32; count];
    for suffix in 0..count {
        let end = &mut ends[packed.bits(suffix, 0, BUCKET_BITS)];
        all[*end as usize] = (count - suffix) as u32;
        *end += 1;
    }
    let mut items = Vec::new();
    let mut start = 0;
    let mut last_bucket = 0;
    let mut last_length = 0;
    for (bucket, &end) in (0u32..).zip(&ends) {
        let shared = &mut all[std::mem::replace(&mut start, end as usize)..end as usize];
        if shared.is_empty() {
            continue;
        }
        items.clear();
        items.extend(shared.iter().map(|&length| u64::from(length)));
        shared[0] = (bucket ^ std::mem::replace(&mut last_bucket, bucket)).leading_zeros()
            - (32 - BUCKET_BITS as u32);
        packed.sort(&mut items, shared, BUCKET_BITS)?;
        for (shared, &item) in shared.iter_mut().zip(&items) {
            let whole = if packed.width == 1 { *shared } else { *shared / packed.width as u32 };
            *shared = whole.min(std::mem::replace(&mut last_length, item as u32));
        }
    }
    Some(all)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    #[test]
    fn both_ways_equal_sorting_the_suffixes_themselves() {
        for (seed, alphabet, zeros) in
            [(0, 2, 0), (1, 2, 70), (2, 3, 1), (3, 5, 20), (4, 100, 3), (5, 256, 9)]
        {
            let mut symbols: Vec<u8> = words(seed, 3000).iter().map(|word| (word % alphabet) as u8).collect();
            symbols[500..500 + 2 * zeros].fill(0);
            symbols.extend_from_within(1000..1100);
            symbols.extend(std::iter::repeat_n(0, zeros));
            let mut suffixes: Vec<&[u8]> = (0..symbols.len()).map(|from| &symbols[from..]).collect();
            suffixes.sort();
            let shared = |[left, right]: &[&[u8]; 2]| {
                left.iter().zip(*right).take_while(|(a, b)| a == b).count() as u32
            };
            let plain: Vec<u32> = [0].into_iter().chain(suffixes.array_windows().map(shared)).collect();
            assert_eq!(by_sorting(&symbols).unwrap(), plain);
            assert_eq!(by_suffix_array(&symbols), plain);
        }
        assert!(by_sorting(&[0, 1].repeat(5000)).is_none());
    }
}
