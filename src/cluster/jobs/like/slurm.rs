//! Reads the size of a job from a script's `#SBATCH` lines, and edits those lines to ask for a new job.

use super::{
    counts::{
        self,
        Count::{Cpus, Nodes, Ranks, RanksPerNode},
        Counts,
    },
    directives::added,
    options::Argument,
    tables::Role,
    words::{Edit, Refusal, Word},
};
use crate::cluster::jobs::job::Job;

/// The numbers of nodes, ranks, CPUs and GPUs that the `options` ask for.
pub(super) fn counts(options: &[Argument]) -> Counts {
    let stated = options.iter().flat_map(|option| &option.counts);
    let mut counts: Counts =
        stated.filter_map(|(count, word)| Some((*count, word.number()?))).collect();
    // With no count of tasks, `--cpus-per-task` is for one task on each node.
    let has = |count| counts.contains_key(&count);
    if has(Cpus) && !has(Ranks) && !has(RanksPerNode) {
        counts.insert(Ranks, *counts.get(&Nodes).unwrap_or(&1));
    }
    counts::complete(&mut counts);
    counts
}

/// The edits that make the `options` ask for `job`. An option that stays keeps its place and its spelling.
pub(super) fn edits(lines: &[Word], options: &[Argument], job: &Job) -> Result<Vec<Edit>, Refusal> {
    let (new, ours) = (counts::of(job), job.sbatch_options());
    let our_value =
        |name: &str| ours.iter().find_map(|ours| ours.strip_prefix(&format!("--{name}=")));
    let mut edits = Vec::new();
    // The options that the script has, by name or in an equivalent form. The others in `ours` are added below.
    let mut present = Vec::new();
    let mut last_size = None;
    for option in options {
        let Argument { name, value, .. } = *option;
        present.push(name);
        match (option.role, &option.counts[..], our_value(name)) {
            (_, [_, (_, word), ..], _) => return word.refused("ask for one kind of GPU"),
            (_, &[(count, word)], _) if count.is_of_gpus() => {
                edits.push(word.replaced_by(match new.get(&count) {
                    None if word.is_zero() => continue,
                    None => return word.refused(count.is_missing()),
                    Some(gpus) if word.text.parse::<u32>().is_ok() => gpus.to_string(),
                    // `--gres=gpu` has no count.
                    Some(gpus) => format!("{}:{gpus}", word.text),
                }));
                present.push("gpus-per-node");
            }
            // `--mem=0` is all of a node's memory. fftfit does not know the main memory of a GPU job.
            _ if name == "mem" && value.is_zero() => present.push("mem-per-cpu"),
            _ if name.starts_with("mem") && job.grid().is_on_gpu() => {}
            (Role::Harmless, _, Some(ours)) if name == "partition" => {
                edits.push(value.replaced_by(ours))
            }
            (Role::Resized(_) | Role::Replaced, _, Some(ours)) => {
                edits.push(value.replaced_by(ours))
            }
            // It stays even if the new job does not need it, since the script may read `SLURM_CPUS_PER_TASK`.
            (Role::Resized(Cpus), ..) => edits.push(value.replaced_by(job.cpus_per_task())),
            (Role::Resized(_) | Role::Replaced, ..) => edits.push(option.removal.clone()),
            _ => {}
        }
        if matches!(option.role, Role::Resized(_) | Role::Replaced) {
            last_size = Some(value);
        }
    }
    let is_missing =
        |ours: &&String| !present.iter().any(|name| ours.starts_with(&format!("--{name}=")));
    edits.push(added(lines, last_size, &Vec::from_iter(ours.iter().filter(is_missing).cloned())));
    Ok(edits)
}
