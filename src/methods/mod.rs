//! Methods of finding the largest product of given primes that is at most a bound D, for comparison. They include every
//! one in A. O. Korotkevich, *Optimizing the size of array for modern discrete Fourier transform libraries* (2023).
//!
//! Only [`Method::Exact`] is always right. To find a length, use
//! [`LengthRule`](crate::LengthRule).
//!
//! ```
//! use fftfit::methods::{Method, Problem};
//!
//! let problem = Problem::new("478607.27", &[11, 7, 5, 3, 2])?;
//! let solution = problem.solve(Method::RecursiveDecreasing)?;
//! assert_eq!((solution.n(), solution.checks()), (476_280, 374));
//! # Ok::<(), fftfit::Error>(())
//! ```

mod brute;
mod compare;
mod formulas;
mod linear;
mod problem;
mod recursive;

pub use compare::Trial;
pub use problem::{Method, Problem, Solution};
