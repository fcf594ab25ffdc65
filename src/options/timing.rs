//! The options of verify, tune and calibrate.

use super::{
    given::{Given, set},
    readers::{count, parsed, switch},
    setting::{Setting, Task::*},
};
use crate::{
    calibrate::Calibrator,
    input::{duration, power},
    measure::{Tuner, Verifier},
};

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        flag: "--neighbours",
        aliases: &["neighbors"],
        value: "COUNT",
        help: "Non-smooth sizes to time on each side [default: 3]",
        tasks: &[Verify],
        apply: |given, text| set(&mut given.verifier, Verifier::neighbours, count(text)),
    },
    Setting {
        flag: "--allocate",
        aliases: &[],
        value: "",
        help: "First hold every planned array and transform the whole grid",
        tasks: &[Verify],
        apply: |given, text| set(&mut given.verifier, Verifier::allocate, switch(text)),
    },
    Setting {
        flag: "--within",
        aliases: &[],
        value: "PERCENT",
        help: "Width of the window of sizes [default: 10%]",
        tasks: &[Tune],
        apply: |given, text| set(&mut given.tuner, Tuner::within, parsed(text)),
    },
    Setting {
        flag: "--at-least",
        aliases: &[],
        value: "N",
        help: "Look upward from this side, for padding",
        tasks: &[Tune],
        apply: |given, text| set(&mut given.tuner, Tuner::at_least, power(text)),
    },
    Setting {
        flag: "--mode",
        aliases: &[],
        value: "MODE",
        help: "What to time: full (whole transforms), sample, lines [default: auto]",
        tasks: &[Verify, Tune],
        apply: mode,
    },
    Setting {
        flag: "--effort",
        aliases: &[],
        value: "EFFORT",
        help: "FFTW's planning: estimate or measure [default: measure, if there is time]",
        tasks: &[Verify, Tune],
        apply: effort,
    },
    Setting {
        flag: "--time",
        aliases: &[],
        value: "SECONDS",
        help: "Time allowed [default: 10; up to 60 for tune, and for running a command]",
        tasks: &[Verify, Tune, Calibrate, Check],
        apply: time,
    },
    Setting {
        flag: "--run",
        aliases: &[],
        value: "N=PEAK[@RANKS]",
        help: "A run that you have made, in place of a command; may be repeated",
        tasks: &[Calibrate, Check],
        apply: |given, text| parsed(text).map(|run| given.runs.push(run)),
    },
    Setting {
        flag: "--peak",
        aliases: &[],
        value: "TEMPLATE",
        help: "Take the peak from the command's output, as in 'peak: {}' or 'peak {KiB}'",
        tasks: &[Calibrate, Check],
        apply: |given, text| set(&mut given.calibrator, Calibrator::peak, parsed(text)),
    },
    Setting {
        flag: "--trial-ranks",
        aliases: &[],
        value: "K",
        help: "The ranks of the trials or runs, whose figures are then one rank's",
        tasks: &[Calibrate, Check],
        apply: |given, text| set(&mut given.calibrator, Calibrator::trial_ranks, count(text)),
    },
    Setting {
        flag: "--prove",
        aliases: &[],
        value: "",
        help: "Then run the command once at the planned N",
        tasks: &[Calibrate],
        apply: |given, text| set(&mut given.calibrator, Calibrator::prove, switch(text)),
    },
];

fn mode(given: &mut Given, text: &str) -> Result<(), String> {
    set(&mut given.verifier, Verifier::mode, parsed(text))?;
    set(&mut given.tuner, Tuner::mode, parsed(text))
}

fn effort(given: &mut Given, text: &str) -> Result<(), String> {
    set(&mut given.verifier, Verifier::effort, parsed(text))?;
    set(&mut given.tuner, Tuner::effort, parsed(text))
}

fn time(given: &mut Given, text: &str) -> Result<(), String> {
    set(&mut given.verifier, Verifier::time, duration(text))?;
    set(&mut given.tuner, Tuner::time, duration(text))?;
    set(&mut given.calibrator, Calibrator::time, duration(text))
}
