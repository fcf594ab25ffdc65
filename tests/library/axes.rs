//! Padding, DCTs, DSTs and offsets, against a search by trial division that shares no code with them.

use fftfit::{Error, Planner, Transform};
use proptest::{prelude::*, sample::select};

use crate::seeded;

/// The side `times` N / `over` + `offset`, padded to `above` / `below` of that + `points`.
#[derive(Debug, Clone, Copy)]
struct Axis {
    side: (i64, i64, i64),
    pad: (i64, i64, i64),
    transform: Transform,
}

impl Axis {
    fn typed(self, n: i64) -> Option<i64> {
        let (times, over, offset) = self.side;
        Some(n * times / over + offset).filter(|&typed| n * times % over == 0 && typed >= 2)
    }

    fn padded(self, typed: i64) -> i64 {
        (typed * self.pad.0 + self.pad.1 - 1) / self.pad.1 + self.pad.2
    }

    fn is_fast(self, typed: i64, halved: bool) -> bool {
        let m = self.padded(typed);
        let mut length = match self.transform {
            Transform::None => 1,
            Transform::Dct1 => 2 * (m - 1),
            Transform::Dst1 => 2 * (m + 1),
            _ => m,
        };
        for prime in [2, 3, 5, 7, 11] {
            while length % prime == 0 {
                length /= prime;
            }
        }
        length == 1 && !(halved && m % 2 == 1)
    }

    /// A padded axis must count an even number of modes if it is halved, or `was_even`, unless it adds an odd number.
    fn is_offered(self, typed: i64, halved: bool, was_even: bool) -> bool {
        let stays_even = self.pad != (1, 1, 0) && self.pad.2 % 2 == 0 && (halved || was_even);
        typed % self.pad.1 == 0 && self.is_fast(typed, halved) && !(stays_even && typed % 2 == 1)
    }
}

prop_compose! {
    fn axis()(
        side in select(vec![(1, 1, 0), (1, 1, 0), (1, 1, 0), (2, 1, -1), (1, 4, 0), (1, 1, 1), (3, 2, 1)]),
        pad in select(vec![(1, 1, 0), (1, 1, 0), (3, 2, 0), (1, 1, 24), (2, 1, 10), (4, 3, 1)]),
        transform in select([Transform::ALL, &[Transform::Fft; 4]].concat()),
    ) -> Axis {
        Axis { side, pad, transform }
    }
}

fn planner(axes: &[Axis], real: bool) -> Planner {
    let pad =
        |axis: &Axis| format!("{}/{}+{}", axis.pad.0, axis.pad.1, axis.pad.2).parse().unwrap();
    let transforms: Vec<_> = axes.iter().map(|axis| axis.transform).collect();
    Planner::new()
        .reserve(fftfit::Reserve::None)
        .real(real)
        .pad(&axes.iter().map(pad).collect::<Vec<_>>())
        .transform(&transforms)
}

fn halved(axes: &[Axis], real: bool) -> Option<usize> {
    axes.iter().rposition(|axis| real && axis.transform == Transform::Fft)
}

