//! The paper's pictures of a generator, as a page.

use std::f64::consts::TAU;

use maud::{Markup, html};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use rustfft::num_complex::Complex64;

use super::{Analysis, Grid, Method, Power, Quality, Spectrum};
use crate::error::Result;
use crate::evidence::Profile;
use crate::generators::{Generator, Recurrence};
use crate::lattice::ratio;
use crate::plot::{Axis, Chart, Ink, Point, figure, page, planes, table};
use crate::text::printable;

/// The terms drawn, or a whole period if that is shorter.
const TERMS: usize = 1024;
/// The picture of the spectrum shows wave vectors with entries up to this.
const RADIUS: usize = 4;

const FIGURES: [&str; 12] = [
    "mcg:m=1024,a=37,c=1",
    "mcg:m=1009,a=195,c=1",
    "mcg:m=961,a=44,c=1",
    "lcg:m=1024,a=37,c=1",
    "lcg:m=1024,a=41,c=3",
    "lcg:m=1024,a=41,c=1",
    "lcg:m=1000,a=21,c=1",
    "lcg:m=2^20,a=1061,c=1",
    "ck:m=1024,a=37,c=129",
    "ck:m=121,a=30,c=25",
    "int:m=1024,a=37,c=129,t=2",
    "mrg:m=31,a=1/7",
];

/// A page with the paper's twelve figures, computed afresh.
pub fn paper_figures() -> Result<String> {
    let figures =
        FIGURES.iter().map(|spec| Ok(Spectrum::new(spec)?.pictures())).collect::<Result<Vec<_>>>()?;
    let body = html! { @for (number, (spec, pictures)) in (1..).zip(FIGURES.iter().zip(figures)) { h2 { "Fig. " (number) ": " (spec) } (pictures) } };
    Ok(page("The figures of Schnetz's generalized spectral test", &body))
}

/// A page with the three pictures for any built-in generator, from its first 1,024 words alone.
pub fn sampled_page(spec: &str) -> Result<String> {
    let mut generator = Generator::new(spec, 0)?;
    let unit = f64::from(generator.origin().bits).exp2();
    let terms: Vec<f64> = (0..TERMS).map(|_| generator.next_word() as f64 / unit).collect();
    let power = |s0: usize, s1: i32| {
        let sum: Complex64 = terms
            .iter()
            .enumerate()
            .map(|(k, x)| Complex64::cis(TAU * ((s0 * k % TERMS) as f64 / TERMS as f64 + f64::from(s1) * x)))
            .sum();
        Power::new(
            Some(sum.norm_sqr() / TERMS as f64).filter(|&z| z > 1e-20).unwrap_or(0.0).log2(),
            Method::Fft,
        )
    };
    let rows =
        (-(RADIUS as i32)..=RADIUS as i32).map(|s1| (0..=RADIUS).map(|s0| power(s0, s1)).collect()).collect();
    let body = html! {
        p { "This generator has no exact spectrum here. All three pictures are of its first 1,024 words." }
        (pictures(&terms, Some(&Grid { radius: RADIUS, rows })))
    };
    Ok(page(&printable(spec), &body))
}

impl Spectrum {
    /// A page with the paper's three pictures, alpha_n against its bound, and the tables of `analysis`.
    pub fn to_html(&self, analysis: &Analysis) -> Result<String> {
        let exact = || analysis.quality.iter().filter(|quality| quality.is_exact());
        let series = |of: fn(&Quality) -> f64| {
            exact().map(|quality| (quality.n as f64, of(quality))).collect::<Vec<Point>>()
        };
        let alpha = series(|quality| quality.alpha);
        let bound = series(|quality| quality.alpha_bound);
        let y = Axis::around("alpha_n", alpha.iter().chain(&bound).map(|point| point.1).chain([0.0, 1.0]));
        let chart =
            Chart::new(Axis::new("n", 0.0, alpha.last().map_or(1.0, |last| last.0.max(5.0) + 1.0)), y)
                .line(bound, Ink::Theory)
                .dots(alpha, 4, Ink::Data)
                .named(exact().map(|quality| format!("n = {}: alpha = {:.5}", quality.n, quality.alpha)));
        let body = html! {
            p class={ "verdict " (if !analysis.adequate { "fail" } else if analysis.beyond.is_some() { "suspect" } else { "pass" }) } { (analysis.summary()) }
            .figures {
                (self.along_the_worst(analysis))
                @if exact().next().is_some() {
                    (figure("alpha_n against its bound", &chart, "Q_n = M^(alpha - 1). The line is about the best that the paper expects of this family."))
                }
            }
            (self.pictures())
            @for line in analysis.preamble() { p { (line) } }
            @for cells in analysis.tables() { (table(&cells, |_| None)) }
            @for line in analysis.limits() { p { (line) } }
        };
        Ok(page(&printable(&analysis.generator), &body))
    }

