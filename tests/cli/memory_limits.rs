//! Detection of the host's, cgroups' and rlimits' memory limits, on saved `/proc` and `/sys` trees.

use std::fs;

use crate::sysroot::{GIB, MIB, Machine, V1_UNLIMITED};

fn in_job() -> Machine {
    Machine::new().file("proc/self/cgroup", "0::/job/task\n").v2("job/task", "max", GIB)
}

#[test]
fn the_hosts_limit_excludes_swap() {
    Machine::new().has(200 * GIB, "host");
    in_job().has(200 * GIB, "host");
}

#[test]
fn each_v2_level_counts_its_own_use() {
    in_job().v2("job", 24 * GIB, GIB).has(23 * GIB, "cgroup v2 /job");
    // Siblings have used up the parent, whose limit is the higher one.
    in_job()
        .v2("job/task", 8 * GIB, GIB)
        .v2("job", 24 * GIB, 20 * GIB)
        .has(4 * GIB, "cgroup v2 /job");
    // The level between has no files.
    in_job().v2("", 5 * GIB, 2 * GIB).has(3 * GIB, "cgroup v2 /");
    in_job().v2("job", GIB, 2 * GIB).has(0, "cgroup v2 /job");
}

#[test]
fn the_lower_of_max_and_high_counts() {
    let high =
        |max: &str, high| in_job().v2("job", max, GIB).file("sys/fs/cgroup/job/memory.high", high);
    high("max", 6 * GIB).has(5 * GIB, "cgroup v2 /job");
    high("4294967296", 6 * GIB).has(3 * GIB, "cgroup v2 /job");
}

#[test]
fn only_clean_file_cache_is_reclaimable() {
    let with = |stat: &[(&str, u64)]| {
        let stat: String =
            stat.iter().map(|(key, size)| format!("{key} {}\n", size * GIB)).collect();
        Machine::new().v2("", 16 * GIB, 13 * GIB).file("sys/fs/cgroup/memory.stat", stat)
    };
    with(&[("file", 12), ("shmem", 0), ("inactive_file", 9), ("active_file", 3)])
        .has(15 * GIB, "cgroup v2 /");
    with(&[("file", 12), ("shmem", 8), ("inactive_file", 4), ("active_file", 0)])
        .has(7 * GIB, "cgroup v2 /");
    with(&[("file", 12), ("shmem", 8)]).has(7 * GIB, "cgroup v2 /");
    with(&[("inactive_file", 12), ("file_dirty", 2), ("file_writeback", 1)])
        .has(12 * GIB, "cgroup v2 /");
}

#[test]
fn v1_and_hybrid_hierarchies() {
    let root = || Machine::new().in_v1("/", "/app").v1("", V1_UNLIMITED, 2 * GIB, "");
    let stat = format!(
        "hierarchical_memory_limit {}\ntotal_inactive_file {}\ntotal_dirty {MIB}\n",
        512 * MIB,
        9 * MIB
    );
    root().v1("app", 512 * MIB, 20 * MIB, &stat).has(500 * MIB, "cgroup v1 /app");
    for none in ["-1", "9223372036854771712", "9223372036854710272", "18446744073709551615"] {
        root()
            .v1("app", none, GIB, &format!("hierarchical_memory_limit {none}"))
            .has(200 * GIB, "host");
    }
    // A hybrid layout that leaves memory to v2.
    in_job()
        .v2("job", 2 * GIB, GIB)
        .file("proc/self/cgroup", "3:cpu:/\n0::/job/task\n")
        .has(GIB, "cgroup v2 /job");
}

#[test]
fn a_mount_may_start_below_the_root() {
    let container =
        || Machine::new().in_v1("/docker/c1", "/docker/c1/app").v1("app", V1_UNLIMITED, MIB, "");
    container().v1("", 4 * GIB, GIB, "").has(3 * GIB, "cgroup v1 /docker/c1");
    let hidden = format!("hierarchical_memory_limit {}", 3 * GIB);
    container().v1("", V1_UNLIMITED, GIB, &hidden).has(2 * GIB, "cgroup v1 hidden ancestor");

    (Machine::new().file("proc/self/cgroup", "0::/my pod/a:b\n"))
        .file(
            "proc/self/mountinfo",
            "1 2 0:1 /my\\040pod /sys/fs/cgroup/the\\040mount rw - cgroup2 none rw",
        )
        .v2("the mount/a:b", 2 * GIB, GIB)
        .has(GIB, "cgroup v2 /my pod/a:b");
}

#[test]
fn rlimits_and_the_commit_limit() {
    Machine::new().rlimits("unlimited", GIB).has(GIB - 8 * MIB, "address-space rlimit");
    Machine::new().rlimits(GIB, 2 * GIB).has(GIB - MIB, "data rlimit");
    let mode = |mode| Machine::new().file("proc/sys/vm/overcommit_memory", mode);
    mode(1).has(200 * GIB, "host");
    mode(2).has(7 * GIB, "commit limit");
    mode(2)
        .file("proc/sys/vm/user_reserve_kbytes", 131_072)
        .has(7 * GIB - 128 * MIB, "commit limit");
    mode(2)
        .file("proc/sys/vm/user_reserve_kbytes", 1 << 20)
        .has(7 * GIB - (7 * GIB + 8 * MIB) / 32, "commit limit");
}

