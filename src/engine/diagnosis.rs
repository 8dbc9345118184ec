//! The commonest cause of a failure is no flaw in the generator, but words that are narrower than stated.

use crate::input::Stored;
use crate::message::{Message, message};
use crate::options::{BITS, FORMAT, LAW, RANGE};
use crate::source::Origin;

/// Sound words leave a gap this many times its mean, at an end of their range, once in e^40 times.
const LARGE_GAP: u128 = 40;
const MAX_PERIOD: usize = 1024;

/// What the first words of a source suggest, should it fail.
pub(super) enum Diagnosis {
    /// It may well be a fault, such as a bit that is stuck.
    Symptom(Message),
    /// They are most likely values of another kind, such as dice or floats.
    OtherValues(Message),
}

impl Diagnosis {
    pub fn message(&self) -> &Message {
        match self {
            Self::Symptom(message) | Self::OtherValues(message) => message,
        }
    }
}

/// A flag is named only if it can change the `words`.
pub(super) fn diagnose(words: &[u64], origin: &Origin, stored: Stored) -> Option<Diagnosis> {
    if words.len() < 128 {
        return None;
    }
    // No flag mends a cycle, so it must not be taken for a narrow range.
    let repeats_after = |&period: &usize| words[period..] == words[..words.len() - period];
    let (count, bits) = (words.len(), origin.bits);
    let has_bits = origin.reading.as_ref().is_some_and(|reading| reading.bits.is_some());
    match ((1..=MAX_PERIOD.min(count / 2)).find(repeats_after), stored) {
        (Some(1), _) => Some(Diagnosis::Symptom(
            format!("The first {count} words are all {:#x}: the source is stuck.", words[0]).into(),
        )),
        (Some(period), _) => Some(Diagnosis::Symptom(message!(
            "The first {count} words repeat every {period}: the source is stuck in a cycle."
        ))),
        (_, Stored::Bits) => None,
        (_, Stored::Bytes { big_endian })
            if !has_bits
                && words.iter().any(|word| (word ^ words[0]) & 0xff != 0)
                && let Some(hint) = miscut(words, origin, big_endian) =>
        {
            Some(hint)
        }
        _ => narrowed(words, bits, has_bits),
    }
}

/// How values fall short of their words.
enum Narrowing {
    Bits(u32),
    /// The least and the most that were seen.
    Range(u64, u64),
}

impl Narrowing {
    /// Whether the values lack a good part of a word of so many `bits`. Weak low bits, read as the top ones, leave small gaps.
    fn is_plain(&self, bits: u32) -> bool {
        match *self {
            Self::Bits(_) => true,
            Self::Range(least, most) => 32 * u128::from(most - least) < 31 << bits,
        }
    }

    /// Values that are even in a range are seldom a fault, and a top bit that is never set often is.
    fn diagnosis(&self, values: &[u64], bits: u32, message: Message) -> Diagnosis {
        match self {
            Self::Range(..) if self.is_plain(bits) && is_even(values) => Diagnosis::OtherValues(message),
            _ => Diagnosis::Symptom(message),
        }
    }

    fn of(values: &[u64], bits: u32) -> Option<Self> {
        let (least, most) = (*values.iter().min()?, *values.iter().max()?);
        let used = (64 - most.leading_zeros()).max(1);
        let is_large = |gap: u128| gap * values.len() as u128 > LARGE_GAP << used;
        if is_large(least.into()) || is_large((1 << used) - 1 - u128::from(most)) || least > 0 && used < 8 {
            Some(Self::Range(least, most))
        } else {
            (used < bits).then_some(Self::Bits(used))
        }
    }

    /// The flag for `count` such values. In a wide range they stop short of the ends, and ends that are only near
    /// would fail sound values. So a range is named only where they come far closer to round ones than chance would.
    fn flag(&self, count: usize) -> Option<Message> {
        let (least, most) = match *self {
            Self::Bits(bits) => return Some(BITS.with(bits)),
            Self::Range(least, most) => (u128::from(least), u128::from(most)),
        };
        let gap = 20 * (most - least) / count as u128;
        if gap == 0 {
            return Some(RANGE.with(format_args!("{least}..{most}")));
        }
        let steps = || (0..20).rev().map(|digits| 10u128.pow(digits)).filter(|&step| step >= 20 * gap);
        let high = steps().map(|step| most.div_ceil(step) * step).find(|high| high - most <= gap)?;
        let low = steps().map(|step| least / step * step).find(|low| least - low <= gap)?;
        // A round number of values runs from 0 to 999, or from 1 to 1000.
        let past = u128::from(most == high);
        Some(RANGE.with(format_args!("{}..{}", (low + past).min(least), high + past - 1)))
    }
}

