//! The features of a grid that predict its FFT's speed, such as its factors of 3, 5 and 7 and its cache
//! conflicts.

use std::ops::RangeInclusive;

use crate::grid::choices::Precision;

/// RustFFT has a dedicated radix step for each prime up to this one. A length with no other factor is fast.
const LARGEST_FAST_PRIME: u64 = 11;

/// RustFFT has a slower, hard-coded DFT (a "written-out" butterfly) for each prime up to this one.
const LARGEST_WRITTEN_OUT_PRIME: u64 = 31;

/// The usual radix of a *step*, which is one pass of butterflies over a line. A length of 8^3 takes three steps.
const USUAL_STEP: u64 = 8;

/// A first step of this radix, or a larger one, runs at full speed.
const GOOD_FIRST_STEP: u64 = 32;

/// One number for each feature that costs time. The same type stores a grid's features and their fitted
/// weights.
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
    /// One step's share of the work (log 8 / log L for a length L) if the complex FFT has no factor of 2, or else 0.
    /// SIMD instructions take 2 or 4 values at once, so such a length leaves a remainder, which costs extra.
    pub no_twos: f64,
    /// The same for a length with exactly one factor of 2.
    pub one_two: f64,
    /// The same for a length with exactly two factors of 2.
    pub two_twos: f64,
    /// How far the first step's radix r falls short of 32, as 1 − log r / log 32, times one step's share of the work.
    /// RustFFT builds r from the length's twos and threes, and a small radix does little work for each value that it
    /// loads. So 1050 = 6 × 175 is slower than 1080 = 216 × 5.
    pub short_first_step: f64,
    /// How close the stride of a line is to a multiple of the page size, from 0 to 1. Such points map to the
    /// same few cache sets, unless the library copies the line first.
    pub clashing_stride: f64,
    /// For a length with the factor 11, how close the stride between the 11 rows of that step is to a multiple
    /// of the page size, from 0 to 1. An 8-way cache keeps only 8 such rows, so 22528 = 11 × 2048 keeps
    /// evicting its own values.
    pub clashing_eleven: f64,
    /// p / 31 if the transform needs the hard-coded DFT of a prime p from 13 to 31, whose cost per point grows with p.
    /// 1020 = 60 × 17 needs one. So does 59, which Rader's algorithm turns into FFTs of 58 = 2 × 29.
    pub written_out_prime: f64,
    /// 1 if a length's only factor above 11 is a prime p above 31 that takes Rader's algorithm. That does two FFTs of
    /// length p - 1, so it is used if p - 1 is 11-smooth apart from at most one prime up to 31.
    pub rader: f64,
    /// 1 for any other length that is not 11-smooth. Bluestein's algorithm handles the product of its primes above 11
    /// by two FFTs of over twice that length.
    pub bluestein: f64,
    /// The share of a length's logarithm that is due to primes above 11.
    pub share_of_slow_primes: f64,
    /// 1 for a slow length that is the grid's only axis. No time then goes on moving data between axes,
    /// so the slow arithmetic counts for more.
    pub slow_and_alone: f64,
    /// 1 for a real axis of odd length. An even one is done as a complex axis of half the length, and an
    /// odd one cannot be.
    pub odd_and_real: f64,
    /// 1 if such an odd real axis is the grid's only one. With more axes, two real rows can be done as one complex row.
    pub odd_real_and_alone: f64,
}

impl Terms {
    /// The number of terms.
    pub const COUNT: usize = 17;

