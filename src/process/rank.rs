//! Recognises an MPI rank by its environment variables.

/// The variables in which each kind of launcher exports a process's rank and, perhaps, the number of ranks: Open MPI,
/// MVAPICH, MPICH and its derivatives, and any that speaks PMIx.
const VARIABLES: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("PMIX_RANK", "PMI_SIZE"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Rank {
    pub(super) number: u32,
    /// The number of ranks in its launch, if the launcher exports that.
    pub(super) size: Option<u32>,
}

impl Rank {
    /// The rank of a process whose environment has these `entries`, each a name, `=` and a value.
    pub(super) fn among<'a>(entries: impl Iterator<Item = &'a str> + Clone) -> Option<Self> {
        let number = |name: &str| {
            entries
                .clone()
                .find_map(|entry| entry.strip_prefix(name)?.strip_prefix('=')?.parse().ok())
        };
        VARIABLES
            .into_iter()
            .find_map(|(rank, size)| Some(Self { number: number(rank)?, size: number(size) }))
    }

    /// All these variables' names. If fftfit itself runs as a rank, a program must not inherit them, or each of its
    /// processes would pass for that rank.
    pub(super) fn variables() -> impl Iterator<Item = &'static str> {
        VARIABLES.into_iter().flat_map(|(rank, size)| [rank, size])
    }
}
