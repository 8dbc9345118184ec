//! What a verdict covers: the values that it is about, and how small a flaw so many of them could show.

use crate::source::Origin;
use crate::stats::Binomial;
use crate::text::{counted, format_count};
use crate::words::{Grid, Values};

/// Beyond so many values in a range, its halves are spoken of and not its values.
const FEW_VALUES: u128 = 256;

/// A sentence on a grid that is coarser than the fractions' type or decimals allow.
pub(super) fn grid(source: &Origin) -> Option<String> {
    let Values::Fractions(_, Grid::Coarse { points, room, .. }) = &source.domain.kind else { return None };
    let points =
        if *points == 1 { "one point".into() } else { format!("{} points", format_count((*points).into())) };
    Some(format!("The fractions lie on a grid of {points}, coarser than {room} would allow."))
}

/// A sentence on the faintest plain bias that would reach the `level` of failure in so many `words`, or `values`.
pub(super) fn sensitivity(source: &Origin, words: u64, values: Option<u64>, level: f64) -> String {
    let few = source.span().map(|span| span.count).filter(|&count| count <= FEW_VALUES);
    let (trials, noun, cells, cases, event) = match (&source.domain.kind, values.or(few.map(|_| words)), few)
    {
        (&Values::Shuffles { items, .. }, Some(values), _) => {
            (values / items as u64, "shuffle", items, 2 * items * items, "an item that comes to one place")
        }
        (_, Some(values), Some(count)) => {
            (values, "value", count as usize, count as usize, "a value that comes")
        }
        (_, Some(values), _) => (values, "value", 2, 2, "one half of the values that comes"),
        _ => (words, "word", 2, source.bits as usize * 2, "a bit that is set"),
    };
    let data = counted(trials as usize, noun);
    let (chance, ln_level) = (1.0 / cells as f64, (level / cases as f64).ln());
    let fails = |count: u64| Binomial { trials, chance }.tails(count).ln_upper < ln_level;
    if trials == 0 || !fails(trials) || noun == "word" && trials < 100 {
        return format!("That says little: {data} can show only a gross fault, such as a stuck source.");
    }
    let (mut passing, mut failing) = ((trials as f64 * chance) as u64, trials);
    while passing + 1 < failing {
        let middle = passing.midpoint(failing);
        *(if fails(middle) { &mut failing } else { &mut passing }) = middle;
    }
    let ratio = failing as f64 / (trials as f64 * chance);
    let percent = 100.0 * (ratio - 1.0);
    let places = (1.0 - percent.log10().floor()).max(0.0) as usize;
    let excess = if ratio >= 2.0 {
        format!("{ratio:.1} times as often as it should")
    } else {
        format!("{percent:.places$}% too often")
    };
    let lead = if percent > 20.0 { "That says little: " } else { "" };
    format!("{lead}{data} can show {event} {excess}, and no fainter bias.")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::OriginKind;

    /// SciPy's binomial law reaches 1e-10/64 at 611 ones of 1000, and 1e-10/2 at 82 heads of 100.
    #[test]
    fn gives_the_bias_that_would_just_fail() {
        let of = |bits, words| sensitivity(&Origin::new(OriginKind::Reader, "", bits), words, None, 1e-10);
        assert!(
            of(32, 1000).contains("1000 words can show a bit that is set 22% too often"),
            "{}",
            of(32, 1000)
        );
        assert!(
            of(1, 100).contains("100 values can show a value that comes 64% too often"),
            "{}",
            of(1, 100)
        );
        assert!(of(32, 8).contains("only a gross fault"));
    }
}
