//! The characters that each random place of a token is drawn from.
//!
//! A place is held to the whole alphabet, unless it lacks characters in a way that a design explains: it has only digits,
//! say, or is the first digit of a number. Each explanation has a cost, which is the logarithm of its odds against, and the
//! cheapest counts. What none explains is left for the tests to find.

use statrs::function::factorial::ln_binomial;

use crate::stats::{Binomial, Pearson};
use crate::words::outcomes::RandomPlace;
use crate::words::outcomes::alphabets::{class_of, known, orders};

/// The costs of taking a place for a first digit, and for one with an alphabet of its own. Chance makes them pay once in
/// a million places, and a place that they do not pay for is too nearly even to fail.
const LEADING_COST: f64 = 14.0;
const OWN_ALPHABET_COST: f64 = 15.0;
/// The logarithm of a tail beyond which a place is taken to be uneven by design. That only leaves it, or a few tokens, untested.
const LN_UNEVEN: f64 = -6.0;
/// The variant of a UUID.
const VARIANTS: [&[u8]; 2] = [b"89ab", b"89AB"];

/// What the first tokens have at a place that is neither fixed nor part of a clock.
pub(super) struct Seen {
    pub at: usize,
    pub counts: [u64; 256],
    pub follows_clock: bool,
}

impl Seen {
    fn characters(&self) -> Vec<u8> {
        (0..=u8::MAX).filter(|&character| self.count(character) > 0).collect()
    }

    fn count(&self, character: u8) -> u64 {
        self.counts[usize::from(character)]
    }

