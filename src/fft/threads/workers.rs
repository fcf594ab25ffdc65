//! `Crew`, which runs the tasks of a transform on several threads and lends each thread its buffers.

use std::{
    process,
    sync::{Mutex, PoisonError},
};

use super::{
    buffers::{BufferSets, BufferSizes, Buffers},
    helpers::{self, Borrowed},
};
use crate::{error::Error, fft::float::Float};

/// The threads of one transform: the caller, and `threads` − 1 of the process's helpers.
#[derive(Clone)]
pub(crate) struct Workers {
    threads: usize,
    /// The process that started the helpers. A child of `fork` does not have them.
    process_id: u32,
}

impl Workers {
    pub(crate) fn new(threads: u32) -> Result<Self, Error> {
        let threads = threads as usize;
        if threads > 1 {
            helpers::require(threads - 1)?;
        }
        Ok(Self { threads, process_id: process::id() })
    }

    /// The calling thread alone.
    pub(crate) fn without_helpers(&self) -> Self {
        Self { threads: 1, ..*self }
    }

    fn is_forked(&self) -> bool {
        process::id() != self.process_id
    }
}

/// What a caller does when other callers have all the buffers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum WhenBusy {
    /// Wait for a set of buffers, so that the transform stays within its planned memory.
    Wait,
    /// Allocate another set for this call, if there is memory for it.
    Allocate,
}

/// Workers with a set of buffers for each. Any number of callers may use them at once.
pub(crate) struct Crew<T> {
    workers: Workers,
    buffers: BufferSets<T>,
    when_busy: WhenBusy,
}

impl<T: Float> Crew<T> {
    pub(crate) fn new(
        workers: Workers,
        sizes: BufferSizes,
        when_busy: WhenBusy,
    ) -> Result<Self, Error> {
        let buffers = BufferSets::new(workers.threads, sizes)?;
        Ok(Self { workers, buffers, when_busy })
    }

    pub(crate) fn size(&self) -> usize {
        self.workers.threads
    }

    /// Does `work` on the calling thread.
    pub(crate) fn alone(&self, work: impl FnOnce(&mut Buffers<T>)) {
        if let Some(mut buffers) = self.buffers.free() {
            return work(&mut buffers);
        }
        // After a fork, the threads that had the buffers are not there to give them back.
        let may_allocate = self.when_busy == WhenBusy::Allocate || self.workers.is_forked();
        match may_allocate.then(|| self.buffers.extra()).flatten() {
            Some(mut buffers) => work(&mut buffers),
            None => work(&mut self.buffers.wait_for_one()),
        }
    }

    /// Runs `work` on each of `tasks`, handing them out as threads come free. The calling thread takes tasks too.
    pub(crate) fn share<I: Iterator + Send>(
        &self,
        tasks: I,
        work: impl Fn(&mut Buffers<T>, I::Item) + Sync,
    ) {
        let tasks = Mutex::new(tasks);
        let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
        let drain = |buffers: &mut Buffers<T>| {
            while let Some(task) = next() {
                work(buffers, task);
            }
        };
        if self.size() == 1 || self.workers.is_forked() {
            return self.alone(drain);
        }
        let help = || {
            if let Some(mut buffers) = self.buffers.free() {
                drain(&mut buffers);
            }
        };
        // The caller holds no buffers while it waits for the helpers, since rayon may give it
        // another call of this transform to run meanwhile.
        //
        // It sleeps while it waits. Spinning is about 10% faster on small grids while the cores are
        // free, but several times slower on a virtual machine whose host is busy.
        let helpers = Borrowed::up_to(self.size() - 1, self.when_busy == WhenBusy::Allocate);
        helpers.run(&help, &|| self.alone(drain));
    }
}