    /// The name and the value of each term.
    pub fn named(&self) -> [(&'static str, f64); Self::COUNT] {
        [
            ("share_of_3", self.share_of_3),
            ("share_of_5", self.share_of_5),
            ("share_of_7", self.share_of_7),
            ("share_of_11", self.share_of_11),
            ("no_twos", self.no_twos),
            ("one_two", self.one_two),
            ("two_twos", self.two_twos),
            ("short_first_step", self.short_first_step),
            ("clashing_stride", self.clashing_stride),
            ("clashing_eleven", self.clashing_eleven),
            ("written_out_prime", self.written_out_prime),
            ("rader", self.rader),
            ("bluestein", self.bluestein),
            ("share_of_slow_primes", self.share_of_slow_primes),
            ("slow_and_alone", self.slow_and_alone),
            ("odd_and_real", self.odd_and_real),
            ("odd_real_and_alone", self.odd_real_and_alone),
        ]
    }

    /// The features of a grid with these `lengths`, in the order of [`named`](Self::named).
    ///
    /// An FFT of length L takes a time per point that grows as log L. So each feature is a mean over the axes, weighted
    /// by the logarithms of their lengths.
    pub fn of_grid(lengths: &[u64], is_real: bool, precision: Precision) -> [f64; Self::COUNT] {
        let lengths: Vec<_> = lengths.iter().copied().filter(|&length| length > 1).collect();
        let all_work: f64 = lengths.iter().map(|&length| logarithm(length)).sum();
        let mut means = [0.0; Self::COUNT];
        let value_twos = precision.complex_bytes().trailing_zeros();
        let mut stride_twos = value_twos;
        for (from_last, &length) in lengths.iter().rev().enumerate() {
            let is_halved = is_real && from_last == 0;
            let line =
                Line { length, is_halved, stride_twos, value_twos, is_alone: lengths.len() == 1 };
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
    /// The same, for the bytes of one value.
    value_twos: u32,
    is_alone: bool,
}

impl Line {
    fn figures(&self) -> Terms {
        let is_odd_and_real = self.is_halved && self.length % 2 == 1;
        let complex_length =
            if self.is_halved && !is_odd_and_real { self.length / 2 } else { self.length };
        let ([twos, threes, fives, sevens, elevens], slow_part) =
            without_fast_primes(complex_length);
        let share = |factor, count| f64::from(count) * logarithm(factor) / logarithm(self.length);
        let one_step_if = |applies: bool| share(USUAL_STEP, applies.into());
        let first_step = (share(2, twos) + share(3, threes)) / share(GOOD_FIRST_STEP, 1);
        let algorithm = Algorithm::for_slow_part(slow_part);
        Terms {
            share_of_3: share(3, threes),
            share_of_5: share(5, fives),
            share_of_7: share(7, sevens),
            share_of_11: share(11, elevens),
            no_twos: one_step_if(twos == 0),
            one_two: one_step_if(twos == 1),
            two_twos: one_step_if(twos == 2),
            short_first_step: (1.0 - first_step) * one_step_if(first_step < 1.0),
            clashing_stride: clash(self.stride_twos, 8..=13),
            clashing_eleven: if elevens > 0 { clash(self.value_twos + twos, 9..=14) } else { 0.0 },
            written_out_prime: match algorithm {
                Algorithm::WrittenOut(prime) | Algorithm::Rader(Some(prime)) => {
                    prime as f64 / LARGEST_WRITTEN_OUT_PRIME as f64
                }
                _ => 0.0,
            },
            rader: matches!(algorithm, Algorithm::Rader(_)).into(),
            bluestein: (algorithm == Algorithm::Bluestein).into(),
            share_of_slow_primes: share(slow_part, 1),
            slow_and_alone: (slow_part > 1 && self.is_alone).into(),
            odd_and_real: is_odd_and_real.into(),
            odd_real_and_alone: (is_odd_and_real && self.is_alone).into(),
        }
    }
}

/// The severity of cache conflicts if the stride in bytes is a multiple of 2^`twos`. It rises linearly from 0 to 1 as
/// `twos` crosses `range`. At the top of the range, the stride is a few pages of 2^12 bytes.
fn clash(twos: u32, range: RangeInclusive<u32>) -> f64 {
    let (harmless, worst) = range.into_inner();
    f64::from(twos.clamp(harmless, worst) - harmless) / f64::from(worst - harmless)
}

/// How RustFFT transforms the *slow part* of a length, which is the product of its prime factors above 11.
#[derive(PartialEq)]
enum Algorithm {
    /// The length is fast.
    NotNeeded,
    /// The slow part is this prime from 13 to 31, which has a hard-coded DFT.
    WrittenOut(u64),
    /// The slow part is a larger prime p. The field is the prime from 13 to 31 that divides p - 1, if there is one.
    Rader(Option<u64>),
    Bluestein,
}

impl Algorithm {
    fn for_slow_part(part: u64) -> Self {
        if part == 1 {
            return Self::NotNeeded;
        }
        if part <= LARGEST_WRITTEN_OUT_PRIME {
            return Self::WrittenOut(part);
        }
        let (_, inner_part) = without_fast_primes(part - 1);
        if inner_part <= LARGEST_WRITTEN_OUT_PRIME && primal_check::miller_rabin(part) {
            return Self::Rader((inner_part > 1).then_some(inner_part));
        }
        Self::Bluestein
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
