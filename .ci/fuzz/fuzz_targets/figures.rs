//! Past runs as text and as numbers of any magnitude, and any template in any program's output.

#![no_main]

use fftfit::{
    Planner,
    calibrate::{Calibrator, Run, Template},
};

/// A number of any magnitude: its bits, and how many of them to drop.
type Number = (u64, u8);

fn number((bits, dropped): Number) -> u64 {
    bits >> (dropped % 64)
}

fn scan(template: &str, output: &[u8]) {
    for template in [template, "peak {}", "{KiB}", "= {MiB} MB"] {
        let Ok(template) = template.parse::<Template>() else { continue };
        if let Some(Err(quoted)) = template.scan(output) {
            assert!(quoted.contains(|c: char| c.is_ascii_digit()) && !quoted.contains('\n'));
        }
    }
}

fn plan_and_check(runs: &[Run], dims: u8, ranks: u8, budget: u64) {
    let mut planner = Planner::new().dims(u32::from(dims % 4) + 1);
    if ranks > 1 {
        planner = planner.ranks_per_node(ranks.into());
    }
    let side = [u64::from(dims) * 16 + 1];
    if let Ok(request) = Calibrator::new().request_from_runs(runs, &planner, &side, budget) {
        assert!(request.job().is_none_or(|job| job.request_bytes() <= budget));
    }
    let Ok(found) = Calibrator::new().from_runs(runs, &planner, budget) else { return };
    assert!(found.plan().needed_bytes() <= budget && found.to_string().starts_with("N = "));
    let repeated = planner
        .bytes_per_point(found.bytes_per_point())
        .root_bytes_per_point(found.root_bytes_per_point().unwrap_or(0.0))
        .overhead(found.overhead_bytes());
    if ranks > 1 {
        assert_eq!(repeated.plan(budget).unwrap().n(), found.plan().n());
    }
}

type Input<'a> = (Vec<(Number, Number, u8)>, Vec<&'a str>, (u8, u8, Number), &'a str, &'a [u8]);

libfuzzer_sys::fuzz_target!(|input: Input| {
    let (figures, texts, (dims, ranks, budget), template, output) = input;
    scan(template, output);
    let typed: Vec<Run> = texts.iter().filter_map(|text| text.parse().ok()).collect();
    plan_and_check(&typed, dims, ranks, number(budget));
    let run = |&(side, peak, ranks): &(Number, Number, u8)| {
        Run::new(number(side), number(peak)).on_ranks(u32::from(ranks) + 1)
    };
    plan_and_check(&figures.iter().map(run).collect::<Vec<_>>(), dims, ranks, number(budget));
});
