//! `GridFft`'s round trips beside those of ducc0, FFTW and MKL, beside itself on two threads, and
//! beside the rustfft kernels that it calls, whose time no change to `GridFft` can save. Its dealiased
//! ones, by the 2/3 rule, are beside the peers' whole or pruned by hand, each with a zeroing.
//!
//! Words after `--` narrow the run: shapes such as `2048x2048`, kinds such as `real-f32`, `small`
//! for no grids of 1 GiB, and `alone` for no peers.

#[path = "../tests/support/counting.rs"]
mod counting;
mod support;

use fftfit::{Backend, Error, Float, GridFft, Shape, num_complex::Complex};
use rustfft::{FftDirection, FftPlanner};
use support::{
    Peers, geometric_mean, judge, least, race,
    round_trips::{PEERS, on_fresh_values, peer_names, zero_dropped},
    seconds,
};

/// Each kind, and its bytes a point.
const KINDS: [(&str, f64); 4] =
    [("complex-f64", 16.0), ("complex-f32", 8.0), ("real-f64", 8.0), ("real-f32", 4.0)];

/// The even smooth sides at or below `count` points, spaced geometrically from `first` to `last`.
fn ladder(dims: usize, first: f64, last: f64, count: i32) -> impl Iterator<Item = Vec<usize>> {
    let side = move |i| first * (last / first).powf(f64::from(i) / f64::from(count - 1));
    let rule = Backend::RustFft.real_rule();
    (0..count)
        .map(move |i| vec![rule.prev(side(i).round() as u64).expect("2 is one") as usize; dims])
}

/// The smallest such grid of at least 1 GiB that is no power of two.
fn large(dims: usize, point_bytes: f64) -> Vec<usize> {
    let side = (f64::from(1 << 30) / point_bytes).powf(1.0 / dims as f64) as u64 + 2;
    vec![Backend::RustFft.real_rule().next(side).expect("in range") as usize; dims]
}

/// One grid's seconds for a round trip, unless the name says otherwise.
struct Times {
    kind: &'static str,
    shape: Vec<usize>,
    ours: f64,
    two_threads: f64,
    dealiased: f64,
    kernels: f64,
    zeroing: f64,
    /// Each in its better placement.
    peers: Vec<f64>,
    pruned_peers: Vec<f64>,
    /// On two threads, as a share of the array.
    extra_memory: f64,
}

impl Times {
    fn points(&self) -> f64 {
        self.shape.iter().product::<usize>() as f64
    }

    fn lead(&self) -> f64 {
        least(&self.peers) / self.ours
    }

    fn dealiased_lead(&self, peers: &[f64]) -> f64 {
        (least(peers) + self.zeroing) / self.dealiased
    }
}

/// The seconds of all the 1-D transforms in a round trip, if their data never left the cache. Real
/// rows are timed at half their length and two at a time, and the faster counts.
fn kernel_seconds<T: Float>(shape: &[usize], real: bool) -> f64 {
    let last = shape.len() - 1;
    let mut stored = shape.to_vec();
    let mut total = 0.0;
    stored[last] = if real { shape[last] / 2 + 1 } else { shape[last] };
    for (axis, &length) in shape.iter().enumerate() {
        let lines = stored.iter().product::<usize>() / stored[axis];
        let mut each = line_seconds::<T>(length);
        if real && axis == last {
            each = (each / 2.0).min(line_seconds::<T>(length / 2));
        }
        total += 2.0 * lines as f64 * each;
    }
    total
}

fn line_seconds<T: Float>(length: usize) -> f64 {
    let fft = FftPlanner::<T>::new().plan_fft(length, FftDirection::Forward);
    let aligned = |length: usize| GridFft::<T>::builder(&[length.max(1)]).build()?.allocate();
    let mut arrays = [length, fft.get_inplace_scratch_len()].map(|n| aligned(n).expect("fits"));
    let [line, scratch]: [&mut [Complex<T>]; 2] =
        arrays.each_mut().map(|array| array.as_slice_mut().expect("contiguous"));
    let runs = (1 << 19) / length + 1;
    seconds(|| (0..runs).for_each(|_| fft.process_with_scratch(line, scratch))) / runs as f64
}

fn contest<T: Float>(
    kind: &'static str,
    shape: &[usize],
    mut peers: Option<&mut Peers>,
) -> Result<Times, Error> {
    let real = kind.starts_with("real");
    let builder = GridFft::<T>::builder(shape).real(real);
    let most: Vec<_> = shape.iter().map(|length| (length - 1) / 3).collect();
    let on_two_threads = || builder.clone().threads(2).build();
    let ours = [
        builder.clone().build()?,
        support::on_all_cores(on_two_threads)?,
        builder.clone().max_wavenumbers(&most).build()?,
    ];
    let mut array = ours[0].allocate()?;
    let peak = counting::peak_during(|| {
        on_two_threads().and_then(|fft| fft.forward(&mut array)).expect("fits");
    });
    let extra_memory = peak as f64 / (2 * size_of::<T>() * array.len()) as f64;

    let names = if peers.is_some() { peer_names(kind) } else { Vec::new() };
    let points = shape.iter().product::<usize>();
    let times = race(5 + names.len(), (30_000_000 / points).clamp(3, 21), |rival| match rival {
        0..3 => on_fresh_values(&mut array, points, |array| {
            ours[rival].forward(array).and(ours[rival].inverse(array)).expect("its own array");
            let first: f64 = array.first().expect("not empty").re.into();
            assert!(rival == 2 || (first + 0.4).abs() < 1e-4);
        }),
        3 => kernel_seconds::<T>(shape, real),
        4 => on_fresh_values(&mut array, points, |array| {
            zero_dropped(array.as_slice_mut().expect("contiguous"), shape, &most);
        }),
        _ => peers.as_mut().expect("named").round_trip(&names[rival - 5], shape),
    });
    let (whole, pruned) = times[5..].split_at(names.len().min(2 * PEERS.len()));
    Ok(Times {
        kind,
        shape: shape.into(),
        ours: times[0],
        two_threads: times[1],
        dealiased: times[2],
        kernels: times[3],
        zeroing: times[4],
        peers: whole.chunks(2).map(least).collect(),
        pruned_peers: pruned.into(),
        extra_memory,
    })
}