    fn total(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// Of writing what was seen with these `characters`.
    fn cost(&self, characters: &[u8]) -> f64 {
        let is_covered =
            characters.iter().map(|&character| self.count(character)).sum::<u64>() == self.total();
        if is_covered { self.total() as f64 * (characters.len() as f64).ln() } else { f64::INFINITY }
    }

    fn is_even(&self, characters: &[u8]) -> bool {
        let counts: Vec<u64> = characters.iter().map(|&character| self.count(character)).collect();
        counts.len() > 1 && Pearson::uniform(&counts).limit.ln_upper > LN_UNEVEN
    }

    /// Whether the last of these `characters` comes too seldom for an even share.
    fn is_last_rare(&self, characters: &[u8]) -> bool {
        let last = Binomial { trials: self.total(), chance: 1.0 / characters.len() as f64 };
        last.tails(self.count(characters[characters.len() - 1])).ln_lower < LN_UNEVEN
    }
}

pub(super) fn union(places: &[Seen]) -> Vec<u8> {
    (0..=u8::MAX).filter(|&character| places.iter().any(|place| place.count(character) > 0)).collect()
}

/// The characters that were seen, or a named alphabet whose other characters can have stayed away by chance.
pub(super) fn completed(places: &[Seen]) -> Vec<u8> {
    let seen = union(places);
    let drawn: u64 = places.iter().map(Seen::total).sum();
    let is_likely = |alphabet: &Vec<u8>| {
        seen.iter().all(|character| alphabet.contains(character))
            && drawn as f64 * (alphabet.len() as f64 / seen.len() as f64).ln() < 8.0
    };
    known().into_iter().filter(is_likely).min_by_key(Vec::len).unwrap_or(seen)
}

/// What each of these places is, in tokens of this `alphabet`. If the user has `stated` that, no part has one of its own.
pub(super) fn random_places(seen: &[Seen], alphabet: &[u8], is_stated: bool) -> Vec<RandomPlace> {
    let fields = || seen.chunk_by(|left, right| left.at + 1 == right.at);
    let mut others: Vec<Vec<u8>> = Vec::new();
    if !is_stated {
        let of_classes = |classes: u8| {
            alphabet.iter().copied().filter(|&character| classes >> class_of(character) & 1 == 1).collect()
        };
        others.extend((1..15).map(of_classes));
        others.extend(
            known().into_iter().filter(|named| named.iter().all(|character| alphabet.contains(character))),
        );
        others.extend(fields().filter(|field| field.len() > 1).map(union));
        others.retain(|other| other.len() > 1);
    }
    // A character that no place has is no sign of a design, so the costs leave it out.
    let all = union(seen);
    let base = |place: &Seen| {
        let whole = if is_stated { &all } else { alphabet };
        let own = others.iter().map(|other| (place.cost(other) + OWN_ALPHABET_COST, &other[..]));
        let cheapest = own.min_by(|left, right| left.0.total_cmp(&right.0));
        cheapest.filter(|own| own.0 < place.cost(whole)).unwrap_or((place.cost(whole), alphabet))
    };
    let mut places = Vec::new();
    for field in fields() {
        let bases: Vec<(f64, &[u8])> = field.iter().map(base).collect();
        for (index, place) in field.iter().enumerate() {
            let is_first = index == 0;
            let is_at_an_end = is_first || index + 1 == field.len();
            let (mut cost, characters) = bases[index];
            let mut found = even(place.at, characters.into());

            let own = place.characters();
            let own_cost =
                place.cost(&own) + ln_binomial(characters.len() as u64, own.len() as u64) + LEADING_COST;
            if own_cost < cost && (is_at_an_end || VARIANTS.contains(&&own[..])) {
                cost = own_cost;
                found = RandomPlace {
                    even: if place.is_even(&own) { own.len() } else { 0 },
                    ..even(place.at, own)
                };
            }

            // Within a field, a number is believed only if three more digits follow.
            let next: Vec<&[u8]> = bases[index + 1..].iter().take(3).map(|base| base.1).collect();
            let is_full = |later: usize| {
                field.get(index + later).is_some_and(|later| {
                    later.cost(&later.characters()) + 2.0 * LEADING_COST + next[0].len() as f64 * 0.7
                        > later.cost(next[0])
                })
            };
            let may_lead = !next.is_empty() && (is_first || (1..=3).all(is_full));
            if let Some((leading_cost, leading)) =
                may_lead.then(|| as_leading(place, next[0], &all, is_first)).flatten()
                && leading_cost <= cost
                && (is_first
                    || leads_whole_bytes(leading.characters.len(), next[0].len(), field.len() - index))
            {
                found = leading;
            }
            // The end of a clock is not certain.
            if place.follows_clock && !found.is_leading {
                found.even = 0;
            }
            places.push(found);
        }
    }
    places
}

/// Whether a number of whole bytes, or a signed integer, can have so many `first` digits, in at `most` so many places.
fn leads_whole_bytes(first: usize, radix: usize, most: usize) -> bool {
    let fits = |places: usize| {
        let bits = |digits: f64| digits.log2() + (places - 1) as f64 * (radix as f64).log2();
        // The largest first digit may be too rare to have come.
        let possible = bits(first as f64 - 1.0).ceil() as u32..=(bits(first as f64 + 1.0) + 1e-9) as u32;
        possible.into_iter().any(|bits| bits % 8 == 0 || bits % 32 == 31)
    };
    (4..=most).any(fits)
}

fn even(at: usize, characters: Vec<u8>) -> RandomPlace {
    RandomPlace { at, even: characters.len(), characters, is_leading: false }
}

/// The place as the first digit of a number with these `digits`, and the cost of that. `all` were seen at some place.
fn as_leading(place: &Seen, digits: &[u8], all: &[u8], is_first: bool) -> Option<(f64, RandomPlace)> {
    let own = place.characters();
    let run_in = |order: Vec<u8>| {
        let start = usize::from(!own.contains(&order[0]));
        let run = order.get(start..=order.iter().rposition(|digit| own.contains(digit))?)?.to_vec();
        let used: Vec<u8> = run.iter().copied().filter(|digit| all.contains(digit)).collect();
        let cost = match run.len() == order.len() {
            true if is_first && place.is_last_rare(&run) && place.count(run[run.len() - 1]) > 0 => {
                place.cost(&used) - 1e-6
            }
            _ => place.cost(&used) + LEADING_COST,
        };
        (run.len() > 1).then_some((cost, run))
    };
    let (cost, run) =
        orders(digits).into_iter().filter_map(run_in).min_by(|left, right| left.0.total_cmp(&right.0))?;
    // Where a whole number of bits is left for the first digit, it is as even as the others.
    let is_whole_bits =
        digits.len().is_power_of_two() && run.len().is_power_of_two() && !place.is_last_rare(&run);
    let found = if is_whole_bits {
        even(place.at, run)
    } else {
        RandomPlace { even: run.len() - 1, is_leading: true, ..even(place.at, run) }
    };
    Some((cost, found))
}
