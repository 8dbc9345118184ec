//! How the final figure follows from the estimates, step by step and with the standard's sections.

use super::{Assessment, Conditioning, EntropyDetails, Of};
use crate::report::{Report, Row, RowVerdict};
use crate::text::Cells;

struct Steps(Cells);

impl Steps {
    fn add(&mut self, step: &str, section: &str, bits: Option<f64>, how: &str) {
        self.0.row(&[step, section, &bits.map(|bits| format!("{bits:.6}")).unwrap_or_default(), how]);
    }
}

impl Report {
    pub(super) fn entropy_steps(&self, details: EntropyDetails) -> Cells {
        let EntropyDetails { min_entropy, assessment, .. } = details;
        let mut steps = Steps(Cells::new(&["step", "section", ">bits", ""]));
        initial_estimate(&mut steps, details);
        self.restart_steps(&mut steps);
        let how = match (&assessment.watch, assessment.restart) {
            (_, Some(false)) => "none, as the restart tests fail",
            (Some(_), _) => "the lowest of H_I and the steps since",
            (None, Some(true)) => "the lowest of H_I, H_r and H_c",
            (None, None) => "H_I, which the restart tests have yet to confirm",
        };
        if let Some(lowest) = assessment.lowest_segment.filter(|_| assessment.watch.is_some()) {
            steps.add("lowest segment", "", Some(lowest.min_entropy), &lowest.place());
        }
        steps.add("min-entropy of a sample", "3.1.4.2", Some(min_entropy), how);
        if let Some(required) = assessment.requirement {
            let how =
                self.shortfall_row().map_or("met".into(), |row| format!("NOT MET by the {}", row.statistic));
            steps.add("requirement", "", Some(required), &how);
        }
        if let Some(conditioning) = &assessment.conditioning {
            conditioning_steps(&mut steps, conditioning, min_entropy);
        }
        steps.0
    }

    /// The first figure that is below the requirement.
    pub(super) fn shortfall_row(&self) -> Option<&Row> {
        self.rows(RowVerdict::Fail).find(|row| row.test == Row::REQUIREMENT)
    }

    fn restart_steps(&self, steps: &mut Steps) {
        let rows = Vec::from_iter(self.results.iter().filter(|row| row.test == "restart"));
        let outcome = |row: &Row| {
            let verdict = if row.verdict == RowVerdict::Fail { "FAILS" } else { "passes" };
            format!("{verdict}; {}", row.detail.as_deref().unwrap_or_default())
        };
        let [sanity, of_rows, of_columns] = rows[..] else {
            return steps.add("restart tests", "3.1.4", None, "not run");
        };
        let count = sanity.value.unwrap_or_default();
        steps.add(
            "restart sanity check",
            "3.1.4.3",
            None,
            &format!("a count of {count} {}", outcome(sanity)),
        );
        steps.add("H_r, of the restart rows", "3.1.4.2", of_rows.value, &outcome(of_rows));
        steps.add("H_c, of the restart columns", "3.1.4.2", of_columns.value, &outcome(of_columns));
    }
}

fn initial_estimate(steps: &mut Steps, EntropyDetails { estimates, assessment, .. }: EntropyDetails) {
    let is_iid = assessment.iid == Some(true);
    let section = if is_iid { "6.1" } else { "6.2" };
    let counted = estimates.iter().filter(|estimate| !is_iid || estimate.name == super::Estimate::NAMES[0]);
    let bits = assessment.kept_bits.len();
    for (of, step) in [(Of::Samples, "H_original".into()), (Of::Bits, format!("{bits} × H_bitstring"))] {
        let its = counted.clone().filter(|estimate| estimate.of == of);
        if let Some(lowest) = its.min_by(|left, right| left.min_entropy.total_cmp(&right.min_entropy)) {
            let track = if is_iid { "the IID track's estimate" } else { "the lowest estimate" };
            let how = format!("{track} on the {}: {}", of.name(), lowest.name);
            steps.add(&step, section, Some(assessment.per_sample(lowest)), &how);
        }
    }
    let Assessment { claim, .. } = *assessment;
    steps.add("H_submitter", "3.1.3", claim, if claim.is_some() { "the claim" } else { "no claim was made" });
    let initial = counted.map(|estimate| assessment.per_sample(estimate)).chain(claim).reduce(f64::min);
    steps.add("H_I, the initial estimate", "3.1.3", initial, "the lowest of these");
}

fn conditioning_steps(steps: &mut Steps, conditioning: &Conditioning, min_entropy: f64) {
    let Conditioning { input_bits, output_bits, width, samples, .. } = *conditioning;
    let how = format!("{samples} samples × {min_entropy:.6}");
    steps.add("h_in, of the conditioner's input", "3.1.5", Some(conditioning.input_entropy), &how);
    let sizes = format!("for n_in = {input_bits}, n_out = {output_bits} and nw = {width}");
    steps.add("Output_Entropy", "3.1.5.1.2", Some(conditioning.bound), &sizes);
    let (section, how) = match conditioning.output_estimate {
        Some(estimate) => {
            let n_out = output_bits as f64;
            let most = Conditioning::MOST_IF_NOT_VETTED;
            steps.add(
                &format!("{most} × n_out"),
                "3.1.5.2",
                Some(most * n_out),
                "the most for a function that is not vetted",
            );
            let how = format!("h' = {estimate:.6}, the lowest estimate on the bits of its output");
            steps.add("h' × n_out", "3.1.5.2", Some(estimate * n_out), &how);
            ("3.1.5.2", "the lowest of these three")
        }
        None => ("3.1.5.1.2", "Output_Entropy, as the function is stated to be vetted"),
    };
    steps.add("h_out, of each output", section, Some(conditioning.output_entropy), how);
}
