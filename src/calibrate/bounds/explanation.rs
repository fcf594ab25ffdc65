//! Which kinds of program explain some peaks.
//!
//! Say that three runs lie 3% off the best line through them. They only just agree at the usual 3.5%, which
//! would leave a sliver of programs, and so a narrow and wrong answer. So each peak is allowed twice what the
//! runs need in order to agree, which is 6% here.
//!
//! If no line comes close, the smallest runs may have peaked while they started up, the bytes for each point
//! may rise with N, or the peaks may just scatter. All of those that do about equally well are kept, and the
//! answer is for the worst.

use super::{
    linear::{Assumptions, Programs},
    peak::{Peak, USUAL_TOLERANCE, sizes_of},
    slips,
};
use crate::calibrate::{
    need::{LEAST_ARRAY_BYTES, TESTING_RUNS},
    warnings::{POOL_REMEDY, RunRisk},
};

/// Figures that scatter more widely than this have some other cause.
const WIDEST_SCATTER: f64 = 0.16;

/// The kinds of program that agree with the figures, and what is unusual about them.
#[derive(Debug, Clone)]
pub(crate) struct Explanation {
    /// There is at least one, and the first is the likeliest.
    pub(crate) kinds: Vec<Programs>,
    pub(crate) warning: Option<RunRisk>,
}

/// When one rank is taken to gather a whole field.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Gathering {
    None,
    /// Only if the runs need that. It then gathers the most that they allow.
    IfShown,
    /// Also if they leave it open. It then gathers one array, of so many bytes for each point.
    UnlessRuledOut {
        array_bytes: f64,
    },
}

/// A kind of program, and the least tolerance at which it agrees with the peaks.
#[derive(Clone, Copy)]
struct Account {
    assumptions: Assumptions,
    misfit: f64,
}

/// Explains some `peaks`, which are in increasing order of their own points, and some `grants` that sufficed.
///
/// `plain` is a line with no gathered field, at the tolerance that suits these figures. The error says
/// why no growth explains them.
pub(crate) fn explain(
    peaks: &[Peak],
    grants: &[Peak],
    plain: Assumptions,
    gathering: Gathering,
) -> Result<Explanation, String> {
    slips::refuse_a_fall(peaks)?;
    let (accounts, mut warning) = if slips::are_level(peaks, plain.tolerance) {
        as_a_pool(peaks, plain)?
    } else {
        as_growth(peaks, plain, gathering != Gathering::None)?
    };
    let mut allowed = Vec::new();
    for Account { assumptions, misfit } in accounts {
        let widened = Assumptions { tolerance: plain.tolerance.max(2.0 * misfit), ..assumptions };
        allowed.push(widened);
        if let Gathering::UnlessRuledOut { array_bytes } = gathering
            && widened.gathered == plain.gathered
        {
            allowed.push(Assumptions { gathered: [LEAST_ARRAY_BYTES, array_bytes], ..widened });
        }
    }
    let within = |grants| -> Vec<_> {
        allowed
            .iter()
            .filter_map(|&assumptions| Programs::agreeing(peaks, grants, assumptions))
            .collect()
    };
    let mut kinds = within(grants);
    if kinds.is_empty() && !peaks.is_empty() {
        kinds = within(&[]);
        warning = Some(RunRisk::GrantBelowPeaks);
    }
    if kinds.is_empty() {
        return Err("no program fits in these grants; check their units, and any --overhead".into());
    }
    Ok(Explanation { kinds, warning })
}

/// A pool or a start-up hides the arrays, so the largest run's may take all of its peak.
fn as_a_pool(
    peaks: &[Peak],
    plain: Assumptions,
) -> Result<(Vec<Account>, Option<RunRisk>), String> {
    if peaks.iter().all(|peak| peak.bytes() == peaks[0].bytes()) {
        return Err(format!("the peaks do not grow with the grid, so {POOL_REMEDY}"));
    }
    let assumptions = Assumptions { start_up_runs: runs_before_the_last(peaks, 1), ..plain };
    Ok((vec![Account { assumptions, misfit: 0.0 }], Some(RunRisk::LevelPeaks)))
}

