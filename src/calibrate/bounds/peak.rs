//! A run's figure, as the least and the most that each of its ranks can have held.

use super::run::{Run, Shows, Source};
use crate::{
    calibrate::need::NOISE_BYTES,
    grid::fixed::Grid,
    input::{Figure, Whose},
};

/// A figure that covers several ranks is divided among them, so that all runs can be compared.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Peak {
    /// The grid points on the fullest rank.
    pub(crate) own_points: f64,
    /// The fewest points that the ranks of the figure can have had on average.
    pub(crate) least_own_points: f64,
    /// The points of the whole grid.
    pub(crate) all_points: f64,
    /// How many ranks the figure covers. One of them may have gathered a field.
    pub(crate) sharing: f64,
    pub(crate) whose: Whose,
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
        if run.source == Source::Trial {
            // Trials may be so small that the noise of a process's own pages outweighs the tolerance.
            figure.rounding = figure.rounding.saturating_add(NOISE_BYTES as u64 / 2);
        }
        let ranks = run.ranks().unwrap_or(1);
        let own_points = grid.fullest_of(ranks);
        let all_points = grid.points().to_f64();
        Self {
            own_points,
            least_own_points: if run.whose == Whose::Job {
                all_points / f64::from(ranks)
            } else {
                own_points
            },
            all_points,
            sharing: run.sharing().into(),
            whose: run.whose,
            shows: run.shows,
            is_a_grant: run
                .job
                .as_ref()
                .map_or(run.shows != Shows::Peak, |job| job.fatal_grant().is_some()),
            figure,
            left_out_factor: run.job.as_ref().map_or(1.0, |job| job.left_out_factor()),
        }
    }

    /// The figure, for each rank.
    pub(crate) fn bytes(&self) -> f64 {
        self.figure.bytes as f64 / self.sharing
    }

    /// The least that the true peak can be, if the figure is off by at most the share `tolerance`.
    pub(crate) fn least(&self, tolerance: f64) -> f64 {
        self.figure.bytes.saturating_sub(self.figure.rounding) as f64
            / self.sharing
            / (1.0 + tolerance)
    }

    /// The most that the figure's own ranks can have held. A grant is exact.
    pub(crate) fn most_reported(&self, tolerance: f64) -> f64 {
        let tolerance = if self.shows == Shows::Ran { 0.0 } else { tolerance };
        self.figure.most() as f64 / self.sharing / (1.0 - tolerance)
    }

    /// The most that the true peak can be.
    pub(crate) fn most(&self, tolerance: f64) -> f64 {
        self.left_out_factor * self.most_reported(tolerance)
    }

    /// The points of a gathered field, for each rank of the figure.
    pub(crate) fn gathered_points(&self) -> f64 {
        self.all_points / self.sharing
    }
}
