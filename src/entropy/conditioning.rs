//! The entropy of a conditioner's output (3.1.5), and whether SP 800-90C counts it as full.

use std::f64::consts::LN_2;

use super::samples::Samples;
use super::track::Figures;
use crate::error::{ErrorKind, Result};
use crate::message::{Message, message};
use crate::options::{CONDITIONER, Conditioner, Reading};
use crate::report::Conditioning;
use crate::text::{counted, printable};

/// SP 800-90C counts the output of a vetted function as full entropy if its input has so many bits more.
const MARGIN: f64 = 64.0;
/// As many as the longest capture has.
const MOST_OUTPUT_BITS: u64 = 8 * Samples::LIMIT as u64;

/// The samples of so many `bits` in each input of the `conditioner`.
pub(super) fn samples_per_input(conditioner: &Conditioner, bits: u32) -> Result<u64> {
    let Conditioner { input_bits, samples, .. } = *conditioner;
    let room = input_bits / u64::from(bits);
    match samples.unwrap_or(room) {
        samples if (1..=room).contains(&samples) => Ok(samples),
        samples => {
            let wanted = counted(samples.max(1) as usize, "sample");
            Err(ErrorKind::Usage.because(message!(
                "{} has inputs of {input_bits} bits, which is too few for {wanted} of {bits} bits",
                CONDITIONER
            )))
        }
    }
}

/// The outputs of a `conditioner` that is not vetted, from the file that it names.
pub(super) fn read_output(conditioner: &Conditioner) -> Result<Samples> {
    let Some(path) = conditioner.output() else {
        let example = CONDITIONER.with(format_args!("{conditioner},output=PATH"));
        return Err(ErrorKind::Usage.because(message!(
            "a function that is not vetted is judged by its outputs too; give {}",
            example
        )));
    };
    let reading = Reading { bits: conditioner.stored_bits, ..Reading::default() };
    let output = Samples::open(path, &reading, Samples::LIMIT)?;
    if output.values.len() == Samples::LIMIT {
        Err(output.miscounted("fewer than 2^27 can be assessed"))
    } else {
        Ok(output)
    }
}

/// The bits of a conditioner's `output`, unless they are too few or too many to assess.
pub(super) fn output_bits(output: &Samples) -> Result<u64> {
    match output.values.len() as u64 * u64::from(output.origin.bits) {
        ..32 => Err(output.miscounted("the estimators need 32 bits")),
        bits @ ..=MOST_OUTPUT_BITS => Ok(bits),
        _ => Err(output.miscounted("at most 2^30 bits can be assessed")),
    }
}

/// h' of 3.1.5.2: the lowest of the ten estimates on the `output` as one string of bits.
pub(super) fn estimate_of_output(output: &Samples) -> f64 {
    let width = output.origin.bits;
    let bits =
        output.values.iter().flat_map(|value| (0..width).rev().map(move |place| (value >> place & 1) as u8));
    Figures::of(&Vec::from_iter(bits), 1).min_entropy()
}

/// What is doubtful about the file of a `conditioner`'s `output`.
pub(super) fn notes_on_output(conditioner: &Conditioner, output: &Samples) -> Vec<Message> {
    let name = printable(&output.origin.name);
    let width = output.origin.bits;
    let outputs = output.values.len() as u64 * u64::from(width) / conditioner.output_bits;
    let mut notes = Vec::new();
    if output.origin.reading.as_ref().is_some_and(|reading| reading.bits.is_none())
        && width > 1
        && !width.is_multiple_of(8)
    {
        notes.push(message!(
            "Warning: no value in {name} needs more than {width} bits, so only those were assessed. If its upper bits are \
             output too, they are stuck: add bits={} to {}.",
            width.next_multiple_of(8).to_string(),
            CONDITIONER
        ));
    }
    if outputs < 1_000_000 {
        notes.push(message!(
            "The standard asks for a million outputs of the conditioner, and {name} has {outputs}."
        ));
    }
    notes
}

