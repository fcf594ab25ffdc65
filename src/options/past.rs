//! The options that tell of past runs.

use super::{
    given::set,
    readers::{count, parsed},
    setting::{Setting, Task::*},
};
use crate::calibrate::Calibrator;

pub(super) const RUNS: &[Setting] = &[
    Setting {
        flag: "--run",
        aliases: &[],
        value: "GRID=PEAK[@RANKS]",
        help: "A past run and its peak memory, such as 256=3.4G, or 512^3=610M@64 for the fullest \
               of 64 ranks; may be repeated",
        tasks: &[Calibrate, Check],
        apply: |given, text| parsed(text).map(|run| given.runs.push(run)),
    },
    Setting {
        flag: "--trial-ranks",
        aliases: &[],
        value: "K",
        help: "How many ranks the command or the runs use; each peak is then that of one rank",
        tasks: &[Calibrate, Check],
        apply: |given, text| set(&mut given.calibrator, Calibrator::trial_ranks, count(text)),
    },
];
