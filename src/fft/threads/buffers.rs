//! Each thread's working memory, and the pool from which threads borrow it.

use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

use ndarray::Array1;
use num_complex::Complex;

use crate::{
    error::Error,
    fft::{
        alloc::{require_memory, zeros},
        float::Float,
    },
    wide::wide,
};

/// One thread's memory: the `tile` into which strided columns are copied, and the `scratch` of the 1-D transforms.
pub(crate) struct Buffers<T> {
    pub(crate) tile: Array1<Complex<T>>,
    pub(crate) scratch: Array1<Complex<T>>,
}

/// The lengths of one thread's [`Buffers`], in complex values.
#[derive(Clone, Copy)]
pub(crate) struct BufferSizes {
    pub(crate) tile: usize,
    pub(crate) scratch: usize,
}

impl BufferSizes {
    fn allocate<T: Float>(self) -> Result<Buffers<T>, Error> {
        Ok(Buffers { tile: zeros(self.tile)?, scratch: zeros(self.scratch)? })
    }
}

/// Buffers that are lent to whichever thread asks. To avoid deadlock, a borrower must not block.
pub(crate) struct BufferSets<T> {
    sizes: BufferSizes,
    sets: Vec<Mutex<Buffers<T>>>,
}

impl<T: Float> BufferSets<T> {
    pub(crate) fn new(count: usize, sizes: BufferSizes) -> Result<Self, Error> {
        let sets = (0..count).map(|_| sizes.allocate().map(Mutex::new));
        Ok(Self { sizes, sets: sets.collect::<Result<_, _>>()? })
    }

    /// A set that no thread is using.
    pub(crate) fn free(&self) -> Option<MutexGuard<'_, Buffers<T>>> {
        self.sets.iter().find_map(|set| match set.try_lock() {
            Ok(set) => Some(set),
            Err(TryLockError::Poisoned(set)) => Some(set.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        })
    }

    /// One more set for the caller to keep, if there is room for it.
    pub(crate) fn extra(&self) -> Option<Buffers<T>> {
        let bytes = (self.sizes.tile + self.sizes.scratch) * size_of::<Complex<T>>();
        require_memory(wide(bytes as u64), "more buffers", "wait for a set").ok()?;
        self.sizes.allocate().ok()
    }

    pub(crate) fn wait_for_one(&self) -> MutexGuard<'_, Buffers<T>> {
        self.sets[0].lock().unwrap_or_else(PoisonError::into_inner)
    }
}
