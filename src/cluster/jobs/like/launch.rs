//! One command that starts ranks, such as `mpirun -np 256 ./solver`, and the counts among its options.

use super::{
    counts::Count,
    slurm::SlurmOption,
    words::{Fault, Word},
};

/// The options of `mpirun` and its kin that take a count, without their dashes.
const COUNTS: [(&[&str], Count); 3] = [
    (&["n", "np", "c"], Count::Ranks),
    (&["N", "npernode", "ppn", "perhost"], Count::RanksPerNode),
    (&["d", "depth", "cpus-per-proc", "cpus-per-rank"], Count::Threads),
];

/// Common options that take no count, each group with the number of words that follow one of them.
const OTHER_OPTIONS: [(&[&str], usize); 3] = [
    (
        &[
            "oversubscribe",
            "allow-run-as-root",
            "report-bindings",
            "exclusive",
            "exact",
            "overlap",
            "l",
            "u",
            "v",
        ],
        0,
    ),
    (
        &[
            "x",
            "hostfile",
            "machinefile",
            "f",
            "wdir",
            "bind-to",
            "rank-by",
            "cpu-bind",
            "mpi",
            "m",
            "o",
            "e",
            "J",
        ],
        1,
    ),
    (&["mca", "genv", "env"], 2),
];

/// These options tie a launch to certain nodes, or start several programs.
const FIXING_OPTIONS: [&str; 9] =
    ["H", "host", "hosts", "rankfile", "rf", "app", "configfile", "multi-prog", "het-group"];

/// One command that starts ranks.
pub(super) struct Launch<'a> {
    pub(super) launcher: Word<'a>,
    pub(super) counts: Vec<(Count, Word<'a>)>,
    /// The options that hold only while a node has as many ranks as before, such as a count for each socket.
    pub(super) tied_to_a_node: Vec<Word<'a>>,
}

impl<'a> Launch<'a> {
    /// Reads the options that follow a `launcher`, up to the program that it starts.
    pub(super) fn read(launcher: Word<'a>, mut words: &[Word<'a>]) -> Result<Self, Fault> {
        let is_srun = launcher.text.to_lowercase().contains("srun");
        let mut launch = Self { launcher, counts: Vec::new(), tied_to_a_node: Vec::new() };
        if let Some(colon) = words.iter().find(|word| word.text == ":") {
            return Err(colon.fault(
                "it starts several programs in one job; give the solver a launch of its own",
            ));
        }
        while words.first().is_some_and(|word| word.text.starts_with(['-', '$'])) {
            let length = match launch.read_option(words, is_srun)? {
                Some(length) => length,
                None if words.get(1).is_some_and(|next| next.text.starts_with('-'))
                    && words[0].text.starts_with('-') =>
                {
                    1
                }
                None => return launch.unless_a_count_follows(words, is_srun),
            };
            words = words.get(length..).unwrap_or_default();
        }
        Ok(launch)
    }

    /// Notes the option that some `words` start with, and gives its length in words, if that is known.
    fn read_option(&mut self, words: &[Word<'a>], is_srun: bool) -> Result<Option<usize>, Fault> {
        let first = words[0];
        if let Some(option) = SlurmOption::at_the_start_of(words).filter(|_| is_srun) {
            match (option.count(), option.name) {
                (Some(count), _) => self.counts.push((count, option.value)),
                (_, "nodelist" | "nodefile" | "gpus" | "mem" | "mem-per-cpu") => {
                    self.tied_to_a_node.push(first)
                }
                (_, "ntasks-per-socket" | "gpus-per-node" | "gres") => {
                    self.tied_to_a_node.push(option.value)
                }
                _ => {}
            }
            return Ok(Some(option.length));
        }
        let Some(option) = first.text.strip_prefix('-') else { return Ok(None) };
        let name = option.trim_start_matches('-').split('=').next().unwrap_or_default();
        let attached = first.assignment().map(|(_, value)| value);
        let value = attached.or(words.get(1).map(|word| word.unquoted()));
        if FIXING_OPTIONS.contains(&name) {
            return Err(first.fault("it fixes where its ranks run; leave that to the scheduler"));
        }
        let count = COUNTS.iter().find(|(names, _)| !is_srun && names.contains(&name));
        match (count, name, value) {
            (Some(&(_, count)), _, Some(value)) => self.counts.push((count, value)),
            (_, "map-by", Some(value)) => self.read_mapping(value),
            (_, "npersocket" | "S", Some(value)) if !is_srun => self.tied_to_a_node.push(value),
            _ if attached.is_some() => {}
            _ => {
                let known = OTHER_OPTIONS.iter().find(|(names, _)| names.contains(&name));
                return Ok(known.map(|(_, values)| 1 + values));
            }
        }
        Ok(Some(if attached.is_some() { 1 } else { 2 }))
    }

    /// Reads Open MPI's `ppr:32:node:PE=4`, which is 32 ranks on a node with 4 cores each.
    fn read_mapping(&mut self, mapping: Word<'a>) {
        let parts: Vec<_> = mapping.split(':').collect();
        match parts[..] {
            [ppr, count, unit, ..] if ppr.text == "ppr" && unit.text == "node" => {
                self.counts.push((Count::RanksPerNode, count));
            }
            [ppr, count, ..] if ppr.text == "ppr" => self.tied_to_a_node.push(count),
            _ => {}
        }
        let assignments = parts.into_iter().filter_map(Word::assignment);
        let cores = assignments.filter(|(name, _)| name.eq_ignore_ascii_case("pe"));
        self.counts.extend(cores.map(|(_, cores)| (Count::Threads, cores)));
    }

    /// The `words` start with a variable or an unknown option, so the program may start at once or later. That
    /// matters only if they have a kind of count that this launch still lacks.
    fn unless_a_count_follows(self, words: &[Word<'a>], is_srun: bool) -> Result<Self, Fault> {
        let mut rest =
            Self { launcher: self.launcher, counts: Vec::new(), tied_to_a_node: Vec::new() };
        // A path is the program, and all that follows it is the program's own.
        let before_the_program =
            words.iter().take_while(|word| !word.text.starts_with("./")).count();
        for index in 0..before_the_program {
            // A program's own options may have any name.
            rest.read_option(&words[index..], is_srun).ok();
        }
        match rest.counts.iter().find(|(count, _)| self.value_of(*count).is_none()) {
            Some((_, value)) => Err(value.fault(format!(
                "fftfit cannot tell whether the count after {:?} is the launcher's or the program's; put the \
                 launcher's counts first",
                words[0].text
            ))),
            None => Ok(self),
        }
    }

    pub(super) fn value_of(&self, wanted: Count) -> Option<Word<'a>> {
        self.counts.iter().rfind(|(count, _)| *count == wanted).map(|&(_, value)| value)
    }

    /// Whether it is a step on one rank, or on one rank of each node.
    pub(super) fn is_a_small_step(&self) -> bool {
        match self.value_of(Count::Ranks) {
            Some(ranks) => ranks.number() == Some(1) || ranks.is_one_of(Count::Nodes.variables()),
            None => self.value_of(Count::RanksPerNode).and_then(Word::number) == Some(1),
        }
    }
}
