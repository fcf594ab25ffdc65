//! The memory, cores and limits of a Slurm partition, from `sinfo` and `scontrol`.

use super::commands::{CommandError, output_of};
use crate::{
    cluster::{options::validate_partition, partition_limits::PartitionLimits},
    error::Error,
    memory::Budget,
    text::bytes,
    warning::{Warning, Warnings},
};

/// The RealMemory, in MiB, of a node whose memory is not configured.
const UNKNOWN_MEMORY: u64 = 1;

/// The memory and the cores that a job can have on a node of a Slurm partition. If the nodes differ, each is the
/// minimum over all of them.
///
/// ```no_run
/// use fftfit::{Planner, accounting::Partition};
///
/// let compute = Partition::ask("compute")?;
/// let planner = Planner::new().real(true).arrays(25).cores(compute.cores()).partition("compute");
/// println!("{}", planner.request(&[2048; 3], compute.budget())?);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Partition {
    /// The minimum of each figure over all nodes. `most` has the maximum.
    least: Node,
    most: Node,
    /// Every node, or none if `scontrol` did not list them.
    nodes: Vec<Node>,
    do_nodes_differ: bool,
    limits: PartitionLimits,
}

/// One kind of node.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Node {
    mebibytes: u64,
    cores: u64,
    /// Slurm counts each hardware thread as a CPU.
    cpus: u64,
    threads_per_core: u64,
    sockets: u64,
}

impl Partition {
    /// Asks `sinfo` and `scontrol` about the partition with this `name`.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for a name that no partition can have, and [`Error::Scheduler`] if
    /// Slurm is not here or has no such partition.
    pub fn ask(name: &str) -> Result<Self, Error> {
        Self::ask_if_slurm_is_here(name)?.ok_or_else(|| not_asked("is not on the PATH"))
    }

    /// [`ask`](Self::ask), but `None` on a machine without Slurm.
    pub(crate) fn ask_if_slurm_is_here(name: &str) -> Result<Option<Self>, Error> {
        validate_partition(name)?;
        // Without --noconvert, sinfo prints 1024 CPUs as 1K.
        let arguments = ["-h", "-e", "--noconvert", "-p", name, "-o", "%m %c %z"];
        let listing = match output_of("sinfo", &arguments) {
            Ok(listing) => String::from_utf8_lossy(&listing).into_owned(),
            Err(CommandError::Missing) => return Ok(None),
            Err(CommandError::Failed { message, .. }) => {
                return Err(not_asked(&format!("failed ({message})")));
            }
        };
        let listed: Vec<_> = listing.lines().filter_map(listed_node).collect();
        if listed.is_empty() {
            return Err(Error::scheduler(format!(
                "Slurm has no partition {name} with any nodes; `sinfo --summarize` lists the partitions"
            )));
        }
        let differ = listing.contains('+') || listed.iter().any(|node| *node != listed[0]);
        Ok(Some(Self { do_nodes_differ: differ, ..Self::of(name, &listed, &Details::ask(name)) }))
    }

    fn of(name: &str, listed: &[Node], details: &Details) -> Self {
        let Details { partition, nodes, config } = details;
        let limit = |key| number(partition, key).filter(|&most| most > 0);
        // The cluster's limits on memory apply where the partition has none of its own.
        let has_its_own = limit("MaxMemPerNode").or(limit("MaxMemPerCPU")).is_some();
        let memory_limit = |key| {
            number(if has_its_own { partition } else { config }, key).filter(|&most| most > 0)
        };
        let within_limits = |node: Node| {
            // The limit counts hardware threads, so it is rounded down to whole cores on each socket.
            let on_all_sockets = limit("MaxCPUsPerSocket")
                .map(|most| (most - most % node.threads_per_core).saturating_mul(node.sockets));
            let cpus = [limit("MaxCPUsPerNode"), on_all_sockets]
                .into_iter()
                .flatten()
                .fold(node.cpus, u64::min)
                .max(1);
            let on_all_cpus = memory_limit("MaxMemPerCPU").map(|most| most.saturating_mul(cpus));
            let mebibytes = [memory_limit("MaxMemPerNode"), on_all_cpus]
                .into_iter()
                .flatten()
                .fold(node.mebibytes, u64::min);
            Node {
                mebibytes,
                cores: node.cores.min(cpus / node.threads_per_core).max(1),
                cpus,
                ..node
            }
        };
        let each_node = || nodes.split("NodeName=").skip(1);
        let detailed: Vec<_> = each_node().filter_map(detailed_node).map(within_limits).collect();
        let listed: Vec<_> = listed.iter().copied().map(within_limits).collect();
        let least = each_figure(listed.iter().chain(&detailed), u64::min);
        // Only `scontrol` shows what is reserved for the system on a node, so `sinfo` may overstate the maximum.
        let most = each_figure(if detailed.is_empty() { &listed } else { &detailed }, u64::max);

        let count = |number: u64| number.clamp(1, u32::MAX.into()) as u32;
        let most_nodes = [limit("MaxNodes"), limit("TotalNodes")].into_iter().flatten().min();
        let limits = PartitionLimits {
            name: name.into(),
            least_nodes: limit("MinNodes").map_or(1, count),
            most_nodes: most_nodes.map_or(u32::MAX, count),
            node_bytes: (most.mebibytes != UNKNOWN_MEMORY).then(|| in_bytes(most.mebibytes)),
            cpu_bytes: memory_limit("MaxMemPerCPU").map(in_bytes),
            cpus: count(least.cpus),
            gpus: each_node().filter_map(gpus_of).min(),
            threads_per_core: count(listed.iter().map(|node| node.threads_per_core).fold(1, u64::max)),
            refusal: field(partition, "State").filter(|&state| state != "UP").map(|state| {
                format!("partition {name} is {state}, so Slurm would not run this job; choose another, or wait")
            }),
        };
        Self { least, most, nodes: detailed, do_nodes_differ: false, limits }
    }

