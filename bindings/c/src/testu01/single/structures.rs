//! The structures of results that single tests have beyond those of `sres.h`, and the making and deleting of all.

use std::ffi::c_long;

use rng_battery::single::Replicates;

use super::printed::Line;
use super::results::{
    Basic, ChiSquare, Discrete, Fit, Found, Largest, OfPValues, Part, Poisson, Results, first,
};
use crate::testu01::output::NOT_COMPUTED;

/// Structures of pointers to parts. Each part holds the statistic at its index, and the printed ones come in that order.
macro_rules! structures {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $part:ty = $index:literal),* } prints [$($printed:ty),*])*) => {$(
        $(#[$doc])*
        #[derive(Default)]
        #[repr(C)]
        pub struct $name {
            $($field: Box<$part>),*
        }

        impl Results for $name {
            fn fill(&mut self, found: &[Found]) {
                $(self.$field.set(first(found, $index));)*
            }

            fn lines(found: &[Found]) -> Vec<Line> {
                let printers = [$(<$printed>::lines_of),*];
                let statistics = found.iter().flat_map(|found| &found.statistics);
                printers.iter().zip(statistics).flat_map(|(lines_of, statistic)| lines_of(statistic)).collect()
            }
        }
    )*};
}

structures! {
    /// `smarsa_Res`
    OverlappingCollisions { Bas: Basic = 0, Pois: Poisson = 0 } prints [Poisson]
    /// `smarsa_Res2`
    Divisors { GCD: ChiSquare = 0 } prints [ChiSquare]
    /// `sknuth_Res1`
    Maxima { Chi: ChiSquare = 0, Bas: OfPValues = 1 } prints [ChiSquare, OfPValues]
    /// `sknuth_Res2`
    Collisions { Pois: Poisson = 0, Bas: Basic = 0 } prints [Poisson]
    /// `scomp_Res`
    Complexity { JumpNum: Basic = 0, JumpSize: ChiSquare = 1 } prints [Basic, ChiSquare]
    /// `sspectral_Res`
    Spectrum { Bas: Basic = 0 } prints [Basic]
    /// The same, as `sspectral_Fourier3` fills it.
    SpectrumFit { Bas: Fit = 0 } prints [Fit]
    /// `sstring_Res`
    Weights { Bas: Basic = 0 } prints [Basic]
    /// `sstring_Res2`
    LongestRuns { Chi: ChiSquare = 0, Disc: Largest = 1 } prints [ChiSquare, Largest]
    /// `sstring_Res3`
    BitRuns { NBits: Basic = 1, NRuns: ChiSquare = 0 } prints [ChiSquare, Basic]
}

/// `snpair_Res`
#[repr(C)]
pub struct ClosePairs {
    sVal: [f64; 11],
    pVal: [f64; 11],
}

impl Default for ClosePairs {
    fn default() -> Self {
        Self { sVal: [NOT_COMPUTED; _], pVal: [NOT_COMPUTED; _] }
    }
}

impl ClosePairs {
    /// Each statistic's line, with its place in `snpair_StatType`.
    fn placed(found: &[Found]) -> impl Iterator<Item = (usize, Line)> {
        // With too few close pairs, an Anderson-Darling statistic is left at 0, which none can truly be.
        let is_judged = |statistic: &&Replicates| {
            statistic.sum.value != 0.0 || !["times", "respaced"].contains(&statistic.title.as_str())
        };
        found.iter().flat_map(|found| &found.statistics).filter(is_judged).map(|statistic| {
            let (place, name, line): (_, _, fn(&Replicates) -> Line) = match statistic.title.as_str() {
                "nearest" => (0, "NP", Line::of_sum),
                "waits" => (3, "mNP", Line::of_sum),
                "pooled" => (4, "mNP1", Line::of_sum),
                "times" => (6, "mNP2", Line::of_sum),
                "respaced" => (7, "mNP2S", Line::of_sum),
                "pairs" => (8, "NJumps", Line::of_count),
                _ => (10, "BM", Line::of_count),
            };
            (place, Line { title: format!("{} ({name})", statistic.title), ..line(statistic) })
        })
    }
}

