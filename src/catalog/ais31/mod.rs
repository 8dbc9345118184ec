//! The black-box tests of the BSI's AIS 31, version 3, which calls them T_irn. The standard's own limits give the verdict.

mod trial;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::catalog::parts::whole_string::{self, Length};
use crate::catalog::{
    Accumulator, Bits, Demand, Family, Findings, Intake, Kind, Needs, Refusal, Statistic, Suite, Summary,
    Test, TestInput, build,
};
use trial::{STATISTICS, TRIAL_BITS};

pub(crate) const SUITE: Suite = Suite {
    family: Family {
        name: "AIS 31",
        finds: "Gross bias and short memory in the output of a hardware source.",
        kinds: &[&KIND],
    },
    owner: "AIS 31",
    batteries: &[("ais31", include_str!("../../../batteries/ais31.toml"))],
    options: &[whole_string::OPTION],
    demand: |parameters| {
        let length = Length::of(parameters).length;
        Demand { bits: bits_of_trials(length), open_up_to: length.is_none().then_some(2 * TRIAL_BITS) }
    },
    settle: |parameters, bits| json!({ "length": Length::of(parameters).length.unwrap_or(bits_of_trials(bits)) }),
    has_own_limits: true,
    summary,
    columns: &[],
};

const KIND: Kind = Kind {
    name: "ais31",
    summary: "bias and short memory beyond the limits of AIS 31",
    method: "A trial reads 2,040,000 bits, and each test has its own part of them. T1 counts the ones in 20,000 bits, and \
             T2 is the poker test on 20,000. T3 and T4 are the MultiMMC and LZ78Y estimates of SP 800-90B on a million \
             bits each, and must be at least 0.95. An estimate rests on the share of right guesses and on their longest \
             run, so each has two rows. If a test fails, a second trial on the next bits decides. The p-values are from \
             the binomial law, the chi-square law and the law of the longest run. They can only make a row suspect.",
    meaning: "The output is biased, or can be guessed from the last few bits. Raw noise usually is, before it is \
              conditioned.",
    parameters: &[(
        "length",
        "the bits at hand: 2,040,000 allow one trial, and 4,080,000 two. The default is two, or one for a shorter file",
    )],
    example: "length = 4_080_000",
    build: build::<Ais31>,
};

/// The bits of the one or two trials that there is room for in so many.
fn bits_of_trials(bits: Option<u64>) -> u64 {
    bits.map_or(2, |bits| (bits / TRIAL_BITS).clamp(1, 2)) * TRIAL_BITS
}

#[derive(Debug, Serialize, Deserialize)]
struct Ais31 {
    length: Option<u64>,
}

impl Test for Ais31 {
    fn needs(&self) -> Result<Needs, Refusal> {
        Length { length: self.length }.checked(TRIAL_BITS)?;
        Ok(Needs { groups: bits_of_trials(self.length), group: 1, bits: Bits::String, memory: 8 << 20 })
    }

    fn titles(&self) -> Vec<String> {
        let second = STATISTICS.map(|name| format!("{name}, second trial"));
        STATISTICS.map(String::from).into_iter().chain(second).collect()
    }

    fn max_replications(&self) -> u64 {
        1
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        Box::new(Trials {
            value_bits: input.field.value_bits(),
            allowed: (bits_of_trials(self.length) / TRIAL_BITS) as usize,
            bits: Vec::new(),
            made: Vec::new(),
        })
    }
}

struct Trials {
    value_bits: u32,
    allowed: usize,
    /// What there is of the next trial, one to a byte.
    bits: Vec<u8>,
    made: Vec<[Statistic; STATISTICS.len()]>,
}

impl Accumulator for Trials {
    fn update(&mut self, values: &[u64]) -> Intake {
        for (taken, value) in (1..).zip(values) {
            self.bits.extend((0..self.value_bits).map(|place| (value >> (63 - place) & 1) as u8));
            if self.bits.len() >= TRIAL_BITS as usize {
                let statistics = trial::statistics(&self.bits);
                self.bits.drain(..TRIAL_BITS as usize);
                let has_passed = passes(&statistics);
                self.made.push(statistics);
                if has_passed || self.made.len() == self.allowed {
                    return Intake::FullAfter(taken);
                }
            }
        }
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let mut statistics = self.made.concat();
        // A second trial that passes makes up for the first.
        if self.made.last().is_some_and(|last| passes(last)) {
            statistics.iter_mut().for_each(|statistic| statistic.is_beyond_limit = false);
        }
        statistics.resize(2 * STATISTICS.len(), Statistic::absent());
        statistics
    }
}

fn passes(trial: &[Statistic]) -> bool {
    trial.iter().all(|statistic| !statistic.is_beyond_limit)
}

fn summary(run: &Findings) -> Summary {
    let measured = Vec::from_iter(run.rows.iter().filter(|row| row.p.is_some()));
    let fails = measured.iter().any(|row| row.is_beyond_limit);
    let rule = match (measured.len() > STATISTICS.len(), fails) {
        _ if measured.is_empty() => {
            "AIS 31 needs 2,040,000 bits, which are 255,000 bytes, and as many more for a second trial."
        }
        (false, false) => "By AIS 31's rule: PASS, on the first 2,040,000 bits. It tests no more.",
        (true, false) => {
            "By AIS 31's rule: PASS. The first trial failed, as it does for about one sound source in 70, and the second \
             passed."
        }
        (false, true) => {
            "By AIS 31's rule: FAIL, in the one trial that there were bits for. About one sound source in 70 fails it. \
             With 4,080,000 bits, a second trial would decide."
        }
        (true, true) => "By AIS 31's rule: FAIL, in both trials.",
    };
    let mut remarks = vec![rule.to_string()];
    if !fails && measured.iter().any(|row| row.log10_tail.is_some_and(|tail| tail < -10.0)) {
        remarks.push(
            "But a result is far beyond chance, so these bits are not uniform. The limits of AIS 31 allow for a small \
             flaw, and `battery check` does not."
                .into(),
        );
    }
    Summary::of_remarks(run, remarks)
}
