//! Parses a *launch*: one command of a job script that starts MPI ranks, such as `mpirun -np 256 ./solver`.

use super::{
    counts::Count::{self, Nodes, Ranks, RanksPerNode},
    options::{self, Argument, check_variable},
    shell::SimpleCommand,
    tables::{COUNT_VARIABLES, LAUNCHERS, Program, Role, UTILITIES, WRAPPERS, is_among, look_up},
    variables::{Variables, variable_in},
    words::{Refusal, Word},
};

pub(super) struct Launch<'a> {
    pub(super) launcher: Word<'a>,
    /// Whether the launcher stands in the command itself, and not in a variable.
    pub(super) is_spelled_out: bool,
    pub(super) options: Vec<Argument<'a>>,
    pub(super) program: Word<'a>,
    pub(super) arguments: Vec<Word<'a>>,
    /// The numbers of nodes, ranks and so on that its options give, or variables such as `OMP_NUM_THREADS`.
    pub(super) counts: Vec<(Count, Word<'a>)>,
}

impl<'a> Launch<'a> {
    /// The launch in a `command`, if that has a launcher and a program.
    pub(super) fn read(
        command: &SimpleCommand<'a>,
        variables: &Variables<'a>,
    ) -> Result<Option<Self>, Refusal> {
        let words = variables.expanded(&command.words);
        let Some((index, table)) = first_launcher(&words) else { return Ok(None) };
        let (before, launcher) = (&words[..index], words[index]);
        let head = before.iter().find(|word| word.assignment().is_none());
        if let Some(head) = head.filter(|head| !is_among(head.file_name(), WRAPPERS)) {
            let name = launcher.file_name();
            let reason = format!(
                "this comes before `{name}`, and fftfit cannot tell whether it runs `{name}`; start the line \
                 with `{name}`"
            );
            let has_options = words.get(index + 1).is_some_and(|next| next.text.starts_with('-'));
            let may_run_it = has_options && !is_among(head.file_name(), UTILITIES);
            return if may_run_it { head.refused(reason) } else { Ok(None) };
        }
        let (options, rest) = options::read(table, &words[index..])?;
        let [program, ref arguments @ ..] = *rest else { return Ok(None) };
        check_options(&options)?;
        check_program(rest, variables)?;

        let mut environment: Vec<_> = before.iter().filter_map(|word| word.assignment()).collect();
        environment.extend(options.iter().flat_map(|option| &option.variables));
        environment.extend(arguments.iter().filter_map(|word| word.assignment()));
        // `-x NAME=$NAME` only passes a variable on.
        environment.retain(|(name, value)| {
            variable_in(value.unquoted()).is_none_or(|its| its.text != name.text)
        });
        environment.iter().try_for_each(|&(name, value)| check_variable(name, value))?;

        let place = command.words[0].start;
        let mut counts: Vec<_> = options.iter().flat_map(|option| option.counts.clone()).collect();
        for (count, variable) in COUNT_VARIABLES {
            let values = match environment.iter().rfind(|(name, _)| name.text == variable) {
                Some(&(_, value)) => vec![value],
                None => variables.in_force(variable, (!command.is_nested).then_some(place)),
            };
            counts.extend(values.into_iter().map(|value| (count, value)));
        }
        let (is_spelled_out, arguments) = (launcher.start >= place, arguments.into());
        Ok(Some(Self { launcher, is_spelled_out, options, program, arguments, counts }))
    }

    pub(super) fn is_by(&self, launcher: &str) -> bool {
        self.launcher.file_name() == launcher
    }

    pub(super) fn has(&self, wanted: Count) -> bool {
        self.counts.iter().any(|(count, _)| *count == wanted)
    }

    /// Whether it sets its own number of ranks. Other launches inherit the job's, except `aprun`, whose default
    /// is one.
    pub(super) fn sets_its_ranks(&self) -> bool {
        self.has(Ranks) || self.has(RanksPerNode) || self.is_by("aprun")
    }

    pub(super) fn is_a_utility(&self) -> bool {
        is_among(self.program.file_name(), UTILITIES)
    }

    /// Whether it starts one rank, or one rank on each node, whatever the job.
    pub(super) fn is_small(&self, variables: &Variables<'a>) -> bool {
        let sizes =
            self.counts.iter().filter(|(count, _)| matches!(count, Nodes | Ranks | RanksPerNode));
        let mut values = sizes.map(|&(_, word)| variables.product(word));
        self.sets_its_ranks()
            && values
                .all(|value| value.is_some_and(|it| it.source.text == "1" || it.follows(Nodes)))
    }
}

/// The index of the first launcher among some `words`, and its table of options.
fn first_launcher(words: &[Word]) -> Option<(usize, &'static Program)> {
    let mut commands = words.iter().enumerate().filter(|(_, word)| word.assignment().is_none());
    commands.find_map(|(index, word)| Some((index, look_up(&LAUNCHERS, word.file_name())?)))
}

/// Refuses the `options` that would tie a launch to the memory or the hosts of the old job.
fn check_options(options: &[Argument]) -> Result<(), Refusal> {
    for Argument { role, word, value, .. } in options {
        if *role == Role::Replaced && !value.is_zero() {
            return word.refused("it limits the launch to the old job's resources; remove it");
        }
        if *role == Role::HostFile
            && variable_in(*value).is_none_or(|name| name.text != "PBS_NODEFILE")
        {
            return word.refused("fftfit cannot see these hosts; remove it, or name $PBS_NODEFILE");
        }
    }
    Ok(())
}

/// Refuses the `words` after a launcher's options, unless they are surely one program and its arguments.
fn check_program(words: &[Word], variables: &Variables) -> Result<(), Refusal> {
    let colon = words.iter().position(|word| word.text == ":");
    if let Some(index) = colon.or(first_launcher(words).map(|(index, _)| index)) {
        return words[index]
            .refused("it starts several programs; give the solver a launch of its own");
    }
    let program = words[0];
    let is_a_path = program.text.contains('/') && !program.text.contains(' ')
        || program.text.trim_start_matches(['$', '(', '`']).starts_with("which ");
    // A lone `"$@"` or `$PROGRAM` is the whole command, and comes from outside the script.
    let is_from_outside = words.len() == 1
        && !program.text.contains(['(', '`'])
        && !program.split("${").any(|rest| variables.has(rest.name()));
    if program.text.starts_with(['$', '`']) && !is_a_path && !is_from_outside {
        let reason = "it may contain options for the launcher; write those out, or put `env` before it if it \
                      is the program";
        return program.refused(reason);
    }
    Ok(())
}
