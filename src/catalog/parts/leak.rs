//! The confirmation of a guess on words that its search has not seen, and what is said of it.

use std::f64::consts::LN_2;

use super::relation::NEAR;
use crate::catalog::Statistic;
use crate::evidence::{Leak, WindowBit};
use crate::leaks::{Bits, Count, Derivation, Guess, Operation, Words};
use crate::stats::Binomial;
use crate::text::{counted, listed};
use crate::verdict::Severity;

/// A leak is harmful if it shifts a probability by this much, which a million samples can feel, within `NEAR` words.
const HARMFUL_BIAS: f64 = 0.001;
/// The rows of the two halves differ by less than so many times the root of their number.
const MARGIN: u64 = 8;
/// A count within so many standard deviations is never suspect, and its guess is of no interest.
const WORTH_TELLING: f64 = 3.0;

/// The test of a `guess` that was learnt from the `searched` words, on as many `fresh` ones.
pub(crate) fn confirm(guess: &Guess, searched: &Words, fresh: &Words, is_each_word: bool) -> Statistic {
    // The number of rows must not depend on the fresh words, since the xor of one row may be a condition of the next.
    let learnt = Count::of(guess, searched, u64::MAX);
    let due = learnt.rows.saturating_sub(MARGIN * learnt.rows.isqrt()).max(1);
    let count = Count::of(guess, fresh, due);
    let right = if 2 * learnt.odd > learnt.rows { count.odd } else { count.rows - count.odd };
    let size = format!("{} in {}", counted(guess.bits().len(), "bit"), counted(span(guess), "word"));
    let statistic = judge(right, count.rows, due).detail(size);
    if count.deviation() < WORTH_TELLING {
        return statistic;
    }
    let leak = evidence(guess, count);
    let is_harmful = overall_bias(guess, count) >= HARMFUL_BIAS && span(guess) <= NEAR;
    let sentences =
        [finding(&leak), notation(&leak, searched, is_each_word), reach(guess, count, is_harmful)];
    Statistic {
        severity: Some(if is_harmful { Severity::Harmful } else { Severity::Predictable }),
        leak: Some(Box::new(leak)),
        ..statistic.finding(sentences.join(" "))
    }
}

/// So many `rows` came of those that were `due`, and in so many the xor was `right`: as it mostly was in the searched words.
fn judge(right: u64, rows: u64, due: u64) -> Statistic {
    let coins = Binomial::fair(due);
    let deviation = (2.0 * right as f64 - rows as f64) / (due as f64).sqrt();
    if rows == due {
        return Statistic::two_sided(deviation, coins.tails(right));
    }
    // Think of the missing rows as coins that are thrown now. At least half the time, half of them or more are right. So
    // the chance of such a lead is at most twice a tail.
    let ln_tail = coins.tails(right + (due - rows).div_ceil(2)).ln_upper;
    Statistic::upper(deviation, (ln_tail + LN_2).min(0.0))
}

/// The words from the first to the last that a row depends on.
fn span(guess: &Guess) -> usize {
    guess.span() + guess.frame.derivation.map_or(0, |derivation| derivation.distance)
}

/// By how much the chance that the conditions hold and the xor is 1 differs from the chance that they hold and it is 0.
fn overall_bias(guess: &Guess, count: Count) -> f64 {
    let among_rows = count.rows.abs_diff(2 * count.odd) as f64 / count.rows.max(1) as f64;
    among_rows * 0.5f64.powi(guess.frame.conditions().len() as i32)
}

fn evidence(Guess { frame, parity }: &Guess, count: Count) -> Leak {
    let located = |bits: &Bits| {
        let bit = |&place: &usize| {
            let (word, bit) = frame.width.word_and_bit(place);
            WindowBit { word: word as u64, bit: bit as u32 }
        };
        bits.iter().map(bit).collect()
    };
    let formula = |Derivation { operation, distance }| {
        let sign = match operation {
            Operation::Minus => '-',
            Operation::Plus => '+',
            Operation::Xor => '^',
        };
        format!("X(k+{distance}) {sign} X(k)")
    };
    Leak {
        word_bits: frame.width.bits as u32,
        derived: frame.derivation.map(formula),
        xor: located(parity),
        zeros: located(&frame.zeros),
        ones: located(&frame.ones),
        matched: located(&frame.key),
        stride: frame.stride as u64,
        phase: frame.phase as u64,
        windows: count.rows,
        odd: count.odd,
    }
}

fn finding(leak: &Leak) -> String {
    let name = |bits: &[WindowBit]| named(if leak.derived.is_some() { 'Y' } else { 'X' }, bits);
    let mut conditions = Vec::new();
    if leak.stride > 1 {
        conditions.push(format!("k mod {} is {}", leak.stride, leak.phase));
    }
    for (bits, value) in [(&leak.zeros, 0), (&leak.ones, 1)] {
        if !bits.is_empty() {
            conditions.push(format!("{} {} {value}", name(bits), if bits.len() == 1 { "is" } else { "are" }));
        }
    }
    let places = match &conditions[..] {
        [] => "places k".into(),
        _ => format!("places k at which {}", conditions.join(", and ")),
    };
    let subject = format!(
        "{} {}",
        if leak.xor.len() == 1 { "The bit" } else { "The xor of the bits" },
        name(&leak.xor)
    );
    let share = format!("{:.2}% of {}", 100.0 * leak.odd as f64 / leak.windows as f64, leak.windows);
    if leak.matched.is_empty() {
        format!("{subject} is 1 in {share} {places}.")
    } else {
        format!(
            "{subject} differs in {share} pairs of {places}. The two of a pair agree in {}.",
            name(&leak.matched)
        )
    }
}

