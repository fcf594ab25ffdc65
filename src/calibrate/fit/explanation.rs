//! Chooses the terms and the tolerance with which the model of `linear.rs` explains some peaks.
//!
//! Say that three runs lie 3% off the best line through them. At the usual tolerance of 3.5% they only just agree,
//! so the feasible region is a sliver, and the answer is precise but wrong. Each peak is therefore allowed twice the
//! error that the runs need in order to agree, which is 6% here.
//!
//! If no line comes close, there are three candidates: the smallest runs peaked during start-up, the bytes per point
//! rise with N, or the peaks just scatter. All that fit about equally well are kept, and the worst decides.

use super::{
    input_errors,
    linear::{Assumptions, Fit},
    observation::{Observation, USUAL_TOLERANCE, size_starts},
};
use crate::calibrate::{
    need::{LEAST_ARRAY_BYTES, RUNS_TO_TEST_A_LINE},
    warnings::{POOL_REMEDY, RunRisk},
};

/// Peaks with a larger relative residual than this are refused, since scatter does not explain it.
const WIDEST_SCATTER: f64 = 0.16;

/// The fits that explain the runs, and anything unusual about the runs.
#[derive(Debug, Clone)]
pub(crate) struct Explanation {
    /// There is at least one, and the first is the likeliest.
    pub(crate) fits: Vec<Fit>,
    /// Why the peaks do not lie on a rising line, if they do not.
    pub(crate) warning: Option<RunRisk>,
    /// The memory limits that are said to have sufficed, but that the peaks contradict. No fit uses them.
    pub(crate) contradicted: Vec<Observation>,
}

/// When to assume that one rank gathers a whole field, as for output.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Gathering {
    Never,
    /// Only if the peaks cannot be fitted well without a gather. The field is then as large as they allow.
    IfShown,
    /// Also if the peaks fit either way. The field is then at most one array, of `array_bytes` per point.
    UnlessRuledOut {
        array_bytes: f64,
    },
}

/// A form of the model, and the least tolerance at which it matches the peaks.
#[derive(Clone, Copy)]
struct Candidate {
    assumptions: Assumptions,
    misfit: f64,
}

/// Explains some `peaks`, in increasing order of points per rank, and the `limits` within which other runs finished.
///
/// `plain` is a line with no gathered field, at the tolerance that suits these peaks. The error says why nothing
/// explains them.
pub(crate) fn explain(
    peaks: &[Observation],
    limits: &[Observation],
    plain: Assumptions,
    gathering: Gathering,
) -> Result<Explanation, String> {
    input_errors::refuse_falling_peaks(peaks)?;
    let (candidates, warning) = if input_errors::are_level(peaks, plain.tolerance) {
        for_level_peaks(peaks, plain)?
    } else {
        for_rising_peaks(peaks, plain, gathering != Gathering::Never)?
    };
    let mut allowed = Vec::new();
    for Candidate { assumptions, misfit } in candidates {
        let widened = Assumptions { tolerance: plain.tolerance.max(2.0 * misfit), ..assumptions };
        allowed.push(widened);
        if let Gathering::UnlessRuledOut { array_bytes } = gathering
            && widened.gathered == plain.gathered
        {
            allowed.push(Assumptions { gathered: [LEAST_ARRAY_BYTES, array_bytes], ..widened });
        }
    }
    let fits_within = |limits: &[Observation]| -> Vec<_> {
        allowed.iter().filter_map(|&assumptions| Fit::new(peaks, limits, assumptions)).collect()
    };
    let (mut kept, mut contradicted) = (Vec::new(), Vec::new());
    for &limit in limits {
        kept.push(limit);
        if !peaks.is_empty() && fits_within(&kept).is_empty() {
            contradicted.extend(kept.pop());
        }
    }
    let fits = fits_within(&kept);
    if fits.is_empty() {
        return Err(
            "no program fits in these memory limits; check their units, and any --overhead".into(),
        );
    }
    Ok(Explanation { fits, warning, contradicted })
}

/// The candidate for peaks that hardly grow. A memory pool or a start-up peak hides the arrays, so in the largest run
/// they may take all of the peak.
fn for_level_peaks(
    peaks: &[Observation],
    plain: Assumptions,
) -> Result<(Vec<Candidate>, Option<RunRisk>), String> {
    if peaks.iter().all(|peak| peak.bytes() == peaks[0].bytes()) {
        return Err(format!("the peaks do not grow with the grid, so {POOL_REMEDY}"));
    }
    let assumptions = Assumptions { start_up_runs: runs_before_the_last(peaks, 1), ..plain };
    Ok((vec![Candidate { assumptions, misfit: 0.0 }], Some(RunRisk::LevelPeaks)))
}

