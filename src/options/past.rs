//! The options that tell of past runs.

use super::given::OtherRow;
use crate::{
    calibrate::{Calibrator, Run},
    flag::{ACCOUNTING, JOB, KILLED, RAN, RUN, TRIAL_RANKS},
    settings::{
        readers::{count, parsed, set},
        setting::{Setting, Task::*},
    },
};

pub(super) const RUNS: &[OtherRow] = &[
    Setting {
        flag: JOB,
        aliases: &["jobs"],
        label: "Past job",
        value: "GRID=ID[@RANKS]",
        help: "A past job by its number, such as 512^3=8812, to look up with sacct or qstat; may be \
               repeated",
        tasks: &[Calibrate, Check, Request],
        access: |given, text| parsed(text).map(|job| given.jobs.push(job)),
    },
    Setting {
        flag: ACCOUNTING,
        aliases: &[],
        label: "Report",
        value: "FILE",
        help: "Look the jobs up in saved output of sacct, seff or qstat -fx; - is standard input; may \
               be repeated",
        tasks: &[Calibrate, Check, Request],
        access: |given, text| {
            given.report_files.push(text.into());
            Ok(())
        },
    },
    Setting {
        flag: RUN,
        aliases: &[],
        label: "Past run",
        value: "GRID=PEAK[@RANKS]",
        help: "A past run and its peak memory: 256=3.4G, 512^3=610M@64 for the fullest of 64 ranks, \
               512^3=38G/node@2x64 for the fullest of 2 nodes, or 512^3=76G/job@128 for all ranks \
               together; may be repeated",
        tasks: &[Calibrate, Check, Request],
        access: |given, text| parsed(text).map(|run| given.runs.push(run)),
    },
    Setting {
        flag: RAN,
        aliases: &[],
        label: "Run that finished",
        value: "GRID=SIZE[@RANKS]",
        help: "A past run that finished with this much memory, written as for --run; may be repeated",
        tasks: &[Calibrate, Check, Request],
        access: |given, text| parsed(text).map(|run| given.runs.push(Run::ran(run))),
    },
    Setting {
        flag: KILLED,
        aliases: &[],
        label: "Run that was killed",
        value: "GRID=SIZE[@RANKS]",
        help: "A past run that was killed with this much memory, written as for --run; may be repeated",
        tasks: &[Calibrate, Check, Request],
        access: |given, text| parsed(text).map(|run| given.runs.push(Run::killed(run))),
    },
    Setting {
        flag: TRIAL_RANKS,
        aliases: &[],
        label: "Ranks of the past runs",
        value: "K",
        help: "How many ranks the command or the runs use; each peak is then that of one rank",
        tasks: &[Calibrate, Check, Request],
        access: |given, text| set(&mut given.calibrator, Calibrator::trial_ranks, count(text)),
    },
];
