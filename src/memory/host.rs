//! Queries the operating system for what `/proc` does not give: the memory on macOS and Windows, and the CPU's
//! name.

use super::probe::Probe;

/// Adds the host's available memory, on systems other than Linux and Windows.
#[cfg(not(windows))]
pub(super) fn add_limits(probe: &mut Probe) {
    let ram = sysinfo::MemoryRefreshKind::nothing().with_ram();
    let system =
        sysinfo::System::new_with_specifics(sysinfo::RefreshKind::nothing().with_memory(ram)).ok();
    let Some(system) = system.filter(|system| system.total_memory() > 0) else {
        return probe.warn("the host's memory", "the system reports none");
    };
    // On macOS, "available" includes other programs' active pages, so it is capped at the total less "used". Linux is
    // read from /proc instead, since in sysinfo 0.40.5 `used_memory` wraps around when MemAvailable is above MemTotal,
    // as it can be in LXC.
    let unused = system.total_memory().saturating_sub(system.used_memory());
    probe.add_host(system.available_memory().min(unused), system.total_memory());
}

/// Adds the host's available memory and its commit limit, which sysinfo does not report. Windows refuses an allocation
/// once all programs together have committed its RAM and its page file, however little of that they have touched.
#[cfg(windows)]
pub(super) fn add_limits(probe: &mut Probe) {
    use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};

    use super::limit::Scope;

    let mut status =
        MEMORYSTATUSEX { dwLength: size_of::<MEMORYSTATUSEX>() as u32, ..Default::default() };
    // SAFETY: `status` states its own size.
    if unsafe { GlobalMemoryStatusEx(&mut status) } == 0 {
        return probe.warn("the host's memory", std::io::Error::last_os_error());
    }
    probe.add_host(status.ullAvailPhys, status.ullTotalPhys);
    let used = status.ullTotalPageFile.saturating_sub(status.ullAvailPageFile);
    probe.add_room("commit limit", Scope::Commit, "limit", status.ullTotalPageFile, used);
}

/// This process's resident memory now, and its highest so far where the system records that.
#[cfg(feature = "measure")]
pub(crate) fn resident_memory() -> Option<(u64, Option<u64>)> {
    use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

    use super::probe::field;

    if let Ok(status) = std::fs::read_to_string(super::kernel::STATUS) {
        return Some((field(&status, "VmRSS")?, field(&status, "VmHWM")));
    }
    let pid = sysinfo::get_current_pid().ok()?;
    let mut system = System::new().ok()?;
    let memory = ProcessRefreshKind::nothing().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, memory);
    Some((system.process(pid)?.memory(), None))
}

/// The processor's name.
#[cfg(feature = "measure")]
pub(crate) fn cpu_name() -> String {
    use sysinfo::{CpuRefreshKind, RefreshKind, System};

    let cpus = RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing());
    let system = System::new_with_specifics(cpus).ok();
    let brand = system.as_ref().and_then(|system| Some(system.cpus().first()?.brand().trim()));
    brand.filter(|brand| !brand.is_empty()).unwrap_or(std::env::consts::ARCH).into()
}