/// "X(k)[3,4] and X(k+2)[0]". The same bits of many successive words are "X(k)[0] to X(k+9)[0]".
fn named(letter: char, bits: &[WindowBit]) -> String {
    let of_word = |bits: &[WindowBit]| {
        let numbers: Vec<String> = bits.iter().map(|bit| bit.bit.to_string()).collect();
        (bits[0].word, numbers.join(","))
    };
    let name = |(word, numbers): &(u64, String)| match word {
        0 => format!("{letter}(k)[{numbers}]"),
        _ => format!("{letter}(k+{word})[{numbers}]"),
    };
    let words: Vec<_> = bits.chunk_by(|left, right| left.word == right.word).map(of_word).collect();
    let mut names = Vec::new();
    for run in words.chunk_by(|left, right| left.0 + 1 == right.0 && left.1 == right.1) {
        match run {
            [first, _, _, .., last] => names.push(format!("{} to {}", name(first), name(last))),
            _ => names.extend(run.iter().map(name)),
        }
    }
    listed(&names)
}

fn notation(leak: &Leak, words: &Words, is_each_word: bool) -> String {
    let read = if is_each_word {
        "the words".into()
    } else {
        format!("this test's values of {} bits", words.width.bits)
    };
    let recut = match leak.word_bits as usize {
        bits if bits < words.width.bits => format!(", cut into pieces of {bits} bits from the low end"),
        bits if bits > words.width.bits => format!(", joined to {bits} bits with the first at the low end"),
        _ => String::new(),
    };
    let derived = leak.derived.as_ref().map(|formula| format!(" Y(k) is {formula}."));
    format!("X(0), X(1), … are {read}{recut}, and [0] is the lowest bit.{}", derived.unwrap_or_default())
}

fn reach(guess: &Guess, count: Count, is_harmful: bool) -> String {
    let bias = overall_bias(guess, count);
    if is_harmful {
        format!("A result that depends on just those bits can be off by {:.2}%.", 100.0 * bias)
    } else if span(guess) > NEAR {
        format!("Only a result that combines words {} apart could feel it.", span(guess) - 1)
    } else {
        format!("Even a result that depends on just those bits is off by only {bias:.0e}.")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;
    use crate::leaks::Width;

    fn halves(values: &[u64]) -> [Words; 2] {
        let half = values.len() / 2;
        [0, half].map(|first| {
            let mut words = Words::new(Width::new(16), first, half);
            words.extend(&values[first..][..half]);
            words
        })
    }

    /// The top bit of each word repeats that of the word so far `back`, if so many `conditions` below it were 1 there.
    fn confirmed(back: usize, conditions: usize) -> Statistic {
        let mut values = words(0, 1 << 21);
        for k in back..values.len() {
            if (values[k - back] << 1).leading_ones() as usize >= conditions {
                values[k] = values[k] & u64::MAX >> 1 | values[k - back] & 1 << 63;
            }
        }
        let mut guess = Guess::trivial(Width::new(16));
        guess.parity = Bits::from([15, 16 * back + 15]);
        guess.frame.ones = (15 - conditions..15).collect();
        let [searched, fresh] = halves(&values);
        confirm(&guess, &searched, &fresh, true)
    }

    #[test]
    fn the_severity_follows_from_the_size_and_the_span_of_the_bias() {
        for (back, conditions, severity, reach) in [
            (3, 2, Severity::Harmful, "can be off by 25.00%."),
            (3, 9, Severity::Harmful, "can be off by 0.20%."),
            (3, 11, Severity::Predictable, "is off by only 5e-4."),
            (10_000, 0, Severity::Predictable, "combines words 10000 apart could feel it."),
        ] {
            let statistic = confirmed(back, conditions);
            assert!(statistic.finding.as_ref().unwrap().ends_with(reach), "{statistic:?}");
            assert_eq!(statistic.severity, Some(severity));
        }
    }

    #[test]
    fn says_which_bits_leak() {
        let finding = confirmed(3, 2).finding.unwrap();
        assert!(
            finding.starts_with("The xor of the bits X(k)[15] and X(k+3)[15] is 1 in 0.00% of "),
            "{finding}"
        );
        assert!(finding.contains(" places k at which X(k)[13,14] are 1. X(0), X(1), … are the words, and"));
        let bits = [0, 1, 2, 3, 4, 7].map(|word| WindowBit { word, bit: 0 });
        assert_eq!(named('Y', &bits), "Y(k)[0] to Y(k+4)[0] and Y(k+7)[0]");
    }

    /// The worst case is a source that stops giving rows at the moment when they look least even. Here every way to throw
    /// 16 coins is tried, and each stops where its p-value is least.
    #[test]
    fn too_few_rows_never_make_a_p_value_too_small() {
        let ln_p = |coins: u64, rows: u64| {
            let right = (coins & ((1 << rows) - 1)).count_ones();
            match judge(right.into(), rows, 16).judgement {
                crate::catalog::Judgement::Tails { ln_upper, .. } => ln_upper,
                other => panic!("{other:?}"),
            }
        };
        let mut least: Vec<f64> = (0..1 << 15)
            .map(|coins| (0..16).map(|rows| ln_p(coins, rows)).fold(0.0, f64::min).exp())
            .collect();
        least.sort_by(f64::total_cmp);
        assert!(least[0] < 1e-3);
        for (rank, p) in (1..).zip(&least) {
            assert!(f64::from(rank) / 32768.0 <= p + 1e-12, "{rank} ways reach {p}");
        }
    }
}
