//! The structures of `smultin.h`.

use std::ffi::{c_int, c_long, c_void};

use super::printed::Line;
use super::results::{Basic, Collector, Found, NO_FIGURES, Results, TestArray, first};
use crate::testu01::generator::{Gen, required};
use crate::testu01::output::{NOT_COMPUTED, discrete_p};
use crate::testu01::trouble::stop;

const MOST_DELTAS: usize = 8;

#[repr(C)]
pub struct MultinomialParameters {
    NbDelta: c_int,
    ValDelta: [f64; MOST_DELTAS],
    /// The test of bits uses neither of these.
    GenerCell: *const c_void,
    bmax: c_int,
}

impl MultinomialParameters {
    pub const DEFAULT: Self = Self {
        NbDelta: 2,
        ValDelta: [-1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        GenerCell: std::ptr::null(),
        bmax: 2,
    };

    pub fn deltas(&self) -> &[f64] {
        &self.ValDelta[..MOST_DELTAS.min(self.NbDelta.max(0) as usize)]
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn smultin_CreateParam(
    NbDelta: c_int,
    deltas: *const f64,
    GenerCell: *const c_void,
    bmax: c_int,
) -> Box<MultinomialParameters> {
    if !(1..=MOST_DELTAS as c_int).contains(&NbDelta) || deltas.is_null() {
        stop("smultin_CreateParam", &format!("ValDelta must hold from 1 to {MOST_DELTAS} values"));
    }
    let mut ValDelta = [0.0; MOST_DELTAS];
    // SAFETY: the header asks for so many.
    ValDelta[..NbDelta as usize]
        .copy_from_slice(unsafe { std::slice::from_raw_parts(deltas, NbDelta as usize) });
    Box::new(MultinomialParameters { NbDelta, ValDelta, GenerCell, bmax })
}

#[unsafe(no_mangle)]
extern "C" fn smultin_DeleteParam(_: Option<Box<MultinomialParameters>>) {}

/// The number whose t digits in base d are drawn next, the highest first.
#[unsafe(no_mangle)]
extern "C" fn smultin_GenerCellSerial(generator: Option<&Gen>, r: c_int, t: c_int, d: c_long) -> u64 {
    let generator = required(generator, "smultin_GenerCellSerial");
    let digit = || (d as f64 * (generator.next_fraction() * 2f64.powi(r)).fract()) as u64;
    (0..t).fold(0, |cell: u64, _| cell.wrapping_mul(d as u64).wrapping_add(digit()))
}

#[repr(C)]
pub struct MultinomialResults {
    NbCollisions: f64,
    Collector: [Box<Collector>; MOST_DELTAS],
    sVal2: [TestArray; MOST_DELTAS],
    pVal2: [TestArray; MOST_DELTAS],
    pCollLeft: f64,
    pCollRight: f64,
    pColl: f64,
    /// That of the tested δ among the parameters. The header does not show it.
    pub place: Option<usize>,
}

#[unsafe(no_mangle)]
extern "C" fn smultin_CreateRes(_: *const MultinomialParameters) -> Box<MultinomialResults> {
    Box::new(MultinomialResults {
        NbCollisions: NOT_COMPUTED,
        Collector: Default::default(),
        sVal2: [NO_FIGURES; _],
        pVal2: [NO_FIGURES; _],
        pCollLeft: NOT_COMPUTED,
        pCollRight: NOT_COMPUTED,
        pColl: NOT_COMPUTED,
        place: None,
    })
}

#[unsafe(no_mangle)]
extern "C" fn smultin_DeleteRes(_: Option<Box<MultinomialResults>>) {}

impl Results for MultinomialResults {
    fn fill(&mut self, found: &[Found]) {
        for place in 0..MOST_DELTAS {
            let statistic = first(found, 0).filter(|_| self.place == Some(place));
            [self.sVal2[place], self.pVal2[place]] = Basic::figures(statistic);
            self.Collector[place]
                .set(statistic.iter().flat_map(|found| &found.each).map(|figure| figure.value));
        }
        let collisions = first(found, 0).filter(|found| found.expected.is_some()).map(|found| found.sum);
        let figures = collisions.map(|sum| [sum.value, sum.lower, sum.upper, discrete_p(sum)]);
        [self.NbCollisions, self.pCollLeft, self.pCollRight, self.pColl] =
            figures.unwrap_or([NOT_COMPUTED; _]);
    }

    fn lines(found: &[Found]) -> Vec<Line> {
        match first(found, 0) {
            Some(collisions) if collisions.expected.is_some() => vec![Line::of_count(collisions)],
            _ => Basic::lines(found),
        }
    }
}
