//! A [`Period`] in sentences.

use std::fmt;

use num_bigint::BigInt;
use num_traits::One;

use super::order::HIGHEST_FACTORED;
use super::result::{Equidistribution, Factors, Linearity, Period, PeriodOf};
use crate::kernels::bits::places;
use crate::spectral::Integer;
use crate::text::{Cells, counted, listed, paragraph, printable};

/// The characters of the bar that stands for the bound on k(v).
const BAR: usize = 40;
/// Of more xors or more kinds of factor, only the first so many are spelt out.
const MOST_LISTED: usize = 8;

impl fmt::Display for Period {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}\n", self.heading())?;
        for finding in self.findings() {
            writeln!(formatter, "{}\n", paragraph(&printable(&finding), 0))?;
        }
        if let Some(spread) = self.equidistribution() {
            writeln!(formatter, "{}\n\n{}", paragraph(&spread.explained(), 0), spread.table(true))?;
        }
        if let Some((explanation, constants)) = self.jump_constants() {
            writeln!(formatter, "{}\n\n{constants}\n", paragraph(&explanation, 0))?;
        }
        for remark in self.remarks() {
            writeln!(formatter, "{}", paragraph(&printable(&remark), 0))?;
        }
        write!(formatter, "{}", paragraph(&self.summary(), 0))
    }
}

impl Period {
    /// The period, or what is known of it, in a sentence or two.
    pub fn summary(&self) -> String {
        let full = match self.full_period {
            Some(true) => " That is a full period.",
            Some(false) if self.is_of_primitive_parts() => {
                " Each part has its full period, and together they fall short of that of one primitive polynomial."
            }
            Some(false) => " That is not a full period.",
            None => "",
        };
        let of_bits = self.linear.as_ref().and_then(|linear| linear.period.as_ref());
        match (self.period.as_ref().map(shown), self.period_of) {
            (Some(period), Some(PeriodOf::LinearBits)) => format!(
                "PERIOD: {period}, of the linear bits.{full} The words have the same if they depend on that state alone, \
                 and else a multiple."
            ),
            (Some(period), Some(PeriodOf::Recurrence)) => {
                format!("PERIOD: {period} steps of that recurrence.{full}")
            }
            (Some(period), _) => format!("PERIOD: {period}.{full}"),
            (None, _) => {
                let multiple = of_bits.map(|period| format!(" It is a multiple of {}.", shown(period)));
                let bound = self.period_at_least.map(|words| {
                    format!(
                        " No cycle was seen, so the stream does not start to repeat within {words} words."
                    )
                });
                format!("PERIOD: not known.{}", String::from_iter(multiple.into_iter().chain(bound)))
            }
        }
    }

    /// Whether it combines several generators of full period, as L'Ecuyer's Tausworthe generators do.
    fn is_of_primitive_parts(&self) -> bool {
        let factors = self.linear.as_ref().and_then(|linear| linear.factors.as_deref()).unwrap_or_default();
        let is_primitive =
            |part: &Factors| part.count == 1 && part.multiplicity == 1 && part.longest_period == Some(true);
        self.degree > Some(self.source.bits as usize) && factors.len() > 1 && factors.iter().all(is_primitive)
    }

    pub(super) fn heading(&self) -> String {
        let seed = self.source.seed.as_ref().map(|seed| format!(", seed {seed}")).unwrap_or_default();
        let defects: String = self.source.defects.iter().map(|defect| format!(", with {defect}")).collect();
        let words = counted(self.words as usize, "word");
        let bits = counted(self.source.bits as usize, "bit");
        printable(&format!(
            "period of {}{seed}{defects}: {words} of {bits} in {:.2} s",
            self.source.name, self.seconds
        ))
    }

