use rng_battery::{Report, RowVerdict};

use super::{assert_finds, assert_passes, assert_refused, outcome_samplers, rounds, stream};

/// The p-value or the value of one statistic, as the JSON has it.
fn field(report: &Report, test: &str, statistic: &str, field: &str) -> f64 {
    let row = report.rows(RowVerdict::Pass).find(|row| row.test == test && row.statistic == statistic);
    serde_json::to_value(row.unwrap()).unwrap()[field].as_f64().unwrap()
}

#[test]
fn every_kind_passes_sound_outcomes() {
    let folder = tempfile::tempdir().unwrap();
    for (mut rng, count) in rounds(4).zip([60, 60, 700, 4000]) {
        for kind in outcome_samplers::KINDS {
            let (options, text) =
                outcome_samplers::input(kind, &mut rng.0, count, &folder.path().join("table"));
            let (option, value) = &options[0];
            assert_passes(text, &format!("{option} = '{value}'"));
        }
    }
}

#[test]
fn counts_agree_with_scipy() {
    let mut rng = rounds(1).next().unwrap();
    let mut left: Vec<&str> = [("a\n", 480), ("b\n", 330), ("c\n", 190)]
        .into_iter()
        .flat_map(|(label, count)| std::iter::repeat_n(label, count))
        .collect();
    let text: String = (0..1000).map(|_| left.swap_remove(rng.below(left.len() as u64) as usize)).collect();
    let report = assert_passes(text, "law = 'weights:a=5,b=3,c=2'");
    // scipy.stats.chisquare([480, 330, 190], [500, 300, 200])
    assert!((field(&report, "outcome_counts", "counts", "value") - 4.3).abs() < 1e-9);
    assert!((field(&report, "outcome_counts", "counts", "p") - 0.116_484).abs() < 1e-3);
}

#[test]
fn findings_are_in_the_users_terms() {
    let mut rng = rounds(1).next().unwrap();
    let drops = rng.lines(10_000, |rng| if rng.below(50) == 0 { "伝説" } else { "common" });
    let came = format!("伝説 came {} times; 400.0 were expected", drops.matches("伝説").count());
    assert_finds(&drops, "law = 'weights:common=96,伝説=4'", &came);
    assert_finds(&drops, "law = 'weights:common=9,伝説=0,other=1'", "伝説");
    assert_refused(&drops, "law = 'weights:common=96,rare=4'", "伝説");

    let clamped = rng.lines(3000, |rng| rng.normal().max(-1.5));
    assert_finds(clamped, "law = 'normal:min=-1.5'", "clamp");
}

#[test]
fn outcomes_with_no_law_are_refused_with_the_option() {
    let mut rng = rounds(1).next().unwrap();
    assert_refused(rng.lines(300, |rng| ["sword", "shield", "gem"][rng.below(3) as usize]), "", "weights:");
    let sums = rng.lines(900, |rng| rng.between(1, 6) + rng.between(1, 6));
    assert_refused(&sums, "", "dice:2d6");
    assert_refused(&sums, "range = '2..12'", "dice:2d6");
}

#[test]
fn many_rare_labels_are_like_their_own_kind() {
    let mut rng = rounds(1).next().unwrap();
    let mut labels = |count| rng.lines(count, |rng| format!("item{}", 5000f64.powf(rng.fraction()) as u32));
    let other = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&other, labels(2000)).unwrap();
    assert_passes(labels(50_000), &format!("like = '{}'", other.path().display()));
}

#[test]
fn labels_stay_text_in_every_export() {
    let mut rng = rounds(1).next().unwrap();
    let labels = ["=cmd()", "<b>x</b>", "a|[b](c)", "\u{1b}[2J"];
    let table = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&table, labels.map(|label| format!("{label},1\n")).concat()).unwrap();
    for common in 0..labels.len() {
        let text =
            rng.lines(2000, |rng| labels[if rng.below(2) == 0 { common } else { rng.below(4) as usize }]);
        let report = stream(text, &format!("law = 'weights:@{}'", table.path().display())).unwrap();
        assert!(report.to_html().contains("&lt;b&gt;x"));
        for page in [report.to_html(), report.to_junit(), report.to_markdown()] {
            assert!(!page.contains("<b>x") && !page.contains('\u{1b}'), "{page}");
        }
        assert!(!report.to_markdown().contains("a|[b]") && !report.to_string().contains('\u{1b}'));
        assert!(![",=cmd", ",\"=cmd"].iter().any(|formula| report.to_csv().contains(formula)));
        assert_eq!(Report::from_json(&report.to_json()).unwrap().to_html(), report.to_html());
    }
}

#[test]
fn rows_may_follow_a_spreadsheets_titles() {
    let mut rng = rounds(1).next().unwrap();
    let rows = rng.lines(300, |rng| {
        let (sine, cosine) = (std::f64::consts::TAU * rng.fraction()).sin_cos();
        format!("{cosine:.6},{sine:.6}")
    });
    let report = assert_passes(format!("Headings,\n,\nx,y\n{rows}"), "law = 'sphere'");
    assert!(report.summary().contains("300 directions"), "{report}");
}

#[test]
fn a_very_long_line_is_not_cut_within_a_label() {
    let mut rng = rounds(1).next().unwrap();
    let labels = ["a, b, c, d, e, f, g, h, i", "j, k, l, m, n, o, p, q, rs"];
    let list = Vec::from_iter((0..150_000).map(|_| labels[rng.below(2) as usize]));
    let report =
        assert_passes(format!("{list:?}"), &format!("law = 'weights:{:?}=1,{:?}=1'", labels[0], labels[1]));
    assert!(report.summary().contains("150000 values"), "{report}");
}
