//! `--partition`, with stand-ins for `sinfo` and `scontrol`. `tests/machine/` runs the real ones.

use crate::{Run, among};

#[test]
fn a_partition_gives_the_least_that_a_job_can_have() {
    let ask = |question: &str, sinfo: &str, limits: &str, node: &str, more: &str| {
        let scontrol = format!(
            "case $2 in partition) echo 'AllocNodes=ALL Nodes=n[1-2] {limits}';; node) echo 'NodeName=n1 {node}';; esac"
        );
        let scripts = [("sinfo", &*format!("printf '{sinfo}'")), ("scontrol", &scontrol)];
        among(&scripts, &format!("{question} --arrays 3 --partition compute --json {more}"))
    };
    let node = "RealMemory=64000 CPUTot=32 Sockets=2 CoresPerSocket=8";
    let alike = "64000 32 2:8:2";
    let cases = [
        (alike, "MaxMemPerNode=UNLIMITED", node.into(), "", 64_000, 16),
        (alike, "", format!("{node} MemSpecLimit=4000"), "", 60_000, 16),
        (alike, "MaxMemPerNode=50000", node.into(), "", 50_000, 16),
        (alike, "MaxMemPerCPU=1000", node.into(), "", 32_000, 16),
        ("64000 32 2:8:2\\n48000 8 1:8:1", "", node.into(), "", 48_000, 8),
        (alike, "", node.into(), "--ram 20000M", 20_000, 16),
        (alike, "", node.into(), "--cores 4", 64_000, 4),
    ];
    for (sinfo, limits, node, more, mebibytes, cores) in cases {
        let found = ask("request 512^3", sinfo, limits, &node, more).json();
        let plan = ask("plan --dims 3", sinfo, limits, &node, &format!("{more} --nodes 1")).json();
        assert_eq!(plan["budget_bytes"], mebibytes * (1u64 << 20), "{limits} {node}");
        assert_eq!(found["job"]["ranks"], cores);
        assert!(found["sbatch"].as_str().unwrap().ends_with(" --partition=compute"));
        assert_eq!(found["warnings"].to_string().contains("differ"), sinfo != alike);
    }
    ask("plan", "", "", node, "").assert_refused("no partition compute");
    among(&[], "plan --partition compute").assert_refused("--ram and --cores");
}

/// Runs `line` in a partition with these `limits`, whose nodes have 128 cores and this `memory` and `more`.
fn within(limits: &str, (memory, more): (u64, &str), line: &str) -> Run {
    let node =
        format!("NodeName=n1 RealMemory={memory} CPUTot=128 Sockets=2 CoresPerSocket=64 {more}");
    let scontrol =
        format!("case $2 in partition) echo 'Nodes=n[1-99] {limits}';; node) echo '{node}';; esac");
    let sinfo = format!("echo {memory} 128 2:64:1");
    among(&[("sinfo", &sinfo), ("scontrol", &scontrol)], &format!("{line} --partition compute"))
}

const NODE: (u64, &str) = (245_000, "");
const LARGE: &str = "request 2048^3 --real --arrays 25";

#[test]
fn a_job_keeps_every_limit() {
    let cases = [
        ("MinNodes=12", NODE, LARGE, "--nodes=16 --ntasks=2048"),
        ("MaxNodes=8", NODE, "request 2048^3 --real --arrays 25 --pencil auto", "--nodes=8 "),
        ("MaxCPUsPerNode=64", NODE, LARGE, "--nodes=8 --ntasks=512 --ntasks-per-node=64"),
        ("MaxCPUsPerSocket=32", NODE, LARGE, "--nodes=8 --ntasks=512 --ntasks-per-node=64"),
        ("", (245_000, "CPUEfctv=120"), LARGE, "--ntasks-per-node=114"),
        (
            "MaxMemPerCPU=1900",
            NODE,
            "request 1024^3 --real --arrays 25 --ranks 32",
            "--cpus-per-task=4 --mincpus=128",
        ),
        ("", NODE, "request 2048^3 --real --arrays 25 --ram-per-rank 4G", "--nodes=8 "),
        (
            "",
            (1, ""),
            "request 2048^3 --real --arrays 25 --ram 240G",
            "--ntasks-per-node=128 --partition",
        ),
        (
            "",
            (245_000, "Gres=gpu:a100:4(S:0,1)"),
            "request 1024^3 --arrays 3 --gpu --ram 15360M",
            "--gpus-per-node=4 --cpus-per-task=32",
        ),
    ];
    for (limits, node, line, words) in cases {
        let found = within(limits, node, &format!("{line} --sbatch"));
        assert!(found.out.contains(words), "{limits} {line}: {}{}", found.out, found.err);
    }
}

