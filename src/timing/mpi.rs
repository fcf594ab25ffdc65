//! Times a planned grid's transforms, or allocates its arrays, on the ranks of an MPI job, with FFTW-MPI.
//!
//! Every rank runs this code, and must make the same collective calls in the same order. So all
//! read one clock, and every step that can fail on one rank alone goes through [`World::agree`].

use std::marker::PhantomData;

use ndarray::Array1;
use num_complex::Complex;
use rustfft::FftDirection::{Forward, Inverse};

use super::{
    allocation::{Allocation, Baseline, allocate_arrays, bytes_to_allocate},
    measurement::Measurement,
    settings::{Effort, Mode, Settings},
    stopwatch::{LEAST_ROUNDS, Stopwatch},
    test_data,
    timer::{AllocatingTimer, Candidates, Timer, Timings, plan_all},
    workload::{Estimate, TimedWork},
};
use crate::{
    backends::{
        Search,
        fftw_mpi::{Slab, SlabPlan},
        world::World,
    },
    error::Error,
    fft::{
        Float,
        alloc::{require_memory, slice_of},
        problem::Problem,
    },
    grid::{choices::Precision, workspace::page_tables},
    memory::free_resident_memory,
    plan::GridPlan,
    progress::Listener,
    smooth::Backend,
    warning::Warning,
    wide::{Wide, narrow, wide},
};

/// Planning with `FFTW_MEASURE` takes about as long as this many transforms. Measured figures range
/// from 12 to 90, on smooth grids of a million points and more.
const MEASURING_COST: f64 = 40.0;

/// Returns the timer for the ranks of `world`. `listener` must never cancel the work, since that would
/// stop one rank alone and leave the others waiting.
pub(crate) fn open<'a>(
    plan: &'a GridPlan,
    settings: &Settings,
    world: &'a World,
    listener: Listener<'a>,
) -> Result<Box<dyn AllocatingTimer + 'a>, Error> {
    settings.validate(plan)?;
    if !matches!(settings.mode, Mode::Auto | Mode::Full) {
        return Err(Error::option(
            "--mode",
            "must be full with --mpi, since most of the time goes into exchanging data; leave it out",
        ));
    } else if plan.threads() > 1 {
        return Err(Error::option("--threads", "must be 1 with --mpi; start more ranks"));
    } else if !plan.model().is_periodic() {
        return Err(Error::option("--transform", "must be fft on every axis with --mpi"));
    } else if Problem::of_grid(plan.grid())?.lengths.iter().filter(|&&length| length > 1).count()
        < 2
    {
        return Err(Error::option("--mpi", "needs two axes longer than 1, to cut into slabs"));
    }
    let stopwatch = Stopwatch { clock: Box::new(|| world.now()), listener };
    Ok(match plan.precision() {
        Precision::F32 => Box::new(MpiTimer { plan, world, stopwatch, float: PhantomData::<f32> }),
        Precision::F64 => Box::new(MpiTimer { plan, world, stopwatch, float: PhantomData::<f64> }),
    })
}

struct MpiTimer<'a, T> {
    plan: &'a GridPlan,
    world: &'a World,
    /// Its clock waits for all ranks, so a time is the slowest rank's.
    stopwatch: Stopwatch<'a>,
    float: PhantomData<T>,
}

impl<T: Float> MpiTimer<'_, T> {
    fn slab(&self, n: u64) -> Slab {
        Slab::new(
            self.world,
            Problem::of_grid(&self.plan.model().at(n)).expect("as for the plan's own N"),
        )
    }

    fn bytes(&self, values: usize) -> Wide {
        wide(values as u64) * wide(size_of::<Complex<T>>() as u64)
    }

    /// Fails unless every rank has room for its own `bytes`, and every node for the sum over its ranks.
    fn require_memory(&self, bytes: Wide, what: &str, remedy: &'static str) -> Result<(), Error> {
        let on_node = self.world.sum_on_node(narrow(bytes + page_tables(bytes)));
        let shared = free_resident_memory().and_then(|free| {
            if on_node <= free {
                require_memory(bytes, what, remedy)
            } else {
                Err(Error::out_of_memory(what, on_node, Some(free), remedy))
            }
        });
        self.world.agree(shared)
    }

    /// Transforms noise forward, checks the result, and returns the seconds that it took.
    fn checked_run(
        &self,
        slab: &Slab,
        plan: &SlabPlan,
        data: &mut [Complex<T>],
    ) -> Result<f64, Error> {
        slab.fill(data, test_data::fill);
        let seconds = self.stopwatch.time(|| plan.run(Forward, data));
        let sums =
            test_data::spectrum_sums(&slab.problem, slab.first_row, &data[..slab.own_values]);
        test_data::judge_spectrum::<T>(
            Backend::Fftw,
            &slab.problem,
            sums.map(|sum| self.world.sum(sum)),
        )?;
        Ok(seconds)
    }

    /// The seconds that measuring the plans of all `slabs` would take, estimated from the middle one.
    fn forecast_measuring(&self, slabs: &[Slab], data: &mut [Complex<T>]) -> Result<f64, Error> {
        let slab = &slabs[slabs.len() / 2];
        let plan = self.world.agree(slab.plan(self.world, Search::Estimate, data))?;
        Ok(MEASURING_COST * slabs.len() as f64 * self.checked_run(slab, &plan, data)?)
    }
}

