//! The LZ78Y predictor (6.3.10): of all contexts of 1 to 16 symbols in its dictionary, the one whose likeliest
//! successor has the highest count makes the guess, and of several the longest.
//!
//! A context enters the dictionary no later than any longer one that ends in it, so its counts are at least theirs.
//! The highest count is therefore always that of the shortest context, and longer ones only settle its ties. For that it
//! is enough to know, for each successor, which longer contexts have come before it every time.

use foldhash::HashSet;

use super::bound::PredictionRecord;

/// B of SP 800-90B, 6.3.10: the most symbols of a context.
pub(crate) const LONGEST: usize = 16;
/// The size of the dictionary in SP 800-90B, 6.3.10.
pub(super) const MOST_CONTEXTS: usize = 65_536;

/// The last 16 symbols, the latest lowest.
type History = u128;
/// Bit i stands for the context of i + 1 symbols.
type Lengths = u32;

fn shared(left: History, right: History) -> Lengths {
    (1 << ((left ^ right).trailing_zeros() / 8)) - 1
}

#[derive(Clone, Copy, Default)]
struct Successor {
    count: u32,
    /// The contexts of `history` that have all of that count too.
    lengths: Lengths,
    history: History,
}

/// What has followed one symbol.
#[derive(Clone, Default)]
struct Branch {
    /// The shortest context in the dictionary that ends in it: itself, unless the room ran out just then.
    root: Option<(History, Lengths)>,
    successors: Vec<Successor>,
    highest: u32,
    /// The successors that have that count.
    tied: Vec<u8>,
}

#[derive(Default)]
struct Dictionary(HashSet<(History, usize)>);

impl Dictionary {
    fn key(history: History, length: usize) -> (History, usize) {
        (history << (8 * (LONGEST - length)), length)
    }

    /// Adds the contexts of `history` while there is room, the longest first, and returns those that are new.
    fn add(&mut self, history: History) -> Lengths {
        let is_new =
            |&length: &usize| self.0.len() < MOST_CONTEXTS && self.0.insert(Self::key(history, length));
        (1..=LONGEST).rev().take_while(is_new).fold(0, |lengths, length| lengths | 1 << (length - 1))
    }

    fn known(&self, history: History) -> Lengths {
        let known = (1..=LONGEST).filter(|&length| self.0.contains(&Self::key(history, length)));
        known.fold(0, |lengths, length| lengths | 1 << (length - 1))
    }
}

pub(crate) fn lz78y(symbols: &[u8], alphabet: usize) -> PredictionRecord {
    let mut record = PredictionRecord::default();
    let mut dictionary = Dictionary::default();
    let empty = Branch { successors: vec![Successor::default(); alphabet], ..Branch::default() };
    let mut branches = vec![empty; alphabet];
    let push = |history: History, &symbol: &u8| history << 8 | History::from(symbol);
    let mut history = symbols[..LONGEST].iter().fold(0, push);
    for symbol in &symbols[LONGEST..] {
        let branch = &mut branches[usize::from(history as u8)];
        let added = if dictionary.0.len() < MOST_CONTEXTS { dictionary.add(history) } else { 0 };
        if branch.root.is_none() && added != 0 {
            branch.root = Some((history, 1 << added.trailing_zeros()));
        }
        if branch.root.is_some_and(|(root, length)| length == 1 || shared(root, history) & length != 0) {
            let longest = |&&tied: &&u8| {
                let successor = &branch.successors[usize::from(tied)];
                ((successor.lengths & shared(successor.history, history)).checked_ilog2(), tied)
            };
            let guess = if branch.tied.len() > 1 {
                branch.tied.iter().max_by_key(longest)
            } else {
                branch.tied.first()
            };
            record.note(guess == Some(symbol));
            branch.count(*symbol, history, &dictionary);
        } else {
            record.note(false);
        }
        history = push(history, symbol);
    }
    record
}

impl Branch {
    fn count(&mut self, symbol: u8, history: History, dictionary: &Dictionary) {
        let successor = &mut self.successors[usize::from(symbol)];
        if successor.count == 0 {
            successor.history = history;
            successor.lengths = dictionary.known(history);
        } else if successor.lengths > 1 {
            successor.lengths &= shared(successor.history, history);
        }
        successor.count += 1;
        if successor.count > self.highest {
            self.highest = successor.count;
            self.tied.clear();
        }
        if successor.count == self.highest {
            self.tied.push(symbol);
        }
    }
}
