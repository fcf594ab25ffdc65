//! Whether a measured peak of memory use is that of one MPI rank, one node or a whole job, as in `38G/node`.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub(crate) enum FigureScope {
    /// The highest peak of any rank.
    Rank,
    /// The highest peak of any node.
    Node,
    /// The total of all ranks.
    Job,
}

impl FigureScope {
    /// Reads the word after the slash in `38G/node`.
    pub(crate) fn read(word: &str) -> Option<Self> {
        match word.trim().to_lowercase().as_str() {
            "rank" | "task" | "process" => Some(Self::Rank),
            "node" => Some(Self::Node),
            "job" | "total" => Some(Self::Job),
            _ => None,
        }
    }

    pub(crate) fn is_of_a_rank(&self) -> bool {
        *self == Self::Rank
    }
}
