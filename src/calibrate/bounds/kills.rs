//! Whether the programs that agree with the peaks explain a run that was killed.

use super::{linear::Programs, peak::Peak};

/// A kill that the peaks do not explain shows only that they missed something, and not how much. The
/// killed run is then taken to need this many times what it had.
const PAST_AN_UNEXPLAINED_KILL: f64 = 1.1;

/// The worst of some programs on a run that was killed, in bytes for each rank.
pub(super) struct Worst {
    pub(super) total: f64,
    overhead: f64,
}

impl Worst {
    pub(super) fn on(programs: &Programs, killed: &Peak) -> Self {
        let need = programs.worst_for(killed.own_points, killed.all_points, killed.sharing);
        let growing =
            need.per_point * killed.own_points + need.root_per_point * killed.gathered_points();
        Self { total: (need.overhead + growing).max(programs.plateau()), overhead: need.overhead }
    }

    pub(super) fn explains(&self, killed: &Peak) -> bool {
        self.total >= killed.bytes()
    }

    /// By what factor all that grows with the grid must be raised, to explain the `killed` run.
    ///
    /// A kill is a lower bound on the same sum as a peak. But as a bound of the linear program it would rule
    /// programs out, and so could lower the worst case. Held against the worst case, it only ever raises it.
    pub(super) fn steepening(&self, killed: &Peak) -> f64 {
        if self.explains(killed) {
            return 1.0;
        }
        let growing = (self.total - self.overhead).max(1.0);
        1.0 + (PAST_AN_UNEXPLAINED_KILL * killed.bytes() - self.total) / growing
    }
}
