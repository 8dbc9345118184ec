use rng_battery::{RowVerdict, Verdict};

use super::{Sound, assert_finds, assert_passes, assert_refused, rounds, samplers, stream};

#[test]
fn normal_deviates_pass_however_they_are_rounded() {
    let forms: [fn(f64) -> String; 7] = [
        |x| x.to_string(),
        |x| (x as f32).to_string(),
        |x| f64::from(x as f32).to_string(),
        |x| format!("{x:.6}"),
        |x| format!("{x:.1}"),
        |x| format!("{x:.2e}"),
        |x| ((100.0 * x).round() / 100.0).to_string(),
    ];
    for (mut rng, form) in rounds(7).zip(forms) {
        let (mean, sd) = (rng.between(0, 12) as f64, rng.between(1, 8) as f64 / 2.0);
        let text = rng.lines(100_000, |rng| form(mean + sd * rng.normal()));
        assert!(
            assert_passes(text, &format!("law = 'normal:mean={mean},sd={sd}'"))
                .to_html()
                .contains("Q-Q plot")
        );
    }
}

fn exponential(rng: &mut Sound) -> f64 {
    -(1.0 - rng.fraction()).ln()
}

fn chi_squared(rng: &mut Sound, degrees: u32) -> f64 {
    (0..degrees).map(|_| rng.normal().powi(2)).sum()
}

fn successes(trials: u32, mut trial: impl FnMut() -> bool) -> f64 {
    (0..trials).filter(|_| trial()).count() as f64
}

/// Each is drawn by its definition, and never through its distribution function.
#[test]
fn every_law_passes_its_own_values_and_fails_with_a_wrong_parameter() {
    type Draw = fn(&mut Sound) -> f64;
    let laws: [(&str, &str, Draw); 23] = [
        ("uniform:min=-1,max=3", "max=3.5,min=-1", |rng| 4.0 * rng.fraction() - 1.0),
        ("exponential:rate=3", "scale=3", |rng| exponential(rng) / 3.0),
        ("lognormal:mu=1,sigma=0.5", "mu=1,sigma=0.6", |rng| (1.0 + rng.normal() / 2.0).exp()),
        ("gamma:shape=0.5,scale=2", "shape=0.5,rate=2", |rng| chi_squared(rng, 1)),
        ("chi-squared:df=5", "df=4", |rng| chi_squared(rng, 5)),
        ("chi:df=3", "df=4", |rng| chi_squared(rng, 3).sqrt()),
        ("inverse-gamma:shape=2,rate=3", "shape=3,rate=2", |rng| 6.0 / chi_squared(rng, 4)),
        ("beta:a=0.5,b=1.5", "a=0.6,b=1.5", |rng| 1.0 / (1.0 + chi_squared(rng, 3) / chi_squared(rng, 1))),
        ("t:df=3", "df=6", |rng| rng.normal() / (chi_squared(rng, 3) / 3.0).sqrt()),
        ("f:df1=2,df2=6", "df1=6,df2=2", |rng| 3.0 * chi_squared(rng, 2) / chi_squared(rng, 6)),
        ("cauchy", "scale=1.3", |rng| rng.normal() / rng.normal()),
        ("laplace:loc=2", "loc=2.2", |rng| 2.0 + exponential(rng) - exponential(rng)),
        ("gumbel:scale=2", "scale=2.4", |rng| -2.0 * exponential(rng).ln()),
        ("levy:scale=2", "scale=3", |rng| 2.0 / chi_squared(rng, 1)),
        ("weibull:shape=2,scale=3", "shape=3,scale=2", |rng| 3.0 * exponential(rng).sqrt()),
        ("pareto:shape=4,scale=2", "shape=3,scale=2", |rng| 2.0 * (exponential(rng) / 4.0).exp()),
        ("triangular:max=2,mode=1", "max=2,mode=0.8", |rng| rng.fraction() + rng.fraction()),
        ("bernoulli:p=0.1", "p=0.14", |rng| successes(1, || rng.fraction() < 0.1)),
        ("binomial:n=20,p=0.3", "n=20,p=0.32", |rng| successes(20, || rng.fraction() < 0.3)),
        ("poisson:mean=4", "lambda=4.4", |rng| {
            std::iter::successors(Some(0.0), |time| Some(time + exponential(rng)))
                .skip(1)
                .take_while(|&time| time < 4.0)
                .count() as f64
        }),
        ("geometric:p=0.2", "p=0.24", |rng| (1..).find(|_| rng.fraction() < 0.2).unwrap().into()),
        ("negative-binomial:r=2,p=0.5", "r=2,p=0.44", |rng| {
            f64::from((0..).filter(|_| rng.fraction() < 0.5).nth(1).unwrap() - 1)
        }),
        ("hypergeometric:population=9,successes=4,draws=2", "population=9,successes=5,draws=2", |rng| {
            let first = u64::from(rng.below(9) < 4);
            (first + u64::from(rng.below(8) < 4 - first)) as f64
        }),
    ];
    for (mut rng, (law, wrong, draw)) in rounds(23).zip(laws) {
        let text = rng.lines(10_000, draw);
        assert_passes(&text, &format!("law = '{law}'"));
        assert_finds(&text, &format!("law = '{}:{wrong}'", law.split(':').next().unwrap()), "");
    }
}

