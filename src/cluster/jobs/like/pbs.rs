//! Reads the size of a job from a script's `#PBS` lines, and edits those lines to ask for a new job.
//!
//! PBS Pro and OpenPBS write a job as `select=2:ncpus=64:mpiprocs=64`, and Torque as `nodes=2:ppn=64`. Either
//! is a list of chunks, with `+` between them.

use super::{
    counts::{
        self,
        Count::{Cpus, Gpus, Nodes, Ranks, RanksPerNode},
        Counts,
    },
    directives::added,
    options::{Argument, check},
    tables::{CHUNK_RESOURCES, JOB_RESOURCES, Role, look_up},
    words::{Edit, Refusal, Word},
};
use crate::{cluster::jobs::job::Job, text::join};

/// The name and the value of a `resource`. The value may be empty.
fn parts(resource: Word<'_>) -> (Word<'_>, Word<'_>) {
    resource.assignment().unwrap_or((resource, resource.part(&resource.text[..0])))
}

/// The name and the value of each resource after a `-l`.
fn resources<'a>(options: &[Argument<'a>]) -> impl Iterator<Item = (Word<'a>, Word<'a>)> {
    let lists = options.iter().filter(|option| option.name == "l");
    lists.flat_map(|list| list.value.split(",")).map(parts)
}

/// The name and the value of the first `select` or `nodes`, which is the one that qsub takes.
fn size<'a>(options: &[Argument<'a>]) -> Option<(Word<'a>, Word<'a>)> {
    resources(options).find(|(name, _)| ["select", "nodes"].contains(&name.text))
}

fn chunks<'a>(options: &[Argument<'a>]) -> impl Iterator<Item = Word<'a>> {
    size(options).into_iter().flat_map(|(_, chunks)| chunks.unquoted().split("+"))
}

/// Torque's `nodes`, if the `options` ask in that form.
pub(super) fn torque<'a>(options: &[Argument<'a>]) -> Option<Word<'a>> {
    size(options).map(|(form, _)| form).filter(|form| form.text == "nodes")
}

/// The numbers of nodes, ranks, CPUs and GPUs that the `options` ask for.
pub(super) fn counts(options: &[Argument]) -> Result<Counts, Refusal> {
    for (name, value) in resources(options) {
        let role = check(look_up(JOB_RESOURCES, name.text), name, value)?;
        if role == Role::Replaced && !name.text.ends_with("mem") && size(options).is_none() {
            return name.refused(
                "it does not give the number of nodes; ask with select= or nodes= instead",
            );
        }
    }
    let mut all = Counts::new();
    for chunk in chunks(options) {
        let one = counts_of_a_chunk(chunk, torque(options).is_some())?;
        if all.is_empty() {
            all = one;
            continue;
        }
        // A later chunk must have one rank fewer per node than the first, as when the ranks do not divide evenly.
        if all.get(&RanksPerNode).is_none_or(|first| one.get(&RanksPerNode) != Some(&(first - 1))) {
            return chunk.refused("the job has several sizes; ask for one kind of chunk");
        }
        for (count, more) in one.iter().filter(|(count, _)| matches!(count, Nodes | Ranks)) {
            all.entry(*count).and_modify(|sum| *sum = sum.saturating_add(*more));
        }
    }
    Ok(all)
}

fn counts_of_a_chunk(chunk: Word, is_for_torque: bool) -> Result<Counts, Refusal> {
    let nodes = chunk.name().number();
    let (mut counts, mut cpus) = (Counts::from([(Nodes, nodes.unwrap_or(1))]), None);
    for (name, value) in chunk.split(":").skip(nodes.is_some().into()).map(parts) {
        // Torque has the properties of its nodes after their count, as in `nodes=2:ppn=8:infiniband`.
        if is_for_torque && nodes.is_some() && value.text.is_empty() {
            continue;
        }
        match check(look_up(CHUNK_RESOURCES, name.text), name, value)? {
            Role::Resized(count) => counts.extend(value.number().map(|number| (count, number))),
            _ if name.text == "ncpus" => cpus = value.number(),
            _ => {}
        }
    }
    if let (Some(cpus), Some(&ranks)) = (cpus, counts.get(&RanksPerNode)) {
        counts.entry(Cpus).or_insert((cpus / ranks).max(1));
    }
    counts::complete(&mut counts);
    Ok(counts)
}

/// Whether `resource` is a size that the new `job` replaces. A GPU job keeps the old request for main memory.
fn is_a_size(table: &[(Role, &str)], resource: Word, job: &Job) -> bool {
    let name = resource.name().text;
    matches!(look_up(table, name), Some(Role::Replaced | Role::Resized(_)))
        && !(job.grid().is_on_gpu() && name.ends_with("mem"))
}

/// The `select` or `nodes` for a `job`, with those resources of the old chunks that do not set its size.
fn new_size(options: &[Argument], job: &Job) -> Result<String, Refusal> {
    let mut fields: Vec<_> = chunks(options).take(1).flat_map(|chunk| chunk.split(":")).collect();
    let mut names =
        resources(options).map(|(name, _)| name).chain(fields.iter().map(|it| it.name()));
    if let Some(gpus) = names.find(|name| name.text.ends_with("gpus") && !job.grid().is_on_gpu()) {
        return gpus.refused(Gpus.is_missing());
    }
    fields.retain(|&field| field.number().is_none() && !is_a_size(CHUNK_RESOURCES, field, job));
    let kept: Vec<_> = fields.iter().map(|field| field.text).collect();
    match torque(options) {
        Some(form) if job.cpus_per_task() > 1 => form
            .refused("it cannot give a rank several CPUs; ask with select=, or give --threads 1"),
        Some(_) => Ok(job.torque_resources(&kept)),
        None => Ok(format!("select={}", job.pbs_chunks(&kept))),
    }
}

/// The edits that make the `options` ask for `job`. Resources that do not set the size, such as `walltime`, stay.
pub(super) fn edits(lines: &[Word], options: &[Argument], job: &Job) -> Result<Vec<Edit>, Refusal> {
    let mut size = Some(new_size(options, job)?);
    let (mut edits, mut last_size) = (Vec::new(), None);
    for list in options.iter().filter(|option| option.name == "l") {
        let mut new = Vec::new();
        for resource in list.value.split(",") {
            match resource.name().text {
                _ if is_a_size(JOB_RESOURCES, resource, job) => {
                    new.extend(size.take());
                    last_size = Some(resource);
                }
                "mem" => {
                    return resource
                        .refused("it is for all the old nodes together; write pmem= in its place");
                }
                // `pack` would put every chunk on one host.
                "place" => new.push(resource.text.replace("pack", job.pbs_place())),
                _ => new.push(resource.text.into()),
            }
        }
        edits.push(if new.is_empty() {
            list.removal.clone()
        } else {
            list.value.replaced_by(join(new, ","))
        });
    }
    let mut missing = Vec::from_iter(size.map(|size| format!("-l {size}")));
    if torque(options).is_none() && !resources(options).any(|(name, _)| name.text == "place") {
        missing.push(format!("-l place={}", job.pbs_place()));
    }
    if let Some(queue) = &job.grid().description().cluster().partition {
        match options.iter().find(|option| option.name == "q") {
            Some(old) => edits.push(old.value.replaced_by(queue)),
            None => missing.push(format!("-q {queue}")),
        }
    }
    edits.push(added(lines, last_size, &missing));
    Ok(edits)
}