impl Results for ClosePairs {
    fn fill(&mut self, found: &[Found]) {
        *self = Self::default();
        for (place, line) in Self::placed(found) {
            self.sVal[place] = line.value;
            self.pVal[place] = line.p;
        }
    }

    fn lines(found: &[Found]) -> Vec<Line> {
        Self::placed(found).map(|(_, line)| line).collect()
    }
}

/// `swalk_Res`, whose arrays have a place for each length from L0 to L1, odd ones too.
#[repr(C)]
pub struct Walks {
    L0: c_long,
    L1: c_long,
    /// H, M, J, R and C, which is our order too.
    arrays: [*const Box<ChiSquare>; 5],
    imax: c_long,
    #[expect(clippy::vec_box, reason = "C has arrays of pointers")]
    parts: [Vec<Box<ChiSquare>>; 5],
}

impl Default for Walks {
    fn default() -> Self {
        let mut walks =
            Self { L0: 0, L1: 0, arrays: [std::ptr::null(); _], imax: 0, parts: Default::default() };
        walks.fill(&[]);
        walks
    }
}

impl Results for Walks {
    fn fill(&mut self, found: &[Found]) {
        [self.L0, self.L1] =
            [found.first(), found.last()].map(|end| end.and_then(|end| end.varied).unwrap_or(0) as c_long);
        self.imax = self.L1 - self.L0;
        for (index, (parts, array)) in self.parts.iter_mut().zip(&mut self.arrays).enumerate() {
            parts.resize_with(parts.len().max(self.imax as usize + 1), Box::default);
            for (place, part) in parts.iter_mut().enumerate() {
                let found = if place % 2 == 0 { found.get(place / 2) } else { None };
                part.set(found.map(|found| &found.statistics[index]));
            }
            *array = parts.as_ptr();
        }
    }

    fn lines(found: &[Found]) -> Vec<Line> {
        let mut lines = Vec::new();
        for Found { varied, statistics } in found {
            for (letter, statistic) in "HMJRC".chars().zip(statistics) {
                let title = format!("{} ({letter}), L = {}", statistic.title, varied.unwrap_or(0));
                lines.extend(ChiSquare::lines_of(&Replicates { title, ..statistic.clone() }));
            }
        }
        lines
    }
}

macro_rules! lifetimes {
    ($($create:ident, $delete:ident: $type:ty;)*) => {$(
        #[unsafe(no_mangle)]
        extern "C" fn $create() -> Box<$type> {
            Box::default()
        }

        #[unsafe(no_mangle)]
        extern "C" fn $delete(_: Option<Box<$type>>) {}
    )*};
}

lifetimes! {
    sres_CreateBasic, sres_DeleteBasic: Basic;
    sres_CreateChi2, sres_DeleteChi2: ChiSquare;
    sres_CreateDisc, sres_DeleteDisc: Discrete;
    sres_CreatePoisson, sres_DeletePoisson: Poisson;
    smarsa_CreateRes, smarsa_DeleteRes: OverlappingCollisions;
    smarsa_CreateRes2, smarsa_DeleteRes2: Divisors;
    sknuth_CreateRes1, sknuth_DeleteRes1: Maxima;
    sknuth_CreateRes2, sknuth_DeleteRes2: Collisions;
    snpair_CreateRes, snpair_DeleteRes: ClosePairs;
    swalk_CreateRes, swalk_DeleteRes: Walks;
    scomp_CreateRes, scomp_DeleteRes: Complexity;
    sspectral_CreateRes, sspectral_DeleteRes: Spectrum;
    sstring_CreateRes, sstring_DeleteRes: Weights;
    sstring_CreateRes2, sstring_DeleteRes2: LongestRuns;
    sstring_CreateRes3, sstring_DeleteRes3: BitRuns;
}
