//! Defines and parses the command line. The planning and timing options come from the tables in `settings/` and
//! `options/`.

use std::{ffi::OsString, path::PathBuf};

use clap::{
    Arg, ArgAction, Args, CommandFactory, FromArgMatches, Parser, Subcommand,
    error::{ContextKind, ErrorKind},
};

use super::output::{Failure, Format, ToJson};
use crate::{
    input::numbers,
    methods::Method,
    options::{FOR_THE_SCHEDULER, Options, Task},
};

/// The heading of the options that choose what is printed or written.
const OUTPUT: &str = "Output";

const TASKS: [(&str, Task); 8] = [
    ("plan", Task::Plan),
    ("calibrate", Task::Calibrate),
    ("check", Task::Check),
    ("request", Task::Request),
    ("verify", Task::Verify),
    ("tune", Task::Tune),
    ("next", Task::Lengths),
    ("prev", Task::Lengths),
];

/// The clap definition of the whole command: `Cli`, plus each subcommand's options from the tables.
pub(super) fn command() -> clap::Command {
    let mut command = Cli::command();
    for (name, task) in TASKS {
        let arguments = task.settings().map(|(heading, setting)| {
            let name = &setting.flag[2..];
            let argument = Arg::new(name).long(name).help(setting.help).help_heading(heading);
            let argument = argument.visible_aliases(setting.aliases);
            let action = if setting.may_repeat() { ArgAction::Append } else { ArgAction::Set };
            let argument = argument.action(action);
            if setting.value.is_empty() {
                return argument.num_args(0).default_missing_value("true");
            }
            // A negative number is passed to the option's own parser, which gives a better error than clap.
            let argument = argument.allow_negative_numbers(true);
            argument
                .value_name(setting.value)
                .allow_hyphen_values(setting.is_size() || setting.value == "TEMPLATE")
        });
        let subcommand = command.find_subcommand_mut(name).expect("a command of that name");
        *subcommand = std::mem::take(subcommand).args(arguments);
    }
    command
}

pub(super) fn parse(words: Vec<OsString>) -> Result<(Cli, Options), Failure> {
    let matches = command().try_get_matches_from(words).map_err(explained)?;
    let (name, given) = matches.subcommand().expect("a command is required");
    let task = TASKS.iter().find(|(known, _)| *known == name).map(|&(_, task)| task);
    let mut options = Options::new(task.unwrap_or(Task::Plan));
    for (_, setting) in task.into_iter().flat_map(Task::settings) {
        for text in given.get_many::<String>(&setting.flag[2..]).into_iter().flatten() {
            options.set(setting.flag, text)?;
        }
    }
    Ok((Cli::from_arg_matches(&matches)?, options))
}

/// Says where a flag belongs, if it is one that people often give to the wrong command.
fn explained(error: clap::Error) -> Failure {
    let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    let is_unknown = error.kind() == ErrorKind::UnknownArgument;
    match flag.as_str() {
        "--sbatch" | "--pbs" | "--script" | "--like" if is_unknown => {
            format!("{flag} applies to the job for a given grid; use it with `fftfit request`")
                .into()
        }
        "--time" | "--account" | "-t" | "-A" if is_unknown => {
            format!("{flag} {FOR_THE_SCHEDULER}").into()
        }
        _ => error.into(),
    }
}

/// The largest FFT grid that fits in your memory and transforms fast.
#[derive(Parser)]
#[command(
    name = "fftfit",
    version,
    max_term_width = 80,
    after_help = "\
Examples:
  fftfit verify                     plan for this machine, and time the result
  fftfit plan --ram 64G --dims 3    the largest fast cube in 64 GiB
  fftfit calibrate -- ./solver {N}  the largest N at which your program fits
  fftfit check 1024^3 --ram 64G     whether a grid fits, and is fast
  fftfit request --help             what job to ask a cluster for
  fftfit tune --sizes 250,256       which of these is faster
  fftfit next 1009                  the next fast length

The exit status is 0 for an answer, 1 if the answer is no, as for a grid that
does not fit or has no job, and 2 for bad or missing input."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,

    /// Print the result as JSON
    #[arg(long, global = true, help_heading = OUTPUT)]
    pub(crate) json: bool,

    /// Print every row of the report
    #[arg(long, short, global = true, help_heading = OUTPUT)]
    pub(crate) verbose: bool,
}

