//! A run's figure, as the least and the most that each of its ranks can have held.

use crate::{
    calibrate::run::{Run, Shows},
    grid::Grid,
    input::{Figure, FigureScope},
};

/// By what share the peak of a past job may be off. Jobs differ by about 3%, and the rest leaves
/// room for the kernel's page tables.
pub(crate) const USUAL_TOLERANCE: f64 = 0.035;

/// By how much two runs of one size may differ.
pub(crate) const NOISE_BYTES: f64 = (1 << 20) as f64;

/// How a program's ranks exchange data, which decides the buffers that they hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exchange {
    /// One process has no data to exchange.
    None,
    Slabs,
    Pencils,
}

impl Exchange {
    /// A prime count of `ranks`, such as 2, can only hold slabs, even in a library of pencils.
    fn among(ranks: u32, grid: &Grid) -> Self {
        match ranks {
            1 => Self::None,
            _ if grid.site().pencils.is_none() || primal_check::miller_rabin(ranks.into()) => {
                Self::Slabs
            }
            _ => Self::Pencils,
        }
    }
}

/// What some ranks hold of a grid: those that a run's figure covers, or those of a planned node.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Share {
    /// The grid points on each of them.
    pub(crate) own_points: f64,
    /// The points of the whole grid.
    pub(crate) all_points: f64,
    /// How many they are. One of them may gather a field.
    pub(crate) ranks: f64,
    pub(crate) exchange: Exchange,
}

impl Share {
    /// The share of the fullest node of `grid`.
    pub(crate) fn of_a_node(grid: &Grid) -> Self {
        let all_ranks = grid.ranks_on_nodes().map_or(1, |layout| layout.ranks);
        Self {
            own_points: grid.rank_points(),
            all_points: grid.points().to_f64(),
            ranks: grid.ranks_per_node().into(),
            exchange: Exchange::among(all_ranks, grid),
        }
    }

    /// The share of `on_a_node` of so many `ranks`, which need not be the grid's own.
    pub(crate) fn of_other_ranks(grid: &Grid, ranks: u32, on_a_node: u32) -> Self {
        Self {
            own_points: grid.fullest_of(ranks),
            all_points: grid.points().to_f64(),
            ranks: on_a_node.into(),
            exchange: Exchange::among(ranks, grid),
        }
    }

    /// The share of one process that holds all of the same grid.
    pub(crate) fn on_one_process(self) -> Self {
        Self { own_points: self.all_points, ranks: 1.0, exchange: Exchange::None, ..self }
    }

    /// The points of a gathered field, for each of these ranks.
    pub(crate) fn gathered_points(&self) -> f64 {
        self.all_points / self.ranks
    }
}

/// A figure that covers several ranks is divided among them, so that all runs can be compared.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Peak {
    /// What the figure's ranks held, if each was as full as the fullest.
    pub(crate) share: Share,
    /// The fewest points that they can have had on average.
    pub(crate) least_own_points: f64,
    pub(crate) whose: FigureScope,
    pub(crate) shows: Shows,
    /// Whether the figure is what the run was granted, and not what it was seen to hold.
    pub(crate) is_a_grant: bool,
    /// For all of those ranks together.
    pub(crate) figure: Figure,
    /// The true figure may be this many times as large, if the report may have left out a node.
    pub(crate) left_out_factor: f64,
}

impl Peak {
    /// The peak of a `run` on this `grid`.
    pub(crate) fn of(run: &Run, grid: &Grid) -> Self {
        let mut figure = run.figure();
        if run.source.is_a_trial() {
            // Trials may be so small that the noise of a process's own pages outweighs the tolerance.
            figure.rounding = figure.rounding.saturating_add(NOISE_BYTES as u64 / 2);
        }
        let share = Share::of_other_ranks(grid, run.ranks().unwrap_or(1), run.sharing());
        let is_a_sum = run.whose == FigureScope::Job;
        Self {
            share,
            least_own_points: if is_a_sum {
                share.all_points / share.ranks
            } else {
                share.own_points
            },
            whose: run.whose,
            shows: run.shows,
            is_a_grant: run.is_a_grant(),
            figure,
            left_out_factor: run.job.as_ref().map_or(1.0, |job| job.left_out_factor()),
        }
    }

    /// The figure, for each rank.
    pub(crate) fn bytes(&self) -> f64 {
        self.figure.bytes as f64 / self.share.ranks
    }

    /// What the figure's ranks held if some were less full than others, as they may be in a sum.
    pub(crate) fn least_share(&self) -> Share {
        Share { own_points: self.least_own_points, ..self.share }
    }

    /// The least that the true peak can be, if the figure is off by at most the share `tolerance`.
    pub(crate) fn least(&self, tolerance: f64) -> f64 {
        self.figure.bytes.saturating_sub(self.figure.rounding) as f64 / self.share.ranks
            * (1.0 - tolerance)
    }

    /// The most that the true peak can be. A grant is exact.
    pub(crate) fn most(&self, tolerance: f64) -> f64 {
        let tolerance = if self.shows == Shows::Ran { 0.0 } else { tolerance };
        self.left_out_factor * self.figure.most() as f64 / self.share.ranks * (1.0 + tolerance)
    }
}

/// The index of the first of the `peaks` of each size. One run may have given several figures.
pub(super) fn sizes_of(peaks: &[Peak]) -> Vec<usize> {
    let is_new = |&index: &usize| {
        index == 0 || peaks[index].share.own_points > peaks[index - 1].share.own_points
    };
    (0..peaks.len()).filter(is_new).collect()
}