    pub(super) fn findings(&self) -> Vec<String> {
        let mut findings = Vec::from_iter(self.linear.as_ref().map(|linear| self.on_linearity(linear)));
        if let Some(named) = &self.identified {
            let unknown = match (&self.period, &named.spec) {
                (Some(_), _) => "",
                (None, Some(_)) => {
                    " Its period is beyond our limits on factoring and on the size of a recurrence."
                }
                (None, None) => " That does not settle its period.",
            };
            findings.push(format!("{}{unknown}", named.description));
        }
        if findings.is_empty() && self.cycle.is_none() {
            let counting = match self.repeating_bits {
                0 => String::new(),
                count => format!(
                    " That leaves aside bits that stand still or only repeat, as a counter's do, of which there are {count}."
                ),
            };
            findings.push(format!(
                "No shift register was found: none of degree up to {} in any bit, nor up to {} in any xor of bits.{counting} \
                 No congruential, lagged or with-carry generator was found either.",
                self.degree_sought, self.xor_degree_sought
            ));
        }
        findings.extend(self.cycle.map(|cycle| {
            let start = match cycle.tail_at_most {
                0 => "From the first word on".into(),
                tail => format!("After at most {}", counted(tail as usize, "word")),
            };
            let length = counted(cycle.length as usize, "word");
            format!(
                "{start}, the stream runs in a cycle of {length}. {} words were seen to come again.",
                cycle.confirmed_on
            )
        }));
        findings
    }

    pub(super) fn remarks(&self) -> impl Iterator<Item = String> {
        self.source.read_as.iter().map(|how| format!("Read as {how}.")).chain(self.notes.iter().cloned())
    }

    pub(super) fn equidistribution(&self) -> Option<&Equidistribution> {
        self.linear.as_ref()?.equidistribution.as_ref()
    }

    fn on_linearity(&self, linear: &Linearity) -> String {
        let [degree, weight] = [self.degree, self.weight].map(Option::unwrap_or_default);
        let subject = match linear.whole_words {
            true => "Every bit of the words is linear over GF(2).".into(),
            false => format!("Only some bits are linear over GF(2): {}.", masks(&linear.masks)),
        };
        let mut text = format!("{subject} The minimal polynomial has degree {degree} and weight {weight}");
        text += &match (&linear.factors, linear.irreducible, linear.primitive) {
            (_, _, Some(true)) => ", and is primitive.".into(),
            (_, Some(true), Some(false)) => ". It is irreducible, but not primitive.".into(),
            (_, Some(true), None) => {
                format!(
                    ", and is irreducible. Whether it is primitive rests on the factors of 2^{degree} - 1, which we lack."
                )
            }
            (Some(factors), ..) => {
                let unknown = factors.iter().find(|factors| factors.longest_period.is_none());
                let lack = unknown.map(|factors| {
                    format!(" The period rests on the factors of 2^{} - 1, which we lack.", factors.degree)
                });
                format!(
                    ". It is not irreducible, and so not primitive. Its factors are {}.{}",
                    listed_factors(factors),
                    String::from_iter(lack)
                )
            }
            (None, ..) => format!(". One of a degree above {HIGHEST_FACTORED} is not factored."),
        };
        if linear.tail > 0 {
            text += &format!(" It holds after the first {}.", counted(linear.tail, "word"));
        }
        if let Some(spread) =
            linear.equidistribution.as_ref().filter(|spread| spread.state_bits < spread.dimensions.len())
        {
            text += &format!(
                " That is {} of state for words of {}. If the generator has more, this seed lies on a cycle that misses the rest.",
                counted(spread.state_bits, "bit"),
                spread.dimensions.len()
            );
        }
        if linear.whole_words && linear.factors.iter().flatten().any(|factors| factors.multiplicity > 1) {
            text += " A factor is repeated, as where each step of a generator gives several words. So k(v) is not given.";
        }
        if linear.others > 0 {
            let others = match linear.others {
                1 => "One more bit or xor of bits obeys".into(),
                count => format!("{count} more bits or xors of bits obey"),
            };
            text += &format!(" {others} another recurrence.");
        }
        text
    }

    /// How a jump is made, and its polynomial as the body of an array. A generator of narrow words gets 32-bit constants.
    pub(super) fn jump_constants(&self) -> Option<(String, String)> {
        let (words, steps) = self.jump.as_ref().zip(self.jump_steps.as_ref())?;
        let is_narrow = self.source.bits <= 32;
        let constants: Vec<String> = if is_narrow {
            let halves = words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]);
            halves.take(self.degree?.div_ceil(32)).map(|half| format!("{half:#010x}")).collect()
        } else {
            words.iter().map(|word| format!("{word:#018x}")).collect()
        };
        let lines =
            constants.chunks(if is_narrow { 8 } else { 4 }).map(|line| format!("    {}", line.join(", ")));
        let explanation = format!(
            "The jump polynomial for {} steps follows, in {}-bit words, the lowest first. For each of its bits from the \
             lowest on: if the bit is set, xor the state into a sum; then take one step. The sum is the new state.",
            shown(steps),
            if is_narrow { 32 } else { 64 }
        );
        Some((explanation, lines.collect::<Vec<_>>().join(",\n")))
    }
}