fn narrowed(words: &[u64], bits: u32, has_bits: bool) -> Option<Diagnosis> {
    let varying = words.iter().fold(0, |varying, word| varying | word ^ words[0]);
    let (constant_low, constant_top) = (varying.trailing_zeros(), bits - (64 - varying.leading_zeros()));
    let constant = |count: u32, end| {
        if count == 1 { format!("The {end} bit is") } else { format!("The {end} {count} bits are") }
    };
    if constant_low > 0 && constant_top == 0 {
        let (low, rest) = (constant(constant_low, "low"), bits - constant_low);
        return Some(Diagnosis::Symptom(message!(
            "{low} constant. If the values are shifted up, shift them down and give {}.",
            BITS.with(rest)
        )));
    }
    let Some(narrowing) = Narrowing::of(words, bits) else {
        return signed(words, bits).map(Diagnosis::Symptom);
    };
    let message = match narrowing {
        Narrowing::Bits(used) => {
            let top = constant(bits - used, "top");
            message!(
                "{top} constant zero. If the values have {used} bits by design, give {}.",
                BITS.with(used)
            )
        }
        Narrowing::Range(least, most) => {
            let top = if constant_top > 0 {
                format!("{} constant. ", constant(constant_top, "top"))
            } else {
                String::new()
            };
            let instead = if has_bits { message!(" in place of {}", BITS) } else { Message::default() };
            let flag = narrowing
                .flag(words.len())
                .map_or(message!(" with {}", RANGE), |flag| message!(", such as {}", flag));
            message!(
                "{top}The values look range-limited: the first ones run from {least} to {most}. If that is by design, give the true ends{}{}.",
                instead,
                flag
            )
        }
    };
    Some(narrowing.diagnosis(words, bits, message))
}

/// Signed values that are narrower than their words repeat their sign in the top bits.
fn signed(words: &[u64], bits: u32) -> Option<Message> {
    let spare = |word: &u64| {
        let top = word << (64 - bits);
        top.leading_zeros().max(top.leading_ones()).min(bits) - 1
    };
    let spare = words.iter().map(spare).min().filter(|&spare| spare > 0)?;
    let used = bits - spare;
    let shifted: Vec<u64> = words.iter().map(|word| word & u64::MAX >> (64 - used)).collect();
    (used >= 8 && is_even(&shifted)).then(|| {
        let alike = spare + 1;
        message!(
            "The top {alike} bits are always alike. If the values are signed and have {used} bits, give {}.",
            BITS.with(used)
        )
    })
}

/// Raw bytes may be narrow values in words of another size or order, or floats.
fn miscut(words: &[u64], origin: &Origin, is_big_endian: bool) -> Option<Diagnosis> {
    let size = origin.format.bytes();
    let stored = |word: u64| if is_big_endian { word.swap_bytes() >> (64 - 8 * size) } else { word };
    let bytes: Vec<u8> =
        words.iter().flat_map(|&word| stored(word).to_le_bytes().into_iter().take(size)).collect();
    if size > 1
        && bytes.iter().all(|&byte| byte <= 1)
        && Narrowing::of(words, origin.bits).is_some_and(|narrowing| !matches!(narrowing, Narrowing::Bits(1)))
    {
        return Some(Diagnosis::OtherValues(message!(
            "Every byte is 0 or 1. If each holds one bit, give {}.",
            FORMAT.with("u8").and(BITS.with(1))
        )));
    }
    // The right cut is the shortest in which the values are narrow, and even.
    let cuts = [(1, false), (2, false), (2, true), (4, false), (4, true), (8, false), (8, true)];
    let even = cuts.into_iter().find_map(|(size, big_endian)| {
        let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        let value = |bytes: &[u8]| {
            if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
        };
        let values: Vec<u64> = bytes.chunks_exact(size).map(value).collect();
        let bits = 8 * size as u32;
        let narrowing =
            Narrowing::of(&values, bits).filter(|narrowing| narrowing.is_plain(bits) && is_even(&values))?;
        Some((size, big_endian, narrowing, values))
    });
    match even {
        Some((found, big_endian, ..)) if found == size && (big_endian == is_big_endian || size == 1) => None,
        Some((size, big_endian, narrowing, values)) => {
            let format = format!("u{}{}", 8 * size, if big_endian { "be" } else { "" });
            let flag = narrowing.flag(values.len()).unwrap_or(message!("and their true {}", RANGE));
            let message = message!(
                "Cut into {format} words, the values are narrow but even. If that is by design, give {}.",
                FORMAT.with(&format).and(flag)
            );
            Some(narrowing.diagnosis(&values, 8 * size as u32, message))
        }
        None => floats(&bytes).map(Diagnosis::OtherValues),
    }
}

/// Whether the values spread about evenly from their least to their most, and their low bits vary too.
fn is_even(values: &[u64]) -> bool {
    let (least, most) =
        values.iter().fold((u64::MAX, 0), |(least, most), &value| (least.min(value), most.max(value)));
    let span = u128::from(most - least) + 1;
    let classes = if span <= 256 { span } else { 16 };
    let (mut leading, mut last) = (vec![0.0; classes as usize], vec![0.0; classes as usize]);
    for offset in values.iter().map(|value| u128::from(value - least)) {
        leading[(offset * classes / span) as usize] += 1.0;
        last[(offset % classes) as usize] += 1.0;
    }
    let expected = values.len() as f64 / classes as f64;
    span > 1
        && leading
            .iter()
            .chain(&last)
            .all(|count: &f64| (count - expected).abs() < 0.1 * expected + 5.0 * expected.sqrt())
}

/// Floats that keep within a binade or two are not told from words when the input is opened.
fn floats(bytes: &[u8]) -> Option<Message> {
    let are_likely = |mut values: Box<dyn Iterator<Item = f64> + '_>| {
        values.all(|value| (1e-2..1e6).contains(&value.abs()))
    };
    let doubles = bytes.as_chunks().0.iter().map(|&eight| f64::from_le_bytes(eight));
    let singles = bytes.as_chunks().0.iter().map(|&four| f32::from_le_bytes(four).into());
    let format =
        if are_likely(Box::new(doubles)) { "f64" } else { are_likely(Box::new(singles)).then_some("f32")? };
    Some(message!(
        "The bytes could be raw floats. If they are, give {}, and their {}.",
        FORMAT.with(format),
        LAW
    ))
}
