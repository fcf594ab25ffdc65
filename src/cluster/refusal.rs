//! Finds the reasons why Slurm or an FFT library would refuse to run a grid, however much memory there is.

use super::site::Ranks;
use crate::grid::Grid;

impl Grid {
    /// Why the grid cannot run on its ranks, and what would help.
    pub(super) fn refusal_on_a_cluster(&self) -> Option<String> {
        let of_its_ranks =
            || Some(self.refusal_of_its_ranks()? + "; use fewer ranks, or another --pencil");
        let of_one_rank = || (!self.is_distributed()).then(|| self.refusal_of_the_backend())?;
        self.refusal_on_any_ranks().or_else(of_one_rank).or_else(of_its_ranks)
    }

    /// A reason that no choice of ranks can remove: the partition refuses the job, or the options allow only one rank
    /// and the single-process FFT library cannot transform the grid.
    pub(super) fn refusal_on_any_ranks(&self) -> Option<String> {
        if let Some(reason) = self.budget().partition().and_then(|limits| limits.refusal.clone()) {
            return Some(reason);
        }
        matches!(self.site().ranks, Ranks::OneProcess | Ranks::Stated(1))
            .then(|| self.refusal_of_the_backend())
            .flatten()
    }

    /// The reason, if an axis is split among more ranks than it has planes and the library does not allow that.
    pub(crate) fn refusal_of_its_ranks(&self) -> Option<String> {
        let site = self.site();
        let layout = self.layout().filter(|_| !site.lets_ranks_idle())?;
        let planes = self.planes();
        let (axis, ranks) = layout.axis_with_too_few_planes(&planes, self.is_transposed())?;
        let who_fails = match site.library {
            Some(library) => format!("{library} fails"),
            None => layout.pencil.map(|_| "pencil libraries fail".into())?,
        };
        Some(format!(
            "axis {} has {} planes for {ranks} ranks, and {who_fails} if a rank gets none",
            axis + 1,
            planes[axis]
        ))
    }
}
