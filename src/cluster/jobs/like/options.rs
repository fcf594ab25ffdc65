//! Parses the options of an `#SBATCH` or `#PBS` directive, or of a launcher such as `mpirun`. The program's table in
//! `tables.rs` gives each option a `Role`, which says how it bears on the size of the job.

use super::{
    counts::Count::{self, Cpus, GpusPerNode, RanksPerNode},
    tables::{MAPPINGS, OptionSpec, Program, Role, VARIABLES, Values, is_among, look_up},
    words::{Edit, Refusal, Word},
};

const UNKNOWN: &str = "fftfit does not know it, and it may affect the size of the job; remove it, and put it \
                       back in the new script if it does not";

/// An option as a script has it, such as `-n 256`.
pub(super) struct Argument<'a> {
    /// The first name in its row of the table.
    pub(super) name: &'static str,
    pub(super) role: Role,
    pub(super) word: Word<'a>,
    /// Its last value, which is empty if it has none.
    pub(super) value: Word<'a>,
    pub(super) counts: Vec<(Count, Word<'a>)>,
    /// The name and the value of each environment variable that it sets.
    pub(super) variables: Vec<(Word<'a>, Word<'a>)>,
    /// The edit that removes it, with the space before it.
    pub(super) removal: Edit,
}

/// Parses the options that follow `words[0]`, which is the launcher or the directive's prefix. It also returns the
/// words after the last option.
pub(super) fn read<'a, 'b>(
    program: &Program,
    words: &'b [Word<'a>],
) -> Result<(Vec<Argument<'a>>, &'b [Word<'a>]), Refusal> {
    let mut options = Vec::new();
    let mut next = 1;
    while let Some(word) =
        words.get(next).map(|word| word.unquoted()).filter(|word| word.text.starts_with('-'))
    {
        let start = words[next - 1].end();
        next += 1;
        if word.text == "--" {
            break;
        }
        let Some((&(role, arity, names), attached)) = row_of(program, word.text) else {
            return word.refused(UNKNOWN);
        };
        let mut values = Vec::from_iter(attached.map(|value| word.part(value).unquoted()));
        while match arity {
            Values::Zero | Values::Optional => false,
            Values::OneOrTwo if values.iter().any(|value| value.text.contains('=')) => false,
            Values::One => values.is_empty(),
            Values::Two | Values::OneOrTwo => values.len() < 2,
        } {
            let Some(value) = words.get(next) else {
                return word.refused("it has no value; give it one");
            };
            values.push(value.unquoted());
            next += 1;
        }
        let value = values.last().copied().unwrap_or(word.part(&word.text[..0]));
        check(Some(role), word, value)?;
        let variables = match (role, &values[..]) {
            (Role::Environment, &[name, value]) => vec![(name, value)],
            (Role::Environment, _) => value.split(",").filter_map(Word::assignment).collect(),
            (Role::Mca, &[name, value]) => {
                check(look_up(VARIABLES, &format!("OMPI_MCA_{}", name.text)), name, value)?;
                Vec::new()
            }
            _ => Vec::new(),
        };
        let name = names.split(' ').next().unwrap_or_default();
        let removal = (start..words[next - 1].end(), String::new());
        let counts = counts_in(role, value)?;
        options.push(Argument { name, role, word, value, counts, variables, removal });
    }
    Ok((options, &words[next..]))
}

/// Refuses an option, a PBS resource or an environment variable if it is unknown, or if its `role` rules it out.
pub(super) fn check(role: Option<Role>, name: Word, value: Word) -> Result<Role, Refusal> {
    match role {
        None => name.refused(UNKNOWN),
        Some(Role::Refused(reason)) => name.refused(reason),
        Some(Role::HarmlessWithout(signs))
            if signs.iter().any(|sign| format!(",{}", value.text).contains(sign)) =>
        {
            value.refused(format!("this value may fit only the old job; remove {}", name.text))
        }
        Some(role) => Ok(role),
    }
}

/// Refuses to set a variable that configures a launcher, such as `SLURM_*`, unless it is known to be harmless.
pub(super) fn check_variable(name: Word, value: Word) -> Result<(), Refusal> {
    check(look_up(VARIABLES, name.text), name, value).map(drop)
}

/// The row for an `option` such as `--ntasks=4` or `-ln4`, and any value that is attached to it.
fn row_of<'a>(
    program: &Program,
    option: &'a str,
) -> Option<(&'static OptionSpec, Option<&'a str>)> {
    let rows = || program.rows.iter().copied().flatten();
    let named = |name: &str| rows().find(|(.., names)| is_among(name, names));
    let text = option.trim_start_matches('-');
    // Without getopt, only a number is attached to a letter, as in `-n256`.
    let is_short =
        program.uses_getopt || text.get(1..).is_some_and(|rest| rest.parse::<u32>().is_ok());
    if option.starts_with("--") || !is_short {
        let (name, value) =
            text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value)));
        let is_abbreviated =
            |row: &&OptionSpec| row.2.split_whitespace().any(|long| long.starts_with(name));
        let mut abbreviated = rows().filter(|_| program.uses_getopt).filter(is_abbreviated);
        let only = abbreviated.next().filter(|_| abbreviated.count() == 0);
        return Some((named(name).or(only)?, value));
    }
    let mut rest = text;
    loop {
        let row = named(rest.get(..1)?)?;
        rest = &rest[1..];
        if rest.is_empty() || row.0 != Role::Harmless || row.1 != Values::Zero {
            return Some((row, Some(rest).filter(|value| !value.is_empty())));
        }
    }
}

/// The counts in the `value` of an option with this `role`.
fn counts_in(role: Role, value: Word<'_>) -> Result<Vec<(Count, Word<'_>)>, Refusal> {
    // The count of GPUs follows their type, as in `a100:4`.
    let last_field = |value| Word::split(value, ":").last().unwrap_or(value);
    let may_be_gpus = |gres: &Word| gres.text.contains("gpu") || gres.text.contains('$');
    Ok(match role {
        Role::Resized(count) if count.is_of_gpus() => vec![(count, last_field(value))],
        Role::Resized(count) => vec![(count, value)],
        Role::Gres => value
            .split(",")
            .filter(may_be_gpus)
            .map(|gpus| (GpusPerNode, last_field(gpus)))
            .collect(),
        Role::Mapping => counts_in_a_mapping(value)?,
        _ => Vec::new(),
    })
}

/// Reads Open MPI's `ppr:32:node:PE=4`, which is 32 ranks on a node with 4 CPUs each.
fn counts_in_a_mapping(mapping: Word<'_>) -> Result<Vec<(Count, Word<'_>)>, Refusal> {
    let fields: Vec<_> = mapping.split(":,").collect();
    let (mut counts, rest) = match &fields[..] {
        [ppr, ranks, unit, rest @ ..] if (ppr.text, unit.text) == ("ppr", "node") => {
            (vec![(RanksPerNode, *ranks)], rest)
        }
        all => (Vec::new(), all),
    };
    for field in rest.iter().filter(|field| !is_among(&field.text.to_lowercase(), MAPPINGS)) {
        match field.assignment() {
            Some((name, cpus)) if name.text.eq_ignore_ascii_case("pe") => counts.push((Cpus, cpus)),
            _ => return mapping.refused("fftfit cannot resize this mapping; write ppr:COUNT:node"),
        }
    }
    Ok(counts)
}
