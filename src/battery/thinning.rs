//! Which stretches of the stream an open-ended test reads, where it is too costly to read them all.

/// Thinning keeps or skips stretches of this many words, which is longer than any test's memory of them.
pub(super) const STRETCH: u64 = 1 << 20;
/// Where thinning begins early, the stretches are shortened until about so many come before it.
const LEAST_STRETCHES: u64 = 32;

/// A test reads all of the first words, and from there one stretch in every few. This holds for any source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Subsampling {
    pub after: Unthinned,
    pub one_in: u64,
    pub phase: Phase,
    /// In words, and at most [`STRETCH`].
    pub shortest_stretch: u64,
}

/// How much is read before the thinning begins.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unthinned {
    Bytes(u64),
    Words(u64),
}

/// Which stretch of each group is read.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Phase {
    /// A hash picks it, so that no period of the source can hide.
    Hashed { salt: u64 },
    /// Those whose number leaves this remainder.
    Fixed(u64),
}

/// A [`Subsampling`] of one source.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thinning {
    /// The words of a stretch.
    length: u64,
    /// The stretches that are all read.
    whole: u64,
    one_in: u64,
    phase: Phase,
}

impl Subsampling {
    pub const NONE: Self =
        Self { after: Unthinned::Words(0), one_in: 1, phase: Phase::Fixed(0), shortest_stretch: STRETCH };

    /// For words of so many bytes.
    pub fn thinning(self, word_bytes: u64) -> Thinning {
        let words = match self.after {
            Unthinned::Bytes(bytes) => bytes.div_ceil(word_bytes),
            Unthinned::Words(words) => words,
        };
        let length = (words / LEAST_STRETCHES).next_power_of_two().clamp(self.shortest_stretch, STRETCH);
        Thinning { length, whole: words.div_ceil(length), one_in: self.one_in, phase: self.phase }
    }
}

impl Thinning {
    pub const NONE: Self = Self { length: STRETCH, whole: 0, one_in: 1, phase: Phase::Fixed(0) };

    /// The stretch that is read of the `group`-th `one_in` after the whole ones.
    fn picked(self, group: u64) -> u64 {
        let within = match self.phase {
            Phase::Fixed(remainder) => (remainder + self.one_in - self.whole % self.one_in) % self.one_in,
            // SplitMix64's mixer. A salt is the index of a test, and so has at most 12 bits.
            Phase::Hashed { salt } => {
                let mixed = (group << 12 ^ salt).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
                ((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) % self.one_in
            }
        };
        self.whole + group * self.one_in + within
    }

    /// The position of the word that is read after so many others.
    pub fn position_of(self, read: u64) -> u64 {
        match (read / self.length).checked_sub(self.whole) {
            Some(group) => self.picked(group) * self.length + read % self.length,
            None => read,
        }
    }

    /// The words that are read before one that is, at this `position`.
    pub fn read_before(self, position: u64) -> u64 {
        match (position / self.length).checked_sub(self.whole) {
            Some(later) => (self.whole + later / self.one_in) * self.length + position % self.length,
            None => position,
        }
    }

    /// Whether the word at `position` is read, and for how many words at least that stays so.
    pub fn stretch_at(self, position: u64) -> (bool, u64) {
        let stretch = position / self.length;
        let is_read = stretch < self.whole || self.picked((stretch - self.whole) / self.one_in) == stretch;
        (is_read, self.length - position % self.length)
    }

    /// The first word that is read from `position` on.
    pub fn next_read(self, position: u64) -> u64 {
        let stretch = position / self.length;
        if stretch < self.whole {
            return position;
        }
        let group = (stretch - self.whole) / self.one_in;
        let picked = self.picked(group);
        let next = if picked >= stretch { picked } else { self.picked(group + 1) };
        position.max(next * self.length)
    }

    /// Whether a test that leans at `position` is given the words that it would skip before twice that.
    pub fn follows_leads_at(self, position: u64) -> bool {
        matches!(self.phase, Phase::Hashed { .. })
            && self.one_in > 1
            && 2 * position > self.whole * self.length
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hash_picks_one_stretch_of_each_group_and_every_phase_in_time() {
        let after = Unthinned::Bytes(1 << 28);
        let thinning =
            Subsampling { after, one_in: 16, phase: Phase::Hashed { salt: 3 }, shortest_stretch: 1 }
                .thinning(4);
        let read: Vec<u64> =
            (0..64 + 16 * 400).filter(|stretch| thinning.stretch_at(stretch * STRETCH + 5).0).collect();
        assert!(read.len() == 64 + 400 && read[..64].iter().copied().eq(0..64));
        assert!(
            (0..)
                .zip(&read)
                .all(|(count, stretch)| thinning.position_of(count * STRETCH + 5) == stretch * STRETCH + 5)
        );
        assert!(
            (0..464 * STRETCH)
                .step_by(99_991)
                .all(|count| thinning.read_before(thinning.position_of(count)) == count)
        );
        assert!((0..16).all(|phase| read[64..].iter().filter(|stretch| *stretch % 16 == phase).count() > 10));
    }
}