/// For inputs of so many `samples` with this `min_entropy` each. A function that is not vetted has an `output_estimate`.
pub(super) fn conditioned(
    conditioner: &Conditioner,
    samples: u64,
    min_entropy: f64,
    output_estimate: Option<f64>,
) -> Conditioning {
    let Conditioner { is_vetted, input_bits, output_bits, width, .. } = *conditioner;
    let input_entropy = samples as f64 * min_entropy;
    let bound = output_entropy(input_bits, output_bits, width, input_entropy);
    let can_be_full = is_vetted && width >= output_bits;
    let samples_for_full_entropy = samples_for_full_entropy(output_bits, min_entropy).filter(|_| can_be_full);
    Conditioning {
        vetted: is_vetted,
        input_bits,
        output_bits,
        width,
        samples,
        input_entropy,
        bound,
        output_estimate,
        output_entropy: match output_estimate {
            Some(estimate) => bound.min(estimate.min(Conditioning::MOST_IF_NOT_VETTED) * output_bits as f64),
            None => bound,
        },
        samples_for_full_entropy,
        full_entropy: samples_for_full_entropy.is_some_and(|needed| samples >= needed),
    }
}

/// The samples that a vetted function needs for so many `bits` of full entropy.
pub(super) fn samples_for_full_entropy(bits: u64, min_entropy: f64) -> Option<u64> {
    (min_entropy > 0.0).then(|| ((bits as f64 + MARGIN) / min_entropy).ceil() as u64)
}

/// Output_Entropy of 3.1.5.1.2, which is -log2 max(ψ, ω). With n = min(n_in, n_out, nw), P_high = 2^-h_in and
/// P_low = (1 - P_high)/(2^n_in - 1), these are
///
///   ψ = a + P_high and ω = a·(1 + sqrt(2n·ln 2 / 2^(n_in - n))), where a = 2^(n_in - n)·P_low.
///
/// They are worked in logarithms, since 2^n_in overflows from 1,024 bits on.
fn output_entropy(n_in: u64, n_out: u64, nw: u64, h_in: f64) -> f64 {
    let n = n_in.min(n_out).min(nw) as f64;
    let n_in = n_in as f64;
    // log2(1 - 2^-x) and log2(1 + x).
    let log2_short_of_one = |x: f64| (-(-x * LN_2).exp_m1()).log2();
    let log2_one_plus = |x: f64| x.ln_1p() / LN_2;
    let log2_a = log2_short_of_one(h_in) - log2_short_of_one(n_in) - n;
    let log2_psi = log2_a.max(-h_in) + log2_one_plus((-(log2_a + h_in).abs()).exp2());
    let log2_omega = log2_a + log2_one_plus((2.0 * n * LN_2).sqrt() * ((n - n_in) / 2.0).exp2());
    0.0 - log2_psi.max(log2_omega).min(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The figures of NIST's `ea_conditioning`.
    #[test]
    fn the_entropy_of_the_output_is_nist_s() {
        for (n_in, n_out, nw, h_in, expected) in [
            (512, 256, 256, 256.0, 255.0),
            (512, 256, 256, 100.5, 100.5),
            (256, 256, 256, 255.5, 251.68976456872704),
            (264, 256, 256, 260.0, 254.87738689667654),
            (8192, 512, 128, 130.25, 127.72472577603438),
            (65536, 4096, 4096, 4097.5, 4095.5632482045603),
            (64, 128, 128, 60.0, 59.91253715874966),
            (8, 1, 1, 0.01, 0.004971728046199753),
            (2, 1, 1, 2.0, 0.1261438078769707),
        ] {
            let found = output_entropy(n_in, n_out, nw, h_in);
            assert!((found - expected).abs() < 1e-11, "{n_in} {n_out} {nw} {h_in}: {found}");
        }
        assert_eq!(output_entropy(512, 256, 256, 0.0), 0.0);
    }
}