impl Equidistribution {
    pub(super) fn explained(&self) -> String {
        let verdict = match self.defect() {
            0 => "It reaches that for every v: the dimension defect is 0, and the generator is maximally equidistributed.".into(),
            defect => format!("The dimension defect, which is the sum of the gaps, is {defect}."),
        };
        format!(
            "The top v of {} bits are equidistributed in k(v) dimensions, which can be at most floor({} / v). {verdict}",
            self.dimensions.len(),
            self.state_bits
        )
    }

    pub(super) fn table(&self, has_bars: bool) -> Cells {
        let headings = [">v", ">k(v)", ">bound", ">gap", "share of the bound"];
        let mut table = Cells::new(&headings[..4 + usize::from(has_bars)]);
        for [v, k, bound] in self.rows() {
            let filled = (BAR * k).checked_div(bound).unwrap_or(0);
            let bar = if bound == 0 { String::new() } else { "#".repeat(filled) + &".".repeat(BAR - filled) };
            let figures = [v, k, bound, bound - k].map(|figure| figure.to_string());
            table.row(&Vec::from_iter(figures.into_iter().chain(has_bars.then_some(bar))));
        }
        table
    }
}

/// As a power of two, as 2^a·(2^b - 1), or else by its digits and its size.
fn shown(number: &Integer) -> String {
    let twos = number.0.trailing_zeros().unwrap_or(0);
    let odd = &number.0 >> twos;
    let form = match (twos, odd.bits()) {
        _ if number.0.bits() <= 16 => return number.to_string(),
        _ if odd.is_one() => format!("2^{twos}"),
        (_, bits) if bits < 8 || odd != (BigInt::one() << bits) - 1 => {
            format!("about 2^{:.2}", number.log2())
        }
        (0, bits) => format!("2^{bits} - 1"),
        (1, bits) => format!("2^{} - 2", bits + 1),
        (_, bits) => format!("2^{twos}·(2^{bits} - 1)"),
    };
    if number.0.bits() <= 64 || number.0.bits() <= 128 && form.starts_with("about") {
        format!("{number} ({form})")
    } else {
        form
    }
}

fn masks(masks: &[u64]) -> String {
    let (singles, xors): (Vec<u64>, Vec<u64>) = masks.iter().partition(|mask| mask.is_power_of_two());
    let numbers = |mask: u64| listed(&places(mask).map(|bit| bit.to_string()).collect::<Vec<_>>());
    let mut parts = Vec::new();
    if !singles.is_empty() {
        parts.push(format!(
            "bit{} {}",
            if singles.len() == 1 { "" } else { "s" },
            numbers(singles.iter().sum())
        ));
    }
    parts.extend(xors.iter().take(MOST_LISTED).map(|&mask| format!("the xor of bits {}", numbers(mask))));
    if xors.len() > MOST_LISTED {
        parts.push(format!("and {} more", xors.len() - MOST_LISTED));
    }
    parts.join("; ")
}

fn listed_factors(all: &[Factors]) -> String {
    let told = |&Factors { degree, count, multiplicity, longest_period }: &Factors| {
        let power = if multiplicity > 1 { format!(" to the power {multiplicity}") } else { String::new() };
        match (degree, count, longest_period) {
            (1, ..) => format!("x + 1{power}"),
            (_, 1, Some(true)) => format!("a primitive one of degree {degree}{power}"),
            (_, 1, _) => format!("one of degree {degree}{power}"),
            _ => format!("{count} of degree {degree}{power}"),
        }
    };
    let mut parts: Vec<String> = all.iter().take(MOST_LISTED).map(told).collect();
    if let Some(rest) = all.get(MOST_LISTED..).filter(|rest| !rest.is_empty()) {
        parts.push(format!("{} more", rest.iter().map(|factors| factors.count).sum::<usize>()));
    }
    listed(&parts)
}