/// The candidates that fit about equally well, the best first.
fn for_rising_peaks(
    peaks: &[Observation],
    plain: Assumptions,
    may_gather: bool,
) -> Result<(Vec<Candidate>, Option<RunRisk>), String> {
    if peaks.is_empty() {
        return Ok((vec![Candidate { assumptions: plain, misfit: 0.0 }], None));
    }
    let under = |assumptions| candidates_under(assumptions, peaks, may_gather);
    let from_the_last =
        |sizes| Assumptions { start_up_runs: runs_before_the_last(peaks, sizes), ..plain };
    let least_misfit = |candidates: &[Candidate]| {
        candidates.iter().map(|candidate| candidate.misfit).fold(1.0, f64::min)
    };
    let size_count = size_starts(peaks).len();

    // Leave out as few of the smallest runs as it takes, and keep enough to test the line.
    let mut candidates = under(plain);
    for sizes in (RUNS_TO_TEST_A_LINE..size_count).rev() {
        if least_misfit(&candidates) > plain.tolerance {
            candidates.extend(under(from_the_last(sizes)));
        }
    }
    if least_misfit(&candidates) > plain.tolerance {
        input_errors::refuse_wrong_dims(peaks, plain, least_misfit(&candidates))?;
    }
    // Rising bytes per point, or a line through only two sizes, match almost any three runs. So they are tried only if
    // the misfit is too large for ordinary scatter.
    if least_misfit(&candidates) > USUAL_TOLERANCE {
        candidates.extend(under(Assumptions { may_steepen: true, ..plain }));
        for mut candidate in under(from_the_last(2)) {
            // The second largest run may have peaked during start-up too, so rely only on the largest.
            candidate.assumptions.start_up_runs = runs_before_the_last(peaks, 1);
            candidates.extend((size_count > 2).then_some(candidate));
        }
    }
    let best = least_misfit(&candidates);
    if best > WIDEST_SCATTER {
        let overhead = if plain.overhead > Some(0.0) { ", check --overhead" } else { "" };
        return Err(format!(
            "no steady growth explains these peaks; check each one's unit and its @RANKS{overhead}, and leave out \
             any run that stopped early or reached a cap on its memory"
        ));
    }
    candidates.retain(|candidate| candidate.misfit <= 2.0 * best.max(plain.tolerance));
    candidates
        .sort_by(|a, b| a.misfit.max(plain.tolerance).total_cmp(&b.misfit.max(plain.tolerance)));
    let warning = if candidates[0].assumptions.may_steepen && best <= USUAL_TOLERANCE {
        Some(RunRisk::FasterGrowth)
    } else {
        let widest = candidates[candidates.len() - 1].misfit;
        (widest > USUAL_TOLERANCE)
            .then(|| RunRisk::ScatteredRuns { percent: (200.0 * widest).round() as u64 })
    };
    Ok((candidates, warning))
}

/// The candidate with these `assumptions`, and one with a gathered field too if that halves the misfit.
fn candidates_under(
    assumptions: Assumptions,
    peaks: &[Observation],
    may_gather: bool,
) -> Vec<Candidate> {
    let candidate = |assumptions| {
        Some(Candidate { assumptions, misfit: Fit::least_tolerance(peaks, assumptions)? })
    };
    let without = candidate(assumptions);
    let misfit = without.map_or(1.0, |candidate| candidate.misfit);
    // A gathered field is at least one whole array.
    let gathering = Assumptions { gathered: [LEAST_ARRAY_BYTES, f64::MAX], ..assumptions };
    let with =
        (may_gather && misfit > assumptions.tolerance).then(|| candidate(gathering)).flatten();
    without.into_iter().chain(with.filter(|with| 2.0 * with.misfit < misfit)).collect()
}

/// How many of the `peaks` remain if those at the largest `sizes` sizes are taken away.
fn runs_before_the_last(peaks: &[Observation], sizes: usize) -> usize {
    size_starts(peaks).into_iter().nth_back(sizes - 1).unwrap_or(0)
}
