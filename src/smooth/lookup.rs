//! The nearest 11-smooth length, from small tables built on first use.
//!
//! A smooth number is an odd smooth number times a power of two. A table holds only the odd ones, each shifted left
//! until its top bit is set, and sorted. Shifted right again, they give the smooth numbers of any *octave* (the range
//! from 2^k up to 2^(k+1)) in order. An entry belongs to an octave only if that shift loses no bits.
//!
//! In 8 bits, 1, 9, 5 and 3 become 128, 144, 160 and 192. For the octave from 4 to 7, a shift by 5 turns them into 4,
//! 4.5, 5 and 6, so the entry for 9 is skipped.

use std::sync::OnceLock;

use super::solver::for_each_product;

/// The smallest 11-smooth length that is at least `n`, or `None` if that overflows.
///
/// For other primes and constraints, see [`LengthRule`](crate::LengthRule).
///
/// ```
/// assert_eq!(fftfit::next_fast_len(1009), Some(1024));
/// assert_eq!(fftfit::next_fast_len(0), Some(1));
/// assert_eq!(fftfit::next_fast_len(usize::MAX), None);
/// ```
#[inline]
pub fn next_fast_len(n: usize) -> Option<usize> {
    let query = Query::new(n.max(1) as u64);
    let above = &query.table.entries[query.table.starts[query.bucket].into()..];
    let length = match above.iter().find(|&&entry| entry >= query.top && query.admits(entry)) {
        Some(entry) => entry >> query.shift,
        None => 1u64.checked_shl(u64::BITS - query.shift)?,
    };
    length.try_into().ok()
}

/// The largest 11-smooth length that is at most `n`, or `None` for 0.
///
/// ```
/// assert_eq!(fftfit::prev_fast_len(478_607), Some(476_280));
/// assert_eq!(fftfit::prev_fast_len(0), None);
/// ```
#[inline]
pub fn prev_fast_len(n: usize) -> Option<usize> {
    if n == 0 {
        return None;
    }
    let query = Query::new(n as u64);
    let below = &query.table.entries[..query.table.starts[query.bucket + 1].into()];
    let entry = below.iter().rfind(|&&entry| entry <= query.top && query.admits(entry))?;
    Some((entry >> query.shift) as usize)
}

struct Query {
    table: &'static Table,
    /// The length, shifted to the top of the word.
    top: u64,
    shift: u32,
    bucket: usize,
}

impl Query {
    #[inline]
    fn new(n: u64) -> Self {
        static TABLES: [OnceLock<Table>; 65] = [const { OnceLock::new() }; 65];
        let shift = n.leading_zeros();
        // Above 32 bits, eight octaves share one table, which keeps all the tables together under 1 MiB.
        let bits = match u64::BITS - shift {
            bits @ ..=32 => bits,
            bits => bits.next_multiple_of(8),
        };
        let table = TABLES[bits as usize].get_or_init(|| Table::new(bits));
        let top = n << shift;
        Self { table, top, shift, bucket: bucket_of(top, table.bucket_bits) }
    }

    /// Whether `entry` is a whole number when it is shifted down to the octave of this query.
    #[inline]
    fn admits(&self, entry: u64) -> bool {
        entry.trailing_zeros() >= self.shift
    }
}

struct Table {
    /// The odd 11-smooth numbers of up to `bits` bits (see `new`), shifted to the top of the word and sorted.
    entries: Box<[u64]>,
    /// Where each bucket of entries starts, and where the last one ends.
    starts: Box<[u16]>,
    bucket_bits: u32,
}

impl Table {
    #[cold]
    fn new(bits: u32) -> Self {
        let primes = [3, 5, 7, 11];
        let limit = u64::MAX >> (u64::BITS - bits);
        let count = for_each_product(&primes, limit, |_| ()).expect("far under the work limit");
        let mut entries = Vec::with_capacity(count as usize);
        for_each_product(&primes, limit, |odd| entries.push(odd << odd.leading_zeros()))
            .expect("the same walk again");
        entries.sort_unstable();

        let bucket_bits = count.ilog2() + 1;
        let mut starts = vec![0; (1 << bucket_bits) + 1];
        for &entry in &entries {
            starts[bucket_of(entry, bucket_bits) + 1] += 1;
        }
        for bucket in 1..starts.len() {
            starts[bucket] += starts[bucket - 1];
        }
        Self { entries: entries.into(), starts: starts.into(), bucket_bits }
    }
}

/// The bucket of a shifted number, which is the `bits` bits after its leading one. A lookup scans from that bucket.
#[inline]
fn bucket_of(top: u64, bits: u32) -> usize {
    (top << 1 >> (u64::BITS - bits)) as usize
}
