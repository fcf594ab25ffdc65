//! What the benchmarks of whole transforms share: the rivals' names, their mask, and fresh input.

use fftfit::{Float, ndarray::ArrayD, num_complex::Complex};

use super::{fill, seconds};

pub(crate) const PEERS: [&str; 3] = ["ducc0", "fftw", "mkl"];

/// MKL repeats a transform along one axis only, so its pruning would be a loop in Python.
pub(crate) const PRUNED_PEERS: [&str; 2] = ["ducc0_pruned", "fftw_pruned"];

/// The requests to `peers.py` for a `kind` such as `real-f64`: each of [`PEERS`] in place and out of
/// place, and then each of [`PRUNED_PEERS`].
pub(crate) fn peer_names(kind: &str) -> Vec<String> {
    let whole =
        PEERS.iter().flat_map(|peer| ["in", "out"].map(|way| format!("{peer}-{way}-{kind}")));
    whole.chain(PRUNED_PEERS.map(|peer| format!("{peer}-in-{kind}"))).collect()
}

/// Zeroes each mode beyond the wavenumbers `most` once, in the longest runs that there are.
pub(crate) fn zero_dropped<T: Float>(block: &mut [Complex<T>], shape: &[usize], most: &[usize]) {
    let Some((&length, later)) = shape.split_first() else { return };
    let stride = if later.is_empty() { 1 } else { block.len() / length };
    let (low, rest) = block.split_at_mut((most[0] + 1) * stride);
    // The halved axis of a real grid has no negative wavenumbers.
    let (dropped, high) = rest.split_at_mut(rest.len().min((length - 2 * most[0] - 1) * stride));
    dropped.fill(Complex::from(T::zero()));
    if !later.is_empty() {
        for inner in low.chunks_exact_mut(stride).chain(high.chunks_exact_mut(stride)) {
            zero_dropped(inner, later, &most[1..]);
        }
    }
}

/// The seconds of `work` on fresh values. As for the peers, a short one is the best of three.
pub(crate) fn on_fresh_values<T: Float>(
    array: &mut ArrayD<Complex<T>>,
    points: usize,
    work: impl Fn(&mut ArrayD<Complex<T>>),
) -> f64 {
    let once = |_| {
        fill(array.as_slice_mut().expect("contiguous"));
        seconds(|| work(array))
    };
    (0..if points < 1 << 21 { 3 } else { 1 }).map(once).fold(f64::MAX, f64::min)
}