/// Three arrays of the grid with these `typed` lengths.
fn bytes(axes: &[Axis], real: bool, typed: &[i64]) -> u64 {
    let mut bytes = if real && halved(axes, real).is_none() { 24 } else { 48 };
    for (index, (axis, &typed)) in axes.iter().zip(typed).enumerate() {
        let padded = axis.padded(typed);
        bytes *= if halved(axes, real) == Some(index) { padded / 2 + 1 } else { padded };
    }
    bytes as u64
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn a_plan_is_the_largest_n_that_suits_every_axis(
        axes in prop::collection::vec(axis(), 1..=3), real: bool, side in 30..1500u64,
    ) {
        let budget = 48 * side.pow(axes.len() as u32);
        let is_offered = |i: usize, length| axes[i].is_offered(length, halved(&axes, real) == Some(i), false);
        // Without offsets, an axis with a DCT-I, a DST-I or added points takes the first fast length from its
        // share of N up.
        let transformed: Vec<_> = (0..axes.len()).filter(|&i| axes[i].transform != Transform::None).collect();
        let is_plain = |&i: &usize| axes[i].pad.2 == 0 && !matches!(axes[i].transform, Transform::Dct1 | Transform::Dst1);
        let leader = transformed.iter().copied().find(is_plain).or(transformed.first().copied());
        let kind = |i: usize| (axes[i].side, axes[i].pad, axes[i].transform, halved(&axes, real) == Some(i));
        let has_offsets = transformed.iter().any(|&i| axes[i].side.2 != 0);
        let follows = |i| !has_offsets && transformed.contains(&i) && !is_plain(&i) && leader.map(kind) != Some(kind(i));
        let length = |i: usize, n: i64| {
            let share = (n as u64 * axes[i].side.0 as u64).div_ceil(axes[i].side.1 as u64) as i64;
            if follows(i) { (share..4 * share + 99).find(|&length| is_offered(i, length)) } else { axes[i].typed(n) }
        };
        let typed = |n| (0..axes.len()).map(|i| length(i, n)).collect::<Option<Vec<_>>>();
        prop_assume!((0..axes.len()).all(|i| !follows(i) || length(i, 999).is_some()));
        let suits = |&n: &i64| typed(n).is_some_and(|typed| {
(0..axes.len()).all(|i| is_offered(i, typed[i])) && bytes(&axes, real, &typed) <= budget
        });
        let expected = (2..10 * side as i64).rev().find(suits);

        let shape = axes.iter().map(|axis| format!("{}N/{}{:+}", axis.side.0, axis.side.1, axis.side.2));
        let plan = planner(&axes, real).shape(shape.collect::<Vec<_>>().join("x").parse()?).plan(budget);
        prop_assert_eq!(plan.as_ref().ok().map(|plan| plan.n() as i64), expected);
        match plan {
            Ok(plan) => {
                prop_assert_eq!(plan.array_bytes(), bytes(&axes, real, &typed(plan.n() as i64).unwrap()));
                let check = planner(&axes, real).check(plan.shape(), budget)?;
                prop_assert!(check.fits() && check.fast());
            }
            Err(error) => assert!(matches!(error, Error::BudgetTooSmall { .. } | Error::InvalidOption { .. })),
        }
    }

    #[test]
    fn a_check_offers_the_nearest_fast_lengths_and_a_grid_that_fits(
        axes in prop::collection::vec(axis(), 1..=3), real: bool, first in 200..900i64,
    ) {
        // No whole 4/3 n + 1 is even, so there would be nothing to offer.
        prop_assume!(halved(&axes, real).is_none_or(|index| axes[index].pad != (4, 3, 1)));
        let typed: Vec<_> = (0..axes.len() as i64).map(|index| first + 37 * index).collect();
        let shape: Vec<_> = typed.iter().map(|&n| n as u64).collect();
        let half = bytes(&axes, real, &typed) / 2;
        let budget = half;
        let check = planner(&axes, real).check(&shape, budget)?;
        let mut all_fast = true;
        for (index, (axis, &n)) in axes.iter().zip(&typed).enumerate() {
            let halved = halved(&axes, real) == Some(index);
            let suits = |&other: &i64| if axis.is_fast(n, halved) { other == n } else { axis.is_offered(other, halved, n % 2 == 0) };
            all_fast &= axis.is_fast(n, halved);
            prop_assert_eq!(check.smaller().map(|shape| shape[index] as i64), (1..=n).rev().find(suits));
            prop_assert_eq!(check.larger().map(|shape| shape[index] as i64), (n..).find(suits));
        }
        prop_assert_eq!(check.fast(), all_fast);
        let fitting = planner(&axes, real).check(check.largest_fitting().unwrap(), budget)?;
        prop_assert!(fitting.fits() && fitting.fast() && 4 * fitting.array_bytes() > half);
    }
}
