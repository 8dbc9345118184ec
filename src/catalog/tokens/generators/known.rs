//! The generators that can be named, each with its runtime's secure replacement.

pub(in crate::catalog::tokens) struct Known {
    pub short_name: &'static str,
    pub name: &'static str,
    pub mend: &'static str,
}

pub(super) const TWISTER: Known = Known {
    short_name: "Mersenne Twister",
    name: "the Mersenne Twister, which is behind Python's `random`, PHP's `mt_rand` and C++'s `std::mt19937`",
    mend: "Use `secrets` in Python, `random_int` in PHP, `SecureRandom` in Ruby, or the system's `getrandom`.",
};

pub(super) const JAVA: Known = Known {
    short_name: "java.util.Random",
    name: "java.util.Random, which is also behind Java's `Math.random` and has the constants of C's `drand48`",
    mend: "Use `java.security.SecureRandom`, or in C `getrandom`.",
};

pub(super) const V8: Known = Known {
    short_name: "V8's Math.random",
    name: "V8's xorshift128+, which is JavaScript's `Math.random` in Node and Chrome",
    mend: "Use `crypto.getRandomValues`, or Node's `crypto.randomBytes` and `crypto.randomInt`.",
};

const UNIX: &str = "Use `getrandom`, `getentropy` or `arc4random_uniform`.";

pub(super) const GLIBC: Known = Known {
    short_name: "glibc's rand",
    name: "C's `rand` as glibc has it, which is also `random`",
    mend: UNIX,
};

pub(super) const MICROSOFT: Known = Known {
    short_name: "Microsoft's rand",
    name: "C's `rand` as Microsoft's library has it",
    mend: "Use `BCryptGenRandom` or `rand_s`.",
};

pub(super) const APPLE: Known = Known {
    short_name: "macOS's rand",
    name: "C's `rand` as macOS has it, which is C++'s `minstd_rand0`",
    mend: UNIX,
};

pub(super) const MINSTD: Known = Known { short_name: "minstd_rand", name: "C++'s `minstd_rand`", mend: UNIX };

pub(super) const STANDARD: Known = Known {
    short_name: "the C standard's rand",
    name: "C's `rand` as the standard's example has it",
    mend: UNIX,
};

pub(super) const MUSL: Known =
    Known { short_name: "musl's rand", name: "C's `rand` as musl and newlib have it", mend: UNIX };

pub(in crate::catalog::tokens) struct Recognised {
    pub generator: &'static Known,
    /// What one draw made: "each character".
    pub picked: &'static str,
    /// The logarithm of a bound on the chance that sound tokens show as much in one check.
    pub ln_chance: f64,
}

#[derive(Default)]
pub(super) struct Search {
    pub best: Option<Recognised>,
    pub checks: usize,
}

impl Search {
    /// Counts a check, which has found nothing unless it gives the logarithm of its chance.
    pub fn record(&mut self, generator: &'static Known, picked: &'static str, ln_chance: Option<f64>) {
        self.checks += 1;
        if let Some(ln_chance) =
            ln_chance.filter(|&ln| ln < self.best.as_ref().map_or(0.0, |best| best.ln_chance))
        {
            self.best = Some(Recognised { generator, picked, ln_chance });
        }
    }
}
