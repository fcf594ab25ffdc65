//! Starting, measuring and ending a program on Windows.
//!
//! All the program's processes are in one job object. Windows kills them once fftfit's handle to it closes, which also
//! happens if Ctrl-C, or anything else, ends fftfit.

use std::{
    io,
    os::windows::{
        io::{AsRawHandle, FromRawHandle, OwnedHandle},
        process::CommandExt,
    },
    process::{Child, Command, ExitStatus},
    time::Duration,
};

use win32job::{ExtendedLimitInfo, Job, utils::get_process_memory_info};
use windows_sys::Win32::{
    Foundation::{FALSE, HANDLE, INVALID_HANDLE_VALUE},
    System::{Diagnostics::ToolHelp as toolhelp, JobObjects as jobs, Threading as threading},
};

use super::snapshot::{Charge, Member, Signal};
use crate::error::Error;

/// The program's first process, and its job object. It has the same methods as the `Leader` for Unix.
pub(super) struct Leader {
    child: Child,
    job: Job,
}

impl Leader {
    pub(super) fn start(mut command: Command) -> io::Result<Self> {
        let job = Job::create_with_limit_info(ExtendedLimitInfo::new().limit_kill_on_job_close())?;
        // It must be in the job before it can start another process.
        let mut child = command.creation_flags(threading::CREATE_SUSPENDED).spawn()?;
        let joined = job.assign_process(child.as_raw_handle() as isize).map_err(io::Error::from);
        if let Err(error) = joined.and_then(|()| resume(child.id())) {
            child.kill()?;
            return Err(error);
        }
        Ok(Self { child, job })
    }

    pub(super) fn id(&self) -> u32 {
        self.child.id()
    }

    /// The first process's status, once it has ended.
    pub(super) fn try_wait(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.try_wait()
    }

    /// The most that any one process of the job has committed, if the system keeps that.
    pub(super) fn largest_high_water(&self) -> Option<u64> {
        let mut account = jobs::JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        // SAFETY: the job is open, and `account` is of the class and the size that are given.
        let is_known = unsafe {
            jobs::QueryInformationJobObject(
                self.job.handle() as HANDLE,
                jobs::JobObjectExtendedLimitInformation,
                (&raw mut account).cast(),
                size_of_val(&account) as u32,
                std::ptr::null_mut(),
            )
        } != FALSE;
        Some(account.PeakProcessMemoryUsed as u64).filter(|&bytes| is_known && bytes > 0)
    }

    /// Does nothing, since the job object already ends all the processes if fftfit is killed.
    pub(super) fn register_for_cleanup(&mut self, _members: &[Member]) {}

    /// Does nothing, since the console sends Ctrl-C to the program itself, and has no Ctrl-Z to suspend it.
    pub(super) fn obey_signals(&self, _members: &[Member]) -> Result<Duration, Error> {
        Ok(Duration::ZERO)
    }

    /// Windows has no SIGTERM for one process, so either signal kills it.
    pub(super) fn send(&self, id: u32, _signal: Signal) {
        if let Ok(process) = open_process(id, threading::PROCESS_TERMINATE) {
            // SAFETY: the handle is open.
            unsafe { threading::TerminateProcess(process.as_raw_handle(), 1) };
        }
    }
}

/// The larger of a process's working set, which the system may trim, and its committed memory.
pub(super) fn charge(id: u32) -> Option<Charge> {
    let process = open_process(id, threading::PROCESS_QUERY_LIMITED_INFORMATION).ok()?;
    let counts = get_process_memory_info(process.as_raw_handle() as isize).ok()?;
    Some(Charge {
        bytes: counts.working_set_size.max(counts.pagefile_usage) as u64,
        high_water: counts.peak_working_set_size.max(counts.peak_pagefile_usage) as u64,
    })
}

fn open_process(id: u32, access: threading::PROCESS_ACCESS_RIGHTS) -> io::Result<OwnedHandle> {
    // SAFETY: the call has no preconditions, and its handle is new.
    unsafe { own(threading::OpenProcess(access, FALSE, id)) }
}

/// Lets the one thread of the suspended process `id` run.
fn resume(id: u32) -> io::Result<()> {
    let mut thread = toolhelp::THREADENTRY32::default();
    thread.dwSize = size_of_val(&thread) as u32;
    // SAFETY: each handle is new, and open while it is used, and `thread` states its own size.
    unsafe {
        let all = own(toolhelp::CreateToolhelp32Snapshot(toolhelp::TH32CS_SNAPTHREAD, 0))?;
        let mut found = toolhelp::Thread32First(all.as_raw_handle(), &mut thread);
        while found != FALSE && thread.th32OwnerProcessID != id {
            found = toolhelp::Thread32Next(all.as_raw_handle(), &mut thread);
        }
        if found == FALSE {
            return Err(io::Error::last_os_error());
        }
        let access = threading::THREAD_SUSPEND_RESUME;
        let first = own(threading::OpenThread(access, FALSE, thread.th32ThreadID))?;
        match threading::ResumeThread(first.as_raw_handle()) {
            u32::MAX => Err(io::Error::last_os_error()),
            _ => Ok(()),
        }
    }
}

/// # Safety
/// `handle` must be what a call that opens one has just returned.
unsafe fn own(handle: HANDLE) -> io::Result<OwnedHandle> {
    if handle.is_null() || handle == INVALID_HANDLE_VALUE {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: it is open, and nothing else owns it.
    Ok(unsafe { OwnedHandle::from_raw_handle(handle) })
}
