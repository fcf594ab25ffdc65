//! The report of `fftfit tune`: a table of the grid sizes that were timed, and the one that it recommends.

use std::fmt::{self, Display, Formatter};

use super::parts::{introduction, nanoseconds, ratio, time_heading, with_bars, write_plan};
use crate::{
    measure::tune::{Candidate, Purpose, Tuning, has_clashing_stride},
    table::{heading, time},
    text::{bytes, counted, join, listed, percentage, wrap},
    timing::settings::Mode,
    wide::narrow,
};

/// The most sizes that a short report lists.
const MOST_ROWS: usize = 10;

impl Display for Tuning {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let plan = self.plan();
        match self.purpose {
            Purpose::Filling => write_plan(f, plan)?,
            Purpose::Padding => {
                let budget = bytes(plan.budget_bytes());
                let source = plan.budget_source();
                f.write_str(&wrap(&format!(
                    "Sides up to {} fit in {budget} ({source}).",
                    plan.n()
                )))?;
            }
            Purpose::Comparing => {
                let sides: Vec<_> =
                    self.candidates().iter().map(|candidate| candidate.n()).collect();
                f.write_str(&wrap(&format!("This compares N = {}.", listed(&sides))))?;
            }
        }
        let introduction = introduction(self, f.alternate());
        let table = candidates_table(self, f.alternate());
        write!(f, "\n\n{introduction}\n\n{table}\n\n{}", wrap(&advice(self)))
    }
}

/// The size that the user would take without these timings, or the worst of those that they named.
fn usual(found: &Tuning) -> &Candidate {
    let candidates = found.candidates();
    let usual = match found.purpose {
        Purpose::Filling => candidates.last(),
        Purpose::Padding => candidates.first(),
        Purpose::Comparing => candidates.iter().max_by(|a, b| a.ratio().total_cmp(&b.ratio())),
    };
    usual.expect("there is a size")
}

/// The size whose whole grid takes the least time. It is of no interest if the aim is the largest grid that
/// fits.
fn quickest(found: &Tuning) -> Option<&Candidate> {
    let matters = found.purpose != Purpose::Filling;
    found.candidates().iter().find(|candidate| matters && candidate.unbeaten())
}

/// The sizes that get a row, in increasing order. A short report has those that its advice names, and
/// then the fastest others, up to `MOST_ROWS`. Sizes that the user listed all get one.
fn shown(found: &Tuning, is_verbose: bool) -> Vec<&Candidate> {
    let mut shown: Vec<_> = found.candidates().iter().collect();
    if !is_verbose && found.purpose != Purpose::Comparing {
        let named = [
            Some(found.recommended()),
            Some(usual(found).n()),
            quickest(found).map(|size| size.n()),
        ];
        let is_unnamed = |candidate: &Candidate| !named.contains(&Some(candidate.n()));
        shown.sort_by(|a, b| {
            is_unnamed(a).cmp(&is_unnamed(b)).then(a.ratio().total_cmp(&b.ratio()))
        });
        shown.truncate(MOST_ROWS);
        shown.sort_by_key(|candidate| candidate.n());
    }
    shown
}

/// The table of the sizes, the largest first, and what its columns mean.
fn candidates_table(found: &Tuning, is_verbose: bool) -> String {
    let candidates = shown(found, is_verbose);
    let model = found.plan().model();
    let pick = found.recommended();
    // If the report starts with a plan, this column counts the same memory as its "Needs" row.
    let is_under_a_plan = found.purpose == Purpose::Filling;
    let memory = if is_under_a_plan { "needs" } else { "arrays" };
    let mut rows = heading(["N", "", time_heading(found), "ns/point", "vs pick", memory, "side"]);
    rows.extend(candidates.iter().rev().map(|candidate| {
        let needed = narrow(model.cost(candidate.n()).needed());
        vec![
            candidate.n().to_string(),
            if candidate.unbeaten() { "" } else { "x" }.into(),
            time(candidate.seconds()),
            nanoseconds(candidate),
            ratio(candidate, pick, "pick"),
            bytes(if is_under_a_plan { needed } else { candidate.array_bytes() }),
            format!("{:+.1}%", 0.0 - 100.0 * candidate.resolution_lost()),
        ]
    }));
    let timings: Vec<_> = candidates.iter().rev().map(|&candidate| &**candidate).collect();
    let reference = if found.purpose == Purpose::Padding {
        "the side that you asked for"
    } else {
        "the largest side"
    };
    let mut key = format!(
        "\"vs pick\" is the time per point over that of the recommended size, and \"side\" compares N \
         with {reference}."
    );
    if !candidates.iter().all(|candidate| candidate.unbeaten()) {
        key += " An x marks a grid that takes longer than some larger one does.";
    }
    let hidden = found.candidates().len() - candidates.len();
    if hidden > 0 {
        key += &format!(" --verbose also lists {}.", counted(hidden as u32, "slower size"));
    }
    if found.untimed > 0 {
        key += &format!(
            " A longer --time would also try {} that fftfit expects to be slower.",
            counted(found.untimed as u32, "size")
        );
    }
    format!("{}\n{}", with_bars("><>>>>>", &rows, &timings), wrap(&key))
}

fn advice(found: &Tuning) -> String {
    let candidates = found.candidates();
    let pick = found.recommended();
    let best = candidates.iter().find(|candidate| candidate.n() == pick).expect("one of them");
    let usual = usual(found);
    let mut advice = format!("Recommended: N = {pick} = {}", best.factors());
    if found.mode() == Mode::Lines && found.plan().shape().len() > 1 {
        advice += ". Only lines were timed, so the gain for a whole transform is not known.";
        let clashes = |&n: &u64| has_clashing_stride(found.plan().model(), n);
        let excluded: Vec<_> = candidates.iter().map(|c| c.n()).filter(clashes).collect();
        if !excluded.is_empty() && !clashes(&pick) {
            let sides = join(excluded, ", ");
            advice += &format!(
                " A stride that is a multiple of 4096 bytes often causes cache conflicts, so fftfit did not \
                 consider {sides}."
            );
        }
        return advice;
    }
    let saving = percentage(1.0 - usual.ratio().recip());
    advice += &if usual.n() == pick {
        ". No size here is measurably faster per point.".into()
    } else if usual.ratio() - usual.ratio_uncertainty() > 1.0 {
        format!(", which takes {saving} less time per point than {}.", usual.n())
    } else {
        format!(
            ". Any gain over {} is within the error of the timings, so raise --time to be sure of one.",
            usual.n()
        )
    };
    if let Some(quickest) = quickest(found).filter(|candidate| candidate.n() != pick) {
        advice += &format!(" The least time for the whole grid is at N = {}.", quickest.n());
    }
    advice
}
