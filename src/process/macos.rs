//! A process's memory use on macOS.

use super::snapshot::Charge;

/// The physical footprint of the process `id`, which unlike its RSS includes pages that have been compressed.
pub(super) fn charge(id: u32) -> Option<Charge> {
    // SAFETY: zeros are a valid `rusage_info_v4`.
    let mut usage: libc::rusage_info_v4 = unsafe { std::mem::zeroed() };
    // SAFETY: the call fills the struct of the version that it is asked for. Despite its declared
    // type, the last argument points at that struct itself.
    let status = unsafe {
        libc::proc_pid_rusage(id as libc::c_int, libc::RUSAGE_INFO_V4, (&raw mut usage).cast())
    };
    (status == 0).then_some(Charge {
        bytes: usage.ri_phys_footprint,
        high_water: usage.ri_lifetime_max_phys_footprint,
    })
}
