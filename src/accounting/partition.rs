//! What a job can have on a node of one of Slurm's partitions.

use super::asking::{Silence, output_of};
use crate::{
    error::Error,
    flag::{CORES, PARTITION, RAM},
    grid::description::validate_partition,
    memory::Budget,
    message::message,
    warning::Risk,
};

/// The nodes of a Slurm partition, as far as a job can use them. Where they differ, these are the
/// least figures of any.
///
/// ```no_run
/// use fftfit::{Planner, accounting::Partition};
///
/// let compute = Partition::ask("compute")?;
/// let planner = Planner::new().real(true).arrays(25).cores(compute.cores()).partition("compute");
/// println!("{}", planner.check(&[2048; 3], compute.budget())?);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Partition {
    name: String,
    mebibytes: u64,
    cores: u32,
    risks: Vec<Risk>,
}

/// One kind of node.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Node {
    mebibytes: u64,
    cores: u64,
    /// Slurm counts each hardware thread as a CPU.
    cpus: u64,
}

impl Partition {
    /// Asks `sinfo` and `scontrol` about the partition with this `name`.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for a name that no partition can have, and [`Error::Scheduler`] if
    /// Slurm is not here or has no such partition.
    pub fn ask(name: &str) -> Result<Self, Error> {
        validate_partition(name)?;
        let listing = match output_of("sinfo", &["-h", "-e", "-p", name, "-o", "%m %c %z"]) {
            Ok(listing) => String::from_utf8_lossy(&listing).into_owned(),
            Err(silence) => {
                let cause = match silence {
                    Silence::Missing => "is not on the PATH".into(),
                    Silence::Failed { message, .. } => format!("failed ({message})"),
                };
                return Err(Error::scheduler(message!(
                    "{PARTITION} asks Slurm's sinfo, which {cause}; run fftfit on a login node, or give {RAM} and {CORES}"
                )));
            }
        };
        let mut nodes: Vec<_> = listing.lines().filter_map(listed_node).collect();
        if nodes.is_empty() {
            return Err(Error::scheduler(format!(
                "Slurm has no partition {name} with any nodes; `sinfo --summarize` lists the partitions"
            )));
        }
        let differ = listing.contains('+') || nodes.iter().any(|node| *node != nodes[0]);
        let mut risks =
            Vec::from_iter(differ.then(|| Risk::PartitionDiffers { partition: name.into() }));
        if apply_limits(name, &mut nodes).is_none() {
            risks.push(Risk::PartitionLimitsUnknown { partition: name.into() });
        }
        let least = |of: fn(&Node) -> u64| nodes.iter().map(of).fold(u64::MAX, u64::min);
        let cores = least(|node| node.cores).clamp(1, u32::MAX.into()) as u32;
        Ok(Self { name: name.into(), mebibytes: least(|node| node.mebibytes), cores, risks })
    }

    /// The memory that a job can have on a node. Plans pass on its warnings about the partition.
    pub fn budget(&self) -> Budget {
        let source = format!("what a job can have in partition {}", self.name);
        Budget::from(self.mebibytes.saturating_mul(1 << 20))
            .with_source(source)
            .with_warnings(&self.risks)
    }

    /// The cores of a node. A core with two hardware threads counts once.
    pub fn cores(&self) -> u32 {
        self.cores
    }
}

/// A line of `sinfo` such as `245000 256 2:64:2`: the memory, the CPUs, and the sockets with the cores
/// of each and the threads of each of those. A figure that ends in `+` is the least of several.
fn listed_node(line: &str) -> Option<Node> {
    let numbers = line.split([' ', ':']).filter(|word| !word.is_empty());
    let numbers: Option<Vec<u64>> =
        numbers.map(|word| word.trim_end_matches('+').parse().ok()).collect();
    let [mebibytes, cpus, sockets, cores, _threads] = numbers?[..] else { return None };
    Some(Node { mebibytes, cores: sockets.saturating_mul(cores).min(cpus), cpus })
}

/// Lowers the `nodes` by what Slurm keeps of them for itself, and by the limits of the partition.
fn apply_limits(name: &str, nodes: &mut Vec<Node>) -> Option<()> {
    let show = |what: &[&str]| {
        let text = output_of("scontrol", &[&["show"], what].concat()).ok()?;
        Some(String::from_utf8_lossy(&text).into_owned())
    };
    let partition = show(&["partition", name])?;
    // The cluster's limits hold where the partition has none of its own.
    let limits = |text: &str| {
        ["MaxMemPerNode", "MaxMemPerCPU"].map(|key| number(text, key).filter(|&most| most > 0))
    };
    let [on_a_node, on_a_cpu] = match limits(&partition) {
        [None, None] => limits(&show(&["config"]).unwrap_or_default()),
        own => own,
    };
    let is_a_list = |list: &&str| {
        list.starts_with(|c: char| c.is_ascii_alphanumeric())
            && list.chars().all(|c| c.is_ascii_alphanumeric() || "[],-_.".contains(c))
    };
    let details =
        field(&partition, "Nodes").filter(is_a_list).and_then(|list| show(&["node", list]));
    nodes.extend(details.iter().flat_map(|text| text.split("NodeName=")).filter_map(detailed_node));
    for node in nodes {
        let limits = [on_a_node, on_a_cpu.map(|most| most.saturating_mul(node.cpus))];
        node.mebibytes = limits.into_iter().flatten().fold(node.mebibytes, u64::min);
    }
    details.map(drop)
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
        cpus: number(text, "CPUTot").unwrap_or(u64::MAX),
    })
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
