//! The `#PBS` lines of a script.

use super::{
    counts::Counts,
    words::{Edit, Fault, Word, added},
};
use crate::{cluster::jobs::job::Job, text::join};

/// The resources that size a job, whether in a chunk of `select` or, in the older way, for the whole job.
const SIZES: [&str; 12] = [
    "select",
    "nodes",
    "ppn",
    "procs",
    "ncpus",
    "mpiprocs",
    "ompthreads",
    "ngpus",
    "mem",
    "pmem",
    "vmem",
    "pvmem",
];

/// The value of an option, such as the list of resources after `-l`.
struct PbsOption<'a> {
    value: Word<'a>,
    /// The word before the option.
    before: Word<'a>,
}

fn options<'a>(directives: &[Vec<Word<'a>>], flag: &str) -> Vec<PbsOption<'a>> {
    let mut options = Vec::new();
    for words in directives {
        for (index, word) in words.iter().enumerate().skip(1) {
            let value = match word.text.strip_prefix(flag) {
                Some("") => words.get(index + 1).copied(),
                attached => attached.map(|value| word.part(value)),
            };
            options.extend(value.map(|value| PbsOption { value, before: words[index - 1] }));
        }
    }
    options
}

/// The value of the resource with this `name`, if the `directives` ask for it.
fn resource<'a>(directives: &[Vec<Word<'a>>], name: &str) -> Option<Word<'a>> {
    let lists = options(directives, "-l").into_iter();
    lists.filter_map(|list| value_among(list.value.unquoted().split(','), name)).next_back()
}

fn value_among<'a>(resources: impl Iterator<Item = Word<'a>>, name: &str) -> Option<Word<'a>> {
    resources.filter_map(Word::assignment).find(|(found, _)| *found == name).map(|(_, value)| value)
}

/// Whether a `resource` is one that the `job` has its own figure for. The main memory beside a card is not.
fn is_a_size(resource: Word, job: &Job) -> bool {
    let name = resource.assignment().map_or("", |(name, _)| name);
    SIZES.contains(&name) && !(job.grid().is_on_gpu() && name.ends_with("mem"))
}

/// Whether the `directives` have `nodes=2:ppn=64` in place of a `select`.
pub(super) fn is_in_torques_words(directives: &[Vec<Word>]) -> bool {
    resource(directives, "nodes").is_some()
}

/// The job that the `directives` ask for. PBS calls what one node is asked for a chunk.
pub(super) fn counts(directives: &[Vec<Word>]) -> Result<Counts, Fault> {
    let Some(select) = resource(directives, "select").or(resource(directives, "nodes")) else {
        return Ok(Counts::default());
    };
    let mut counts = Counts { nodes: Some(0), ranks: Some(0), ..Counts::default() };
    for chunk in select.split('+') {
        let number_of = |name| value_among(chunk.split(':'), name).and_then(Word::number);
        let chunks = chunk.split(':').next().and_then(Word::number).unwrap_or(1);
        let ranks = number_of("mpiprocs").or(number_of("ppn"));
        // Ranks that do not divide by their nodes are asked for as two kinds of chunk, one rank apart.
        let is_alike = counts.ranks_per_node.is_none_or(|first| ranks == Some(first - 1));
        if !is_alike || chunk.start > select.start && ranks.is_none() {
            return Err(chunk
                .fault("its chunks differ, so it has several sizes; ask for one kind of chunk"));
        }
        counts.nodes = counts.nodes.map(|nodes| nodes.saturating_add(chunks));
        counts.ranks = counts
            .ranks
            .zip(ranks)
            .map(|(all, each)| all.saturating_add(each.saturating_mul(chunks)));
        counts.ranks_per_node = counts.ranks_per_node.or(ranks);
        counts.cpus = number_of("ompthreads");
    }
    Ok(counts)
}

/// The edits after which the `directives` ask for `job`, and for all that they asked for besides its size.
pub(super) fn edits(directives: &[Vec<Word>], job: &Job) -> Result<Vec<Edit>, Fault> {
    let mut select =
        Some(format!("select={}", job.pbs_chunks(&kept_in_each_chunk(directives, job)?)));
    let mut edits = Vec::new();
    let mut last_size = None;
    for PbsOption { value, before } in options(directives, "-l") {
        let list = value.unquoted();
        if !list.split(',').any(|resource| is_a_size(resource, job)) {
            continue;
        }
        let kept_or_ours = |resource: Word| {
            if is_a_size(resource, job) { select.take() } else { Some(resource.text.into()) }
        };
        let new = join(list.split(',').filter_map(kept_or_ours), ",");
        edits.push(if new.is_empty() {
            (before.end()..value.end(), new)
        } else {
            list.replaced_by(new)
        });
        last_size = Some(value.start);
    }
    let mut missing = Vec::from_iter(select.map(|select| format!("-l {select}")));
    missing.extend(
        resource(directives, "place").is_none().then(|| format!("-l place={}", job.pbs_place())),
    );
    if let Some(queue) = &job.grid().description().cluster().partition {
        match options(directives, "-q").pop() {
            Some(old) => edits.push(old.value.replaced_by(queue)),
            None => missing.push(format!("-q {queue}")),
        }
    }
    edits.push(added(directives, last_size, &missing));
    Ok(edits)
}

/// The resources of the old chunks that are no sizes, such as `model=rome`.
fn kept_in_each_chunk<'a>(directives: &[Vec<Word<'a>>], job: &Job) -> Result<Vec<&'a str>, Fault> {
    let select = resource(directives, "select").or(resource(directives, "nodes"));
    let cards =
        resource(directives, "ngpus").or(select.filter(|select| select.text.contains("gpus=")));
    if let Some(cards) = cards.filter(|_| !job.grid().is_on_gpu()) {
        return Err(cards.fault(
            "it asks for cards, and the new job is for main memory; add --gpu, or leave that out",
        ));
    }
    let mut kept = Vec::new();
    let parts =
        select.into_iter().flat_map(|select| select.split('+')).flat_map(|chunk| chunk.split(':'));
    for part in parts.filter(|&part| part.number().is_none() && !is_a_size(part, job)) {
        if part.assignment().is_none_or(|(name, _)| ["host", "vnode"].contains(&name)) {
            return Err(part.fault(
                "it names its nodes, and the new job may need others; ask with select=COUNT:...",
            ));
        }
        kept.extend((!kept.contains(&part.text)).then_some(part.text));
    }
    Ok(kept)
}
