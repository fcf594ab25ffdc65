//! Detects every memory limit on this process, and takes the lowest as the available memory.

use std::path::Path;

use super::{
    budget::{Budget, Detection},
    cgroup, environment, host,
    kernel::{self, OwnUse},
    limit::{Limits, MemoryLimit, Scope},
    numa,
    probe::Probe,
};
use crate::{error::Error, warning::Warnings};

/// The memory that this process can still allocate and touch, as a [`Budget`] to plan for.
///
/// This is the least of the host's available memory, the allowed NUMA nodes', every cgroup level,
/// the rlimits, the commit limit and Slurm's allocation. Swap never counts. [`MemoryReport`] shows
/// each of them, and warns of any that could not be read.
///
/// ```
/// let ram = fftfit::available_memory()?;
/// println!("{} bytes are available", ram.bytes());
/// let plan = fftfit::plan_grid(ram, 3, 2)?;
/// assert!(plan.reserve_bytes() > plan.workspace_bytes());
/// # Ok::<(), fftfit::Error>(())
/// ```
///
/// # Errors
/// [`Error::MemoryUnknown`] if no source can be read.
pub fn available_memory() -> Result<Budget, Error> {
    Budget::detect()
}

/// Every memory limit on this process.
///
/// ```
/// let report = fftfit::MemoryReport::detect()?;
/// for limit in report.limits() {
///     assert!(limit.bytes() >= report.available_bytes());
/// }
/// println!("the lowest limit is {}", report.binding());
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MemoryReport {
    available_bytes: u64,
    limits: Vec<MemoryLimit>,
    binding: String,
    warnings: Warnings,
    #[cfg_attr(feature = "serde", serde(skip))]
    resident_rlimit: Option<u64>,
}

impl MemoryReport {
    /// Detects the limits on this machine. Outside Linux, they are the host's available memory, Slurm's limit
    /// and Windows's commit limit.
    ///
    /// # Errors
    /// [`Error::MemoryUnknown`] if no source can be read.
    pub fn detect() -> Result<Self, Error> {
        Self::read(Probe::new(Path::new("/")), cfg!(target_os = "linux"))
    }

    /// Reads copies of `/proc` and `/sys` that are saved under `root`. Slurm's variables are this process's own.
    ///
    /// # Errors
    /// [`Error::MemoryUnknown`] if `root` has no `proc`, or no source can be read.
    pub fn from_sysroot(root: impl AsRef<Path>) -> Result<Self, Error> {
        let root = root.as_ref();
        let probe = Probe::new(root);
        if !probe.is_dir("proc") {
            let root = root.display();
            let reason = format!("{root} has no proc; give --sysroot the folder that contains it");
            return Err(Error::MemoryUnknown { reason });
        }
        Self::read(probe, true)
    }

    fn read(mut probe: Probe, linux: bool) -> Result<Self, Error> {
        let mut own = OwnUse::default();
        let mut resident_limit = None;
        if linux {
            kernel::add_host(&mut probe);
            own = OwnUse::read(&mut probe);
            numa::add_limit(&mut probe, &own.status);
            cgroup::add_limits(&mut probe, &own);
            resident_limit = kernel::add_rlimits(&mut probe, &own);
            kernel::add_commit_limit(&mut probe, &own);
        } else {
            host::add_limits(&mut probe);
        }
        environment::add_limits(&mut probe, own.resident, resident_limit);

        let Probe { limits, warnings, .. } = probe;
        let Some(least) = limits.iter().min_by_key(|limit| limit.bytes()) else {
            return Err(Error::MemoryUnknown { reason: warnings.sentences()[0].clone() });
        };
        Ok(Self {
            available_bytes: least.bytes(),
            binding: least.source().into(),
            limits,
            warnings,
            resident_rlimit: resident_limit,
        })
    }

    /// The bytes still available under the lowest limit.
    pub fn available_bytes(&self) -> u64 {
        self.available_bytes
    }

    /// Every limit found.
    pub fn limits(&self) -> &[MemoryLimit] {
        &self.limits
    }

    /// The source of the lowest limit.
    pub fn binding(&self) -> &str {
        &self.binding
    }

    /// The sources that could not be read.
    pub fn warnings(&self) -> &[String] {
        self.warnings.sentences()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn warning_values(&self) -> &Warnings {
        &self.warnings
    }
}

impl Budget {
    /// The same as [`available_memory`].
    ///
    /// # Errors
    /// [`Error::MemoryUnknown`] if no source can be read.
    pub fn detect() -> Result<Self, Error> {
        let MemoryReport { available_bytes, limits, warnings, resident_rlimit, .. } =
            MemoryReport::detect()?;
        let budget = Self::from(available_bytes).with_warnings(&warnings);
        Ok(budget.under(Limits { all: limits, resident_rlimit }).expect("a report has a limit"))
    }

    /// This budget, resized to the lowest of these `limits`, or `None` if there are none.
    pub(crate) fn under(mut self, limits: Limits) -> Option<Self> {
        (self.bytes, self.source) = limits.tightest(MemoryLimit::bytes)?;
        let on_address_space = limits.all.iter().find(|limit| limit.scope == Scope::AddressSpace);
        self.detection =
            Some(Detection { address_space: on_address_space.map(MemoryLimit::bytes), limits });
        self.is_in_whole_gigabytes = false;
        Some(self)
    }
}
