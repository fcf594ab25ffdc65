//! A scheduler's memory limits, and where it binds a job: rlimits, variables, placement and NUMA nodes.

use crate::{
    Run, fftfit,
    sysroot::{GIB, MIB, Machine, OWN_RSS},
};

#[test]
fn slurm_allocations() {
    let machine = Machine::new();
    let cases = [
        ("SLURM_MEM_PER_NODE=49152", 48, false),
        ("SLURM_MEM_PER_NODE=48G", 48, false),
        ("SLURM_MEM_PER_CPU=2048 SLURM_CPUS_ON_NODE=8 SLURM_CPUS_PER_TASK=2", 16, false),
        ("SLURM_MEM_PER_CPU=1024 SLURM_JOB_CPUS_PER_NODE=72(x2),36", 36, false),
        ("SLURM_MEM_PER_GPU=10240 SLURM_GPUS_ON_NODE=4", 40, false),
        ("SLURM_MEM_PER_CPU=2048", 2, true),
    ];
    for (environment, gibibytes, warns) in cases {
        let found = machine.report(environment, gibibytes * GIB - OWN_RSS, "Slurm");
        assert_eq!(found["warnings"][0].is_string(), warns, "{environment}");
    }
    assert!(machine.report("SLURM_MEM_PER_NODE=0", 200 * GIB, "host")["warnings"][0].is_null());
    assert!(
        machine.report("SLURM_MEM_PER_NODE=lots", 200 * GIB, "host")["warnings"][0].is_string()
    );
}

#[test]
fn the_resident_limit_outranks_a_slurm_jobs_variables() {
    let per_gpu =
        "SLURM_MEM_PER_GPU=65536 SLURM_GPUS_ON_NODE=1 SLURM_MEM_PER_CPU=1024 SLURM_CPUS_ON_NODE=2";
    let cases = [
        (16, "PBS_JOBID=7".into()),
        (12, "SLURM_JOB_ID=7 SLURM_MEM_PER_NODE=49152".into()),
        (64, format!("SLURM_JOB_ID=7 {per_gpu}")),
    ];
    for (gibibytes, environment) in cases {
        let machine = Machine::new().resident_limit(gibibytes * GIB);
        machine.report(&environment, gibibytes * GIB - OWN_RSS, "resident rlimit");
    }
    // Outside a job, the limit is not Slurm's.
    Machine::new().resident_limit(64 * GIB).report(per_gpu, 2 * GIB - OWN_RSS, "Slurm");
}

/// Four nodes of 50 GiB, of which node k has 10 (k + 1) GiB free and 1 GiB of clean cache.
fn numa(allowed: &str) -> Machine {
    let status = format!(
        "VmSize: 8192 kB\nVmRSS: 2048 kB\nVmData: 1024 kB\nMems_allowed_list:\t{allowed}\n"
    );
    let mut machine = (Machine::new().file("proc/self/status", status))
        .file("sys/devices/system/node/has_memory", "0-3\n");
    for node in 0..4 {
        let sizes =
            [("MemTotal", 50), ("MemFree", 10 * (node + 1)), ("Inactive(file)", 3), ("Dirty", 2)];
        let rows = sizes.map(|(key, size)| format!("Node {node} {key}:   {} kB\n", size << 20));
        machine =
            machine.file(&format!("sys/devices/system/node/node{node}/meminfo"), rows.concat());
    }
    machine
}

#[test]
fn a_cpuset_or_a_binding_policy_limits_the_budget_to_its_nodes() {
    // Without the zones' watermarks, 1% of a node is taken for them.
    let room = |free: u64| free * GIB + GIB - 512 * MIB;
    let policy = |allowed, policy| {
        numa(allowed).file("proc/self/numa_maps", format!("55d0 {policy} file=/x\n55d1 bind:3\n"))
    };
    numa("0-3").has(200 * GIB, "host");
    numa("1").has(room(20), "NUMA node 1");
    numa("0,2-3").has(room(10) + room(30) + room(40), "NUMA node 0,2,3");
    policy("0-3", "bind:2").has(room(30), "NUMA node 2");
    policy("1-2", "bind=static:0-1").has(room(20), "NUMA node 1");
    for spills_over in ["default", "prefer:1", "interleave:0-1"] {
        policy("0-3", spills_over).has(200 * GIB, "host");
    }
    let zones =
        "Node 1, zone Normal\n  high 3\n  managed 100\n  protection: (0, 7, 0)\n  high: 99\n";
    numa("1").file("proc/zoneinfo", zones).has(16 * GIB, "NUMA node 1");
}

#[test]
fn ranks_are_where_slurm_placed_them() {
    // The ranks on the fullest node, and its budget to the nearest 100 MiB.
    let plan = |environment: &str, options: &str| {
        let mut command = fftfit(&format!("plan --json --dims 3 --reserve none {options}"));
        command.envs(environment.split(' ').filter_map(|pair| pair.split_once('=')));
        let found = Run::of(command).json();
        let [needed, rank, budget] = ["needed_bytes", "rank_array_bytes", "budget_bytes"]
            .map(|key| found[key].as_u64().unwrap());
        (needed / rank, (budget + 50 * MIB) / (100 * MIB))
    };
    let per_node = "SLURM_MEM_PER_NODE=800 SLURM_TASKS_PER_NODE";
    assert_eq!(plan(&format!("{per_node}=8,4"), "--ranks 12 --nodes 2"), (8, 8));
    assert_eq!(plan(&format!("{per_node}=5(x2),2"), "--ranks 12"), (5, 8));
    assert_eq!(plan(&format!("{per_node}=8,4"), "--ranks 4 --nodes 2"), (2, 8));
    assert_eq!(plan(&format!("{per_node}=8(x99999999999)"), "--ranks 12 --nodes 2"), (6, 8));
    let per_cpu = |cpus: &str, tasks: &str| {
        let lists = format!("SLURM_JOB_CPUS_PER_NODE={cpus} SLURM_TASKS_PER_NODE={tasks}");
        format!("SLURM_MEM_PER_CPU=100 SLURM_CPUS_ON_NODE={} {lists}", &cpus[..1])
    };
    assert_eq!(plan(&per_cpu("8,4", "8,4"), "--ranks 12 --nodes 2"), (8, 8));
    assert_eq!(plan(&per_cpu("4,8", "4,8"), "--ranks 12 --nodes 2"), (8, 8));
    // The second node has 400 MiB, for six ranks.
    assert_eq!(plan(&per_cpu("8,4", "6,6"), "--ranks 12 --nodes 2"), (6, 4));
    assert_eq!(plan(&per_cpu("8,4", "8,4"), "--ranks 2 --nodes 2"), (1, 4));
}
