//! All the commands of a script that start ranks, and how they must change to start another job.

use super::{
    counts::{Count, Counts},
    launch::Launch,
    words::{Edit, Fault, Word, commands},
};
use crate::cluster::jobs::job::Job;

const LAUNCHERS: [&str; 7] = ["srun", "mpirun", "mpiexec", "orterun", "prterun", "aprun", "ibrun"];

/// These commands only talk of a launcher.
const TALKERS: [&str; 7] = ["echo", "printf", "which", "type", "command", "module", "ls"];

const THREADS: &str = "OMP_NUM_THREADS";

/// All the launches of a script.
pub(super) struct Launches<'a> {
    launches: Vec<Launch<'a>>,
    /// The name and the value of each variable that the script sets.
    variables: Vec<(&'a str, Word<'a>)>,
    /// The counts after an `-np` that belongs to no launcher that fftfit knows.
    stray_counts: Vec<Word<'a>>,
    pub(super) resubmits: bool,
    pub(super) runs_fftfit: bool,
    is_for_pbs: bool,
}

impl<'a> Launches<'a> {
    pub(super) fn of(script: &'a str, is_for_pbs: bool) -> Result<Self, Fault> {
        let mut found = Self {
            launches: Vec::new(),
            variables: Vec::new(),
            stray_counts: Vec::new(),
            resubmits: false,
            runs_fftfit: false,
            is_for_pbs,
        };
        found.read(Word { text: script, start: 0 }, true)?;
        // If every launch is small, the old job was, and the only launch is the solver's.
        if found.launches.len() > 1 {
            found.launches.retain(|launch| !launch.is_a_small_step());
        }
        Ok(found)
    }

