//! The 3-D Navier-Stokes equations from the Taylor-Green vortex, dealiased by the 2/3 rule, on the
//! largest fast grid that a budget holds.
//!
//! `cargo run --release --example taylor_green [-- RAM [STEPS]]`

use std::{f64::consts::TAU, process::ExitCode};

use fftfit::{
    ByteSize, Dealias, Error, GridFft, GridPlan, Planner, ndarray::Array3, num_complex::Complex64,
    parse_length,
};

const REYNOLDS: f64 = 100.0;

/// Williamson's Runge-Kutta scheme of third order, which keeps one increment between its stages.
/// Each has the share of that increment that is kept, and its weight.
const STAGES: [(f64, f64); 3] =
    [(0.0, 1.0 / 3.0), (-5.0 / 9.0, 15.0 / 16.0), (-153.0 / 128.0, 8.0 / 15.0)];

/// Three components, each a real field or its half spectrum.
type Field = [Array3<Complex64>; 3];

/// Four fields, and so twelve arrays: all that the program holds.
struct Flow {
    n: usize,
    fft: GridFft<f64>,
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

fn vector_at(field: &Field, index: [usize; 3]) -> [Complex64; 3] {
    field.each_ref().map(|component| component[index])
}

fn set_vector(field: &mut Field, index: [usize; 3], vector: [Complex64; 3]) {
    for (component, value) in field.iter_mut().zip(vector) {
        component[index] = value;
    }
}

/// The index of each value in the half spectrum of an n³ grid, with its wave vector.
fn modes(n: usize) -> impl Iterator<Item = ([usize; 3], [f64; 3])> {
    let wavenumber = move |i: usize| if 2 * i <= n { i as f64 } else { i as f64 - n as f64 };
    let indices = fftfit::ndarray::indices((n, n, n / 2 + 1)).into_iter();
    indices.map(move |(i, j, k)| ([i, j, k], [i, j, k].map(wavenumber)))
}

impl Flow {
    fn taylor_green(plan: &GridPlan) -> Result<Self, Error> {
        let n = plan.n() as usize;
        let fft = plan.dealiased_fft()?;
        let mut arrays = plan.allocate()?.into_iter();
        let mut array = || arrays.next()?.into_dimensionality().ok();
        let [mut velocity, increment, force, vorticity]: [Field; 4] =
            [(); 4].map(|()| [(); 3].map(|()| array().expect("twelve were planned")));
        for (axis, component) in velocity.iter_mut().enumerate() {
            for ((i, j, k), value) in fft.real_view(component)?.indexed_iter_mut() {
                let [x, y, z] = [i, j, k].map(|index| TAU * index as f64 / n as f64);
                *value = [x.sin() * y.cos(), -x.cos() * y.sin(), 0.0][axis] * z.cos();
            }
            fft.forward(component)?;
        }
        Ok(Self { n, fft, velocity, increment, force, vorticity })
    }

    fn vorticity_at(&self, index: [usize; 3], k: [f64; 3]) -> [Complex64; 3] {
        cross(k.map(|k| Complex64::new(0.0, k)), vector_at(&self.velocity, index))
    }

    /// Leaves the dealiased spectrum of u × ω in `force`.
    fn find_force(&mut self) -> Result<(), Error> {
        for (index, k) in modes(self.n) {
            let vorticity = self.vorticity_at(index, k);
            set_vector(&mut self.vorticity, index, vorticity);
            set_vector(&mut self.force, index, vector_at(&self.velocity, index));
        }
        for component in self.force.iter_mut().chain(&mut self.vorticity) {
            self.fft.inverse(component)?;
        }
        // Each complex value now holds two neighbouring points of a real field.
        for (index, _) in modes(self.n) {
            let u = vector_at(&self.force, index);
            let w = vector_at(&self.vorticity, index);
            let even = cross(u.map(|u| u.re), w.map(|w| w.re));
            let odd = cross(u.map(|u| u.im), w.map(|w| w.im));
            set_vector(&mut self.force, index, [0, 1, 2].map(|i| Complex64::new(even[i], odd[i])));
        }
        self.force.iter_mut().try_for_each(|component| self.fft.forward(component))
    }

    fn step(&mut self, dt: f64) -> Result<(), Error> {
        for (kept, weight) in STAGES {
            self.find_force()?;
            for (index, k) in modes(self.n) {
                let force = vector_at(&self.force, index);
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
        let square = |(index, k): ([usize; 3], _)| {
            let copies = if index[2] == 0 { 1.0 } else { 2.0 };
            copies * self.vorticity_at(index, k).iter().map(Complex64::norm_sqr).sum::<f64>()
        };
        modes(self.n).map(square).sum::<f64>() / (self.n as f64).powi(6)
    }
}

fn plan(ram: u64) -> Result<GridPlan, Error> {
    let planner = Planner::new().dims(3).real(true).arrays(12).dealias(Dealias::TwoThirds);
    planner.plan(ram)
}

fn run() -> Result<(), Error> {
    let mut arguments = std::env::args().skip(1);
    let ram = arguments.next().unwrap_or("48MiB".into()).parse().map(ByteSize::bytes)?;
    let steps = arguments.next().map_or(Ok(400), |steps| parse_length(&steps))?;
    let plan = plan(ram)?;
    println!("{plan}\n\n    time  dissipation");
    let mut flow = Flow::taylor_green(&plan)?;
    // Within the limits of advection, and of viscosity at the highest wavenumber.
    let n = plan.n() as f64;
    let dt = (1.0 / n).min(5.0 * REYNOLDS / (n * n));
    for step in 1..=steps {
        flow.step(dt)?;
        if step % steps.div_ceil(10) == 0 {
            let dissipation = flow.mean_square_vorticity() / REYNOLDS;
            println!("{:8.3} {dissipation:12.6}", step as f64 * dt);
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// The series in time is from Taylor and Green, Proc. R. Soc. Lond. A 158 (1937), 499.
#[test]
fn the_vorticity_grows_as_taylor_and_green_derived() {
    let planner = Planner::new().dims(3).real(true).arrays(12).dealias(Dealias::TwoThirds);
    let mut flow =
        Flow::taylor_green(&planner.reserve(fftfit::Reserve::None).plan(3 << 20).unwrap()).unwrap();
    for _ in 0..20 {
        flow.step(0.01).unwrap();
    }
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
