//! What drivers count on in TestU01's batteries: the names of the statistics, their places, and what each test calls.

use rng_battery::Row;

use super::generator::Getter;

/// The families that call `GetU01`. All others call `GetBits`.
#[rustfmt::skip]
const OF_FRACTIONS: [&str; 20] = [
    "BirthdaySpacings", "ClosePairs", "ClosePairsBitMatch", "Collision", "CollisionOver", "CollisionPermut", "CouponCollector",
    "Gap", "MaxOft", "Permutation", "Run", "Run of U01", "SampleCorr", "SampleMean", "SampleProd", "Savir2", "SerialOver", "SimpPoker",
    "SumCollector", "WeightDistrib",
];

/// A battery's tests in their order: a family, and what follows its name in each of its tests.
type Names = &'static [(&'static str, &'static [&'static str])];

pub struct BatteryNames {
    pub title: &'static str,
    /// Ours, which has the same tests and statistics in the same order.
    pub battery: &'static str,
    names: Names,
    /// The tests that TestU01 leaves out of a short string: each one's number, and the least bits at which it is made.
    least_bits: &'static [(usize, u64)],
}

impl BatteryNames {
    /// The family of the test at this `index`, and what follows its name.
    fn test(&self, index: usize) -> Option<(&'static str, &'static str)> {
        self.names.iter().flat_map(|(family, ends)| ends.iter().map(move |end| (*family, *end))).nth(index)
    }

    /// What TestU01 calls for the test at this `index`.
    pub fn getter(&self, index: usize) -> Getter {
        let is_of_fractions = self.test(index).is_some_and(|(family, _)| OF_FRACTIONS.contains(&family));
        if is_of_fractions { Getter::U01 } else { Getter::Bits }
    }

    /// Whether TestU01 makes the test at this `index` on a string of so many `bits`, and so gives it a place.
    pub fn has_place(&self, index: usize, bits: u64) -> bool {
        self.least_bits.iter().all(|&(number, least)| number != index + 1 || bits >= least)
    }

    /// The name of a `row`, which is the one at this `place` among those of the test at this `index`.
    pub fn name(&self, index: usize, place: usize, row: &Row) -> String {
        let (family, end) = self.test(index).unwrap_or((&row.test, ""));
        let statistics: &[&str] = match family {
            "MaxOft" => &["", " AD"],
            "ClosePairs" => &[" NP", " mNP", " mNP1", " mNP2", " NJumps", " mNP2S"],
            "RandomWalk1" => &[" H", " M", " J", " R", " C"],
            _ => &[],
        };
        format!("{family}{}{end}", statistics.get(place).unwrap_or(&""))
    }
}

#[rustfmt::skip]
pub const SMALL_CRUSH: BatteryNames = BatteryNames {
    title: "SmallCrush",
    battery: "smallcrush",
    least_bits: &[],
    names: &[
        ("BirthdaySpacings", &[""]),
        ("Collision", &[""]),
        ("Gap", &[""]),
        ("SimpPoker", &[""]),
        ("CouponCollector", &[""]),
        ("MaxOft", &[""]),
        ("WeightDistrib", &[""]),
        ("MatrixRank", &[""]),
        ("HammingIndep", &[""]),
        ("RandomWalk1", &[""]),
    ],
};

#[rustfmt::skip]
pub const CRUSH: BatteryNames = BatteryNames {
    title: "Crush",
    battery: "crush",
    least_bits: &[],
    names: &[
        ("SerialOver", &[", t = 2", ", t = 4"]),
        ("CollisionOver", &[", t = 2", ", t = 2", ", t = 4", ", t = 4", ", t = 8", ", t = 8", ", t = 20", ", t = 20"]),
        ("BirthdaySpacings", &[", t = 2", ", t = 3", ", t = 4", ", t = 7", ", t = 7", ", t = 8", ", t = 8"]),
        ("ClosePairs", &[", t = 2", ", t = 3", ", t = 7"]),
        ("ClosePairsBitMatch", &[", t = 2", ", t = 4"]),
        ("SimpPoker", &[", d = 16", ", d = 16", ", d = 64", ", d = 64"]),
        ("CouponCollector", &[", d = 4", ", d = 4", ", d = 16", ", d = 16"]),
        ("Gap", &[", r = 0", ", r = 27", ", r = 0", ", r = 22"]),
        ("Run of U01", &[", r = 0", ", r = 15"]),
        ("Permutation", &[", r = 0", ", r = 15"]),
        ("CollisionPermut", &[", r = 0", ", r = 15"]),
        ("MaxOft", &[", t = 5", ", t = 10", ", t = 20", ", t = 30"]),
        ("SampleProd", &[", t = 10", ", t = 30"]),
        ("SampleMean", &[""]),
        ("SampleCorr", &[""]),
        ("AppearanceSpacings", &[", r = 0", ", r = 20"]),
        ("WeightDistrib", &[", r = 0", ", r = 8", ", r = 16", ", r = 24"]),
        ("SumCollector", &[""]),
        ("MatrixRank", &[", 60 x 60", ", 60 x 60", ", 300 x 300", ", 300 x 300", ", 1200 x 1200", ", 1200 x 1200"]),
        ("Savir2", &[""]),
        ("GCD", &[", r = 0", ", r = 10"]),
        ("RandomWalk1", &[" (L = 90)", " (L = 90)", " (L = 1000)", " (L = 1000)", " (L = 10000)", " (L = 10000)"]),
        ("LinearComp", &[", r = 0", ", r = 29"]),
        ("LempelZiv", &[""]),
        ("Fourier3", &[", r = 0", ", r = 20"]),
        ("LongestHeadRun", &[", r = 0", ", r = 20"]),
        ("PeriodsInStrings", &[", r = 0", ", r = 15"]),
        ("HammingWeight2", &[", r = 0", ", r = 20"]),
        ("HammingCorr", &[", L = 30", ", L = 300", ", L = 1200"]),
        ("HammingIndep", &[", L = 30", ", L = 30", ", L = 300", ", L = 300", ", L = 1200", ", L = 1200"]),
        ("Run of bits", &[", r = 0", ", r = 20"]),
        ("AutoCor", &[", d = 1", ", d = 1", ", d = 30", ", d = 10"]),
    ],
};

