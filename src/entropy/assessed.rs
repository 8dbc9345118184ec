//! What the standard's estimators and tests make of a capture, or of the first segment of a watch.

use std::time::Instant;

use serde_json::json;

use super::estimators::histogram;
use super::samples::Samples;
use super::track::Figures;
use super::wide::KeptBits;
use super::{ENOUGH_SAMPLES, Entropy, conditioning, health, iid, restart, whitening};
use crate::error::Result;
use crate::message::{FrontEnd, Message, message};
use crate::report::{Assessment, EntropyResult, HealthTests, JobHeader};
use crate::source::{Origin, OriginKind};

pub(super) struct Assessed {
    /// It lacks what follows from the final figure, and what is found by going through the samples.
    pub result: EntropyResult,
    pub reduction: KeptBits,
    /// The samples in each input of the conditioner, if there is one.
    pub samples_per_input: u64,
    /// The min-entropy of a bit of its output, if it is not vetted.
    pub output_estimate: Option<f64>,
    pub started: Instant,
}

impl Entropy {
    /// `output` is that of a conditioner that is not vetted.
    pub(super) fn assess(&self, samples: &Samples, output: Option<&Samples>) -> Result<Assessed> {
        let started = Instant::now();
        let options = &self.options;
        let width = samples.origin.bits;
        let samples_per_input = match &options.conditioner {
            Some(conditioner) => conditioning::samples_per_input(conditioner, width)?,
            None => 0,
        };
        let reduction = KeptBits::of(&samples.values, width);
        let narrow = reduction.apply(&samples.values);
        let bits = reduction.kept.len() as u32;
        let matrix = self.restarts.as_ref().map(|matrix| reduction.apply(&matrix.values));
        let counts = &histogram(&narrow)[..1 << bits];
        let alphabet = counts.iter().filter(|&&count| count > 0).count();
        let is_tested = self.iid && alphabet > 1;
        let (figures, mut tests) = rayon::join(
            || Figures::of(&narrow, bits),
            || if is_tested { iid::tests(&narrow) } else { Vec::new() },
        );
        if let Some(matrix) = &matrix
            && is_tested
            && !iid::has_failed(&tests)
        {
            tests.extend(restart::iid_tests(matrix));
        }
        let is_iid = is_tested && !iid::has_failed(&tests);
        let (estimated, (of, lowest)) = figures.lowest(is_iid);
        // H_I of 3.1.3.
        let initial = estimated.min(options.claim.unwrap_or(estimated));
        let (restart_tests, of_restarts) =
            matrix.map(|matrix| restart::tests(&matrix, initial, is_iid)).unzip();
        let passes_restarts = restart_tests.as_ref().map(|rows| !iid::has_failed(rows));
        let min_entropy =
            if passes_restarts == Some(false) { 0.0 } else { initial.min(of_restarts.unwrap_or(initial)) };
        tests.extend(restart_tests.into_iter().flatten());
        let top_byte = |value: &u64| (value >> (width - 8)) as u8;
        let looks_white = figures.look_white()
            && (width <= 8
                || Figures::of(&Vec::from_iter(samples.values.iter().map(top_byte)), 8).look_white());

        let is_binary = alphabet == 2 || width == 1;
        let mut notes = notes(samples, &figures, alphabet);
        notes.extend(self.note_on_claim(min_entropy, is_binary));
        let mut battery = self.resolved();
        if let Some(matrix) = &self.restarts {
            battery["restart"] = json!(self.origin_of(matrix));
        }
        if let Some((conditioner, output)) = options.conditioner.as_ref().zip(output) {
            battery["conditioned"] = json!(self.origin_of(output));
            notes.extend(conditioning::notes_on_output(conditioner, output));
        }
        let assessment = Assessment {
            set_by: lowest.name.into(),
            set_by_of: *of,
            suggests: lowest.suggests.clone(),
            non_iid: figures.min_entropy(),
            iid: is_tested.then_some(is_iid),
            restart: passes_restarts,
            health_tests: self.health_tests(options.claim.unwrap_or(min_entropy), width, is_binary),
            recurrence: if looks_white { whitening::recurrence(&samples.values, width)? } else { None },
            counts: counts.iter().map(|&count| count as u64).collect(),
            kept_bits: reduction.kept.clone(),
            each_bit: reduction.figures.clone(),
            claim: options.claim,
            requirement: options.require,
            samples_for_seed: None,
            samples_for_full_entropy: None,
            conditioning: None,
            alarms: None,
            segments: Vec::new(),
            lowest_segment: None,
            drift: None,
            watch: None,
        };
        let result = EntropyResult {
            header: JobHeader::new(
                battery,
                self.origin_of(samples),
                rayon::current_num_threads(),
                self.front_end,
            ),
            samples: narrow.len() as u64,
            min_entropy,
            estimates: figures.estimates(),
            assessment,
            tests,
            level: iid::LEVEL,
            notes,
            seconds: 0.0,
        };
        let output_estimate = output.map(conditioning::estimate_of_output);
        Ok(Assessed { result, reduction, samples_per_input, output_estimate, started })
    }

    /// Python hands its values over in a form of our own, whose hash would mean nothing to the user.
    fn origin_of(&self, samples: &Samples) -> Origin {
        let origin = samples.origin.clone();
        if self.front_end == FrontEnd::Python && origin.kind != OriginKind::File {
            Origin { sha256: None, hashed_bytes: None, ..origin }
        } else {
            origin
        }
    }

    fn health_tests(&self, min_entropy: f64, bits: u32, is_binary: bool) -> Option<HealthTests> {
        (min_entropy > 0.0).then(|| {
            let alpha = self.options.health_alpha.unwrap_or(health::ALPHA);
            // A claim of more than a bit is not about a source of two values, whatever has come.
            let is_binary = is_binary && min_entropy <= 1.0;
            let cut_offs = health::cut_offs(min_entropy, alpha, is_binary);
            let bits = if is_binary { 1 } else { bits };
            let design = health::design(&cut_offs, min_entropy, alpha, bits, self.options.rate);
            HealthTests { design: Some(design), ..cut_offs }
        })
    }

    /// The cut-offs are those of the claim, which the hardware is built with, even where the figure is lower.
    fn note_on_claim(&self, min_entropy: f64, is_binary: bool) -> Option<Message> {
        let claim = self.options.claim.filter(|&claim| claim > min_entropy)?;
        let mut note = message!("Warning: these samples do not support the claim of {claim} bits.");
        if let Some(HealthTests { repetition_count, adaptive_proportion, .. }) =
            self.health_tests(min_entropy, 8, is_binary)
        {
            let proportion = adaptive_proportion.map_or("none".into(), |count| count.to_string());
            note.append(format!(
                " The health tests were set for it all the same. For {min_entropy:.6} bits, their cut-offs would be \
                 {repetition_count} and {proportion}."
            ));
        }
        Some(note)
    }
}

fn notes(samples: &Samples, figures: &Figures, alphabet: usize) -> Vec<Message> {
    let count = samples.values.len();
    let missing = figures.missing();
    let notes = [
        (count < ENOUGH_SAMPLES).then(|| {
            format!("Warning: the standard asks for a million samples. With only {count}, the figure is rough, and a rare fault may not show.")
        }),
        (alphabet > 1 && !missing.is_empty())
            .then(|| format!("These had too few samples, or no repeats to count: {}.", missing.join(", "))),
        (alphabet == 2 && samples.origin.bits > 1).then(|| "The samples take two values, and so count as bits.".into()),
    ];
    samples.notes.iter().cloned().chain(notes.into_iter().flatten().map(Message::from)).collect()
}
