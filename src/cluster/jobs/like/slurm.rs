//! The `#SBATCH` lines of a script.

use super::{
    counts::{Count, Counts},
    words::{Edit, Fault, Word, added},
};
use crate::cluster::jobs::job::Job;

/// The long names of the options that fftfit must know. Slurm also takes any start of a name that is no other's.
const NAMES: [&str; 19] = [
    "nodes",
    "ntasks",
    "ntasks-per-node",
    "ntasks-per-socket",
    "ntasks-per-core",
    "cpus-per-task",
    "mincpus",
    "mem",
    "mem-per-cpu",
    "mem-per-gpu",
    "partition",
    "nodelist",
    "nodefile",
    "gres",
    "gpus",
    "gpus-per-node",
    "gpus-per-task",
    "hint",
    "threads-per-core",
];

const SHORT_NAMES: [(&str, &str); 7] = [
    ("-N", "nodes"),
    ("-n", "ntasks"),
    ("-c", "cpus-per-task"),
    ("-p", "partition"),
    ("-w", "nodelist"),
    ("-F", "nodefile"),
    ("-G", "gpus"),
];

/// An option that fftfit knows, in a directive or after `srun`.
pub(super) struct SlurmOption<'a> {
    /// Its long name, however it was spelt.
    pub(super) name: &'static str,
    pub(super) value: Word<'a>,
    /// How many words it takes.
    pub(super) length: usize,
}

impl<'a> SlurmOption<'a> {
    /// The option that some `words` start with, as in `-n 4`, `-n4`, `--ntasks 4` or `--ntasks=4`.
    pub(super) fn at_the_start_of(words: &[Word<'a>]) -> Option<Self> {
        let first = *words.first()?;
        let (name, attached) = match first.text.strip_prefix("--") {
            Some(long) => {
                let (typed, attached) = long.split_once('=').unwrap_or((long, ""));
                (long_name(typed)?, attached)
            }
            None => SHORT_NAMES
                .iter()
                .find_map(|(short, long)| Some((*long, first.text.strip_prefix(short)?)))?,
        };
        if attached.is_empty() {
            return Some(Self { name, value: words.get(1)?.unquoted(), length: 2 });
        }
        Some(Self { name, value: first.part(attached).unquoted(), length: 1 })
    }

    pub(super) fn count(&self) -> Option<Count> {
        match self.name {
            "nodes" => Some(Count::Nodes),
            "ntasks" => Some(Count::Ranks),
            "ntasks-per-node" => Some(Count::RanksPerNode),
            "cpus-per-task" => Some(Count::Cpus),
            _ => None,
        }
    }

    /// The part of its value that is about cards, such as `gpu:a100:4` in a `--gres`.
    pub(super) fn cards(&self) -> Option<Word<'a>> {
        match self.name {
            "gres" => self.value.split(',').find(|resource| resource.text.starts_with("gpu")),
            name => name.starts_with("gpus").then_some(self.value),
        }
    }
}

fn long_name(typed: &str) -> Option<&'static str> {
    let typed = if typed == "tasks-per-node" { "ntasks-per-node" } else { typed };
    let starting: Vec<_> = NAMES.into_iter().filter(|name| name.starts_with(typed)).collect();
    NAMES
        .into_iter()
        .find(|name| *name == typed)
        .or((starting.len() == 1 && typed.len() > 3).then(|| starting[0]))
}

/// Each option that fftfit knows, with the word before it and its own last word.
fn options<'a>(directives: &[Vec<Word<'a>>]) -> Vec<(SlurmOption<'a>, [Word<'a>; 2])> {
    let mut options = Vec::new();
    for words in directives {
        for index in 1..words.len() {
            if let Some(option) = SlurmOption::at_the_start_of(&words[index..]) {
                let around = [words[index - 1], words[index + option.length - 1]];
                options.push((option, around));
            }
        }
    }
    options
}

pub(super) fn partition<'a>(directives: &[Vec<Word<'a>>]) -> Option<&'a str> {
    options(directives)
        .into_iter()
        .rfind(|(option, _)| option.name == "partition")
        .map(|(option, _)| option.value.text)
}

/// The job that the `directives` ask for.
pub(super) fn counts(directives: &[Vec<Word>]) -> Result<Counts, Fault> {
    if let Some(word) =
        directives.iter().flatten().find(|word| ["hetjob", "packjob", ":"].contains(&word.text))
    {
        return Err(word
            .fault("a heterogeneous job has several sizes; give the solver a script of its own"));
    }
    let mut counts = Counts::default();
    for (option, _) in options(directives) {
        if matches!(option.name, "nodelist" | "nodefile") {
            return Err(option
                .value
                .fault("it names its nodes, and the new job may need others; leave that out"));
        }
        if let Some(count) = option.count() {
            *counts.entry(count) = option.value.number();
        }
    }
    Ok(counts)
}

/// The edits after which the `directives` ask for `job`. An option that both have keeps its place and spelling.
pub(super) fn edits(directives: &[Vec<Word>], job: &Job) -> Result<Vec<Edit>, Fault> {
    let ours = job.sbatch_options();
    let our_value =
        |name: &str| ours.iter().find_map(|option| option.strip_prefix(&format!("--{name}=")));
    let is_on_gpu = job.grid().is_on_gpu();
    let mut edits = Vec::new();
    // The names of our options that the script has no need of, since it has its own word for them.
    let mut settled = Vec::new();
    let mut last_size = None;
    for (option, [before, last]) in options(directives) {
        let SlurmOption { name, value, .. } = option;
        if let Some(cards) = option.cards() {
            edits.extend(resized_cards(name, cards, job)?);
            settled.push("gpus-per-node");
            continue;
        }
        match (name, our_value(name)) {
            ("hint" | "threads-per-core" | "ntasks-per-core", _) => settled.push("hint"),
            ("gres", _) | ("partition", None) => {}
            // The main memory of a job for cards is the user's to judge.
            _ if is_on_gpu && name.starts_with("mem") => {}
            (_, Some(new)) => {
                edits.push(value.replaced_by(new));
                settled.push(name);
            }
            // The script may well read this one's variable.
            ("cpus-per-task", None) => edits.push(value.replaced_by(job.cpus_per_task())),
            (_, None) => edits.push((before.end()..last.end(), String::new())),
        }
        last_size = Some(value.start);
    }
    let is_missing =
        |option: &&String| !settled.iter().any(|name| option.starts_with(&format!("--{name}=")));
    let missing: Vec<_> = ours.iter().filter(is_missing).cloned().collect();
    edits.push(added(directives, last_size, &missing));
    Ok(edits)
}

/// The edit of the count in some `cards` such as `gpu:a100:4`, which keeps their type.
fn resized_cards(name: &str, cards: Word, job: &Job) -> Result<Option<Edit>, Fault> {
    if !job.grid().is_on_gpu() {
        return Err(cards.fault(
            "it asks for cards, and the new job is for main memory; add --gpu, or leave that out",
        ));
    }
    let wanted = if name == "gpus" { job.ranks() } else { job.ranks_per_node() };
    let count = cards.split(':').last().filter(|count| count.number().is_some());
    Ok(match (name, count) {
        ("gpus-per-task", _) => None,
        (_, Some(count)) => Some(count.replaced_by(wanted)),
        (_, None) => Some(cards.followed_by(format!(":{wanted}"))),
    })
}