#[rustfmt::skip]
pub const BIG_CRUSH: BatteryNames = BatteryNames {
    title: "BigCrush",
    battery: "bigcrush",
    least_bits: &[],
    names: &[
        ("SerialOver", &[", r = 0", ", r = 22"]),
        ("CollisionOver", &[", t = 2", ", t = 2", ", t = 3", ", t = 3", ", t = 7", ", t = 7", ", t = 14", ", t = 14", ", t = 21", ", t = 21"]),
        ("BirthdaySpacings", &[", t = 2", ", t = 3", ", t = 4", ", t = 7", ", t = 7", ", t = 8", ", t = 8", ", t = 16", ", t = 16"]),
        ("ClosePairs", &[", t = 3", ", t = 5", ", t = 9", ", t = 16"]),
        ("SimpPoker", &[", r = 0", ", r = 27", ", r = 0", ", r = 25"]),
        ("CouponCollector", &[", r = 0", ", r = 10", ", r = 20", ", r = 27"]),
        ("Gap", &[", r = 0", ", r = 25", ", r = 0", ", r = 20"]),
        ("Run", &[", r = 0", ", r = 15"]),
        ("Permutation", &[", t = 3", ", t = 5", ", t = 7", ", t = 10"]),
        ("CollisionPermut", &[", r = 0", ", r = 10"]),
        ("MaxOft", &[", t = 8", ", t = 16", ", t = 24", ", t = 32"]),
        ("SampleProd", &[", t = 8", ", t = 16", ", t = 24"]),
        ("SampleMean", &[", r = 0", ", r = 10"]),
        ("SampleCorr", &[", k = 1", ", k = 2"]),
        ("AppearanceSpacings", &[", r = 0", ", r = 27"]),
        ("WeightDistrib", &[", r = 0", ", r = 20", ", r = 28", ", r = 0", ", r = 10", ", r = 26"]),
        ("SumCollector", &[""]),
        ("MatrixRank", &[", L=30, r=0", ", L=30, r=26", ", L=1000, r=0", ", L=1000, r=26", ", L=5000", ", L=5000"]),
        ("Savir2", &[""]),
        ("GCD", &[""]),
        ("RandomWalk1", &[" (L=50, r=0)", " (L=50, r=25)", " (L=1000, r=0)", " (L=1000, r=20)", " (L=10000, r=0)", " (L=10000, r=15)"]),
        ("LinearComp", &[", r = 0", ", r = 29"]),
        ("LempelZiv", &[", r = 0", ", r = 15"]),
        ("Fourier3", &[", r = 0", ", r = 27"]),
        ("LongestHeadRun", &[", r = 0", ", r = 27"]),
        ("PeriodsInStrings", &[", r = 0", ", r = 20"]),
        ("HammingWeight2", &[", r = 0", ", r = 27"]),
        ("HammingCorr", &[", L = 30", ", L = 300", ", L = 1200"]),
        ("HammingIndep", &[", L=30, r=0", ", L=30, r=27", ", L=300, r=0", ", L=300, r=26", ", L=1200, r=0", ", L=1200, r=25"]),
        ("Run of bits", &[", r = 0", ", r = 27"]),
        ("AutoCor", &[", d=1, r=0", ", d=3, r=0", ", d=1, r=27", ", d=3, r=27"]),
    ],
};

#[rustfmt::skip]
pub const RABBIT: BatteryNames = BatteryNames {
    title: "Rabbit",
    battery: "rabbit",
    least_bits: &[
        (9, 31_200), (10, 960), (11, 960), (15, 960), (16, 1920), (17, 3840), (21, 51_200), (22, 5_120_000), (23, 50 << 20),
        (24, 960), (25, 30_720), (26, 300_480),
    ],
    names: &[
        ("MultinomialBitsOver", &[""]),
        ("ClosePairsBitMatch", &[", t = 2", ", t = 4"]),
        ("AppearanceSpacings", &[""]),
        ("LinearComp", &[""]),
        ("LempelZiv", &[""]),
        ("Fourier", &["1", "3"]),
        ("LongestHeadRun", &[""]),
        ("PeriodsInStrings", &[""]),
        ("HammingWeight", &[""]),
        ("HammingCorr", &[", L = 32", ", L = 64", ", L = 128"]),
        ("HammingIndep", &[", L = 16", ", L = 32", ", L = 64"]),
        ("AutoCor", &["", ""]),
        ("Run of bits", &[""]),
        ("MatrixRank", &[", 32 x 32", ", 320 x 320", ", 1024 x 1024"]),
        ("RandomWalk1", &["", " (L = 1024)", " (L = 10016)"]),
    ],
};

#[rustfmt::skip]
pub const ALPHABIT: BatteryNames = BatteryNames {
    title: "Alphabit",
    battery: "alphabit",
    least_bits: &[(4, 65_001), (5, 640), (6, 1280), (8, 1920), (9, 9600)],
    names: &[
        ("MultinomialBitsOver", &[", L = 2", ", L = 4", ", L = 8", ", L = 16"]),
        ("HammingIndep", &[", L = 16", ", L = 32"]),
        ("HammingCorr", &[", L = 32"]),
        ("RandomWalk1", &[" (L = 64)", " (L = 320)"]),
    ],
};
