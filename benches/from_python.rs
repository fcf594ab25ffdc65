//! The Python package beside SciPy, beside Rust, and beside plain NumPy. It must be installed.

mod support;

use std::process::Command;

use fftfit::{
    Error, GridFft, Planner,
    calibrate::{Calibrator, Program},
};
use support::{Peers, fill, geometric_mean, judge, python, race, seconds};

const SOLVERS: [&str; 2] =
    ["benches/programs/split_step_numpy.py", "bindings/python/examples/split_step.py"];

fn lookups(peers: &mut Peers) {
    let mut rng = fastrand::Rng::with_seed(19);
    let lengths: Vec<_> = (0..20_000).map(|_| rng.usize(3 << 17..5 << 17)).collect();
    let mut expected = None;
    let times = race(2, 15, |rival| {
        let (time, sum) = peers.ask(["fftfit-next", "scipy-next"][rival], &lengths);
        assert_eq!(sum, *expected.get_or_insert(sum));
        time
    });
    println!(
        "next_fast_len near 2^19: {:.0} ns, and scipy's {:.0} ns",
        1e9 * times[0],
        1e9 * times[1]
    );
    judge("speed over scipy", times[1] / times[0], 10.0..);
}

fn transforms(peers: &mut Peers) -> Result<(), Error> {
    let mut ratios = Vec::new();
    for shape in [&[1500, 1500][..], &[2400, 2400], &[140, 140, 140], &[200, 200, 200]] {
        for kind in ["complex", "real"] {
            let fft = GridFft::<f64>::builder(shape).real(kind == "real").build()?;
            let mut array = fft.allocate()?;
            let times = race(2, 11, |rival| {
                if rival == 1 {
                    let (time, is_right) = peers.ask(&format!("fftfit-in-{kind}-f64"), shape);
                    assert_eq!(is_right, 1);
                    return time;
                }
                fill(array.as_slice_mut().expect("contiguous"));
                seconds(|| fft.forward(&mut array).and(fft.inverse(&mut array)).expect("its own"))
            });
            ratios.push(times[1] / times[0]);
        }
    }
    judge("a round trip's time from Python over Rust's", geometric_mean(&ratios), ..=1.05);
    Ok(())
}

fn split_steps() -> Result<(), Error> {
    let paths = SOLVERS.map(|solver| format!("{}/{solver}", env!("CARGO_MANIFEST_DIR")));
    let mut sides = Vec::new();
    for (name, path) in SOLVERS.iter().zip(&paths) {
        let program = Program::new([&python(), path, "{N}"]);
        let found = Calibrator::new().prove(true).run(&program, &Planner::new(), 4 << 30)?;
        assert_eq!(found.proved(), Some(true));
        println!(
            "{name} uses {:.1} arrays, and reaches N = {} in 4 GiB",
            found.arrays(),
            found.plan().n()
        );
        sides.push(found.plan().n().to_string());
    }
    let mut mass = None;
    let times = race(2, 3, |rival| {
        let output = Command::new(python()).args([&paths[rival], &sides[0], "1"]).output();
        let text = String::from_utf8(output.expect("a Python").stdout).expect("text");
        let figures: Vec<f64> =
            text.split_whitespace().map(|n| n.parse().expect("a number")).collect();
        assert!((figures[1] / *mass.get_or_insert(figures[1]) - 1.0).abs() < 1e-9);
        figures[0]
    });
    println!("a step at N = {} takes {:.2} s and {:.2} s", sides[0], times[0], times[1]);
    Ok(())
}

fn main() -> Result<(), Error> {
    support::arguments();
    let mut peers = Peers::start();
    lookups(&mut peers);
    transforms(&mut peers)?;
    drop(peers);
    support::on_all_cores(split_steps)
}
