//! The `Float` trait, which lets a transform be generic over `f32` and `f64`.

use std::sync::Arc;

use rustfft::{Fft, FftDirection, FftNum, FftPlanner, num_traits};

use crate::grid::choices::Precision;

/// `f32` or `f64`.
pub trait Float: FftNum + num_traits::FloatConst + bytemuck::Pod + sealed::Sealed {}

mod sealed {
    use super::*;

    /// Planning is not generic, so that rustfft's kernels compile once, and not in each user's
    /// crate.
    pub trait Sealed: Sized + Into<f64> + From<f32> {
        const PRECISION: Precision;

        fn plan(length: usize, direction: FftDirection) -> Arc<dyn Fft<Self>>;
        fn nearest(value: f64) -> Self;
    }
}

macro_rules! float {
    ($type:ty, $precision:expr) => {
        impl Float for $type {}

        impl sealed::Sealed for $type {
            const PRECISION: Precision = $precision;

            #[inline(never)]
            fn plan(length: usize, direction: FftDirection) -> Arc<dyn Fft<Self>> {
                FftPlanner::new().plan_fft(length, direction)
            }

            fn nearest(value: f64) -> Self {
                value as Self
            }
        }
    };
}

float!(f32, Precision::F32);
float!(f64, Precision::F64);
