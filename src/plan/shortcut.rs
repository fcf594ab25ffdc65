//! [`plan_grid`], the short form of a [`Planner`].

use super::{grid_plan::GridPlan, planner::Planner};
use crate::{error::Error, grid::choices::Reserve, memory::Budget};

/// The largest fast grid of `dims` equal sides at which `arrays` complex `f64` arrays fit in `ram`.
///
/// | `ram` | What is counted against it |
/// |---|---|
/// | A [`Budget`], from `available_memory()?` or `"64G".parse::<Budget>()?` | The arrays, the FFT's workspace, the process and a margin, so the grid really fits |
/// | A bare `u64` | The arrays alone. This is the formula of Korotkevich's paper: the largest 11-smooth `n` with `arrays * 16 * n^dims <= ram`. |
///
/// [`Planner`] has the other options, such as real fields and dealiasing.
///
/// ```
/// use fftfit::{Budget, plan_grid};
///
/// assert_eq!(plan_grid("48G".parse::<Budget>()?, 3, 2)?.n(), 32400);
/// assert_eq!(plan_grid(48 << 30, 3, 2)?.n(), 32768);
///
/// let paper = plan_grid(10 << 40, 3, 2)?;
/// assert_eq!((paper.max_side(), paper.n()), (478_607, 476_280));
/// # Ok::<(), fftfit::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidOption`] for no arrays, no dimensions or more than 64, and
/// [`Error::BudgetTooSmall`] or [`Error::Overflow`] if two points a side do not fit.
pub fn plan_grid<R: Ram>(ram: R, arrays: u32, dims: u32) -> Result<GridPlan, Error> {
    Planner::new().arrays(arrays).dims(dims).reserve(R::RESERVE).plan(ram)
}

/// The memory that [`plan_grid`] takes: a [`Budget`] or a `u64`.
pub trait Ram: Into<Budget> {
    /// What is counted besides the arrays.
    const RESERVE: Reserve;
}

impl Ram for Budget {
    const RESERVE: Reserve = Reserve::Auto;
}

impl Ram for u64 {
    const RESERVE: Reserve = Reserve::None;
}

impl Ram for &Budget {
    const RESERVE: Reserve = Reserve::Auto;
}