    fn warnings(&self, is_a_node_described: bool) -> Warnings {
        let partition = &self.limits.name;
        let unknown = self.nodes.is_empty().then(|| {
            Warning::risk(format!(
                "scontrol did not report the limits of partition {partition}, so a job may get less than the \
                 nodes' memory; if sbatch refuses the job, give a smaller --ram"
            ))
        });
        let differs = (self.do_nodes_differ && !is_a_node_described).then(|| {
            Warning::advice(format!(
                "the nodes of partition {partition} differ, so fftfit takes the least memory and the fewest \
                 cores that any has; for the larger ones, give --ram and --cores"
            ))
        });
        Warnings::default().and(unknown).and(differs)
    }

    /// The memory that a job can have on a node. A job that is planned with this budget also respects the partition's
    /// other limits, and carries its warnings.
    pub fn budget(&self) -> Budget {
        self.nodes_budget().within(Some(self.limits.clone())).with_warnings(&self.warnings(false))
    }

    fn nodes_budget(&self) -> Budget {
        let source = format!("what a job can have in partition {}", self.limits.name);
        Budget::from(in_bytes(self.least.mebibytes)).with_source(source)
    }

    /// The cores of a node. A core with two hardware threads counts once.
    pub fn cores(&self) -> u32 {
        self.least.cores.clamp(1, u32::MAX.into()) as u32
    }

    /// The memory budget of a job in this partition. The user's `stated` budget and `cores` override the partition's,
    /// but the memory is capped at the largest node's, unless it is GPU memory, which Slurm does not limit. If no node
    /// is suitable, the budget's limits record the reason as their `refusal`.
    pub(crate) fn budget_for(
        &self,
        stated: Option<Budget>,
        cores: Option<u32>,
        is_gpu_memory: bool,
    ) -> Result<Budget, Error> {
        let partition = self.limits.name.clone();
        let mut limits = self.limits.clone();
        let warnings = self.warnings(stated.is_some() && cores.is_some());
        let budget = match stated {
            Some(stated) => stated,
            None if limits.node_bytes.is_some() => self.nodes_budget(),
            None => {
                let reason = format!(
                    "is needed, as Slurm does not know the memory of partition {partition}; give that of one node"
                );
                return Err(Error::option("--ram", reason));
            }
        };
        if budget.is_per_rank() {
            // A budget per rank does not select the larger nodes, so the job must fit on the smallest.
            limits.node_bytes = limits.node_bytes.and(Some(in_bytes(self.least.mebibytes)));
        }
        let too_much = limits.node_bytes.filter(|&bytes| budget.bytes() > bytes && !is_gpu_memory);
        let node_bytes =
            if is_gpu_memory { 0 } else { budget.bytes().min(limits.node_bytes.unwrap_or(0)) };
        let cores = cores.unwrap_or(self.cores());

        let has_both =
            |node: &&Node| in_bytes(node.mebibytes) >= node_bytes && node.cores >= cores.into();
        let suitable = self.nodes.iter().filter(has_both).count();
        if suitable < self.nodes.len() {
            limits.most_nodes = limits.most_nodes.min(suitable.max(1) as u32);
        }
        let lack = if u64::from(cores) > self.most.cores {
            Some(format!("more than {} cores; leave out --cores", self.most.cores))
        } else if self.nodes.is_empty() {
            None
        } else if suitable == 0 {
            Some(format!(
                "both {} and {cores} cores; leave out --ram or --cores",
                bytes(node_bytes)
            ))
        } else {
            (is_gpu_memory && limits.gpus.is_none()).then(|| "a GPU; leave out --gpu".into())
        };
        let refusal = |lack| {
            format!(
                "no node of partition {partition} can give a job {lack}, or choose another partition"
            )
        };
        limits.refusal = limits.refusal.or(lack.map(refusal));
        let less_memory = too_much.map(|most| {
            Warning::advice(format!(
                "no node of partition {partition} can give a job more than {}, so fftfit plans for that and not \
                 for the memory that you stated; leave that out, or choose another partition",
                bytes(most)
            ))
        });
        Ok(budget.within(Some(limits)).with_warnings(&warnings.and(less_memory)))
    }
}

