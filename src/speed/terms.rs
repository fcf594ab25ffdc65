//! The figures of a grid that its speed depends on.

use crate::{grid::choices::Precision, smooth::Factors};

/// RustFFT has a step of its own for each prime up to this one. A length with no other factor is fast.
const LARGEST_FAST_PRIME: u64 = 11;

/// RustFFT has a slower, written-out transform for each prime up to this one.
const LARGEST_SMALL_PRIME: u64 = 31;

/// One number for each thing that costs time. The same type holds a grid's figures and their weights.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Terms {
    /// The share of a length's logarithm that is due to the factor 3. An FFT takes one step for each
    /// factor, and a step for an odd prime does more arithmetic than those for 2 do.
    pub share_of_3: f64,
    /// The same for 5.
    pub share_of_5: f64,
    /// The same for 7.
    pub share_of_7: f64,
    /// The same for 11.
    pub share_of_11: f64,
    /// 1 for a length with no factor of 2. Vector instructions take 2 or 4 values at once, and the best
    /// steps take 8 or 16. A length with fewer than four factors of 2 cannot fill them all.
    pub no_twos: f64,
    /// 1 for a length with one factor of 2.
    pub one_two: f64,
    /// 1 for a length with two factors of 2.
    pub two_twos: f64,
    /// 1 for a length with three factors of 2.
    pub three_twos: f64,
    /// How nearly the points of a line lie whole memory pages apart, from 0 to 1. Such points compete
    /// for the same few places in a cache, unless the library copies the line first.
    pub clashing_stride: f64,
    /// 1 for a length whose largest prime is from 13 to 31.
    pub small_prime: f64,
    /// 1 for a length with larger primes that all take Rader's algorithm. It does a prime p by two FFTs
    /// of length p - 1, so it needs that length to be fast.
    pub rader: f64,
    /// 1 for any other slow length. Bluestein's algorithm does it by two FFTs of over twice the length.
    pub bluestein: f64,
    /// The share of a length's logarithm that is due to primes above 11.
    pub share_of_slow_primes: f64,
    /// 1 for a slow length that is the grid's only axis. No time then goes on moving data between axes,
    /// so the slow arithmetic counts for more.
    pub slow_and_alone: f64,
    /// 1 for a real axis of odd length. An even one is done as a complex axis of half the length, and an
    /// odd one cannot be.
    pub odd_and_real: f64,
    /// 1 if that is the grid's only axis. With more axes, two real rows can be done as one complex row.
    pub odd_real_and_alone: f64,
}

impl Terms {
    /// How many there are.
    pub const COUNT: usize = 16;

