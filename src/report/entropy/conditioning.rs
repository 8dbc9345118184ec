//! A conditioner in a report.

use serde::{Deserialize, Serialize};

use crate::text::counted;

/// The entropy of a conditioner's output, by SP 800-90B, 3.1.5. All sizes and entropies are in bits.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Conditioning {
    /// Whether it is one of the standard's vetted functions, by the user's word.
    pub vetted: bool,
    /// The standard's n_in.
    pub input_bits: u64,
    /// Its n_out.
    pub output_bits: u64,
    /// Its nw, the narrowest internal width.
    pub width: u64,
    /// The samples in each input.
    pub samples: u64,
    /// Their entropy together, h_in.
    pub input_entropy: f64,
    /// The standard's Output_Entropy of those four.
    pub bound: f64,
    /// If it is not vetted, the estimate h' for each bit of its output.
    pub output_estimate: Option<f64>,
    /// The entropy of each output, h_out.
    pub output_entropy: f64,
    /// The samples that an input needs for full entropy by SP 800-90C, if any number would do.
    pub samples_for_full_entropy: Option<u64>,
    /// Whether an input has that many.
    pub full_entropy: bool,
}

impl Conditioning {
    /// The standard never credits a bit of such a function with more.
    pub(crate) const MOST_IF_NOT_VETTED: f64 = 0.999;

    pub(super) fn remark(&self, sample_bits: u32) -> String {
        let Self { input_bits, output_bits, input_entropy, output_entropy, .. } = self;
        let samples = counted(self.samples as usize, "sample");
        let size = counted(sample_bits as usize, "bit");
        let full = match self.samples_for_full_entropy {
            Some(needed) if self.full_entropy => {
                format!(
                    "That is full entropy by SP 800-90C, which asks for 64 bits more in than out. {needed} samples are enough."
                )
            }
            Some(needed) => format!(
                "That is not full entropy by SP 800-90C, which asks for 64 bits more in than out. It would take {needed} \
                 samples, which are {} bits.",
                needed.saturating_mul(sample_bits.into())
            ),
            None if !self.vetted => "Only a vetted function can give full entropy by SP 800-90C.".into(),
            None if self.width < self.output_bits => {
                "It is narrower inside than its output, and so cannot give full entropy.".into()
            }
            None => "No number of these samples would give full entropy.".into(),
        };
        format!(
            "The conditioner was taken to get {samples} of {size} in each input of {input_bits} bits, with \
             {input_entropy:.6} bits of entropy. Each output of {output_bits} bits then has {output_entropy:.6}. {full}"
        )
    }
}