impl Cli {
    pub(super) fn format(&self, to_json: ToJson) -> Format {
        match (self.json, self.verbose) {
            (true, _) => Format::Json(to_json),
            (false, true) => Format::Verbose,
            (false, false) => Format::Short,
        }
    }
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Find the largest fast grid that fits
    #[command(after_help = "\
Examples:
  fftfit plan
  fftfit plan --ram 256G --arrays 12 --dims 3 --real --dealias 2/3
  fftfit plan --ram 64G --shape 2NxNx64
  fftfit plan --ram 8G --dims 3 --pad 3/2
  fftfit plan --ram 192G --dims 3 --ranks 256 --nodes 8 --arrays 25
  fftfit plan --ram 240G --dims 3 --real --arrays 25 --cores 128 --nodes 16")]
    Plan {
        #[command(flatten)]
        scheduler: Scheduler,

        #[command(flatten)]
        quiet: Quiet,
    },

    /// Measure your program's memory use at small sizes, and find the largest N that fits
    ///
    /// This really runs the command, several times and in this folder, so whatever it writes is
    /// written. Each {N} in it is replaced by the grid's side, and FFTFIT_N is set to that too. It
    /// gets no shell and no input. Each run is limited to about a quarter of the memory. If you give
    /// past runs with --run in place of a command, nothing is started.
    #[command(after_help = "\
The command really runs, several times and in this folder.

Examples:
  fftfit calibrate --dims 3 -- python3 solver.py --n {N} --steps 2
  fftfit calibrate --ram 4G --prove --plot memory.svg -- ./solver {N}
  fftfit calibrate --dims 3 --ram 192G --ranks 256 --nodes 8 \\
      -- mpirun -n 2 ./solver {N}
  fftfit calibrate --ram 80G --run 256^3=3.4G --run 384^3=10.9G
  fftfit calibrate --dims 3 --gpu --ram 80G --peak 'device peak: {}' \\
      -- python3 solver.py {N}")]
    Calibrate {
        #[command(flatten)]
        files: Files,

        #[command(flatten)]
        scheduler: Scheduler,

        #[command(flatten)]
        quiet: Quiet,

        /// Your program and its arguments
        #[arg(last = true)]
        command: Vec<OsString>,
    },

    /// Say whether a grid fits in the given memory or nodes, and whether it is fast
    #[command(after_help = "\
Examples:
  fftfit check 2512x2512x2512 --ram 1T
  fftfit check 1024^3 --real --arrays 25 --ram 64G --ranks 256 --nodes 4
  fftfit check 2048^3 --real --arrays 25 --this-job --quiet || exit
  fftfit check 1024^3 --real --ram 64G -- python3 solver.py --n {N}
  fftfit check 256x129x192 --real --pad 3/2,1,3/2 --transform fft,dct1,fft")]
    Check {
        #[command(flatten)]
        grid: GridArgs,

        #[command(flatten)]
        quiet: Quiet,
    },

    /// Say what nodes, ranks and memory to request for a grid
    ///
    /// Several grids, such as 1024^3 2048^3, give a table with a row for each.
    #[command(after_help = "\
Examples:
  fftfit request 2048^3 --real --arrays 25 --ram 240G --cores 128
  fftfit request 2048^3 --real --partition compute \\
      --job 512^3=8812 --job 768^3=8840 --script > job.sh
  fftfit request 2048^3 --real --job 512^3=8812 --job 768^3=8840 \\
      --like job-768.sh > job-2048.sh
  fftfit request 2048^3 --real --ram 250G --cores 128 \\
      --run 512=610M@64 --run 768=950M@128
  fftfit request 1024^3 2048^3 4096^3 --real --arrays 25 --ram 240G \\
      --cores 128 --pencil auto --csv jobs.csv")]
    Request {
        #[command(flatten)]
        grid: GridArgs,

        #[command(flatten)]
        scheduler: Scheduler,

        /// Write the jobs to this file as CSV; - prints it in place of the report
        #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
        csv: Option<PathBuf>,
    },

    /// Plan, then time the chosen size against the nearest non-smooth sizes
    #[command(after_help = "\
Examples:
  fftfit verify
  fftfit verify --ram 10TB --time 5
  fftfit verify --ram 300M --allocate --plot verify.svg
  mpirun -n 4 fftfit verify --mpi --dims 3 --allocate")]
    Verify {
        #[command(flatten)]
        files: Files,

        #[command(flatten)]
        mpi: Mpi,
    },

    /// Time some sizes on this machine, and recommend the fastest
    #[command(after_help = "\
A command really runs, at least three times for each size and in this folder.

Examples:
  fftfit tune --sizes 250,256,257 --dims 3
  fftfit tune --ram 48M --plot tune.svg
  fftfit tune --at-least 1009 --within 20% --csv tune.csv
  fftfit tune --ram 48M -- python3 solver.py --n {N} --steps 20")]
    Tune {
        #[command(flatten)]
        files: Files,

        #[command(flatten)]
        mpi: Mpi,

        #[command(flatten)]
        quiet: Quiet,

        /// Your program and its arguments, to time in place of a library
        #[arg(last = true)]
        command: Vec<OsString>,
    },