impl<T: Float> AllocatingTimer for MpiTimer<'_, T> {
    fn allocate_and_transform(&self) -> Result<Allocation, Error> {
        let plan = self.plan;
        let world = self.world;
        let listener = self.stopwatch.listener;
        let slab = self.slab(plan.n());
        let array_bytes = self.bytes(slab.room);
        let (array_total, workspace) =
            bytes_to_allocate(plan, world.is_first(), array_bytes, array_bytes);
        let remedy = "leave out --ram to plan for these nodes, or leave out --allocate";
        self.require_memory(
            array_total + workspace,
            "the planned arrays and their workspace",
            remedy,
        )?;

        let baseline = world.agree(Baseline::now())?;
        let mut arrays = world.agree(allocate_arrays::<T>(array_total, slab.room, listener))?;
        let array = slice_of(&mut arrays[0]);
        let transform = world.agree(slab.plan(world, Search::Estimate, array))?;
        listener.report("transforming", 0.0)?;
        let forward_seconds = self.checked_run(&slab, &transform, array)?;
        listener.report("transforming", 0.5)?;
        transform.run(Inverse, array);
        let error = test_data::distance_from_input(
            &slab.problem,
            slab.first_row,
            &array[..slab.own_values],
        );

        let peak = world.agree(baseline.peak())?;
        std::hint::black_box(&arrays);
        let on_fullest_node = |bytes| world.largest(world.sum_on_node(bytes) as f64) as u64;
        Ok(Allocation {
            peak_bytes: on_fullest_node(peak),
            predicted_bytes: on_fullest_node(baseline.predict(array_total + workspace)),
            round_trip_error: world.largest(if error.is_nan() { f64::INFINITY } else { error }),
            forward_seconds,
        })
    }
}

impl<T: Float> Timer for MpiTimer<'_, T> {
    fn plan(&self) -> &GridPlan {
        self.plan
    }

    fn time(&self, settings: &Settings, candidates: &Candidates) -> Result<Timings, Error> {
        let sides = candidates.sides;
        let world = self.world;
        let stopwatch = &self.stopwatch;
        let start = stopwatch.now();
        let allowed = settings.time_budget();
        let slabs: Vec<_> = sides.iter().map(|&n| self.slab(n)).collect();
        let room = slabs.iter().map(|slab| slab.room).max().unwrap_or(1);
        let remedy = "plan a smaller grid with --ram";
        // The array, FFTW's transposition buffer, and its tables.
        let needed = self.bytes(room) * wide(2) + wide(sides.len() as u64 * (1 << 20));
        self.require_memory(needed, "a whole grid of the sizes to be timed", remedy)?;
        let whole = TimedWork::at_each(self.plan, sides, Mode::Full);
        // Transposes about double the work, and more ranks than cores give no speed-up.
        let needed_seconds = 2.0 * Estimate::of(self.plan, sides, Mode::Full).seconds(LEAST_ROUNDS)
            / world.working_ranks();
        if needed_seconds > settings.hard_limit() {
            return Err(Error::out_of_time(needed_seconds, allowed, remedy));
        }

        let mut buffer: Array1<Complex<T>> = world.agree(test_data::allocate(room, |done| {
            stopwatch.listener.report("allocating", done)
        }))?;
        let buffer = slice_of(&mut buffer);
        let mut measurement = Measurement::on_ranks(self.plan, world.ranks());
        let forecast = match settings.effort {
            Some(Effort::Estimate) => 0.0,
            _ => self.forecast_measuring(&slabs, buffer)?,
        };
        let mut plans = Vec::new();
        plan_all(settings, stopwatch, &mut measurement, sides.len(), forecast, |size, search| {
            plans.truncate(size);
            plans.push(world.agree(slabs[size].plan(world, search, buffer))?);
            Ok(())
        })?;
        let mut run_seconds = Vec::new();
        for (slab, plan) in slabs.iter().zip(&plans) {
            run_seconds.push(self.checked_run(slab, plan, buffer)?);
        }
        let comparison = stopwatch.rounds(
            sides.len(),
            start + allowed,
            candidates.select,
            |size, seconds| {
                let runs = (seconds / run_seconds[size]).ceil().max(1.0);
                let mut spent = 0.0;
                for _ in 0..runs as u64 {
                    slabs[size].fill(buffer, test_data::fill);
                    spent += stopwatch.time(|| plans[size].run(Forward, buffer));
                }
                Ok(spent / runs / whole[size].grid_points)
            },
        )?;
        measurement.note_overrun(stopwatch.now() - start, allowed);
        if world.working_ranks() < world.ranks().into() {
            measurement.warn(Warning::advice(
                "there are more ranks than cores, which distorts the timings; start fewer",
            ));
        }
        Ok(Timings { measurement, comparison })
    }
}