#[test]
fn a_limit_that_leaves_no_job_is_named() {
    let cases = [
        ("MaxNodes=4", LARGE, "MaxNodes"),
        ("TotalNodes=4", LARGE, "at most 4 nodes"),
        ("State=DOWN", LARGE, "is DOWN"),
        ("", "request 512^3 --arrays 3 --cores 256", "128 cores"),
        ("", "request 512^3 --arrays 3 --gpu --ram 15360M", "a GPU"),
        ("MinNodes=8", "request 64^3 --arrays 3 --ranks 4", "MinNodes"),
        (
            "MaxMemPerCPU=1900",
            "request 1024^3 --real --arrays 25 --ranks 100 --nodes 1",
            "185.55 GiB",
        ),
    ];
    for (limits, line, words) in cases {
        let found = within(limits, NODE, line);
        assert!(found.code == 1 && found.out.contains(words), "{limits}: {}", found.out);
    }
    within("", (1, ""), LARGE).assert_refused("--ram is needed");
}

#[test]
fn a_job_asks_for_no_more_memory_than_the_partition_has() {
    let stated = within("", NODE, &format!("{LARGE} --ram 500G --cores 128 --sbatch"));
    let unstated = within("State=UP", NODE, &format!("{LARGE} --sbatch"));
    assert_eq!(stated.out, unstated.out);
    assert!(stated.err.contains("239.26 GiB") && unstated.err.is_empty(), "{}", stated.err);
}

#[test]
fn a_job_without_mem_keeps_the_cpus_that_pay_for_its_memory() {
    let line = "request 1024^3 --real --arrays 25 --ranks 32 --no-mem --sbatch";
    let found = within("MaxMemPerCPU=1900", NODE, line).out;
    assert!(found.contains("--cpus-per-task=4") && !found.contains("--mem"), "{found}");
}

/// Runs `line` in a partition of these `nodes`. Each has its MiB, its cores and the hardware threads of a core.
fn on_nodes(nodes: &[(u64, u64, u64)], line: &str) -> Run {
    let mut listed = String::new();
    let mut detailed = String::new();
    for (memory, cores, threads) in nodes {
        let cpus = cores * threads;
        listed += &format!("echo {memory} {cpus} 1:{cores}:{threads};");
        detailed += &format!(
            "NodeName=n RealMemory={memory} CPUTot={cpus} Sockets=1 CoresPerSocket={cores} "
        );
    }
    let partition = format!("Nodes=n[1-9] TotalNodes={}", nodes.len());
    let scontrol =
        format!("case $2 in partition) echo '{partition}';; node) echo '{detailed}';; esac");
    among(&[("sinfo", &listed), ("scontrol", &scontrol)], &format!("{line} --partition compute"))
}

#[test]
fn a_job_gets_whole_cores_where_each_has_two_hardware_threads() {
    let sbatch =
        |threads| on_nodes(&[(64_000, 16, threads)], "request 512^3 --arrays 3 --sbatch").out;
    assert!(sbatch(2).contains("--ntasks=16 ") && sbatch(2).contains("--hint=nomultithread"));
    assert!(!sbatch(1).contains("--hint"));
}

#[test]
fn only_the_nodes_with_both_the_memory_and_the_cores_count() {
    let (large, few_cores, small) = ((256_000, 64, 1), (256_000, 16, 1), (64_000, 64, 1));
    let needs_two = "request 1024^3 --arrays 20 --ram 250G --cores 64 --sbatch";
    assert!(on_nodes(&[large, large, small], needs_two).out.starts_with("--nodes=2 "));
    assert_eq!(on_nodes(&[large, few_cores, small], needs_two).code, 1);
    assert!(on_nodes(&[few_cores, small], needs_two).err.contains("both 250 GiB and 64 cores"));
}

#[test]
fn a_node_of_1024_cpus_is_read() {
    let sinfo =
        r#"case "$*" in *--noconvert*) cpus=1024;; *) cpus=1K;; esac; echo 4000000 $cpus 8:128:1"#;
    let found = among(&[("sinfo", sinfo)], "request 1024^3 --arrays 3 --partition compute --json");
    assert_eq!(found.json()["job"]["ranks_per_node"], 1024);
}
