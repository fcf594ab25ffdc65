//! Answers a plan, a check or a job request from runs of a program. The runs are past ones that the user gives, or
//! *trials* that fftfit makes at small sizes. Both are a `RunSource`, so each answer is written only once.

use super::{
    answer::{
        calibrated::{CalibratedCheck, CalibratedRequest},
        calibration::Calibration,
    },
    evidence::Evidence,
};
use crate::{
    calibrate::warnings::Doubt,
    error::Error,
    grid::{Grid, shape::Shape},
    memory::Budget,
    plan::Planner,
    text::join,
};

/// The largest multiple of N in a shape that is guessed for the runs. Proportions such as 256:129:192 give the shape
/// `256Nx129Nx192N`, which is too large for a trial even at N = 1.
const LARGEST_MULTIPLE: u64 = 64;

/// Past runs of a program, or a way to make some.
pub(crate) trait RunSource {
    /// Collects the runs and fits them. `planner` describes their grids, and `points` is the size of the grid
    /// to be checked or requested, if there is one.
    fn evidence(
        &self,
        planner: &Planner,
        budget: &Budget,
        points: Option<f64>,
    ) -> Result<Evidence, Error>;

    /// How many axes the runs have, if they say.
    fn dims(&self) -> Option<usize>;

    /// Whether any run has only a side N and no lengths, so that its shape must be stated or guessed.
    fn uses_n(&self) -> bool;

    /// Runs the program once at the N that was `found`, if `--prove` asks for that. Past runs have no program to run.
    fn prove(&self, _found: &mut Calibration) -> Result<(), Error> {
        Ok(())
    }

    fn plan(&self, planner: &Planner, budget: Budget) -> Result<Calibration, Error> {
        let described = planner.description();
        let planner =
            match self.dims().filter(|_| described.dims.is_none() && described.shape.is_none()) {
                Some(dims) => planner.clone().dims(dims as u32),
                None => planner.clone(),
            };
        planner.free_model(budget.clone())?.fast_sides()?;
        let mut found =
            Calibration::new(&self.evidence(&planner, &budget, None)?, &planner, &budget)?;
        self.prove(&mut found)?;
        Ok(found)
    }

    fn check(
        &self,
        planner: &Planner,
        lengths: &[u64],
        budget: Budget,
    ) -> Result<CalibratedCheck, Error> {
        let (grid, of_runs) = self.grid_and_runs(planner, lengths, &budget)?;
        CalibratedCheck::new(
            &self.evidence(&of_runs, &budget, Some(grid.points().to_f64()))?,
            &grid,
        )
    }

    fn request(
        &self,
        planner: &Planner,
        lengths: &[u64],
        budget: Budget,
    ) -> Result<CalibratedRequest, Error> {
        let (grid, of_runs) = self.grid_and_runs(planner, lengths, &budget)?;
        grid.budget().warnings().require_no_doubt()?;
        CalibratedRequest::new(
            &self.evidence(&of_runs, &budget, Some(grid.points().to_f64()))?,
            &grid,
        )
    }

    /// The grid with these `lengths`, and a planner whose shape gives a run's grid from its N. Without `--shape`, a run
    /// with only an N gets the proportions of `lengths`: `2NxNxN` for 1024 × 512 × 512.
    fn grid_and_runs(
        &self,
        planner: &Planner,
        lengths: &[u64],
        budget: &Budget,
    ) -> Result<(Grid, Planner), Error> {
        // If the runs have three axes, a lone length such as 512 means 512³.
        let planner = match (self.dims(), lengths, planner.description().dims) {
            (Some(dims), [_], None) => planner.clone().dims(dims as u32),
            _ => planner.clone(),
        };
        let typed = planner.grid(lengths, budget.clone())?.unpadded();
        let stated = planner.description().shape.clone();
        let is_guessed = stated.is_none() && self.uses_n();
        let unstated =
            if is_guessed { Shape::in_proportion_to(&typed) } else { Shape::cube(typed.len()) };
        let shape = stated.unwrap_or(unstated);
        if shape.sides().len() != typed.len() {
            let reason =
                format!("is {shape}, but the grid has {} axes; give it as many", typed.len());
            return Err(Error::option("--shape", reason));
        }
        let of_runs = planner.clone().shape(shape.clone());
        let model = of_runs.free_model(budget.clone())?;
        let largest_multiple = model.unrounded(1).into_iter().fold(1, u64::max);
        let has_no_small_grid = largest_multiple > LARGEST_MULTIPLE || model.fast_sides().is_err();
        if model.free_axes() == 0 || is_guessed && has_no_small_grid {
            let reason = format!(
                "is needed, as no small grid has the proportions of {}; say what grid a run has at \
                 each N, as in --shape 2NxN+1xN",
                join(&typed, " x ")
            );
            return Err(Error::option("--shape", reason));
        }
        let doubt = (is_guessed && largest_multiple > 1)
            .then(|| Doubt::GuessedRunShape { shape: shape.to_string() });
        Ok((planner.grid(lengths, budget.clone().with_warnings(doubt))?, of_runs))
    }
}
