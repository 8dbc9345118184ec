//! Does the spectrum of the bits have too many peaks?

use serde::{Deserialize, Serialize};

use super::parts::spectrum::BitSpectrum;
use super::parts::{
    BitSequence, LENGTH, PooledStatistic, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, build,
};
use crate::catalog::Kind;
use crate::catalog::Refusal;
use crate::text::format_size;

pub(super) const KIND: Kind = Kind {
    name: "nist_dft",
    summary: "periodic patterns in the bits",
    method: "SP 800-22, section 2.6. Of the first n/2 Fourier coefficients of the bits as ±1, 95% should be \
             below √(n·ln 20). The standard takes their number to be normal with variance 0.95·0.05·n/4. \
             That is known to be off: the powers have a fixed sum, which makes the divisor 3.79, so 1.2% of \
             sound sequences fail instead of 1%. NIST's p-value keeps the standard's variance. Ours uses the \
             right one, for the sum over all sequences. The test does not apply where the transform would \
             take over 2 GiB. That befalls only lengths beyond 8,000,000 with few small factors.",
    meaning: "The bits have a periodic part, such as hum or a clock that leaks into the noise.",
    parameters: &[LENGTH, SEQUENCES],
    example: "length = 2_000\nsequences = 20",
    build: build::<Dft>,
};

/// ln 20, as NIST rounds it. One power in 20 exceeds n times this.
const THRESHOLD: f64 = 2.995732274;
/// A sequence whose spectrum would take more bytes is not transformed.
const MAX_MEMORY: u64 = 2 << 30;

/// That of the number of low powers. Of a power's being low, the part that goes with the power itself cannot vary, as
/// their sum is fixed.
fn deviation(length: usize) -> f64 {
    ((length / 2) as f64 * (0.95 * 0.05 - (0.05 * THRESHOLD).powi(2))).sqrt()
}

/// The number of low powers in the string of the top `bits` of all `values`, and its standard deviation.
pub(in crate::catalog) fn low_peaks(values: &[u64], bits: u32) -> (f64, f64) {
    let length = values.len() * bits as usize;
    let mut low = 0;
    BitSequence::new(length).extend(values, bits, |sequence| {
        low = BitSpectrum::new(length).count_below(sequence, THRESHOLD * length as f64);
    });
    (low as f64, deviation(length))
}

#[derive(Debug, Serialize, Deserialize)]
struct Dft {}

impl SequenceTest for Dft {
    fn name(&self) -> &'static str {
        "FFT"
    }

    fn titles(&self) -> Vec<String> {
        vec!["low peaks".into()]
    }

    fn memory(&self, length: usize) -> Result<u64, Refusal> {
        Ok(Some(BitSpectrum::memory(length)).filter(|&bytes| bytes <= MAX_MEMORY).unwrap_or(0))
    }

    fn recommended(&self) -> usize {
        1000
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        if BitSpectrum::memory(length) > MAX_MEMORY {
            return Err(format!(
                "a transform of this length needs {}",
                format_size(BitSpectrum::memory(length))
            ));
        }
        let n = length as f64;
        let half = (length / 2) as f64;
        let mut spectrum = BitSpectrum::new(length);
        let deviation = deviation(length);
        Ok(Box::new(move |sequence| {
            let low = spectrum.count_below(sequence, THRESHOLD * n) as f64;
            // The mean count is off by less than 0.02. In a short sequence it is too coarse to be normal.
            let score = PooledStatistic::Scores {
                sum: (low - 0.95 * half) / deviation,
                count: 1,
                slack: 0.02 / deviation,
                half_step: 0.5 / deviation,
            };
            let pool = if length >= 1000 { score } else { PooledStatistic::Nothing };
            vec![SequenceOutcome::normal((low - 0.95 * n / 2.0) / (0.95 * 0.05 * n / 4.0).sqrt(), pool)]
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "length = 1000; sequences = 20");
    }

    #[test]
    fn catches_a_periodic_pattern() {
        assert_catches(
            &KIND,
            KIND.example,
            "low peaks",
            flawed(|_, _, fresh| fresh & !0xff_ffff | 0x5a_3c96),
        );
    }
}
