//! Whether the programs that agree with the peaks explain a run that was killed.

use super::{linear::Programs, peak::Peak};
use crate::calibrate::need::Need;

/// A kill that the peaks do not explain shows only that they missed something, and not how much. The
/// killed run is then taken to need this many times what it had.
const PAST_AN_UNEXPLAINED_KILL: f64 = 1.1;

/// The worst of some programs on a run that was killed, in bytes for each rank.
pub(super) struct Worst {
    pub(super) total: f64,
    /// The share of its growing memory that is a gathered field, from 0 to 1.
    gathered_share: f64,
}

impl Worst {
    pub(super) fn on(programs: &Programs, killed: &Peak) -> Self {
        let need = programs.worst_for(killed.own_points, killed.all_points, killed.sharing);
        let gathered = need.root_per_point * killed.gathered_points();
        let growing = need.per_point * killed.own_points + gathered;
        Self {
            total: (need.overhead + growing).max(programs.plateau()),
            gathered_share: gathered / growing.max(1.0),
        }
    }

    pub(super) fn explains(&self, killed: &Peak) -> bool {
        self.total >= killed.bytes()
    }

    /// What must be added to the programs to explain the `killed` run. It is taken to grow with the grid
    /// as their own memory does.
    ///
    /// A kill is a lower bound on the same sum as a peak. But as a bound of the linear program it would rule
    /// programs out, and so could lower the worst case. Held against the worst case, it only ever raises it.
    pub(super) fn missed(&self, killed: &Peak) -> Need {
        if self.explains(killed) {
            return Need::default();
        }
        let bytes = PAST_AN_UNEXPLAINED_KILL * killed.bytes() - self.total;
        Need {
            per_point: bytes * (1.0 - self.gathered_share) / killed.own_points,
            root_per_point: bytes * self.gathered_share / killed.gathered_points(),
            overhead: 0.0,
        }
    }
}
