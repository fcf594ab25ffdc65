//! Finds the launches of a job script that run on all of the job's ranks, and edits them for a new job.
//!
//! A *launch* is a command such as `mpirun -np 256 ./solver`, and its *counts* are its numbers of nodes, ranks, CPUs,
//! threads and GPUs. A *small* launch starts one rank, or one on each node, and is left as it is.

use std::collections::BTreeMap;

use super::{
    counts::{
        self,
        Count::{self, Cpus, Ranks, RanksPerNode, Threads},
        Counts,
    },
    launch::Launch,
    shell::SimpleCommand,
    variables::{Product, Variables},
    words::{Edit, Refusal, Word},
};
use crate::cluster::jobs::job::Job;

const SIDE_BY_SIDE: &str = "it may run at the same time as another launch, and fftfit sizes a job for only \
                            one; run them in turn, without &";
const AMBIGUOUS: &str = "fftfit cannot tell whether it is on all of the job's ranks; state the solver's ranks in \
                         the directives, and start serial programs without a launcher";
const INHERITS_RANKS: &str = "without -n, it takes all of the job's ranks and ignores `--ntasks-per-node`; add \
                              -n $SLURM_JOB_NUM_NODES if it is not the solver's, and remove that option if it \
                              is";
const COMPUTED: &str = "fftfit cannot follow how the script computes this count; where the launch uses it, \
                        write the number that it was in the old job";

/// The launches on all of a job's ranks.
pub(super) struct Launches<'a> {
    pub(super) all: Vec<Launch<'a>>,
    /// Every count that must match the new job, with the expression that gives it in the script.
    counts: Vec<(Count, Product<'a>)>,
    /// The CPU counts of the small launches. They are not edited, so a node of the new job must have that many CPUs.
    cpus_of_steps: Vec<Word<'a>>,
}

impl<'a> Launches<'a> {
    /// Finds the launches among the `commands` of the `old` job, and adds to `old` any counts that only they
    /// give.
    pub(super) fn read(
        commands: &[SimpleCommand<'a>],
        variables: &Variables<'a>,
        old: &mut Counts,
    ) -> Result<Self, Refusal> {
        let mut all = sequential_launches(commands, variables)?;
        // If the old job has one rank per node, a small launch cannot be told from the solver's, so none is set aside.
        let has_one_per_node = old.get(&RanksPerNode).or(old.get(&Ranks)) == Some(&1);
        let small: Vec<_> =
            all.extract_if(.., |launch| !has_one_per_node && launch.is_small(variables)).collect();
        if let Some(step) = small.iter().find(|step| step.is_by("srun") && !step.has(Ranks)) {
            return step.launcher.refused(INHERITS_RANKS);
        }
        let cpus =
            small.into_iter().flat_map(|step| step.counts).filter(|(count, _)| *count == Cpus);
        let cpus_of_steps = cpus.map(|(_, word)| variables.resolved(word)).collect();
        for launch in all.iter().filter(|_| all.len() > 1) {
            let may_differ =
                !old.contains_key(&Ranks) && launch.sets_its_ranks() != all[0].sets_its_ranks();
            if may_differ || launch.is_small(variables) {
                return launch.launcher.refused(AMBIGUOUS);
            }
        }
        let mut stated: Vec<_> = all.iter().flat_map(|launch| launch.counts.clone()).collect();
        if all.is_empty() {
            let threads = variables.in_force("OMP_NUM_THREADS", None);
            stated.extend(threads.into_iter().map(|value| (Threads, value)));
        }
        let mut counts = Vec::new();
        for (count, word) in stated {
            let Some(product) = variables.product(word) else { return word.refused(COMPUTED) };
            reconcile(old, count, &product)?;
            counts.push((count, product));
        }
        Ok(Self { all, counts, cpus_of_steps })
    }

    /// The launches of the solver, as opposed to those of a utility such as `hostname`.
    pub(super) fn solvers(&self) -> impl Iterator<Item = &Launch<'a>> {
        self.all.iter().filter(|launch| !launch.is_a_utility())
    }

