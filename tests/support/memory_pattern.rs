//! Random programs with the memory patterns of real ones, such as a gather or a start-up peak, and their true peaks.
//!
//! `tests/programs/memory_pattern.rs` runs one, and the unit tests of `calibrate` take its formula.

#![allow(dead_code, reason = "each user takes a part")]

pub(crate) const MIB: f64 = (1 << 20) as f64;

/// Sizes are MiB, and the rest of the memory is in bytes for each point.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct MemoryPattern {
    pub(crate) dims: u64,
    /// What each rank uses throughout: a size, and its part of the arrays.
    pub(crate) base: u64,
    pub(crate) arrays: u64,
    /// The ranks that are launched, which form slabs. 0 is a plain process.
    pub(crate) ranks: u64,
    /// Whether each rank runs under a shell.
    pub(crate) wrapped: u64,
    /// What the first rank gathers, per point of the whole grid.
    pub(crate) gather: u64,
    /// What one process uses per point of the whole grid, after the ranks have ended.
    pub(crate) post: u64,
    /// The size that each rank takes and frees before it makes its arrays.
    pub(crate) jit: u64,
    /// The same, on the first run alone.
    pub(crate) cache: u64,
    /// Output that is kept in tmpfs or in a memfd, or is written through a map of a file on disk.
    pub(crate) tmpfs: u64,
    pub(crate) memfd: u64,
    pub(crate) disk: u64,
    /// Arrays on hugetlb pages, which only a machine that has set some aside can give.
    pub(crate) huge: u64,
    /// Snapshots that are allocated, and that only a long run fills.
    pub(crate) snapshots: u64,
    /// Idle workers that are forked, and the calls of `system()`.
    pub(crate) forks: u64,
    pub(crate) calls: u64,
    /// The size that is reserved with no access.
    pub(crate) reserved: u64,
    /// The size of a file on disk that is mapped and never touched.
    pub(crate) unread: u64,
}

/// Where a program is to run.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Target {
    pub(crate) ranks: u64,
    pub(crate) nodes: u64,
}

/// SplitMix64, so that a program built by rustc alone can draw the same numbers.
pub(crate) struct Dice(pub(crate) u64);

impl Dice {
    pub(crate) fn between(&mut self, least: u64, most: u64) -> u64 {
        let Self(state) = self;
        *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        least + (mixed ^ mixed >> 31) % (most - least + 1)
    }

    /// A number between these one time in `odds`, and else 0.
    fn now_and_then(&mut self, odds: u64, least: u64, most: u64) -> u64 {
        if self.between(1, odds) == 1 { self.between(least, most) } else { 0 }
    }
}

impl MemoryPattern {
    /// A program for a budget of `mebibytes` MiB.
    pub(crate) fn random(seed: u64, mebibytes: u64) -> (Self, Target) {
        let mut dice = Dice(seed);
        let ranks = dice.now_and_then(2, 2, 4);
        let each = mebibytes.min(4096) / ranks.max(1);
        let arrays = dice.between(16, 400);
        let pattern = Self {
            dims: dice.between(2, 3),
            base: dice.between(0, each / 10),
            arrays,
            ranks,
            wrapped: dice.now_and_then(3, 1, 1),
            gather: ranks.min(1) * dice.now_and_then(2, 8, 48),
            post: dice.now_and_then(4, 8, 64),
            jit: dice.now_and_then(3, 1, each / 4),
            cache: dice.now_and_then(5, 1, each / 4),
            tmpfs: dice.now_and_then(5, 8, arrays),
            memfd: dice.now_and_then(6, 8, arrays),
            disk: dice.now_and_then(6, 16, 160),
            huge: 0,
            snapshots: dice.now_and_then(10, arrays, 5 * arrays),
            forks: dice.now_and_then(4, 1, 4),
            calls: dice.now_and_then(4, 1, 3),
            reserved: dice.now_and_then(5, 1, 2048),
            unread: 0,
        };
        let nodes = if ranks == 0 { 1 } else { 1 << dice.between(0, 3) };
        let ranks = if ranks == 0 { 1 } else { nodes * dice.between(2, 4) };
        (pattern, Target { ranks, nodes })
    }

    pub(crate) fn points(&self, n: u64) -> f64 {
        (n as f64).powi(self.dims as i32)
    }

    /// The points of one `rank` in a job of `ranks` ranks, in FFTW-MPI's slabs.
    pub(crate) fn rank_points(&self, n: u64, rank: u64, ranks: u64) -> f64 {
        let block = n.div_ceil(ranks);
        self.points(n) / n as f64 * block.min(n.saturating_sub(rank * block)) as f64
    }

    /// The peak of one rank in a run that is not the first. A `long` run fills its snapshots.
    pub(crate) fn rank_peak(&self, n: u64, rank: u64, ranks: u64, long: bool) -> f64 {
        let per_point = self.arrays
            + self.tmpfs
            + self.memfd
            + self.huge
            + if long { self.snapshots } else { 0 };
        let gathered = if rank == 0 { self.gather as f64 * self.points(n) } else { 0.0 };
        let arrays = per_point as f64 * self.rank_points(n, rank, ranks) + gathered;
        self.base as f64 * MIB + arrays.max(self.jit as f64 * MIB)
    }

    pub(crate) fn post_peak(&self, n: u64) -> f64 {
        self.post as f64 * self.points(n)
    }

    /// The peak of a long run on the first node of `target`, but for the code of its processes.
    pub(crate) fn true_peak(&self, n: u64, target: Target) -> f64 {
        let on_node = 0..target.ranks / target.nodes;
        let ranks: f64 = on_node.map(|rank| self.rank_peak(n, rank, target.ranks, true)).sum();
        ranks.max(self.post_peak(n))
    }
}

/// The results of a set of calibrations.
#[derive(Debug, Default)]
pub(crate) struct Score {
    programs: u32,
    /// The share of its budget that each plan fills, which is at most 1.
    fills: Vec<f64>,
}

impl Score {
    pub(crate) fn add_refusal(&mut self) {
        self.programs += 1;
    }

    /// Asserts that the plan of side `n` fits in `budget`, and records how much of that it fills.
    #[track_caller]
    pub(crate) fn add_plan(
        &mut self,
        pattern: &MemoryPattern,
        target: Target,
        n: u64,
        budget: f64,
        report: &str,
    ) {
        let fill = pattern.true_peak(n, target) / budget;
        assert!(fill <= 1.0, "{pattern:?} on {target:?} fills {fill}:\n{report}");
        self.programs += 1;
        self.fills.push(fill);
    }

    /// Asserts that 90% of the programs got a plan, and that the plans fill 85% of their budgets on average.
    #[track_caller]
    pub(crate) fn assert_useful(&self) {
        let planned = self.fills.len() as f64 / f64::from(self.programs);
        let fill = self.fills.iter().sum::<f64>() / self.fills.len() as f64;
        println!("{} programs: {planned:.3} get a plan, which fills {fill:.3}", self.programs);
        assert!(planned >= 0.9 && fill >= 0.85);
    }
}
