//! The draws that tokens may have been made of: one for each character, byte or word, or for each token.

use num_bigint::BigUint;

use crate::words::outcomes::Tokens;

const CHARACTER: &str = "each character";
const GROUP: &str = "every few characters";
const BYTE: &str = "each byte";
const WORD: &str = "each 32 bits";
const TOKEN: &str = "each token, or each part of it";

/// No draw gives more characters.
const MAX_GROUP: usize = 13;
/// No check of [`Picks`] needs more.
const MAX_PICKS: usize = 1500;
/// Each symbol has a bit in a `u128`.
const MAX_SYMBOLS: usize = 128;

/// Numbers from 0 to one less than `radix`, in the order of their drawing.
pub(super) struct Picks {
    pub digits: Vec<u64>,
    pub radix: u64,
    pub picked: &'static str,
}

/// The same where the order of the alphabet need not be known. Each symbol is below `size`.
pub(super) struct Symbols {
    pub symbols: Vec<u8>,
    pub size: usize,
    pub picked: &'static str,
    /// Whether a token gives only one, so that several draws may lie between two.
    pub is_sparse: bool,
}

/// The place of each character in an `order`.
fn ranks(order: &[u8]) -> [u8; 256] {
    let mut ranks = [0; 256];
    order.iter().zip(0..).for_each(|(&character, rank)| ranks[usize::from(character)] = rank);
    ranks
}

pub(super) fn symbols(layout: &Tokens, tokens: &[Vec<u8>]) -> Vec<Symbols> {
    let order = &layout.orders[0];
    let rank = ranks(order);
    let of = |picked, size, symbols| Symbols { symbols, size, picked, is_sparse: picked == TOKEN };
    let mut all = vec![of(
        CHARACTER,
        order.len(),
        tokens.iter().flatten().map(|&character| rank[usize::from(character)]).collect(),
    )];
    // The first characters of a number tell its top bit, and the last its lowest.
    let (radix, starts) = numbers(layout, tokens, order, MAX_SYMBOLS as u64);
    all.push(of(TOKEN, radix as usize, starts.map(|start| start as u8).collect()));
    all.push(of(
        TOKEN,
        order.len(),
        tokens.iter().map(|token| rank[usize::from(token[token.len() - 1])]).collect(),
    ));
    let length = layout.places.len();
    for group in (3..=MAX_GROUP.min(length / 3)).filter(|&group| length.is_multiple_of(group)) {
        let firsts = tokens.iter().flatten().step_by(group);
        all.push(of(GROUP, order.len(), firsts.map(|&character| rank[usize::from(character)]).collect()));
    }
    if order.len().is_power_of_two() {
        let top_and_lowest = |byte: u8| byte >> 7 << 1 | byte & 1;
        all.push(of(
            BYTE,
            4,
            tokens
                .iter()
                .flat_map(|token| bytes(&digits(layout, token, &rank), order.len().ilog2()))
                .map(top_and_lowest)
                .collect(),
        ));
    }
    all
}

/// Each token's first places as one number, as many as have at `most` so many values, and how many those have.
fn numbers<'a>(
    layout: &Tokens,
    tokens: &'a [Vec<u8>],
    order: &[u8],
    most: u64,
) -> (u64, impl Iterator<Item = u64> + use<'a>) {
    let mut radix = 1;
    let mut places = Vec::new();
    for place in &layout.places {
        let own: Vec<u8> =
            order.iter().copied().filter(|character| place.characters.contains(character)).collect();
        if radix * own.len() as u64 > most {
            break;
        }
        radix *= own.len() as u64;
        places.push((own.len() as u64, ranks(&own)));
    }
    let number = move |token: &Vec<u8>| {
        places.iter().zip(token).fold(0, |number, ((size, rank), &character)| {
            number * size + u64::from(rank[usize::from(character)])
        })
    };
    (radix, tokens.iter().map(number))
}

/// The digits of a `token`, with those that are fixed put back.
fn digits(layout: &Tokens, token: &[u8], rank: &[u8; 256]) -> Vec<u8> {
    let mut characters = token.to_vec();
    layout.fixed_digits.iter().rev().for_each(|&(before, digit)| characters.insert(before, digit));
    characters.into_iter().map(|character| rank[usize::from(character)]).collect()
}

/// The whole bytes that `digits` of so many `bits` spell, as in hexadecimal or base64.
fn bytes(digits: &[u8], bits: u32) -> Vec<u8> {
    let bit = |at: usize| digits[at / bits as usize] >> (bits as usize - 1 - at % bits as usize) & 1;
    (0..digits.len() * bits as usize / 8)
        .map(|byte| (8 * byte..8 * byte + 8).fold(0, |byte, at| byte << 1 | bit(at)))
        .collect()
}

/// All readings of the tokens, for an alphabet in this `order`.
pub(super) fn in_order(layout: &Tokens, tokens: &[Vec<u8>], order: &[u8]) -> Vec<Picks> {
    let rank = ranks(order);
    let of = |picked, radix, digits: &mut dyn Iterator<Item = u64>| Picks {
        digits: digits.take(MAX_PICKS).collect(),
        radix,
        picked,
    };
    let mut all = vec![of(
        CHARACTER,
        order.len() as u64,
        &mut tokens.iter().flatten().map(|&character| rank[usize::from(character)].into()),
    )];
    let (radix, mut starts) = numbers(layout, tokens, order, 1 << 32);
    all.push(of(TOKEN, radix, &mut starts));

    let spelt = || tokens.iter().map(|token| digits(layout, token, &rank));
    if order.len().is_power_of_two() {
        let bytes = || spelt().map(|digits| bytes(&digits, order.len().ilog2()));
        all.push(of(BYTE, 256, &mut bytes().flatten().map(u64::from)));
        for word in [u32::from_be_bytes, u32::from_le_bytes] {
            let padded =
                |four: &[u8]| word(std::array::from_fn(|at| four.get(at).copied().unwrap_or(0))).into();
            all.push(of(
                WORD,
                1 << 32,
                &mut bytes().flat_map(|bytes| Vec::from_iter(bytes.chunks(4).map(padded))),
            ));
        }
    }

    // A wide number is drawn from its lowest word on, and its highest has the top bits of a draw.
    let enough = MAX_PICKS / (layout.bits as usize / 32).max(1);
    let wide: Vec<BigUint> = spelt()
        .take(enough)
        .filter_map(|digits| BigUint::from_radix_be(&digits, order.len() as u32))
        .collect();
    let bits = wide.iter().map(BigUint::bits).max().unwrap_or(0).max(1);
    let words = |number: &BigUint| {
        let mut words = number.to_u32_digits();
        words.resize(bits.div_ceil(32) as usize, 0);
        words.last_mut().into_iter().for_each(|highest| *highest <<= bits.wrapping_neg() % 32);
        words
    };
    all.push(of(WORD, 1 << 32, &mut wide.iter().flat_map(words).map(u64::from)));
    // Java's `nextLong` draws its high half first.
    all.push(of(
        WORD,
        1 << 32,
        &mut wide.iter().flat_map(|number| words(number).into_iter().rev()).map(u64::from),
    ));
    all
}
