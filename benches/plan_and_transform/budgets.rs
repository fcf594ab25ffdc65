//! A round trip in `f64`, dealiased by the 2/3 rule, on the grid that each side picks for a budget.
//!
//! The budget is for three arrays. fftfit plans it twice: with `faster`, and for the largest N. The
//! rivals take SciPy's `prev_fast_len` of the largest side that fits, and then zero the dropped modes.

use fftfit::{Backend, Dealias, Error, GridFft, Planner, Reserve};

use crate::{
    round_trip_seconds, rounds,
    support::{
        Peers, geometric_mean, judge, least, race,
        round_trips::{PEERS, on_fresh_values, peer_names, zero_dropped},
    },
};

/// Spaced geometrically, and fixed before any was timed.
const BUDGETS_MIB: [u64; 12] = [30, 44, 65, 95, 139, 205, 300, 441, 647, 950, 1395, 2048];

/// The dimensions, and whether the field is real. The budgets take these in turn.
const KINDS: [(usize, bool); 4] = [(2, false), (3, true), (2, true), (3, false)];

/// The best rival's time per point over ours, for one budget.
pub(crate) struct Lead {
    threads: u32,
    with_faster: f64,
    at_largest: f64,
    /// With `faster`, over the best rival that skips the same modes.
    over_pruned: f64,
    /// The share of the largest N that `faster` gives up.
    given_up: f64,
}

/// Times the budgets of `chosen_mib`, or all if it is empty, and prints a row for each.
pub(crate) fn run(chosen_mib: &[u64], threads: u32, peers: &mut Peers) -> Result<Vec<Lead>, Error> {
    println!(
        "\nBudgets on {threads} thread(s): sides, ns a point, and our speed over the best rival's"
    );
    println!(
        "  MiB grid          faster largest  rivals |  faster largest   ducc0    fftw     mkl  pruned \
         |  faster largest  pruned"
    );
    let budgets = BUDGETS_MIB.into_iter().zip(KINDS.into_iter().cycle());
    let chosen = budgets.filter(|(mib, _)| chosen_mib.is_empty() || chosen_mib.contains(mib));
    chosen.map(|(mib, kind)| contest(mib, kind, threads, peers)).collect()
}

fn contest(
    mib: u64,
    (dims, real): (usize, bool),
    threads: u32,
    peers: &mut Peers,
) -> Result<Lead, Error> {
    let planner = Planner::new().arrays(3).dims(dims as u32).real(real).threads(threads);
    let planner = planner.dealias(Dealias::TwoThirds).reserve(Reserve::None);
    let plans = [planner.clone().faster(true).plan(mib << 20)?, planner.plan(mib << 20)?];
    let ours = [plans[0].dealiased_fft::<f64>()?, plans[1].dealiased_fft()?];
    let mut arrays = [ours[0].allocate()?, ours[1].allocate()?];

    let rule = if real { Backend::SciPy.real_rule() } else { Backend::SciPy.complex_rule() };
    let rival_side = rule.prev(plans[1].max_side())?;
    let shape = vec![rival_side as usize; dims];
    let max_wavenumbers = vec![(shape[0] - 1) / 3; dims];
    let mut masked = GridFft::<f64>::builder(&shape).real(real).build()?.allocate()?;
    let kind = if real { "real" } else { "complex" };
    let names = peer_names(&format!("{kind}-f64"));

    let times = race(3 + names.len(), rounds(&shape), |contestant| match contestant {
        0 | 1 => round_trip_seconds(&ours[contestant], &mut arrays[contestant]),
        2 => on_fresh_values(&mut masked, shape.iter().product(), |array| {
            zero_dropped(array.as_slice_mut().expect("contiguous"), &shape, &max_wavenumbers);
        }),
        _ => peers.round_trip(&names[contestant - 3], &shape),
    });
    let ns_a_point = |seconds: f64, side: u64| seconds * 1e9 / (side as f64).powi(dims as i32);
    let [faster, largest] = [0, 1].map(|plan| ns_a_point(times[plan], plans[plan].n()));
    // The mask is timed on one thread, and the rivals are credited with a perfect speed-up of it.
    let with_mask = |times: &[f64]| ns_a_point(least(times), rival_side);
    let rivals: Vec<_> =
        times[3..].iter().map(|time| time + times[2] / f64::from(threads)).collect();
    let (whole, pruned) = rivals.split_at(2 * PEERS.len());
    let lead = Lead {
        threads,
        with_faster: with_mask(whole) / faster,
        at_largest: with_mask(whole) / largest,
        over_pruned: with_mask(pruned) / faster,
        given_up: 1.0 - plans[0].n() as f64 / plans[1].n() as f64,
    };

    let cells = |values: &[f64]| values.iter().map(|x| format!("{x:>8.2}")).collect::<String>();
    let each: Vec<_> = whole.chunks(2).chain([pruned]).map(with_mask).collect();
    println!(
        "{mib:>5} {dims}-D {kind:<8}{:>8}{:>8}{rival_side:>8} |{}{} |{}",
        plans[0].n(),
        plans[1].n(),
        cells(&[faster, largest]),
        cells(&each),
        cells(&[lead.with_faster, lead.at_largest, lead.over_pruned]),
    );
    Ok(lead)
}

pub(crate) fn summarise(leads: &[Lead]) {
    println!("\nOur speed over the best rival's: geometric mean, least");
    type Figure = fn(&Lead) -> f64;
    let figures: [(&str, Figure); 3] = [
        ("with faster", |lead| lead.with_faster),
        ("at the largest N", |lead| lead.at_largest),
        ("with faster, over pruned rivals", |lead| lead.over_pruned),
    ];
    for (name, figure) in figures {
        print!("{name:<32}");
        for threads in [&[1][..], &[2], &[1, 2]] {
            let chosen = leads.iter().filter(|lead| threads.contains(&lead.threads));
            let values: Vec<_> = chosen.map(figure).collect();
            print!("  threads {threads:?}: {:.2}, {:.2}", geometric_mean(&values), least(&values));
        }
        println!();
    }
    let given_up = leads.iter().map(|lead| 100.0 * lead.given_up);
    println!(
        "faster gives up {:.1}% of N on average, and at most {:.1}%",
        given_up.clone().sum::<f64>() / leads.len() as f64,
        given_up.fold(0.0, f64::max)
    );
    let with_faster: Vec<_> = leads.iter().map(|lead| lead.with_faster).collect();
    judge("with faster, in the geometric mean", geometric_mean(&with_faster), 2.1..);
    judge("with faster, at the worst budget", least(&with_faster), 1.3..);
}
