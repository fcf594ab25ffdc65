//! The 2-D nonlinear Schrödinger equation, i ψ_t + ∇²ψ / 2 + |ψ|² ψ = 0, by split steps, on the
//! largest fast grid whose three arrays fit in RAM bytes.
//!
//! `cargo run --release --example schrodinger [-- RAM [STEPS]]`. `fftfit calibrate` can set
//! the side instead, through `FFTFIT_N`.

use std::f64::consts::{SQRT_2, TAU};

use fftfit::ndarray::{Array2, Zip};
use fftfit::{ByteSize, Error, num_complex::Complex64, parse_length, plan_grid};

/// The soliton's crest lies along one diagonal of the box, and moves along the other.
/// This is the distance between its periodic images.
const PERIOD: f64 = 40.0;
const BOX: f64 = PERIOD * SQRT_2;
/// A whole number of wavelengths fits the period.
const SPEED: f64 = 4.0 * TAU / PERIOD;
const DT: f64 = 1.0 / 400.0;

/// Sets `field` to the exact solution at time `t`.
fn set_soliton(field: &mut Array2<Complex64>, t: f64) {
    let n = field.nrows();
    for ((i, j), value) in field.indexed_iter_mut() {
        let along = PERIOD * (i + j) as f64 / n as f64;
        let from_crest = (along - SPEED * t).rem_euclid(PERIOD) - PERIOD / 2.0;
        let phase = SPEED * along + (1.0 - SPEED * SPEED) * t / 2.0;
        *value = Complex64::from_polar(from_crest.cosh().recip(), phase);
    }
}

/// Returns the largest error against the soliton, and the relative drift in mass.
fn simulate(ram: u64, steps: u64) -> Result<(f64, f64), Error> {
    let plan = plan_grid(ram, 3, 2)?;
    println!("{plan}\n");
    let fft = plan.fft::<f64>()?;
    let [mut psi, mut propagator, mut exact]: [Array2<_>; 3] = plan.allocate_fixed()?;

    let k = fft.wavenumbers(0)? * (TAU / BOX);
    for ((i, j), value) in propagator.indexed_iter_mut() {
        *value = Complex64::cis(-(k[i] * k[i] + k[j] * k[j]) * DT / 2.0);
    }
    set_soliton(&mut psi, 0.0);
    set_soliton(&mut exact, DT * steps as f64);
    let mass = |field: &Array2<Complex64>| field.iter().map(Complex64::norm_sqr).sum::<f64>();
    let initial_mass = mass(&psi);

    // Strang splitting. The nonlinear half steps between two linear ones merge into one.
    let nonlinear_step = |dt: f64| move |v: Complex64| v * Complex64::cis(v.norm_sqr() * dt);
    psi.mapv_inplace(nonlinear_step(DT / 2.0));
    for step in 1..=steps {
        fft.forward(&mut psi)?;
        psi *= &propagator;
        fft.inverse(&mut psi)?;
        psi.mapv_inplace(nonlinear_step(if step == steps { DT / 2.0 } else { DT }));
    }

    let error = Zip::from(&psi).and(&exact).fold(0.0, |worst, a, b| (a - b).norm().max(worst));
    Ok((error, (mass(&psi) / initial_mass - 1.0).abs()))
}

fn run() -> Result<(), Error> {
    let mut arguments = std::env::args().skip(1);
    let mut ram = arguments.next().unwrap_or("6MiB".into()).parse().map(ByteSize::bytes)?;
    if let Ok(side) = std::env::var("FFTFIT_N") {
        ram = parse_length(&side)?.saturating_pow(2).saturating_mul(48);
    }
    let steps = arguments.next().map_or(Ok(400), |steps| parse_length(&steps))?;
    let (error, drift) = simulate(ram, steps.max(1))?;
    println!("After {steps} steps: error {error:.1e} against the soliton, mass drift {drift:.1e}");
    Ok(())
}

fn main() {
    if let Err(error) = run() {
        eprintln!("error: {error}");
        std::process::exit(2);
    }
}

#[test]
fn the_soliton_keeps_its_shape_and_mass() {
    let (error, drift) = simulate(48 * 210 * 210, 400).unwrap();
    assert!(error < 1e-5 && drift < 1e-11, "error {error:e}, drift {drift:e}");
}