fn not_asked(cause: &str) -> Error {
    Error::scheduler(format!(
        "--partition asks Slurm's sinfo, which {cause}; run fftfit on a login node, or give --ram and --cores"
    ))
}

fn in_bytes(mebibytes: u64) -> u64 {
    mebibytes.saturating_mul(1 << 20)
}

/// A node whose every figure is the one that `pick` prefers among some `nodes`.
fn each_figure<'a>(nodes: impl IntoIterator<Item = &'a Node>, pick: fn(u64, u64) -> u64) -> Node {
    let both = |a: Node, b: Node| Node {
        mebibytes: pick(a.mebibytes, b.mebibytes),
        cores: pick(a.cores, b.cores),
        cpus: pick(a.cpus, b.cpus),
        ..a
    };
    nodes.into_iter().copied().reduce(both).expect("a partition has a node")
}

/// What `scontrol` shows. Each text is empty if the command failed.
struct Details {
    partition: String,
    nodes: String,
    config: String,
}

impl Details {
    fn ask(name: &str) -> Self {
        let show = |what: &[&str]| {
            let text = output_of("scontrol", &[&["show"], what].concat()).unwrap_or_default();
            String::from_utf8_lossy(&text).into_owned()
        };
        let partition = show(&["partition", name]);
        let is_a_list = |list: &&str| {
            list.starts_with(|c: char| c.is_ascii_alphanumeric())
                && list.chars().all(|c| c.is_ascii_alphanumeric() || "[],-_.".contains(c))
        };
        let nodes = field(&partition, "Nodes").filter(is_a_list).map(|list| show(&["node", list]));
        Self { nodes: nodes.unwrap_or_default(), config: show(&["config"]), partition }
    }
}

/// A line of `sinfo` such as `245000 256 2:64:2`: the memory, the CPUs, and the sockets with the cores
/// of each and the threads of each of those. A figure that ends in `+` is the least of several.
fn listed_node(line: &str) -> Option<Node> {
    let numbers = line.split([' ', ':']).filter(|word| !word.is_empty());
    let numbers: Option<Vec<u64>> =
        numbers.map(|word| word.trim_end_matches('+').parse().ok()).collect();
    let [mebibytes, cpus, sockets, cores, _threads] = numbers?[..] else { return None };
    let cores = sockets.saturating_mul(cores).min(cpus);
    Some(Node { mebibytes, cores, cpus, threads_per_core: threads_per_core(cpus, cores), sockets })
}

/// A node as `scontrol` shows it, less the memory and the cores that are kept for the system.
fn detailed_node(text: &str) -> Option<Node> {
    let kept = |key| number(text, key).unwrap_or(0);
    let cores = number(text, "Sockets")
        .zip(number(text, "CoresPerSocket"))
        .map(|(sockets, each)| sockets.saturating_mul(each));
    Some(Node {
        mebibytes: number(text, "RealMemory")?.saturating_sub(kept("MemSpecLimit")),
        cores: cores.map_or(u64::MAX, |cores| cores.saturating_sub(kept("CoreSpecCount"))),
        cpus: number(text, "CPUEfctv").or(number(text, "CPUTot")).unwrap_or(u64::MAX),
        threads_per_core: number(text, "CPUTot")
            .zip(cores)
            .map_or(1, |(cpus, cores)| threads_per_core(cpus, cores)),
        sockets: number(text, "Sockets").unwrap_or(u64::MAX),
    })
}

fn threads_per_core(cpus: u64, cores: u64) -> u64 {
    (cpus / cores.max(1)).max(1)
}

/// The GPUs in a node's `Gres`, which reads like `gpu:4` or `gpu:a100:4(S:0,1),nvme:1`.
fn gpus_of(node: &str) -> Option<u32> {
    let kinds = field(node, "Gres")?.split(',').filter(|kind| kind.starts_with("gpu:"));
    let count_of = |kind: &str| kind.split('(').next()?.rsplit(':').next()?.parse::<u32>().ok();
    kinds.filter_map(count_of).reduce(u32::saturating_add).filter(|&gpus| gpus > 0)
}

/// The value after `key=` or `key = `.
fn field<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let mut words = text.split_whitespace();
    let word = words.find(|word| word.split('=').next() == Some(key))?;
    word.split_once('=').map(|(_, value)| value).or_else(|| words.nth(1))
}

fn number(text: &str, key: &str) -> Option<u64> {
    field(text, key)?.parse().ok()
}
