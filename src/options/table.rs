//! The table of all options, and the rows of the options about measured runs of the user's program. The command's help
//! and the keywords of Python and C are generated from it, and the web page looks its fields up in it.

use super::given::Options;
use crate::{
    calibrate::Run,
    settings::{
        cluster::CLUSTER,
        inputs::Inputs,
        planning::{GRID, LENGTHS, MEMORY, PROGRAM},
        setting::{Row, Setting, Task},
        values::{count, parsed},
    },
};

/// The rows under one heading of the help.
enum Section {
    Planning(&'static [Row<Inputs>]),
    Running(&'static [Row<Options>]),
}

const TABLE: &[(&str, Section)] = &[
    ("Memory", Section::Planning(MEMORY)),
    ("Grid", Section::Planning(GRID)),
    ("Runs of the program", Section::Running(RUNS)),
    ("Memory use of the program", Section::Planning(PROGRAM)),
    ("Cluster", Section::Planning(CLUSTER)),
    ("Fast lengths", Section::Planning(LENGTHS)),
    #[cfg(feature = "measure")]
    ("Sizes to time", Section::Running(super::timing_rows::SIZES)),
    #[cfg(feature = "measure")]
    ("Timing", Section::Running(super::timing_rows::TIMING)),
];

/// Every option, with its heading.
pub(super) fn all_settings() -> impl Iterator<Item = (&'static str, Setting)> {
    TABLE.iter().flat_map(|(heading, group)| {
        let settings: Vec<_> = match group {
            Section::Planning(rows) => rows.iter().map(|row| row.setting).collect(),
            Section::Running(rows) => rows.iter().map(|row| row.setting).collect(),
        };
        settings.into_iter().map(|setting| (*heading, setting))
    })
}

/// Reads `text` into the `options`, with the reader in the row of this `flag`.
pub(super) fn read(options: &mut Options, flag: &str, text: &str) -> Result<(), String> {
    fn read_into<T>(target: &mut T, rows: &[Row<T>], flag: &str, text: &str) -> Result<(), String> {
        rows.iter()
            .filter(|row| row.setting.flag == flag)
            .try_for_each(|row| (row.read)(target, text))
    }
    TABLE.iter().try_for_each(|(_, group)| match group {
        Section::Planning(rows) => read_into(&mut options.inputs, rows, flag, text),
        Section::Running(rows) => read_into(options, rows, flag, text),
    })
}

/// The tasks that can measure the program's memory use from runs.
const BY_RUNS: &[Task] = &[Task::Calibrate, Task::Check, Task::Request];

const RUNS: &[Row<Options>] = &[
    Setting::new("--job", "GRID=ID[@RANKS]", BY_RUNS)
        .aliases(&["jobs"])
        .of_the_past()
        .help(
            "The grid and job ID of a past job, such as 512^3=8812, to look up with sacct or qstat; may be \
             repeated",
        )
        .read(|to, text| parsed(text).map(|job| to.jobs.push(job))),
    Setting::new("--accounting", "FILE", BY_RUNS)
        .of_the_past()
        .help(
            "Look the jobs up in saved output of sacct, seff or qstat -fx; - is standard input; may \
             be repeated",
        )
        .read(|to, text| {
            to.report_files.push(text.into());
            Ok(())
        }),
    Setting::new("--run", "GRID=PEAK[@RANKS]", BY_RUNS)
        .of_the_past()
        .help(
            "A past run and its peak memory: 256=3.4G, 512^3=610M@64 for the highest peak among 64 ranks, \
             512^3=38G/node@2x64 for the highest among 2 nodes of 64 ranks, or 512^3=76G/job@128 for the total \
             of 128 ranks; may be repeated",
        )
        .read(|to, text| parsed(text).map(|run| to.runs.push(run))),
    Setting::new("--ran", "GRID=SIZE[@RANKS]", BY_RUNS)
        .of_the_past()
        .help(
            "A past run that finished under this memory limit, written as for --run; may be repeated",
        )
        .read(|to, text| parsed(text).map(|run| to.runs.push(Run::ran(run)))),
    Setting::new("--killed", "GRID=SIZE[@RANKS]", BY_RUNS)
        .of_the_past()
        .help(
            "A past run that was killed under this memory limit, written as for --run; may be \
             repeated",
        )
        .read(|to, text| parsed(text).map(|run| to.runs.push(Run::killed(run)))),
    Setting::new("--trial-ranks", "K", BY_RUNS)
        .help(
            "The number of ranks that the command or the runs use; each peak is then that of one rank",
        )
        .read(|to, text| count(text).map(|ranks| to.calibrator = to.calibrator.clone().trial_ranks(ranks))),
    #[cfg(feature = "measure")]
    Setting::new("--peak", "TEMPLATE", BY_RUNS)
        .help("Read the peak from what the command prints, such as 'peak: {}' or 'peak {KiB}'")
        .read(|to, text| parsed(text).map(|peak| to.calibrator = to.calibrator.clone().peak(peak))),
    #[cfg(feature = "measure")]
    Setting::new("--prove", "", &[Task::Calibrate])
        .help("Finally run the command once at the planned N, to prove that it fits")
        .read(|to, _| {
            to.calibrator = to.calibrator.clone().prove(true);
            Ok(())
        }),
];
