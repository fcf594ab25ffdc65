//! The 3-D Navier-Stokes equations from the Taylor-Green vortex, dealiased by the 2/3 rule. The flow
//! starts on a coarse grid, and restarts halfway on the fastest grid near the largest that fits in RAM.
//!
//! `cargo run --release --example taylor_green [-- RAM [STEPS]]`

use std::f64::consts::TAU;

use fftfit::ndarray::{Array1, Array3, Zip, indices};
use fftfit::{ByteSize, Dealias, Error, GridFft, Planner, num_complex::Complex64, parse_length};

const REYNOLDS: f64 = 100.0;

/// Williamson's Runge-Kutta scheme of third order, which keeps one increment between its stages.
/// Each stage has the share of that increment that is kept, and its weight.
const STAGES: [(f64, f64); 3] =
    [(0.0, 1.0 / 3.0), (-5.0 / 9.0, 15.0 / 16.0), (-153.0 / 128.0, 8.0 / 15.0)];

/// Three components, each a real field or its half spectrum.
type Field = [Array3<Complex64>; 3];

/// The velocity's spectrum, and the three other fields of a step: twelve arrays in all.
struct Flow {
    fft: GridFft<f64>,
    wavenumbers: [Array1<f64>; 3],
    velocity: Field,
    increment: Field,
    force: Field,
    vorticity: Field,
}

