//! All the planner's options at once, at any magnitude.

#![no_main]

use fftfit::{Backend, Dealias, Pencil, Planner, Precision, Reserve, Transform};
use libfuzzer_sys::arbitrary::{self, Arbitrary};

/// A number of any magnitude, and so often a small one.
#[derive(Debug, Clone, Copy, Arbitrary)]
struct Number(u64, u8);

impl Number {
    fn wide(self) -> u64 {
        self.0 >> (self.1 % 64)
    }

    fn narrow(self) -> u32 {
        self.0 as u32 >> (self.1 % 32)
    }
}

#[derive(Debug, Arbitrary)]
enum Setting {
    Arrays(Number),
    Single,
    Real,
    Dealias(bool),
    Auto,
    Reserve(Number),
    Threads(Number),
    Ranks(Number),
    Nodes(Number),
    Pencil(Number, Number),
    Backend(u8),
    Primes([u8; 3]),
    Multiple(Number),
    FractionalArrays(f64),
    BytesPerPoint(f64),
    RootBytesPerPoint(f64),
    Gpu,
    Overhead(Number),
    Buffers(Number),
    RanksPerNode(Number),
    Pads(Vec<(Number, Number, Number)>),
    Transforms(Vec<u8>),
}

fn apply(planner: Planner, setting: Setting) -> Planner {
    const PRIMES: [u64; 8] = [2, 3, 5, 11, 13, 65_537, 4_294_967_291, u64::MAX - 58];
    match setting {
        Setting::Arrays(n) => planner.arrays(n.narrow()),
        Setting::Single => planner.precision(Precision::F32),
        Setting::Real => planner.real(true),
        Setting::Dealias(pad) => planner.dealias(Dealias::ALL[usize::from(pad)]),
        Setting::Auto => planner.reserve(Reserve::Auto),
        Setting::Reserve(n) => planner.reserve(Reserve::Bytes(n.wide())),
        Setting::Threads(n) => planner.threads(n.narrow()),
        Setting::Ranks(n) => planner.ranks(n.narrow()),
        Setting::Nodes(n) => planner.nodes(n.narrow()),
        Setting::Pencil(r, c) => planner.pencil(Pencil::new(r.narrow(), c.narrow())),
        Setting::Backend(i) => planner.backend(Backend::ALL[usize::from(i) % Backend::ALL.len()]),
        Setting::Primes(picks) => planner.primes(&picks.map(|i| PRIMES[usize::from(i) % 8])),
        Setting::Multiple(n) => planner.multiple_of(n.wide()),
        Setting::FractionalArrays(arrays) => planner.fractional_arrays(arrays),
        Setting::BytesPerPoint(bytes) => planner.bytes_per_point(bytes),
        Setting::RootBytesPerPoint(bytes) => planner.root_bytes_per_point(bytes),
        Setting::Gpu => planner.gpu(true),
        Setting::Overhead(n) => planner.overhead(n.wide()),
        Setting::Buffers(n) => planner.buffers(n.narrow()),
        Setting::RanksPerNode(n) => planner.ranks_per_node(n.narrow()),
        Setting::Pads(pads) => {
            let pad = |(a, b, c): &(Number, Number, Number)| {
                format!("{}/{}+{}", a.narrow(), b.narrow(), c.wide()).parse().ok()
            };
            planner.pad(&pads.iter().filter_map(pad).collect::<Vec<_>>())
        }
        Setting::Transforms(picks) => {
            let pick = |&i: &u8| Transform::ALL[usize::from(i) % Transform::ALL.len()];
            planner.transform(&picks.iter().map(pick).collect::<Vec<_>>())
        }
    }
}

libfuzzer_sys::fuzz_target!(|input: (Number, Vec<(bool, Number)>, Vec<Setting>)| {
    let budget = input.0.wide();
    let axes = input.1;
    let settings = input.2;
    let planner = settings.into_iter().fold(Planner::new(), apply);
    let check = |n: u64| {
        let length =
            |&(scaled, k): &(bool, Number)| k.wide().saturating_mul(if scaled { n } else { 1 });
        planner.check(&axes.iter().map(length).collect::<Vec<_>>(), budget)
    };
    let lengths: Vec<_> = axes.iter().map(|(_, length)| length.wide()).collect();
    if let Ok(request) = planner.request(&lengths, budget) {
        assert!(request.job().is_none_or(|job| job.request_bytes() <= budget));
    }
    if let Ok(check) = check(1) {
        assert!(check.fits() || !check.to_string().starts_with("This grid fits"));
    }

    let text =
        axes.iter().map(|(scaled, k)| format!("{}{}", k.wide(), if *scaled { "N" } else { "" }));
    let Ok(shape) = text.collect::<Vec<_>>().join("x").parse() else { return };
    let shaped = planner.clone().shape(shape);
    let Ok(plan) = shaped.plan(budget) else { return };
    assert!(plan.to_string().starts_with(&format!("N = {}", plan.n())));
    assert!(check(plan.n()).unwrap().fits());
    assert!(!plan.next_n().is_some_and(|next| check(next).is_ok_and(|check| check.fits())));
    assert!(!shaped.plan(budget / 8 * 7).is_ok_and(|smaller| smaller.n() > plan.n()));
});
