//! The MultiMMC predictor (6.3.9): Markov chains of order 1 to 16, each guessing what has most often followed its
//! context, and of several the largest.

use foldhash::HashMap;

use super::bound::PredictionRecord;
use super::scoreboard::Scoreboard;
use crate::kernels::bits::{flags, places};
use crate::kernels::vectorized;

/// D of SP 800-90B, 6.3.9: the predictor has a Markov model of each order up to this.
const ORDERS: usize = 16;
/// A chain counts no more pairs of a context and a symbol than this.
pub(super) const MOST_PAIRS: usize = 100_000;

/// Its record, and the order that it came to believe.
pub(crate) fn markov_chains(symbols: &[u8], alphabet: usize) -> (PredictionRecord, usize) {
    if alphabet == 2 { of_bits(symbols) } else { of_symbols(symbols) }
}

/// A context is known by its number. Its key is the number of the context that is one shorter, and its oldest symbol.
#[derive(Default)]
struct Chain {
    numbers: HashMap<u32, u32>,
    contexts: Vec<Context>,
    /// The counts of the symbols that are not their context's guess.
    others: HashMap<u32, u32>,
    pairs: usize,
    /// The last place at which there was room.
    open_until: usize,
}

struct Context {
    count: u32,
    guess: u8,
    /// Where it came, if only once. Most do, and the longer contexts there are not entered until it comes again.
    only_at: Option<u32>,
}

impl Chain {
    fn take_room(&mut self, at: usize) -> bool {
        let has_room = self.pairs < MOST_PAIRS;
        if has_room {
            self.pairs += 1;
            self.open_until = at;
        }
        has_room
    }

    fn enter(&mut self, key: u32, symbol: u8, at: usize) {
        self.numbers.insert(key, self.contexts.len() as u32);
        self.contexts.push(Context { count: 1, guess: symbol, only_at: Some(at as u32) });
    }

    fn count(&mut self, number: u32, symbol: u8, at: usize) {
        let pair = |symbol: u8| number << 8 | u32::from(symbol);
        let context = &mut self.contexts[number as usize];
        if symbol == context.guess {
            context.count += 1;
            return;
        }
        let count = match self.others.get_mut(&pair(symbol)) {
            Some(count) => count,
            None if self.pairs < MOST_PAIRS => {
                self.pairs += 1;
                self.open_until = at;
                self.others.entry(pair(symbol)).or_insert(0)
            }
            None => return,
        };
        *count += 1;
        if (*count, symbol) > (context.count, context.guess) {
            let former = (
                std::mem::replace(&mut context.count, *count),
                std::mem::replace(&mut context.guess, symbol),
            );
            self.others.insert(pair(former.1), former.0);
        }
    }
}

fn of_symbols(symbols: &[u8]) -> (PredictionRecord, usize) {
    let mut board = Scoreboard::<ORDERS>::new();
    let mut chains = <[Chain; ORDERS]>::default();
    for (start, block) in (0..).step_by(64).zip(symbols.chunks(64)) {
        // Order by order, so that the lookups of different steps can overlap. `shorter` has each step's last context.
        let mut hits = [0; ORDERS];
        let mut guesses = [0; ORDERS];
        let mut shorter = [(0, None); 64];
        let mut known = u64::MAX >> (64 - block.len());
        for ((order, chain), (hits, guesses)) in (1..).zip(&mut chains).zip(hits.iter_mut().zip(&mut guesses))
        {
            let steps = if chain.pairs < MOST_PAIRS { u64::MAX >> (64 - block.len()) } else { known };
            for step in places(steps).filter(|step| start + step >= order) {
                let at = start + step;
                let (number, only_at) = shorter[step];
                if known >> step & 1 == 0 {
                    chain.take_room(at);
                    continue;
                }
                let key = |at: usize| number << 8 | u32::from(symbols[at - order]);
                if let Some(earlier) =
                    only_at.map(|at: u32| at as usize).filter(|at| (order..=chain.open_until).contains(at))
                {
                    chain.enter(key(earlier), symbols[earlier], earlier);
                }
                if let Some(&number) = chain.numbers.get(&key(at)) {
                    let context = &mut chain.contexts[number as usize];
                    shorter[step] = (number, context.only_at.take());
                    *guesses |= 1 << step;
                    *hits |= u64::from(context.guess == block[step]) << step;
                    chain.count(number, block[step], at);
                } else if chain.take_room(at) {
                    chain.enter(key(at), block[step], at);
                }
            }
            known = *guesses;
        }
        board.advance(&hits, |index| guesses[index]);
    }
    (board.record, board.leader + 1)
}

/// For each context of bits, 1 + 2·(ones - zeros) of what has followed it, or 0 if nothing has. A context of order d
/// is at 2^d + its bits.
struct ContextBalances {
    all: Box<[i32; 2 << ORDERS]>,
    /// Only the last chain can run out of room. These are the pairs that it counts.
    is_counted: Box<[bool; 2 << ORDERS]>,
    room: usize,
}

impl ContextBalances {
    /// Counts the `bit` after the first so many `orders`, and notes how each leant before at this `step` of `before`.
    #[inline(always)]
    fn learn(
        &mut self,
        history: usize,
        bit: u8,
        orders: usize,
        step: usize,
        before: &mut [[i32; 64]; ORDERS],
    ) {
        let change = 4 * i32::from(bit) - 2;
        let place = |order: usize| 1 << order | history & ((1 << order) - 1);
        for order in 1..ORDERS.min(orders + 1) {
            let leaning = &mut self.all[place(order) % (2 << ORDERS)];
            before[order - 1][step] = *leaning;
            *leaning = (*leaning | 1).wrapping_add(change);
        }
        if orders == ORDERS {
            let pair = &mut self.is_counted[(history << 1 | usize::from(bit)) % (2 << ORDERS)];
            if self.room > 0 && !*pair {
                *pair = true;
                self.room -= 1;
            }
            let leaning = &mut self.all[place(ORDERS)];
            let counted = i32::from(*pair);
            before[ORDERS - 1][step] = *leaning;
            *leaning = (*leaning | counted).wrapping_add(change & -counted);
        }
    }
}

fn zeroed<T: Clone + Default + std::fmt::Debug, const N: usize>() -> Box<[T; N]> {
    vec![T::default(); N].try_into().expect("it has that length")
}

vectorized! {
    fn of_bits(bits: &[u8]) -> (PredictionRecord, usize) {
        let mut leanings = ContextBalances { all: zeroed(), is_counted: zeroed(), room: MOST_PAIRS };
        let mut board = Scoreboard::<ORDERS>::new();
        let mut history = 0;
        let mut before = [[0; 64]; ORDERS];
        for (start, block) in (0..).step_by(64).zip(bits.chunks(64)) {
            let mut ones = 0;
            for (step, &bit) in block.iter().enumerate().take(64) {
                match start + step {
                    ORDERS.. => leanings.learn(history, bit, ORDERS, step, &mut before),
                    few => leanings.learn(history, bit, few, step, &mut before),
                }
                history = history << 1 | usize::from(bit);
                ones |= u64::from(bit) << step;
            }
            let mut hits = [0; ORDERS];
            let mut guesses = [0; ORDERS];
            for (index, before) in before.iter().enumerate() {
                guesses[index] = flags(|step| before[step] != 0) & u64::MAX >> (64 - block.len());
                hits[index] = (flags(|step| before[step] < 0) ^ ones) & guesses[index];
            }
            board.advance(&hits, |index| guesses[index]);
        }
        (board.record, board.leader + 1)
    }
}
