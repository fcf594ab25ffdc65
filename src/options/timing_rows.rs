//! The tables of the options that say what to time, and how, chiefly for `verify` and `tune`. Each row gives an
//! option's flag, the placeholder for its value and its subcommands, and `read` parses its text.

use super::given::{FOR_THE_SCHEDULER, Options};
use crate::{
    input::{duration, numbers, power},
    settings::{
        setting::{Row, Setting, Task},
        values::{count, parsed},
    },
};

/// Which sizes to time.
pub(super) const SIZES: &[Row<Options>] = &[
    Setting::new("--sizes", "LIST", &[Task::Tune])
        .help("Time exactly these sides, fast or not, such as 250,256,257")
        .read(|to, text| numbers(text).map(|sides| to.tuner = to.tuner.clone().sizes(&sides))),
    Setting::new("--at-least", "N", &[Task::Tune])
        .help("Time the fast sides from N up, to find the best size to pad to")
        .read(|to, text| power(text).map(|side| to.tuner = to.tuner.clone().at_least(side))),
    Setting::new("--within", "PERCENT", &[Task::Tune])
        .help(
            "Time the fast sides within this percentage of the largest that fits, or of --at-least [default: \
             10%]",
        )
        .read(|to, text| parsed(text).map(|width| to.tuner = to.tuner.clone().within(width))),
    Setting::new("--neighbours", "COUNT", &[Task::Verify])
        .aliases(&["neighbors"])
        .help("The number of slow sizes to time on each side of N [default: 3]")
        .read(|to, text| {
            count(text).map(|count| to.verifier = to.verifier.clone().neighbours(count))
        }),
];

/// How long to measure, and how.
pub(super) const TIMING: &[Row<Options>] = &[
    Setting::new("--time", "SECONDS", &[Task::Verify, Task::Tune, Task::Calibrate, Task::Check, Task::Request])
        .help(
            "The time limit for measuring, in seconds [default: 10, plus the time to fill a large array; 60 \
             for running a command]",
        )
        .read(|to, text| {
            let time = duration(text).map_err(|why| if text.contains(':') { format!("it {FOR_THE_SCHEDULER}") } else { why })?;
            to.calibrator = to.calibrator.clone().time(time);
            to.verifier = to.verifier.clone().time(time);
            to.tuner = to.tuner.clone().time(time);
            Ok(())
        }),
    Setting::new("--mode", "MODE", &[Task::Verify, Task::Tune])
        .help(
            "Time whole transforms (full), a sample of their rows and columns (sample), or single 1-D \
             transforms (lines) [default: auto]",
        )
        .read(|to, text| {
            to.verifier = to.verifier.clone().mode(parsed(text)?);
            to.tuner = to.tuner.clone().mode(parsed(text)?);
            Ok(())
        }),
    Setting::new("--effort", "EFFORT", &[Task::Verify, Task::Tune])
        .help("FFTW's planner flag: estimate or measure [default: measure, if there is time]")
        .read(|to, text| {
            to.verifier = to.verifier.clone().effort(parsed(text)?);
            to.tuner = to.tuner.clone().effort(parsed(text)?);
            Ok(())
        }),
    Setting::new("--allocate", "", &[Task::Verify])
        .help(
            "First allocate every planned array and transform the whole grid, to prove that it fits",
        )
        .read(|to, _| {
            to.verifier = to.verifier.clone().allocate(true);
            Ok(())
        }),
];
