//! A saved `/proc` and `/sys` tree, and what `fftfit memory` makes of it.

use std::fs;

use serde_json::Value;

use crate::{Run, fftfit};

pub(crate) const MIB: u64 = 1 << 20;
pub(crate) const GIB: u64 = 1 << 30;
pub(crate) const OWN_RSS: u64 = 2 * MIB;
pub(crate) const V1_UNLIMITED: u64 = 9_223_372_036_854_771_712;
const V2_MOUNT: &str = "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw\n";

pub(crate) struct Machine(pub(crate) tempfile::TempDir);

impl Machine {
    /// 200 GiB available, plenty of swap, and no limits.
    pub(crate) fn new() -> Self {
        let meminfo = "MemTotal: 268435456 kB\nMemFree: 1048576 kB\nMemAvailable: 209715200 kB\n\
                       SwapFree: 99999999 kB\nCommitLimit: 8388608 kB\nCommitted_AS: 1048576 kB\n";
        Self(tempfile::tempdir().unwrap())
            .file("proc/meminfo", meminfo)
            .file(
                "proc/self/status",
                "Name:\tx\nPid:\t77\nVmSize:\t 8192 kB\nVmRSS:\t 2048 kB\nVmData:\t 1024 kB\n",
            )
            .file("proc/sys/vm/overcommit_memory", "0\n")
            .file("proc/self/mountinfo", V2_MOUNT)
            .file("proc/self/cgroup", "0::/\n")
            .rlimits("unlimited", "unlimited")
    }

    pub(crate) fn file(self, path: &str, text: impl ToString) -> Self {
        let path = self.0.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text.to_string()).unwrap();
        self
    }

    pub(crate) fn without(self, path: &str) -> Self {
        fs::remove_file(self.0.path().join(path)).unwrap();
        self
    }

    pub(crate) fn rlimits(self, data: impl ToString, space: impl ToString) -> Self {
        let data = data.to_string();
        let space = space.to_string();
        let rows = format!(
            "Max data size  {data}  unlimited  bytes\nMax address space  {space}  unlimited  bytes\n"
        );
        self.file("proc/self/limits", rows)
    }

    pub(crate) fn resident_limit(self, bytes: u64) -> Self {
        let rows = fs::read_to_string(self.0.path().join("proc/self/limits")).unwrap();
        // The kernel leaves no space after a long hard limit.
        self.file("proc/self/limits", format!("{rows}Max resident set  {bytes}  {bytes}bytes\n"))
    }

    pub(crate) fn v2(self, group: &str, max: impl ToString, current: u64) -> Self {
        self.file(&format!("sys/fs/cgroup/{group}/memory.max"), max.to_string() + "\n")
            .file(&format!("sys/fs/cgroup/{group}/memory.high"), "max\n")
            .file(&format!("sys/fs/cgroup/{group}/memory.current"), current)
    }

    /// A hybrid layout, whose v1 memory hierarchy is mounted from `root`.
    pub(crate) fn in_v1(self, root: &str, group: &str) -> Self {
        let mounts = format!(
            "31 25 0:27 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n\
             35 25 0:31 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n\
             36 25 0:32 {root} /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
        );
        self.file("proc/self/mountinfo", mounts)
            .file("proc/self/cgroup", format!("5:cpu:/x\n4:memory:{group}\n0::{group}\n"))
    }

    pub(crate) fn v1(self, directory: &str, limit: impl ToString, usage: u64, stat: &str) -> Self {
        self.file(&format!("sys/fs/cgroup/memory/{directory}/memory.limit_in_bytes"), limit)
            .file(&format!("sys/fs/cgroup/memory/{directory}/memory.usage_in_bytes"), usage)
            .file(&format!("sys/fs/cgroup/memory/{directory}/memory.stat"), stat)
    }

    pub(crate) fn run(&self, environment: &str) -> Run {
        let mut command = fftfit("memory --json --sysroot");
        command
            .arg(self.0.path())
            .envs(environment.split(' ').filter_map(|pair| pair.split_once('=')));
        Run::of(command)
    }

    #[track_caller]
    pub(crate) fn report(&self, environment: &str, bytes: u64, binding: &str) -> Value {
        let found = self.run(environment).json();
        assert!(found["available_bytes"] == bytes && found["binding"] == binding, "{found:#}");
        assert!(
            found["limits"]
                .as_array()
                .unwrap()
                .iter()
                .any(|l| l["source"] == binding && l["bytes"] == bytes)
        );
        found
    }

    #[track_caller]
    pub(crate) fn has(&self, bytes: u64, binding: &str) {
        assert_eq!(self.report("", bytes, binding)["warnings"], serde_json::json!([]));
    }

    #[track_caller]
    pub(crate) fn warns(&self, bytes: u64, binding: &str, words: &str) {
        let warnings = self.report("", bytes, binding)["warnings"].to_string();
        assert!(warnings.contains(words), "{words:?} is not in {warnings}");
    }
}