    fn read(&mut self, source: Word<'a>, looks_into_quotes: bool) -> Result<(), Fault> {
        for words in commands(source).into_iter().filter(|words| !TALKERS.contains(&words[0].text))
        {
            self.resubmits |= words.iter().any(|word| ["sbatch", "qsub"].contains(&word.text));
            self.runs_fftfit |= words.iter().any(|word| word.text.ends_with("fftfit"));
            self.variables.extend(words.iter().filter_map(|word| word.assignment()));
            // `setenv` and `-genv` give a variable its value in the next word.
            let pairs = || words.windows(2).map(|pair| (pair[0].text, pair[1].unquoted()));
            self.variables.extend(
                pairs().filter(|(name, value)| *name == THREADS && value.number().is_some()),
            );

            if let Some(index) = words.iter().position(|word| is_a_launcher(*word)) {
                self.launches.push(Launch::read(words[index], &words[index + 1..])?);
                continue;
            }
            self.stray_counts
                .extend(pairs().filter(|(flag, _)| *flag == "-np").map(|(_, count)| count));
            // A launch may stand in quotes, as in `run="mpirun -np 256"`.
            for word in words.iter().filter(|word| looks_into_quotes && word.text.contains(' ')) {
                let inside =
                    word.text.split_once(['"', '\'', '(', '`']).map_or("", |(_, inside)| inside);
                let inside = inside.trim_end_matches(['"', '\'', ')', '`']);
                if !inside.is_empty() {
                    self.read(word.part(inside), false)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn starts_the_job(&self) -> bool {
        !self.launches.is_empty()
    }

    fn values_of(&self, name: &str) -> impl Iterator<Item = Word<'a>> {
        self.variables.iter().filter(move |(found, _)| *found == name).map(|&(_, value)| value)
    }

    /// The old job. Where the directives have not `asked` for a count, the launches tell it. All must agree.
    pub(super) fn complete(&self, asked: Counts) -> Result<Counts, Fault> {
        let mut old = asked.completed();
        old.threads = self.values_of(THREADS).filter_map(Word::number).max();
        for &(count, value) in self.launches.iter().flat_map(|launch| &launch.counts) {
            let Some(number) = value.number() else { continue };
            let known = *old.entry(count).get_or_insert(number);
            // A rank may be given as many CPUs as it has threads, or all that the job has for it.
            let is_either = count == Count::Cpus && old.threads == Some(number)
                || count == Count::Threads && old.cpus == Some(number);
            if number != known && !is_either {
                let name = count.name();
                return Err(value.fault(format!(
                    "it has {number} {name}, but the job has {known}, so fftfit cannot tell what the new job should \
                     start; write {known} there if the program may take them all"
                )));
            }
            old = old.completed();
        }
        if let Some(stray) =
            self.stray_counts.iter().find(|count| count.number().is_none_or(|number| number > 1))
        {
            return Err(stray.fault(
                "fftfit does not know this launcher; start the program with srun or mpirun",
            ));
        }
        Ok(Counts { threads: old.threads.or(old.cpus), ..old })
    }

    /// The edits after which the launches start `job`, in place of the `old` one.
    pub(super) fn edits(&self, mut old: Counts, job: &Job) -> Result<Vec<Edit>, Fault> {
        let is_the_old_count =
            |value: &Word| value.number().is_none() || value.number() == old.threads;
        let threads =
            self.values_of(THREADS).filter(is_the_old_count).map(|value| (Count::Threads, value));
        let counts: Vec<_> =
            self.launches.iter().flat_map(|launch| launch.counts.clone()).chain(threads).collect();
        let mut edits = Vec::new();
        for (count, value) in counts {
            // A script may work out its ranks from its nodes, so only the threads are sure to stay as they were.
            let stays = matches!(count, Count::Threads | Count::Cpus)
                && *old.entry(count) == Some(count.of(job));
            if value.number().is_some() {
                edits.push(value.replaced_by(count.of(job)));
            } else if !self.follows_the_job(value, count) && !stays {
                return Err(value.fault(format!(
                    "the script works out its {} by itself; write the old job's number there{}",
                    count.name(),
                    self.word_for(count).map(|word| format!(", or {word}")).unwrap_or_default()
                )));
            }
        }
        for launch in &self.launches {
            if let Some(word) = launch.tied_to_a_node.first()
                && (word.text.starts_with('-') || old.ranks_per_node != Some(job.ranks_per_node()))
            {
                return Err(word.fault(
                    "it has an option that suits only the old job's nodes; leave that out",
                ));
            }
            // A count for each node would fill the last node too.
            let has_only_that = launch.value_of(Count::Ranks).is_none()
                && launch.value_of(Count::RanksPerNode).is_some();
            if has_only_that && !job.ranks().is_multiple_of(job.nodes()) {
                edits.push(launch.launcher.followed_by(format!(" -n {}", job.ranks())));
            }
        }
        Ok(edits)
    }

    /// How this script can ask its scheduler for a `count`, if it can.
    fn word_for(&self, count: Count) -> Option<String> {
        if self.is_for_pbs {
            return (count == Count::Ranks).then(|| "$(wc -l < $PBS_NODEFILE)".into());
        }
        Some(format!("${}", count.variables()[0]))
    }

    /// Whether a `value` is the scheduler's own figure for this `count`, or a variable that is only set to that.
    fn follows_the_job(&self, value: Word, count: Count) -> bool {
        // PBS lists a node in its file once for each rank.
        let counts_the_node_file = |value: Word| {
            let signs = ['$', '{', '}', '(', ')', '`', '"', '<', '|', ' '];
            let mut words: Vec<_> =
                value.text.split(signs).filter(|word| !["", "cat"].contains(word)).collect();
            words.sort_unstable();
            count == Count::Ranks && words == ["-l", "PBS_NODEFILE", "wc"]
        };
        let is_the_schedulers = |value: Word| {
            value.is_one_of(count.variables()) && !(self.is_for_pbs && value.text.contains("SLURM"))
                || counts_the_node_file(value)
        };
        let settings: Vec<_> = self.values_of(value.variable().unwrap_or("no name")).collect();
        let is_set_to_it = !settings.is_empty() && settings.iter().copied().all(is_the_schedulers);
        is_the_schedulers(value) || is_set_to_it
    }
}

/// Whether a `word` is like `mpirun`, `/opt/bin/mpiexec.hydra` or `$MPIRUN`.
fn is_a_launcher(word: Word) -> bool {
    let name = word.unquoted().variable().unwrap_or(word.unquoted().text).to_lowercase();
    let file = name.rsplit('/').next().unwrap_or_default();
    let is_a_name = |launcher: &&str| {
        ["", ".hydra", ".openmpi", ".mpich", "_mpt"]
            .contains(&file.strip_prefix(launcher).unwrap_or("?"))
    };
    word.assignment().is_none() && LAUNCHERS.iter().any(is_a_name)
}
