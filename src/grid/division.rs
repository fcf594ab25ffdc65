//! Whether ranks divide a grid into equal blocks, and which pencils cut it best.

use super::{
    axis::Axis,
    cluster::{Cluster, Pencil},
    model::Model,
};
use crate::{
    smooth::Factors,
    wide::{Wide, gcd},
};

impl Model {
    /// The lengths that two counts of ranks must divide for all blocks to be equal at N = `n`: that
    /// of the slabs or of a pencil's rows, and that of a pencil's columns.
    ///
    /// Each count cuts two neighbouring axes in turn. A real field's halved axis holds n/2 + 1
    /// values, which is rarely a multiple of anything, so it is exempt.
    pub(crate) fn lengths_to_divide(&self, n: u64) -> [u64; 2] {
        let lengths = self.each_axis(n, Axis::shared_out);
        [0, 1].map(|first| {
            let cut = self.axes().iter().zip(&lengths).skip(first).take(2);
            let whole = cut.filter(|(axis, _)| !axis.halved).map(|(_, &length)| length);
            whole.reduce(gcd).unwrap_or(1)
        })
    }

    /// Whether the ranks of `cluster` get equal blocks at N = `n`.
    pub(crate) fn is_divided_by(&self, cluster: Cluster, n: u64) -> bool {
        let pencil = cluster.pencil.unwrap_or(Pencil::new(cluster.ranks, 1));
        let [first, second] = self.lengths_to_divide(n);
        first.is_multiple_of(pencil.rows().into()) && second.is_multiple_of(pencil.columns().into())
    }

    /// The ranks, and the pencils that they hold at N = `n`.
    pub(crate) fn cluster_at(&self, n: u64) -> Option<Cluster> {
        self.cluster().map(|cluster| self.with_best_pencils(cluster, n))
    }

    /// `cluster`, with the pencils that suit the grid best if `--pencil auto` leaves them open.
    pub(crate) fn with_best_pencils(&self, cluster: Cluster, n: u64) -> Cluster {
        let options = self.description().cluster;
        if !options.auto_pencil {
            return cluster;
        }
        let stored = self.stored(n);
        let with_rows = |rows: u32| Cluster {
            pencil: Some(Pencil::new(rows, cluster.ranks / rows)),
            ..cluster
        };
        let best = counts_dividing(cluster.ranks.into()).into_iter().map(with_rows).min_by_key(
            |&pencils| {
                let is_ruled_out = options.even && !self.is_divided_by(pencils, n);
                (!pencils.employs_every_rank(&stored), is_ruled_out, self.drawbacks(pencils, n))
            },
        );
        best.expect("1 divides any count")
    }

    /// Orders ways to cut the grid among the same ranks. The best leaves the fullest rank the least.
    /// Among equals it has equal blocks, and then is the nearest to a square.
    pub(crate) fn drawbacks(&self, cluster: Cluster, n: u64) -> (Wide, bool, Option<(u32, u32)>) {
        let squareness =
            |pencil: Pencil| (pencil.rows().abs_diff(pencil.columns()), pencil.columns());
        (
            cluster.fullest_rank(&self.counted_shape(n)),
            !self.is_divided_by(cluster, n),
            cluster.pencil.map(squareness),
        )
    }
}

/// The counts of ranks that divide `length`.
pub(crate) fn counts_dividing(length: u64) -> Vec<u32> {
    Factors::of(length).divisors().into_iter().filter_map(|count| count.try_into().ok()).collect()
}