/// The accounts that do about equally well, the best first.
fn as_growth(
    peaks: &[Peak],
    plain: Assumptions,
    may_gather: bool,
) -> Result<(Vec<Account>, Option<RunRisk>), String> {
    if peaks.is_empty() {
        return Ok((vec![Account { assumptions: plain, misfit: 0.0 }], None));
    }
    let of_kind = |assumptions| accounts_under(assumptions, peaks, may_gather);
    let least_misfit =
        |accounts: &[Account]| accounts.iter().map(|account| account.misfit).fold(1.0, f64::min);

    // A line through three sizes or more has been put to a test. The fewest runs are left out of it.
    let mut accounts = of_kind(plain);
    for sizes in (TESTING_RUNS..sizes_of(peaks).len()).rev() {
        if least_misfit(&accounts) > plain.tolerance {
            accounts.extend(of_kind(Assumptions {
                start_up_runs: runs_before_the_last(peaks, sizes),
                ..plain
            }));
        }
    }
    if least_misfit(&accounts) > plain.tolerance {
        slips::refuse_another_power(peaks, plain, least_misfit(&accounts))?;
    }
    // These two agree with almost any three runs, so they are called on only if mere scatter is unlikely.
    if least_misfit(&accounts) > USUAL_TOLERANCE {
        accounts.extend(of_kind(Assumptions { may_steepen: true, ..plain }));
        // The run before the last may have peaked at its start too, so only the last is relied on.
        for mut account in
            of_kind(Assumptions { start_up_runs: runs_before_the_last(peaks, 2), ..plain })
        {
            account.assumptions.start_up_runs = runs_before_the_last(peaks, 1);
            accounts.extend((sizes_of(peaks).len() > 2).then_some(account));
        }
    }
    let best = least_misfit(&accounts);
    if best > WIDEST_SCATTER {
        let overhead = if plain.overhead[0] > 0.0 { ", check --overhead" } else { "" };
        return Err(format!(
            "no steady growth explains these peaks; check each one's unit and its @RANKS{overhead}, and leave out \
             any run that stopped early or reached a cap on its memory"
        ));
    }
    accounts.retain(|account| account.misfit <= 2.0 * best.max(plain.tolerance));
    accounts
        .sort_by(|a, b| a.misfit.max(plain.tolerance).total_cmp(&b.misfit.max(plain.tolerance)));
    let warning = if accounts[0].assumptions.may_steepen && best <= USUAL_TOLERANCE {
        Some(RunRisk::FasterGrowth)
    } else {
        let widest = accounts[accounts.len() - 1].misfit;
        (widest > USUAL_TOLERANCE)
            .then(|| RunRisk::ScatteredRuns { percent: (200.0 * widest).round() as u64 })
    };
    Ok((accounts, warning))
}

/// The account under these `assumptions`, and one with a gathered field too if the peaks clearly need that.
fn accounts_under(assumptions: Assumptions, peaks: &[Peak], may_gather: bool) -> Vec<Account> {
    let account = |assumptions| {
        Some(Account { assumptions, misfit: Programs::least_tolerance(peaks, assumptions)? })
    };
    let without = account(assumptions);
    let misfit = without.map_or(1.0, |account| account.misfit);
    // A gathered field is a whole array, so it cannot be smaller than the smallest array is.
    let gathering = Assumptions { gathered: [LEAST_ARRAY_BYTES, f64::MAX], ..assumptions };
    let with = (may_gather && misfit > assumptions.tolerance).then(|| account(gathering)).flatten();
    without.into_iter().chain(with.filter(|with| 2.0 * with.misfit < misfit)).collect()
}

/// How many of the `peaks` come before those of the last so many `sizes`.
fn runs_before_the_last(peaks: &[Peak], sizes: usize) -> usize {
    sizes_of(peaks).into_iter().nth_back(sizes - 1).unwrap_or(0)
}
