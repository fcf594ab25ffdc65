//! Finds each rank's own peak, for each launch in a run, such as each `mpirun` of a script.
//!
//! Each launch gives one `Phase`. Shared memory is kept apart from the ranks' peaks. Say that four ranks share 64 MiB.
//! Each is charged 16 MiB while all run, but the last to exit is charged 64, so the four peaks would add up to more
//! than the segment. The shares are therefore all taken from one sample: the last in which the sum of the processes'
//! shared RSS was highest.

use std::{collections::BTreeMap, sync::Arc};

use super::{
    rank::Rank,
    snapshot::{RankBytes, SharedMemory},
    usage::Phase,
};

/// The memory use of the process tree at one moment.
#[derive(Clone, Default)]
pub(super) struct Moment {
    /// The name of the fullest process.
    pub(super) program: Arc<str>,
    pub(super) processes: Vec<ProcessBytes>,
    /// The program's files in tmpfs.
    pub(super) files: Vec<RankBytes>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ProcessBytes {
    pub(super) rank: Option<Rank>,
    /// This includes its share of the `shared` memory.
    pub(super) bytes: u64,
    pub(super) shared: SharedMemory,
}

#[derive(Default)]
pub(super) struct Phases(Vec<(Phase, Shares)>);

/// How a launch's shared memory was divided in one sample.
#[derive(Default)]
struct Shares {
    /// The sum of its processes' shared RSS.
    resident: u64,
    /// Each process's share, with its rank's number if it has one.
    parts: Vec<(Option<u32>, u64)>,
}

impl Phases {
    pub(super) fn add(&mut self, moment: &Moment) {
        let (now, shares_now) = divided_by_rank(moment);
        let Some((phase, shares)) = self.0.iter_mut().find(|(phase, _)| phase.is_of_launch(&now))
        else {
            return self.0.push((now, shares_now));
        };
        for (number, bytes) in now.ranks {
            let peak = phase.ranks.entry(number).or_default();
            *peak = bytes.max(*peak);
        }
        phase.files = phase.files.max(now.files);
        if now.others.iter().sum::<u64>() > phase.others.iter().sum() {
            phase.others = now.others;
        }
        if shares_now.resident >= shares.resident {
            *shares = shares_now;
        }
    }

    /// Each phase, with its shared memory.
    pub(super) fn peaks(&self) -> Vec<Phase> {
        let with_shares = |(phase, shares): &(Phase, Shares)| {
            let mut phase = phase.clone();
            for &(number, bytes) in &shares.parts {
                match number {
                    Some(number) => *phase.ranks.entry(number).or_default() += bytes,
                    // A launcher's share is needed once on a node, as files of no rank are.
                    None => phase.files += bytes,
                }
            }
            phase
        };
        self.0.iter().map(with_shares).collect()
    }
}

/// Divides the memory of one `moment` among its ranks and its other processes. The shared memory is returned apart.
fn divided_by_rank(moment: &Moment) -> (Phase, Shares) {
    let Moment { program, processes, files } = moment;
    // The moment belongs to the launch of the fullest rank. Launches are told apart by their number of ranks.
    let fullest = processes.iter().filter(|it| it.rank.is_some()).max_by_key(|it| it.bytes);
    let size = fullest.and_then(|process| process.rank).map_or(Some(1), |rank| rank.size);
    let number_of =
        |rank: Option<Rank>| rank.filter(|rank| rank.size == size).map(|rank| rank.number);

    let (mut ranks, mut others, mut shares) = (BTreeMap::new(), Vec::new(), Shares::default());
    for process in processes {
        // With no ranks, a phase is a single moment's total, in which shared memory counts once already.
        let shared = if fullest.is_some() { process.shared } else { SharedMemory::default() };
        let (number, private) = (number_of(process.rank), process.bytes - shared.counted);
        shares.resident += shared.resident;
        shares.parts.push((number, shared.counted));
        match number {
            Some(number) => *ranks.entry(number).or_default() += private,
            None => others.push(private),
        }
    }
    others.sort_unstable_by(|a, b| b.cmp(a));
    // The tmpfs files of a launch with another rank count would be on that launch's nodes, and are left out.
    for file in files {
        if let Some(number) = number_of(file.rank) {
            *ranks.entry(number).or_default() += file.bytes;
        }
    }
    let files = files.iter().filter(|file| file.rank.is_none()).map(|file| file.bytes).sum();
    (Phase { program: program.clone(), size, ranks, others, files }, shares)
}

#[cfg(test)]
mod tests {
    use super::{Moment, Phases, ProcessBytes, Rank, SharedMemory};

    #[test]
    fn a_segment_counts_once_though_ranks_start_and_exit_in_turn() {
        let mut phases = Phases::default();
        for alive in [0..1, 0..2, 0..4, 2..4, 3..4] {
            let shared = SharedMemory { counted: 64 / alive.len() as u64, resident: 64 };
            let rank = |number| ProcessBytes {
                rank: Some(Rank { number, size: Some(4) }),
                bytes: 10 + shared.counted,
                shared,
            };
            phases.add(&Moment { processes: alive.map(rank).collect(), ..Moment::default() });
        }
        assert_eq!(Vec::from_iter(phases.peaks()[0].ranks.values().copied()), [26; 4]);
    }
}
