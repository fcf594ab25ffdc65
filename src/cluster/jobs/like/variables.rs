//! Tracks the shell variables of a job script, to evaluate *counts* such as the `$NP` in `mpirun -np $NP`. A count is a
//! number of nodes, ranks, CPUs, threads or GPUs. The script is never run.

use std::collections::BTreeMap;

use super::{
    counts::{
        Count::{self, Cpus, Nodes, Ranks, RanksPerNode, Threads},
        Counts,
    },
    options::check_variable,
    shell::SimpleCommand,
    tables::{DECLARERS, NODE_FILE_COUNTS, SETTERS, is_among, look_up},
    words::{Refusal, Word},
};

/// A place where a script sets a variable for the commands that follow.
#[derive(Clone, Copy)]
struct Assignment<'a> {
    name: Word<'a>,
    /// `None` if the script does not spell it out, as after `for` or `read`.
    value: Option<Word<'a>>,
    /// Whether it is in a branch, a loop, a function or a subshell, and so may not run exactly once.
    is_nested: bool,
}

pub(super) struct Variables<'a> {
    assignments: BTreeMap<&'a str, Vec<Assignment<'a>>>,
    /// The variables in which the scheduler gives a job its counts, such as `SLURM_NTASKS`.
    of_the_scheduler: &'static [(Count, &'static str)],
}

/// A count as a script computes it: a product of constants and the scheduler's counts, as in `$((SLURM_NNODES * 32))`.
pub(super) struct Product<'a> {
    /// The number or the expression in the script, after any variable has been replaced by its value.
    pub(super) source: Word<'a>,
    constants: Vec<Word<'a>>,
    counts: Vec<Count>,
}

impl Product<'_> {
    /// Its value for the counts of `job`. `changed` maps the byte offset of each edited word to its new number.
    pub(super) fn value(&self, job: &Counts, changed: &BTreeMap<usize, u32>) -> Option<u32> {
        let constants =
            self.constants.iter().map(|word| changed.get(&word.start).copied().or(word.number()));
        let mut factors = constants.chain(self.counts.iter().map(|count| job.get(count).copied()));
        let product = factors.try_fold(1_u32, |product, factor| product.checked_mul(factor?));
        changed.get(&self.source.start).copied().or(product)
    }

    /// Whether it takes this `count` from the scheduler alone, with no constant, so that it changes with the job. Nodes
    /// times ranks per node is accepted for the ranks, and CPUs per rank for the threads.
    pub(super) fn follows(&self, count: Count) -> bool {
        let is_derived =
            matches!((count, &self.counts[..]), (Ranks, [Nodes, RanksPerNode]) | (Threads, [Cpus]));
        self.constants.is_empty() && (is_derived || self.counts == [count])
    }
}