#[test]
fn every_law_passes_over_its_whole_range_at_each_precision() {
    let (mut refused, mut suspect) = (0, 0);
    let cases = samplers::LAWS
        .iter()
        .flat_map(|name| (0..samplers::PRECISIONS).map(move |precision| (name, precision)));
    for (Sound(mut rng), (name, precision)) in rounds(u64::MAX).zip(cases) {
        let (law, draw) = samplers::law(name, &mut rng);
        let values: Vec<f64> = (0..2000).map(|_| draw(&mut rng)).collect();
        match stream(samplers::written(&values, precision, &mut rng), &format!("law = '{law}'")) {
            Ok(report) => {
                assert!(report.passed(), "{law} at precision {precision}\n{report}");
                suspect += usize::from(report.verdict == Verdict::Suspect);
            }
            Err(error) => {
                assert!(
                    error.to_string().contains("9,999 times in 10,000"),
                    "{law} at precision {precision}: {error}"
                );
                refused += 1;
            }
        }
    }
    assert!(refused <= 16 && suspect <= 2, "{refused} refused, {suspect} suspect");
}

#[test]
fn the_edges_of_a_law_pass_and_still_show_a_flaw() {
    type Draw = fn(&mut Sound, f64) -> String;
    let cases: [(&str, Draw); 12] = [
        ("normal:mean=4e7,sd=20", |rng, flaw| format!("{:e}", (4e7 + 20.0 * flaw * rng.normal()) as f32)),
        ("pareto:shape=0.01", |rng, flaw| format!("{:.0e}", (flaw * exponential(rng) / 0.01).exp())),
        ("lognormal:mu=-133,sigma=1e-11", |rng, flaw| {
            format!("{:e}", (flaw * rng.normal() / 1e11 - 133.0).exp())
        }),
        ("uniform:min=-10,max=10", |rng, flaw| {
            ((200.0 * rng.fraction() / flaw - 100.0).round() / 10.0).to_string()
        }),
        ("normal:mean=1e13", |rng, flaw| (1e13 + flaw * rng.normal()).to_string()),
        ("normal:mean=1e12", |rng, flaw| format!("{:.3}", 1e12 + flaw * rng.normal())),
        ("normal:mean=100,sd=0.01", |rng, flaw| {
            format!("{:.5}", (100.0 + flaw * rng.normal() / 100.0) as f32)
        }),
        ("weibull:shape=9000,scale=3", |rng, flaw| {
            (3.0 * exponential(rng).powf(flaw / 9000.0) as f32).to_string()
        }),
        ("beta:a=0.001,b=1", |rng, flaw| format!("{:e}", rng.fraction().powf(1000.0 * flaw))),
        // Its 14 doubles are printed as two numbers.
        ("uniform:min=6.018e13,max=60180000000000.1", |rng, flaw| {
            format!("{:.1}", 6.018e13 + 13.0 / 128.0 * rng.fraction() / flaw)
        }),
        // Its distribution function gives single doubles no probability.
        ("weibull:shape=3.63e9,scale=3.25e-97", |rng, flaw| {
            format!("{:e}", 3.25e-97 * exponential(rng).powf(flaw / 3.63e9))
        }),
        // One of its two numbers is also what a single is printed as.
        ("uniform:min=6e13,max=60000000000000.1", |rng, flaw| {
            format!("{:.1}", 6e13 + 13.0 / 128.0 * rng.fraction() / flaw)
        }),
    ];
    for (mut rng, (law, draw)) in rounds(12).zip(cases) {
        assert_passes(rng.lines(40_000, |rng| draw(rng, 1.0)), &format!("law = '{law}'"));
        assert_finds(rng.lines(20_000, |rng| draw(rng, 1.2)), &format!("law = '{law}'"), "");
    }
}