fn print_row(times: &Times) {
    let own = [times.ours, times.two_threads, times.dealiased, times.kernels, times.zeroing];
    let cells = own.iter().chain(&times.peers).chain(&times.pruned_peers);
    let cells: String =
        cells.map(|time| format!("{:>10.2}", time * 1e9 / times.points())).collect();
    let name = format!("{} {}^{}", times.kind, times.shape[0], times.shape.len());
    println!("{name:<22}{cells}{:>10.2}", times.lead());
}

/// The geometric mean of a `figure` over the grids that are `chosen`.
fn mean(all: &[Times], chosen: impl Fn(&Times) -> bool, figure: impl Fn(&Times) -> f64) -> f64 {
    geometric_mean(&all.iter().filter(|times| chosen(times)).map(figure).collect::<Vec<_>>())
}

fn compare_with_peers(all: &[Times]) {
    println!("speed over: the best, in 2-D, in 3-D, least; each peer; the kernels over the best");
    for (kind, _) in KINDS {
        let of_kind = |times: &Times| times.kind == kind;
        let in_dims = |dims| mean(all, |t| of_kind(t) && t.shape.len() == dims, Times::lead);
        let leads: Vec<_> = all.iter().filter(|t| of_kind(t)).map(Times::lead).collect();
        let best = [geometric_mean(&leads), in_dims(2), in_dims(3), least(&leads)];
        let each = [0, 1, 2].map(|peer| mean(all, of_kind, |t| t.peers[peer] / t.ours));
        let ceiling = mean(all, of_kind, |t| least(&t.peers) / t.kernels);
        println!("{kind:<12} {best:.2?} {each:.2?} {ceiling:.2}");
    }
    let real_planes = mean(all, |t| t.kind == "real-f64" && t.shape.len() == 2, Times::lead);
    judge("real f64 in 2-D over the best peer", real_planes, 1.05..);
    let leads: Vec<_> = all.iter().map(Times::lead).collect();
    judge("least speed over the best peer", least(&leads), 0.8..);
    for (dims, target) in [(3, 1.8), (2, 1.4)] {
        let in_dims = |times: &Times| times.shape.len() == dims;
        let over_whole = mean(all, in_dims, |t| t.dealiased_lead(&t.peers));
        judge(&format!("dealiased {dims}-D over the best whole peer"), over_whole, target..);
        let over_pruned = mean(all, in_dims, |t| t.dealiased_lead(&t.pruned_peers));
        judge(&format!("dealiased {dims}-D over the best pruned peer"), over_pruned, 1.2..);
    }
}

fn main() -> Result<(), Error> {
    let words = support::arguments();
    let has = |word: &str| words.iter().any(|given| given == word);
    let lengths = words.iter().filter_map(|word| word.parse::<Shape>().ok()?.lengths());
    let given: Vec<Vec<_>> =
        lengths.map(|shape| shape.iter().map(|&n| n as usize).collect()).collect();
    let mut peers = (!has("alone")).then(Peers::start);

    let own = ["fftfit", "2 threads", "dealiased", "kernels", "zeroing"];
    let columns = own.iter().chain(&PEERS).chain(&["pr. ducc0", "pr. fftw", "lead"]);
    println!(
        "{:<22}{}",
        "ns a point",
        columns.map(|name| format!("{name:>10}")).collect::<String>()
    );
    let mut all = Vec::new();
    let mut most_extra_memory = 0.0;
    for (kind, point_bytes) in KINDS {
        if !has(kind) && KINDS.iter().any(|other| has(other.0)) {
            continue;
        }
        let mut shapes = given.clone();
        if given.is_empty() {
            shapes.extend(ladder(2, 200.0, 2800.0, 6).chain(ladder(3, 40.0, 256.0, 5)));
            shapes.extend(
                [2, 3].map(|dims| large(dims, point_bytes)).into_iter().filter(|_| !has("small")),
            );
        }
        for shape in shapes {
            let contest = if kind.ends_with("f32") { contest::<f32> } else { contest::<f64> };
            let times = contest(kind, &shape, peers.as_mut())?;
            print_row(&times);
            if times.points() * point_bytes >= 6e7 {
                most_extra_memory = times.extra_memory.max(most_extra_memory);
            }
            all.push(times);
        }
    }

    if peers.is_some() {
        compare_with_peers(&all);
    }
    let gain = mean(&all, |t| t.points() >= 2e6, |t| t.ours / t.two_threads);
    judge("two threads over one, from two million points", gain, 1.7..);
    judge("most extra memory from 60 MB up, on two threads, %", 100.0 * most_extra_memory, ..2.0);
    Ok(())
}
