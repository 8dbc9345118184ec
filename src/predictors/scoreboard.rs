//! A panel of predictors, of which the one that has been right most often is believed.

use super::bound::PredictionRecord;
use crate::kernels::bits::places;

pub(super) struct Scoreboard<const N: usize> {
    scores: [usize; N],
    pub leader: usize,
    pub record: PredictionRecord,
}

impl<const N: usize> Scoreboard<N> {
    pub fn new() -> Self {
        Self { scores: [0; N], leader: 0, record: PredictionRecord::default() }
    }

    /// Takes 64 steps, the first in the lowest bit. `hits` has those at which each predictor was right, and `guesses`
    /// gives those at which one had a guess. Having none does not end a run, as in NIST's program.
    ///
    /// One that draws level with the leader takes over, and of several the last.
    #[inline(always)]
    pub fn advance(&mut self, hits: &[u64; N], guesses: impl Fn(usize) -> u64) {
        let leader = self.leader;
        let mut rivals = [0u8; N];
        let mut count = 0;
        let best = self.scores[leader];
        let misses = !hits[leader];
        for (predictor, (&score, &hits)) in self.scores.iter().zip(hits).enumerate() {
            // Most are too far behind to draw level within these steps.
            if score + 64 >= best && score + (hits & misses).count_ones() as usize >= best {
                rivals[count] = predictor as u8;
                count += 1;
            }
        }
        if count == 1 && guesses(leader) == u64::MAX {
            self.record.note_all(hits[leader]);
        } else {
            let mut scores = self.scores;
            let mut best = best;
            let rivals = rivals[..count].iter().map(|&rival| usize::from(rival));
            for step in places(rivals.clone().fold(0, |any, rival| any | guesses(rival))) {
                if guesses(self.leader) >> step & 1 == 1 {
                    self.record.note(hits[self.leader] >> step & 1 == 1);
                }
                for rival in rivals.clone() {
                    let is_hit = hits[rival] >> step & 1 == 1;
                    scores[rival] += usize::from(is_hit);
                    self.leader = if is_hit & (scores[rival] >= best) { rival } else { self.leader };
                    best = best.max(scores[rival]);
                }
            }
        }
        self.scores.iter_mut().zip(hits).for_each(|(score, hits)| *score += hits.count_ones() as usize);
    }
}