#[test]
fn a_value_that_is_not_finite_fails_with_its_place_unless_the_law_overflows() {
    let mut rng = rounds(1).next().unwrap();
    for (fault, options) in
        [("NaN", "law = 'normal'"), ("-inf", "law = 'normal'"), ("-nan(ind)", ""), ("1.#INF00", "")]
    {
        for before in [0, 40, 9000] {
            let mut some = |count| {
                rng.lines(count, |rng| if options.is_empty() { rng.fraction() } else { rng.normal() })
            };
            let text = some(before) + fault + "\n" + &some(100);
            assert_finds(&text, options, &format!("line {}, column 1", before + 1));
            let source = super::reading(options).open(text.as_bytes(), "input").unwrap();
            let report = rng_battery::Battery::builtin("smallcrush").unwrap().run(source).unwrap();
            assert_eq!(report.rows(RowVerdict::Fail).count(), 1, "{report}");
        }
    }
    // One in 1,200 of these is beyond every double.
    let text = rng.lines(20_000, |rng| format!("{:e}", (exponential(rng) / 0.01).exp()));
    assert!(text.contains("inf"));
    assert_passes(text, "law = 'pareto:shape=0.01'");
}

#[test]
fn a_tiny_parameter_is_written_with_an_exponent() {
    let text = rounds(1).next().unwrap().lines(100, |rng| format!("{:e}", 3.25e-97 * rng.normal()));
    let how = stream(&text, "law = 'normal:sd=3.25e-97'").unwrap().source.read_as.unwrap();
    assert!(how.contains("normal:mean=0,sd=3.25e-97,"), "{how}");
}

#[test]
fn lognormal_says_what_its_scale_is_and_takes_that_of_scipy_beside_s() {
    let text = rounds(1).next().unwrap().lines(3000, |rng| 20.0 * (rng.normal() / 2.0).exp());
    assert_passes(&text, "law = 'lognormal:s=0.5,scale=20'");
    assert!(stream(&text, "law = 'lognormal:scale=20'").unwrap().source.read_as.unwrap().contains("SciPy"));
}

/// A hundredth of these values are 1.0 exactly.
#[test]
fn a_law_that_crowds_at_its_end_passes() {
    let mut rng = rounds(1).next().unwrap();
    assert_passes(rng.lines(50_000, |rng| 1.0 - rng.fraction().powi(8)), "law = 'beta:a=1,b=0.125'");
}

#[test]
fn clipped_tails_sums_of_uniforms_and_a_cached_deviate_are_found() {
    for mut rng in rounds(2) {
        let (limit, terms) = (2.5 + rng.fraction() / 2.0, rng.between(3, 6));
        let clipped = rng
            .lines(20_000, |rng| std::iter::repeat_with(|| rng.normal()).find(|x| x.abs() < limit).unwrap());
        assert_finds(clipped, "law = 'normal'", "the tails are clipped");
        let sum = |rng: &mut Sound| {
            (0..terms).map(|_| rng.fraction() - 0.5).sum::<f64>() * (12.0 / terms as f64).sqrt()
        };
        assert_finds(rng.lines(50_000, sum), "law = 'normal'", "too light");
        let twice =
            |rng: &mut Sound| format!("{}\n", rng.normal()).repeat(if rng.below(100) == 0 { 2 } else { 1 });
        assert_finds(rng.lines(2000, twice), "law = 'normal'", "equals the one before it");
    }
}