#[test]
fn reclaimable_slab_is_free_unless_tmpfs_may_pin_it() {
    let with = |stat: String| {
        Machine::new().v2("", 8 * GIB, 6 * GIB).file("sys/fs/cgroup/memory.stat", stat)
    };
    with(format!("slab_reclaimable {}", 5 * GIB)).has(7 * GIB - 80 * MIB, "cgroup v2 /");
    with(format!("slab_reclaimable {GIB}\nslab_unreclaimable {}", 4 * GIB))
        .has(2 * GIB, "cgroup v2 /");
}

#[test]
fn a_container_may_show_more_available_than_it_has() {
    let lxc = "MemTotal: 4194304 kB\nMemFree: 4000000 kB\nMemAvailable: 209715200 kB\n";
    Machine::new().file("proc/meminfo", lxc).has(4 * GIB, "host");
}

#[test]
fn a_mount_above_the_namespace_is_searched_and_no_mount_is_no_fault() {
    let enroot = || {
        (Machine::new()
            .file("proc/self/mountinfo", "30 24 0:26 /../.. /sys/fs/cgroup ro - cgroup2 x rw"))
        .v2("slurm/other", GIB, 0)
        .file("sys/fs/cgroup/slurm/other/cgroup.procs", "770\n")
        .v2("slurm/job", 8 * GIB, GIB)
    };
    enroot().has(200 * GIB, "host");
    enroot().v2("", 16 * GIB, GIB).has(15 * GIB, "cgroup v2 /../..");
    enroot()
        .file("sys/fs/cgroup/slurm/job/cgroup.procs", "5\n77\n")
        .has(7 * GIB, "cgroup v2 /../../slurm/job");
    for membership in ["", "0::/\n"] {
        (Machine::new().file("proc/self/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw"))
            .file("proc/self/cgroup", membership)
            .has(200 * GIB, "host");
    }
}

#[test]
fn an_unreadable_source_is_never_silent() {
    let host = 200 * GIB;
    in_job().v2("job", "plenty", GIB).warns(host, "host", "job/memory.max");
    in_job().file("sys/fs/cgroup/job/memory.max/is-a-folder", "").warns(
        host,
        "host",
        "job/memory.max",
    );
    // With its own use unknown, a level uses at least what the one below does.
    let blind = in_job().v2("job", 4 * GIB, 0).without("sys/fs/cgroup/job/memory.current");
    blind.warns(3 * GIB, "cgroup v2 /job", "memory.current");
    Machine::new().file("proc/self/cgroup", "0::/gone\n").warns(host, "host", "cgroup/gone");
    Machine::new().file("proc/self/cgroup", "0::/../sibling\n").warns(host, "host", "outside");
    Machine::new().file("proc/self/cgroup", "nonsense").warns(host, "host", "malformed");
    Machine::new().file("proc/self/cgroup", "").warns(host, "host", "self/cgroup");
    Machine::new().file("proc/self/mountinfo", "").warns(host, "host", "not mounted");
    Machine::new().rlimits("many", "unlimited").warns(host, "host", "limits");
    for path in
        ["self/cgroup", "self/mountinfo", "self/limits", "self/status", "sys/vm/overcommit_memory"]
    {
        Machine::new().without(&format!("proc/{path}")).warns(host, "host", path);
    }
    in_job().v2("job", 2 * GIB, GIB).without("proc/meminfo").warns(
        GIB,
        "cgroup v2 /job",
        "meminfo",
    );
    Machine::new().without("proc/meminfo").run("").assert_refused("meminfo");
}

#[test]
fn damaged_files_never_hide_the_other_limits() {
    let mut rng = fastrand::Rng::with_seed(5);
    let machine = in_job()
        .v2("job", 24 * GIB, GIB)
        .file("sys/fs/cgroup/job/memory.stat", "file 9\nshmem 1\n");
    let paths = [
        "proc/self/cgroup",
        "proc/self/mountinfo",
        "proc/self/limits",
        "proc/self/status",
        "sys/fs/cgroup/job/memory.max",
        "sys/fs/cgroup/job/memory.stat",
    ];
    let splices: [&[u8]; 8] =
        [b"", b"\n", b" ", b"/..", b"18446744073709551615", b"-", b"\xff\0", b":"];
    for _ in 0..1000 {
        let path = machine.0.path().join(rng.choice(paths).unwrap());
        let intact = fs::read(&path).unwrap();
        let mut damaged = intact.clone();
        let start = rng.usize(..intact.len());
        damaged.splice(
            start..rng.usize(start..=intact.len()),
            rng.choice(splices).unwrap().iter().copied(),
        );
        fs::write(&path, damaged).unwrap();
        let report = fftfit::MemoryReport::from_sysroot(machine.0.path()).unwrap();
        assert!(report.limits().iter().any(|limit| limit.source() == "host"));
        assert!(report.available_bytes() <= 200 * GIB);
        fs::write(&path, intact).unwrap();
    }
}
