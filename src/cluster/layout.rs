//! Slab and pencil decompositions, and the size of the largest block (one rank's part of an array) in each.

use std::{fmt, str::FromStr};

use crate::{
    error::Error,
    grid::shape::Shape,
    wide::{Wide, product, wide},
};

/// The process grid of a pencil decomposition of a 3-D array, written `RxC`.
///
/// ```
/// assert_eq!("4x8".parse(), Ok(fftfit::Pencil::new(4, 8)));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pencil {
    rows: u32,
    columns: u32,
}

impl Pencil {
    /// A process grid of `rows` × `columns` ranks. In the input, the rows split the first axis and the columns split
    /// the second. After a transpose, the columns split the last axis.
    pub fn new(rows: u32, columns: u32) -> Self {
        Self { rows, columns }
    }

    /// R, the count of ranks that splits the first axis.
    pub fn rows(self) -> u32 {
        self.rows
    }

    /// C, the count of ranks that splits the second axis, and later the last.
    pub fn columns(self) -> u32 {
        self.columns
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Pencil {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        [self.rows, self.columns].serialize(serializer)
    }
}

impl fmt::Display for Pencil {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.rows, self.columns)
    }
}

impl FromStr for Pencil {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let lengths = text.parse().ok().and_then(|shape: Shape| shape.lengths());
        let counts: Vec<_> = lengths.into_iter().flatten().map(u32::try_from).collect();
        match counts[..] {
            [Ok(rows), Ok(columns)] => Ok(Self::new(rows, columns)),
            _ => {
                Err(Error::parse(text, "a grid of ranks", "write two counts, such as 4x8, or auto"))
            }
        }
    }
}

/// A number of ranks on a number of nodes, with a slab or pencil decomposition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) ranks: u32,
    pub(crate) nodes: u32,
    /// The most ranks on any one node.
    pub(crate) ranks_per_node: u32,
    pub(crate) pencil: Option<Pencil>,
}

impl Layout {
    pub(crate) const ONE_RANK: Self = Self { ranks: 1, nodes: 1, ranks_per_node: 1, pencil: None };

    /// Pencils on `rows` × `columns` ranks, all on one node.
    pub(crate) fn of_pencil(rows: u32, columns: u32) -> Self {
        Self { pencil: Some(Pencil::new(rows, columns)), ..Self::of_slabs(rows * columns) }
    }

    /// Slabs on `ranks` ranks, all on one node.
    pub(crate) fn of_slabs(ranks: u32) -> Self {
        Self { ranks, nodes: 1, ranks_per_node: ranks, pencil: None }
    }

    /// The same ranks, spread evenly over `nodes` nodes.
    pub(crate) fn spread_over(self, nodes: u32) -> Self {
        Self { nodes, ranks_per_node: self.ranks.div_ceil(nodes), ..self }
    }

    /// The rows and columns of the process grid. Slabs count as a process grid with one column.
    pub(crate) fn counts(&self) -> [u32; 2] {
        self.pencil.map_or([self.ranks, 1], |pencil| [pencil.rows, pencil.columns])
    }

    /// Whether the rows of the process grid divide the first of these `lengths`, and its columns the second.
    pub(crate) fn divides(&self, lengths: [u64; 2]) -> bool {
        lengths
            .into_iter()
            .zip(self.counts())
            .all(|(length, count)| length.is_multiple_of(count.into()))
    }

    /// The same ranks, with the rows and columns of the process grid exchanged.
    pub(crate) fn swapped(self) -> Self {
        Self { pencil: self.pencil.map(|pencil| Pencil::new(pencil.columns, pencil.rows)), ..self }
    }

    /// The number of parts that each of the first three axes is cut into, in the input and after each transpose. Slabs
    /// have only the input's orientation, unless they are `transposed`.
    fn cuts(&self, transposed: bool) -> impl Iterator<Item = [u64; 3]> {
        let ranks = self.ranks.into();
        match self.pencil.map(|pencil| (pencil.rows.into(), pencil.columns.into())) {
            None => [Some([ranks, 1, 1]), transposed.then_some([1, ranks, 1]), None],
            Some((r, c)) => [Some([r, c, 1]), Some([r, 1, c]), Some([1, r, c])],
        }
        .into_iter()
        .flatten()
    }

    /// The most values of an array of shape `stored` that any rank has in any orientation. The orientations are those
    /// of [`cuts`](Self::cuts), unrolled for speed because job searches call this often.
    pub(crate) fn fullest_rank(&self, stored: &[u64], transposed: bool) -> Wide {
        let [rows, columns] = self.counts().map(u64::from);
        let [first, second, third] = [0, 1, 2].map(|axis| stored.get(axis).copied().unwrap_or(1));
        let first_by_rows = wide(first.div_ceil(rows));
        let third_by_columns = wide(third.div_ceil(columns));
        let input = first_by_rows * wide(second.div_ceil(columns)) * wide(third);
        let midway = first_by_rows * wide(second) * third_by_columns;
        let output = wide(first) * wide(second.div_ceil(rows)) * third_by_columns;
        let most = if transposed { input.max(midway).max(output) } else { input };
        most * product(stored.iter().skip(3).copied())
    }

    /// An axis that some orientation cuts into more parts than it has planes, and that number of parts.
    pub(crate) fn axis_with_too_few_planes(
        &self,
        stored: &[u64],
        transposed: bool,
    ) -> Option<(usize, u64)> {
        let mut cuts = self.cuts(transposed).flat_map(|cut| cut.into_iter().enumerate());
        cuts.find(|&(axis, parts)| stored.get(axis).is_some_and(|&length| parts > length))
    }

    /// The number of ranks that get none of the input. For slabs, FFTW-MPI gives each rank ceil(planes / ranks) planes
    /// until none are left. Pencil libraries spread the remainder, so they leave ranks idle only if there are more
    /// parts than planes.
    pub(crate) fn idle_ranks(&self, stored: &[u64]) -> u32 {
        let busy = |(&length, parts): (&u64, u64)| match self.pencil {
            None => length.div_ceil(length.div_ceil(parts)) as u32,
            Some(_) => length.min(parts) as u32,
        };
        let input = self.cuts(false).next().expect("a transform starts somewhere");
        self.ranks - stored.iter().zip(input).map(busy).product::<u32>()
    }
}