    /// Print the smallest fast length at or above each N
    #[command(after_help = "\
Examples:
  fftfit next 1009 10010
  fftfit next 10010 --backend fftw --real
  fftfit next 9.1x9.1x12.4 --spacing 0.12")]
    Next(LengthArgs),

    /// Print the largest fast length at or below each N
    #[command(after_help = "\
Examples:
  fftfit prev 478607
  fftfit prev 2512 --primes 2,3,5,7 --multiple-of 32")]
    Prev(LengthArgs),

    /// Find the largest product of given primes up to a bound (Korotkevich's problem)
    #[command(after_help = "\
Examples:
  fftfit solve 478607.27 11 7 5 3 2
  fftfit solve 478607.27 --compare")]
    Solve(SolveArgs),

    /// Show every memory limit on this process, and which is the lowest
    #[command(after_help = "\
Examples:
  fftfit memory
  fftfit memory --json")]
    Memory {
        /// Read saved copies of /proc and /sys from this folder
        #[arg(long, value_name = "DIR")]
        sysroot: Option<PathBuf>,
    },

    /// Print a completion script for a shell
    #[command(after_help = "\
Examples:
  fftfit completions bash > fftfit.bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },

    /// Write a man page for each command, made from its help
    #[command(hide = true)]
    ManPages {
        /// The folder to write them to
        folder: PathBuf,
    },
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct SolveArgs {
    /// The bound, a real number
    #[arg(value_name = "D")]
    pub(crate) bound: String,

    /// The primes, in any order
    #[arg(value_name = "PRIME", default_value = "2,3,5,7,11", value_parser = |text: &str| numbers(text).map(List))]
    pub(crate) primes: Vec<List>,

    /// Use one of: brute-pow, brute-int-pow, brute-squaring, brute-log, recursive-increasing,
    /// recursive-decreasing, ilp, lp-round, lp-trunc, exact
    #[arg(long, value_name = "NAME", value_parser = |text: &str| text.parse::<Method>().map_err(|error| error.into_reason().to_string()))]
    pub(crate) method: Option<Method>,

    /// Time every method, and compare its answer with the exact one
    #[arg(long, conflicts_with = "method")]
    pub(crate) compare: bool,
}

/// Numbers separated by commas or spaces.
#[derive(Clone)]
pub(crate) struct List(pub(crate) Vec<u64>);

#[derive(Args)]
pub(crate) struct LengthArgs {
    /// The lengths to start from: numbers, or shapes such as 131x700x520
    #[arg(value_name = "N", required = true, allow_negative_numbers = true)]
    pub(crate) lengths: Vec<String>,
}

#[derive(Args)]
pub(crate) struct GridArgs {
    /// The grid, such as 1024x1024x64
    #[arg(
        value_name = "SHAPE",
        required_unless_present = "command",
        allow_negative_numbers = true
    )]
    pub(crate) grid: Vec<String>,

    /// Your program and its arguments, to try at small sizes; each {N} becomes the side
    #[arg(last = true)]
    pub(crate) command: Vec<OsString>,
}

#[derive(Args)]
pub(crate) struct Quiet {
    /// Print only N (for check, only what is wrong), and warn only of possible failures
    #[arg(long, short, conflicts_with_all = ["json", "verbose"], help_heading = OUTPUT)]
    pub(crate) quiet: bool,
}

#[derive(Args, Default)]
pub(crate) struct Files {
    /// Draw the result in this file
    #[arg(long, value_name = "FILE.svg", help_heading = OUTPUT)]
    pub(crate) plot: Option<PathBuf>,

    /// Write the result to this file as CSV; - prints it in place of the report
    #[arg(long, value_name = "FILE", help_heading = OUTPUT)]
    pub(crate) csv: Option<PathBuf>,
}

#[derive(Args)]
pub(crate) struct Mpi {
    /// Run FFTW-MPI on the ranks of mpirun or srun (needs the mpi feature)
    #[arg(long, help_heading = "Cluster")]
    pub(crate) mpi: bool,
}

#[derive(Args, Default)]
pub(crate) struct Scheduler {
    /// Print only the job, as options for Slurm's sbatch; the status is 1 if there is none
    #[arg(long, conflicts_with_all = ["json", "pbs"], help_heading = OUTPUT)]
    pub(crate) sbatch: bool,

    /// The same, for the qsub of PBS Pro and OpenPBS
    #[arg(long, conflicts_with = "json", help_heading = OUTPUT)]
    pub(crate) pbs: bool,

    /// Print a whole batch script for Slurm, or for PBS with --pbs
    #[arg(long, conflicts_with = "sbatch", help_heading = OUTPUT)]
    pub(crate) script: bool,
}