fn cross<V>(a: [V; 3], b: [V; 3]) -> [V; 3]
where
    V: Copy + std::ops::Mul<Output = V> + std::ops::Sub<Output = V>,
{
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The index of each mode, with its wave vector.
fn modes([x, y, z]: &[Array1<f64>; 3]) -> impl Iterator<Item = ([usize; 3], [f64; 3])> {
    let all = indices((x.len(), y.len(), z.len())).into_iter();
    all.map(|(i, j, k)| ([i, j, k], [x[i], y[j], z[k]]))
}

fn curl(field: &Field, index: [usize; 3], k: [f64; 3]) -> [Complex64; 3] {
    cross(k.map(|k| Complex64::new(0.0, k)), field.each_ref().map(|component| component[index]))
}

impl Flow {
    /// A fluid at rest, on a grid that fits in `ram` bytes.
    fn new(ram: u64) -> Result<Self, Error> {
        let planner = Planner::new().dims(3).real(true).arrays(12).dealias(Dealias::TwoThirds);
        let plan = planner.faster(true).plan(ram)?;
        println!("{plan}\n");
        let fft = plan.dealiased_fft()?;
        let wavenumbers = [fft.wavenumbers(0)?, fft.wavenumbers(1)?, fft.wavenumbers(2)?];
        let field = || plan.allocate_fixed();
        let [velocity, increment, force, vorticity] = [field()?, field()?, field()?, field()?];
        Ok(Self { fft, wavenumbers, velocity, increment, force, vorticity })
    }

    fn taylor_green(ram: u64) -> Result<Self, Error> {
        let mut flow = Self::new(ram)?;
        let spacing = TAU / flow.fft.shape()[0] as f64;
        for (axis, component) in flow.velocity.iter_mut().enumerate() {
            for ((i, j, k), value) in flow.fft.real_view(component)?.indexed_iter_mut() {
                let [x, y, z] = [i, j, k].map(|index| spacing * index as f64);
                *value = [x.sin() * y.cos(), -x.cos() * y.sin(), 0.0][axis] * z.cos();
            }
            flow.fft.forward(component)?;
        }
        Ok(flow)
    }

    /// The same flow, on the grid that fits in `ram` bytes.
    fn restart(self, ram: u64) -> Result<Self, Error> {
        let mut new = Self::new(ram)?;
        for (old, out) in self.velocity.iter().zip(&mut new.velocity) {
            new.fft.resample(&self.fft, old, out)?;
        }
        Ok(new)
    }

    /// Leaves the dealiased spectrum of u × ω in `force`.
    fn find_force(&mut self) -> Result<(), Error> {
        for (index, k) in modes(&self.wavenumbers) {
            for (axis, vorticity) in curl(&self.velocity, index, k).into_iter().enumerate() {
                self.vorticity[axis][index] = vorticity;
                self.force[axis][index] = self.velocity[axis][index];
            }
        }
        for component in self.force.iter_mut().chain(&mut self.vorticity) {
            self.fft.inverse(component)?;
        }
        let [u, v, w] = self.force.each_mut().map(|component| self.fft.real_view(component));
        let [p, q, r] = self.vorticity.each_ref().map(|component| self.fft.as_real(component));
        let points = Zip::from(u?).and(v?).and(w?).and(p?).and(q?).and(r?);
        points.for_each(|u, v, w, p, q, r| [*u, *v, *w] = cross([*u, *v, *w], [*p, *q, *r]));
        self.force.iter_mut().try_for_each(|component| self.fft.forward(component))
    }

    fn step(&mut self, dt: f64) -> Result<(), Error> {
        for (kept, weight) in STAGES {
            self.find_force()?;
            for (index, k) in modes(&self.wavenumbers) {
                let force = self.force.each_ref().map(|component| component[index]);
                let k_squared: f64 = k.iter().map(|k| k * k).sum();
                let divergence: Complex64 = (0..3).map(|axis| k[axis] * force[axis]).sum();
                let pressure = divergence / k_squared.max(1.0);
                for axis in 0..3 {
                    let u = &mut self.velocity[axis][index];
                    let increment = &mut self.increment[axis][index];
                    let rate = force[axis] - k[axis] * pressure - k_squared / REYNOLDS * *u;
                    *increment = kept * *increment + dt * rate;
                    *u += weight * *increment;
                }
            }
        }
        Ok(())
    }

    /// The mean of ω². A mode off the plane k_z = 0 stands for its mirror image too.
    fn mean_square_vorticity(&self) -> f64 {
        let square = |(index, k): (_, [f64; 3])| {
            let copies = if k[2] == 0.0 { 1.0 } else { 2.0 };
            copies * curl(&self.velocity, index, k).iter().map(Complex64::norm_sqr).sum::<f64>()
        };
        modes(&self.wavenumbers).map(square).sum::<f64>() / (self.fft.shape()[0] as f64).powi(6)
    }
}

fn run() -> Result<(), Error> {
    let mut arguments = std::env::args().skip(1);
    let ram = arguments.next().unwrap_or("72MiB".into()).parse().map(ByteSize::bytes)?;
    let steps = arguments.next().map_or(Ok(400), |steps| parse_length(&steps))?;
    // Both grids are in memory during the restart, so they divide RAM between them.
    let mut flow = Flow::taylor_green(ram / 3)?;
    let mut time = 0.0;
    for step in 1..=steps {
        if step == steps / 2 + 1 {
            flow = flow.restart(ram - ram / 3)?;
        }
        // Within the limits of advection, and of viscosity at the highest wavenumber.
        let n = flow.fft.shape()[0] as f64;
        let dt = (1.0 / n).min(5.0 * REYNOLDS / (n * n));
        flow.step(dt)?;
        time += dt;
        if step % steps.div_ceil(10) == 0 {
            println!("t = {time:6.3}: dissipation {:.6}", flow.mean_square_vorticity() / REYNOLDS);
        }
    }
    Ok(())
}

fn main() {
    if let Err(error) = run() {
        eprintln!("error: {error}");
        std::process::exit(2);
    }
}

/// The series in time is from Taylor and Green, Proc. R. Soc. Lond. A 158 (1937), 499.
#[test]
fn the_vorticity_grows_as_taylor_and_green_derived_across_a_restart() {
    let mut flow = Flow::taylor_green(18 << 20).unwrap();
    (0..10).try_for_each(|_| flow.step(0.01)).unwrap();
    flow = flow.restart(20 << 20).unwrap();
    (0..10).try_for_each(|_| flow.step(0.01)).unwrap();
    let r = REYNOLDS;
    let series = [
        1.0,
        -6.0 / r,
        5.0 / 48.0 + 18.0 / r.powi(2),
        -(5.0 / 3.0 + 36.0 / r.powi(2)) / r,
        25.0 / 3168.0 + 1835.0 / 144.0 / r.powi(2) + 54.0 / r.powi(4),
    ];
    let expected = 0.75 * series.iter().rev().fold(0.0, |sum, term| 0.2 * sum + term);
    let found = flow.mean_square_vorticity();
    assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
}