    /// The arguments of the solver.
    pub(super) fn arguments(&self) -> impl Iterator<Item = &Word<'a>> {
        self.solvers().flat_map(|launch| &launch.arguments)
    }

    /// The edits that make the launches start the ranks of `job`.
    pub(super) fn edits(&self, job: &Job) -> Result<Vec<Edit>, Refusal> {
        let new = counts::of(job);
        let most = job.cpus_per_task().saturating_mul(job.ranks() / job.nodes());
        if let Some(cpus) = self.cpus_of_steps.iter().find(|cpus| cpus.number() > Some(most)) {
            return cpus.refused(format!("the new job has only {most} CPUs on a node; lower it"));
        }
        let (mut changed, mut edits) = (BTreeMap::new(), Vec::new());
        for (count, product @ Product { source, .. }) in &self.counts {
            let Some(&wanted) = new.get(count) else { return source.refused(count.is_missing()) };
            // An expression such as nodes × ranks per node gives too many ranks if some node of the new job is not
            // full. It is then replaced by a number.
            let is_off = product.follows(*count) && product.value(&new, &changed) != Some(wanted);
            if source.number().is_some() || is_off {
                edits.push(source.replaced_by(changed.entry(source.start).or_insert(wanted)));
            }
        }
        for (count, product) in &self.counts {
            if product.value(&new, &changed) != new.get(count).copied() {
                return product.source.refused(COMPUTED);
            }
        }
        for launch in &self.all {
            // Given only the ranks per node, a launcher fills every node, so ranks that do not divide evenly need `-n`
            // too. `aprun` always needs `-n`, and without `-N` it packs the ranks onto the first nodes.
            let is_uneven = !job.ranks().is_multiple_of(job.nodes());
            let needed = [
                (Ranks, "-n", launch.has(RanksPerNode) && is_uneven || launch.is_by("aprun")),
                (RanksPerNode, "-N", launch.is_by("aprun") && job.names_its_nodes()),
            ];
            for (count, flag, _) in
                needed.iter().filter(|(count, _, is)| *is && !launch.has(*count))
            {
                if !launch.is_spelled_out {
                    return launch.launcher.refused(format!(
                        "it needs a {flag} for the new job; give it the old job's"
                    ));
                }
                let end = launch.launcher.end();
                edits.push((end..end, format!(" {flag} {}", new[count])));
            }
        }
        Ok(edits)
    }
}

/// All the launches among `commands`. It is an error if two of them may run at the same time.
fn sequential_launches<'a>(
    commands: &[SimpleCommand<'a>],
    variables: &Variables<'a>,
) -> Result<Vec<Launch<'a>>, Refusal> {
    let has_background = commands.iter().any(|command| command.is_in_background);
    let (mut launches, mut is_running) = (Vec::new(), false);
    for command in commands {
        is_running &= !matches!(command.words[..], [word] if word.text == "wait");
        let Some(launch) = Launch::read(command, variables)? else { continue };
        if is_running || command.is_nested && has_background {
            return launch.launcher.refused(SIDE_BY_SIDE);
        }
        is_running = command.is_in_background;
        launches.push(launch);
    }
    Ok(launches)
}

/// Records a launch's `product` as this `count` of the `old` job. It is an error if the job already has another
/// value.
fn reconcile(old: &mut Counts, count: Count, product: &Product) -> Result<(), Refusal> {
    // A rank has one CPU unless the script asks for more.
    let default = (product.follows(Cpus) && !old.contains_key(&Cpus)).then_some(1);
    let Some(number) = product.value(old, &BTreeMap::new()).or(default) else {
        return if product.follows(count) { Ok(()) } else { product.source.refused(COMPUTED) };
    };
    // A launch may use fewer CPUs than the job has for it.
    if let Some(known) = old.insert(count, number).filter(|&known| known != number && count != Cpus)
    {
        let remedy = match count {
            Threads => "set OMP_NUM_THREADS once for all launches",
            _ => {
                "if this launch is the solver's, make the directives ask for just its nodes, ranks and threads; \
                  if not, move it to a job of its own"
            }
        };
        let name = count.name();
        return product
            .source
            .refused(format!("it gives {number} {name}, but the job has {known}; {remedy}"));
    }
    counts::complete(old);
    Ok(())
}