    /// Each one's name and value.
    pub fn named(&self) -> [(&'static str, f64); Self::COUNT] {
        [
            ("share_of_3", self.share_of_3),
            ("share_of_5", self.share_of_5),
            ("share_of_7", self.share_of_7),
            ("share_of_11", self.share_of_11),
            ("no_twos", self.no_twos),
            ("one_two", self.one_two),
            ("two_twos", self.two_twos),
            ("three_twos", self.three_twos),
            ("clashing_stride", self.clashing_stride),
            ("small_prime", self.small_prime),
            ("rader", self.rader),
            ("bluestein", self.bluestein),
            ("share_of_slow_primes", self.share_of_slow_primes),
            ("slow_and_alone", self.slow_and_alone),
            ("odd_and_real", self.odd_and_real),
            ("odd_real_and_alone", self.odd_real_and_alone),
        ]
    }

    /// The figures of a grid with these `lengths`, in the order of [`named`](Self::named).
    ///
    /// An FFT of length L takes a time per point that grows as log L. So each figure is the mean of
    /// those of the axes, in which an axis counts as much as its logarithm.
    pub fn of_grid(lengths: &[u64], is_real: bool, precision: Precision) -> [f64; Self::COUNT] {
        let lengths: Vec<_> = lengths.iter().copied().filter(|&length| length > 1).collect();
        let all_work: f64 = lengths.iter().map(|&length| logarithm(length)).sum();
        let mut means = [0.0; Self::COUNT];
        let mut stride_twos = precision.complex_bytes().trailing_zeros();
        for (from_last, &length) in lengths.iter().rev().enumerate() {
            let is_halved = is_real && from_last == 0;
            let line = Line { length, is_halved, stride_twos, is_alone: lengths.len() == 1 };
            for (mean, (_, figure)) in means.iter_mut().zip(line.figures().named()) {
                *mean += figure * logarithm(length) / all_work;
            }
            let stored = if is_halved { length / 2 + 1 } else { length };
            stride_twos += stored.trailing_zeros();
        }
        means
    }
}

/// The points along one axis.
struct Line {
    length: u64,
    /// Whether they are real, and so are transformed as half as many complex values.
    is_halved: bool,
    /// How many factors of 2 there are in the bytes from one point to the next.
    stride_twos: u32,
    is_alone: bool,
}

impl Line {
    fn figures(&self) -> Terms {
        /// Strides start to clash above 2^8 bytes, and do so fully at a page, which is 2^12.
        const HARMLESS_TWOS: u32 = 8;
        const PAGE_TWOS: u32 = 12;

        let (powers, rest) = without_fast_primes(self.length);
        let [twos, threes, fives, sevens, elevens] = powers;
        let twos = twos.saturating_sub(self.is_halved.into());
        let share = |prime, count| f64::from(count) * logarithm(prime) / logarithm(self.length);
        let algorithm = Algorithm::for_slow_part(rest);
        let clashing_twos = self.stride_twos.clamp(HARMLESS_TWOS, PAGE_TWOS) - HARMLESS_TWOS;
        let is_odd_and_real = self.is_halved && self.length % 2 == 1;
        Terms {
            share_of_3: share(3, threes),
            share_of_5: share(5, fives),
            share_of_7: share(7, sevens),
            share_of_11: share(11, elevens),
            no_twos: (twos == 0).into(),
            one_two: (twos == 1).into(),
            two_twos: (twos == 2).into(),
            three_twos: (twos == 3).into(),
            clashing_stride: f64::from(clashing_twos) / f64::from(PAGE_TWOS - HARMLESS_TWOS),
            small_prime: (algorithm == Some(Algorithm::WrittenOut)).into(),
            rader: (algorithm == Some(Algorithm::Rader)).into(),
            bluestein: (algorithm == Some(Algorithm::Bluestein)).into(),
            share_of_slow_primes: share(rest, 1),
            slow_and_alone: (algorithm.is_some() && self.is_alone).into(),
            odd_and_real: is_odd_and_real.into(),
            odd_real_and_alone: (is_odd_and_real && self.is_alone).into(),
        }
    }
}

/// How a library does the primes of a length that are not fast.
#[derive(PartialEq)]
enum Algorithm {
    WrittenOut,
    Rader,
    Bluestein,
}

impl Algorithm {
    /// The one for a `part` of a length that has no fast prime, unless that part is 1.
    fn for_slow_part(part: u64) -> Option<Self> {
        let factors = Factors::of(part);
        let primes = || factors.powers().iter().map(|&(prime, _)| prime);
        let follows_a_fast_length = |prime: u64| without_fast_primes(prime - 1).1 == 1;
        Some(if primes().max()? <= LARGEST_SMALL_PRIME {
            Self::WrittenOut
        } else if primes().all(follows_a_fast_length) {
            Self::Rader
        } else {
            Self::Bluestein
        })
    }
}

/// How often each fast prime divides a `length` above 0, and what is then left of it.
fn without_fast_primes(length: u64) -> ([u32; 5], u64) {
    let mut rest = length;
    let powers = [2, 3, 5, 7, LARGEST_FAST_PRIME].map(|prime| {
        let mut count = 0;
        while rest.is_multiple_of(prime) {
            rest /= prime;
            count += 1;
        }
        count
    });
    (powers, rest)
}

fn logarithm(length: u64) -> f64 {
    (length as f64).ln()
}