    /// The first term that is drawn, and their number: a short period whole, and of a long one a stretch far along it.
    fn drawn(&self) -> (BigUint, usize) {
        let period = self.period().to_i128().filter(|period| (1..=2 * TERMS as i128).contains(period));
        period.map_or((Recurrence::far(), TERMS), |period| (BigUint::ZERO, period as usize))
    }

    fn pictures(&self) -> Markup {
        let (start, count) = self.drawn();
        let modulus = self.recurrence().modulus.clone().into();
        let terms =
            self.recurrence().terms(&start, count).into_iter().map(|term| ratio(&term.into(), &modulus));
        pictures(&terms.collect::<Vec<_>>(), self.grid(RADIUS).ok().as_ref())
    }

    /// The tuples of the coarsest dimension, seen edge on to the planes of its wave vector.
    fn along_the_worst(&self, analysis: &Analysis) -> Markup {
        let key = |quality: &&Quality| if quality.n == 1 { f64::MAX } else { quality.headroom() };
        let Some(worst) = analysis.quality.iter().min_by(|left, right| key(left).total_cmp(&key(right)))
        else {
            return html! {};
        };
        let (start, count) = self.drawn();
        let recurrence = self.recurrence();
        let columns: Vec<Vec<BigUint>> = match self.lags() {
            Some(lags) => lags[..worst.n]
                .iter()
                .map(|lag| recurrence.terms(&(&start + lag.magnitude()), count))
                .collect(),
            None => recurrence.terms(&start, count + worst.n - 1).windows(count).map(<[_]>::to_vec).collect(),
        };
        let modulus = BigInt::from(recurrence.modulus.clone());
        let period = self.period().0.max(1.into());
        let point = |k: usize| {
            let term = |place: usize| BigInt::from(columns[place][k].clone());
            let sum: BigInt = worst.witness.s.iter().enumerate().map(|(place, s)| &s.0 * term(place)).sum();
            let drift = ratio(&(&worst.witness.s0.0 * k).mod_floor(&period), &period);
            (
                ratio(&sum.mod_floor(&(&modulus * Profile::PLANES_APART)), &modulus) + drift,
                ratio(&term(0), &modulus),
            )
        };
        let Profile { x, y, points } = Profile::planes((0..count).map(point));
        planes(
            &format!("Along the worst wave vector, n = {}", worst.n),
            [&x, &y],
            points,
            &worst.witness.to_string(),
        )
    }
}

fn pictures(terms: &[f64], grid: Option<&Grid>) -> Markup {
    let unit = |title| Axis::new(title, 0.0, 1.0);
    let sequence = Chart::new(Axis::new("k", 0.0, terms.len() as f64), unit("X_k / M")).dots(
        terms.iter().enumerate().map(|(k, &x)| (k as f64, x)).collect(),
        1,
        Ink::Data,
    );
    let pairs = Chart::new(unit("X_k / M"), unit("X_(k+1) / M")).dots(
        terms.windows(2).map(|pair| (pair[0], pair[1])).collect(),
        1,
        Ink::Data,
    );
    html! {
        .figures {
            (figure("I: the sequence", &sequence, "It should look like the first drops of rain."))
            (figure("II: pairs", &pairs, "This is all that the classical test sees."))
            figure {
                h3 { "|ĝ|²(s0, s1)" }
                @if let Some(grid) = grid {
                    .wide { table.grid {
                        @for (index, row) in grid.rows.iter().enumerate().rev() {
                            tr { th { "s1 = " (index as i64 - grid.radius as i64) } @for power in row { td.high[power.power > 3.0] { (power) } } }
                        }
                        tr { th { "s0 =" } @for s0 in 0..=grid.radius { th { (s0) } } }
                    } }
                    figcaption { "Away from the origin, a value well above 1 is a wave across picture I." }
                } @else {
                    p { "It is beyond the limits of exact computation." }
                }
            }
        }
    }
}