impl<'a> Variables<'a> {
    /// The variables that some `commands` set, after those that the directives have `exported`.
    pub(super) fn read(
        exported: &[(Word<'a>, Word<'a>)],
        commands: &[SimpleCommand<'a>],
        of_the_scheduler: &'static [(Count, &'static str)],
    ) -> Result<Self, Refusal> {
        let exported = exported.iter().map(|&(name, value)| Assignment {
            name,
            value: Some(value),
            is_nested: false,
        });
        let mut assignments: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for assignment @ Assignment { name, value, .. } in
            exported.chain(commands.iter().flat_map(assignments_in))
        {
            value.map_or(Ok(()), |value| check_variable(name, value))?;
            assignments.entry(name.text).or_default().push(assignment);
        }
        assignments.remove("");
        Ok(Self { assignments, of_the_scheduler })
    }

    pub(super) fn has(&self, name: Word) -> bool {
        self.assignments.contains_key(name.text)
    }

    /// The values that the variable `name` may have for the command at byte offset `place`, or anywhere if `place` is
    /// `None`. If an assignment has no literal value, as with `read NP`, the word of the name is returned for it.
    pub(super) fn in_force(&self, name: &str, place: Option<usize>) -> Vec<Word<'a>> {
        let mut values = Vec::new();
        let assignments = self.assignments.get(name).into_iter().flatten();
        for assignment in
            assignments.take_while(|it| place.is_none_or(|place| it.name.start < place))
        {
            if place.is_some() && !assignment.is_nested {
                values.clear();
            }
            values.push(assignment.value.unwrap_or(assignment.name));
        }
        values
    }

    /// The value of a `word` such as `$NP`, if the script assigns that variable once. Otherwise it is the word.
    pub(super) fn resolved(&self, word: Word<'a>) -> Word<'a> {
        let mut word = word.unquoted();
        while let Some(value) = variable_in(word).and_then(|name| self.constant(name)) {
            word = value;
        }
        word
    }

    fn constant(&self, name: Word<'a>) -> Option<Word<'a>> {
        let [Assignment { value: Some(value), .. }] = self.assignments.get(name.text)?[..] else {
            return None;
        };
        (value.end() < name.start).then(|| value.unquoted())
    }

    /// Expands `words`: each variable that the script assigns only once is replaced by the words of its value.
    pub(super) fn expanded(&self, words: &[Word<'a>]) -> Vec<Word<'a>> {
        // A variable within the value is replaced only by a single word, so that nothing grows without end.
        let single = |part| {
            Some(self.resolved(part)).filter(|value| !value.text.contains(' ')).unwrap_or(part)
        };
        let mut expanded = Vec::new();
        for &word in words {
            let value = self.resolved(word);
            if variable_in(word).is_none()
                || value.text.starts_with("$(")
                || value.text.starts_with('`')
            {
                expanded.push(value);
            } else {
                expanded.extend(value.split(" \t\n\\").map(single));
            }
        }
        expanded
    }

    /// Parses `word` as a number, one of the scheduler's counts, or a product of those. Anything else gives `None`.
    pub(super) fn product(&self, word: Word<'a>) -> Option<Product<'a>> {
        let source = self.resolved(word);
        let mut product = Product { source, constants: Vec::new(), counts: Vec::new() };
        let factors = match source.text.strip_prefix("$((").and_then(|text| text.strip_suffix("))"))
        {
            Some(inside) => inside.split('*').map(|factor| source.part(factor.trim())).collect(),
            None => vec![source],
        };
        for factor in factors {
            // In arithmetic, a variable needs no `$`.
            let is_bare = factor.start != source.start && factor.name().text == factor.text;
            let factor = self.resolved(self.constant(factor).filter(|_| is_bare).unwrap_or(factor));
            let name =
                variable_in(factor).or(is_bare.then_some(factor)).map_or("", |name| name.text);
            match factor.number() {
                Some(_) => product.constants.push(factor),
                None => product
                    .counts
                    .push(look_up(self.of_the_scheduler, name).or(node_file_count(factor))?),
            }
        }
        product.counts.sort_unstable();
        Some(product)
    }
}

/// The variables that `command` sets for later commands, in the syntax of sh or csh.
fn assignments_in<'a>(command: &SimpleCommand<'a>) -> Vec<Assignment<'a>> {
    let SimpleCommand { ref words, is_nested, .. } = *command;
    let head = words[0];
    let stated = words.iter().filter_map(|word| word.unquoted().assignment());
    let stated: Vec<_> = stated.map(|(name, value)| (name, Some(value))).collect();
    let pairs = match (head.text, &words[1..]) {
        ("setenv", &[name, value]) => vec![(name, Some(value))],
        ("set", &[name, sign, value]) if sign.text == "=" => vec![(name, Some(value))],
        _ if is_among(head.text, DECLARERS) || stated.len() == words.len() => stated,
        _ if is_among(head.text, SETTERS) => words.iter().map(|word| (word.name(), None)).collect(),
        // In `NAME=value program`, only that program sees the variable.
        _ if head.assignment().is_some() => Vec::new(),
        // This catches `N+=1` and `((N *= 2))`.
        _ => vec![(head.name(), None)],
    };
    pairs.into_iter().map(|(name, value)| Assignment { name, value, is_nested }).collect()
}

/// The name in `$NAME`, `${NAME}` or `${NAME:-4}`.
pub(super) fn variable_in(word: Word<'_>) -> Option<Word<'_>> {
    let text = word.text.strip_prefix('$')?;
    let braced = text.strip_prefix('{').and_then(|text| text.strip_suffix('}')?.split(":-").next());
    let name = word.part(braced.unwrap_or(text));
    (name.name().text == name.text).then_some(name)
}

/// What a `word` such as `$(wc -l < $PBS_NODEFILE)` counts.
fn node_file_count(word: Word) -> Option<Count> {
    let parts = word.split("${}()`\"'<| ").map(|part| part.text);
    let pipeline =
        parts.filter(|part| !["cat", "PBS_NODEFILE"].contains(part)).collect::<Vec<_>>().join(" ");
    let known = NODE_FILE_COUNTS.iter().find(|(_, known)| *known == pipeline);
    known.filter(|_| word.text.contains("PBS_NODEFILE")).map(|(count, _)| *count)
}