/// Each place is swapped with one below `bound`. Unless the deck `is_sorted` first, it stays as the last shuffle left it.
fn shuffles(rng: &mut Sound, items: u64, first: u64, is_sorted: bool, bound: fn(u64, u64) -> u64) -> String {
    let mut deck: Vec<u64> = (first..first + items).collect();
    rng.lines(8000, |rng| {
        if is_sorted {
            deck.sort_unstable();
        }
        (0..items).rev().for_each(|place| deck.swap(place as usize, rng.below(bound(items, place)) as usize));
        deck.iter().map(u64::to_string).collect::<Vec<_>>().join(" ")
    })
}

#[test]
fn fair_shuffles_pass_and_the_usual_mistakes_are_found() {
    for (mut rng, most) in rounds(3).zip([4, 12, 60]) {
        let (items, first) = (rng.between(most - 1, most), rng.below(2));
        let fair = shuffles(&mut rng, items, first, true, |_, place| place + 1);
        assert_passes(&fair, "law = 'shuffle'");
        assert_refused(&fair, "", "--law shuffle");
        assert_refused(
            &fair,
            &format!("range = '{first}..{}'; column = 'all'", first + items - 1),
            "--law shuffle",
        );
        assert_finds(
            shuffles(&mut rng, items, first, true, |_, place| place.max(1)),
            "law = 'shuffle'",
            "cycles is 1.000",
        );
        assert_finds(
            shuffles(&mut rng, items, first, true, |items, _| items),
            "law = 'shuffle'",
            "Against the sorted order",
        );
        assert_finds(
            shuffles(&mut rng, items, first, false, |items, _| items),
            "law = 'shuffle'",
            "Against the shuffle before",
        );
    }
}

#[test]
fn what_does_not_fit_the_law_is_refused_with_its_place() {
    let mut rng = rounds(1).next().unwrap();
    assert_refused(rng.lines(500, Sound::normal), "", "--law normal:mean=M,sd=S");
    assert_refused(rng.lines(5000, |rng| 10.0 + 2.0 * rng.normal()), "", "a mean near 10 and an sd near 2.");
    assert_refused(rng.lines(5000, |rng| exponential(rng) / 3.0), "", "a rate near 3.");
    assert_refused(rng.lines(5000, Sound::normal), "", "--law normal is enough");
    assert_refused("0.5\n1.5\n-0.25\n", "law = 'exponential'", "line 3, column 1: `-0.25` cannot come from");
    assert_refused("1 2 3\n3 1 2\n2 2 1\n", "law = 'shuffle'", "line 3, column 3: `2` comes twice");
    assert_refused("1 2 3\n3 1 4\n", "law = 'shuffle'", "`4` is not from 1 to 3");
    for (law, expected) in [
        ("norml", "did you mean `normal`?"),
        ("normal:sd=0", "above 0"),
        ("normal:sd=nan", "must be a number"),
        ("poisson", "it needs `lambda`"),
        ("poisson:lambda=1e15", "too many values"),
        ("gamma:shape=2,rate=1,scale=1", "not both"),
    ] {
        assert!(law.parse::<rng_battery::Law>().unwrap_err().to_string().contains(expected), "{law}");
    }
}

#[test]
fn a_law_that_is_too_narrow_is_refused_for_its_true_reason() {
    let mut rng = rounds(1).next().unwrap();
    let many = rng.lines(1000, |rng| (1.0 - rng.fraction()).powf(-1e-11));
    assert_refused(many, "law = 'pareto:shape=1e11,scale=1'", "is too narrow to be tested");
    assert_refused("10.0\n".repeat(1000), "law = 'normal:mean=10,sd=0.001'", "too few digits");
}
