//! The options of whatever runs something: verify, tune, and the trials of a program.

use super::given::{Given, OtherRow};
use crate::{
    calibrate::Calibrator,
    flag::{ALLOCATE, AT_LEAST, EFFORT, MODE, NEIGHBOURS, PEAK, PROVE, SIZES, TIME, WITHIN},
    input::{duration, numbers, power},
    measure::{Tuner, Verifier},
    message::Message,
    settings::{
        readers::{count, parsed, set, switch},
        setting::{Setting, Task::*},
    },
};

pub(super) const TRIALS: &[OtherRow] = &[
    Setting {
        flag: PEAK,
        aliases: &[],
        label: "Printed peak",
        value: "TEMPLATE",
        help: "Read the peak from what the command prints, such as 'peak: {}' or 'peak {KiB}'",
        tasks: &[Calibrate, Check, Request],
        access: |given, text| set(&mut given.calibrator, Calibrator::peak, parsed(text)),
    },
    Setting {
        flag: PROVE,
        aliases: &[],
        label: "Prove the plan",
        value: "",
        help: "Finally run the command once at the planned N, to prove that it fits",
        tasks: &[Calibrate],
        access: |given, text| set(&mut given.calibrator, Calibrator::prove, switch(text)),
    },
];

pub(super) const CANDIDATES: &[OtherRow] = &[
    Setting {
        flag: SIZES,
        aliases: &[],
        label: "Sizes",
        value: "LIST",
        help: "Time exactly these sides, fast or not, such as 250,256,257",
        tasks: &[Tune],
        access: |given, text| {
            set(&mut given.tuner, Tuner::sizes, Ok::<_, Message>(&numbers(text)?))
        },
    },
    Setting {
        flag: AT_LEAST,
        aliases: &[],
        label: "Least size",
        value: "N",
        help: "Time the fast sides from this one up, to find what to pad to",
        tasks: &[Tune],
        access: |given, text| set(&mut given.tuner, Tuner::at_least, power(text)),
    },
    Setting {
        flag: WITHIN,
        aliases: &[],
        label: "Width of the range",
        value: "PERCENT",
        help: "Time the fast sides up to this far from the first [default: 10%]",
        tasks: &[Tune],
        access: |given, text| set(&mut given.tuner, Tuner::within, parsed(text)),
    },
    Setting {
        flag: NEIGHBOURS,
        aliases: &["neighbors"],
        label: "Neighbours",
        value: "COUNT",
        help: "How many slow sizes to time on each side of N [default: 3]",
        tasks: &[Verify],
        access: |given, text| set(&mut given.verifier, Verifier::neighbours, count(text)),
    },
];

pub(super) const TIMING: &[OtherRow] = &[
    Setting {
        flag: TIME,
        aliases: &[],
        label: "Time",
        value: "SECONDS",
        help: "The seconds allowed [default: 10, and the time to fill a large array; 60 for running a \
               command]",
        tasks: &[Verify, Tune, Calibrate, Check, Request],
        access: time,
    },
    Setting {
        flag: MODE,
        aliases: &[],
        label: "Mode",
        value: "MODE",
        help: "Time whole transforms (full), a sample of each (sample), or 1-D lines (lines) \
               [default: auto]",
        tasks: &[Verify, Tune],
        access: mode,
    },
    Setting {
        flag: EFFORT,
        aliases: &[],
        label: "Effort",
        value: "EFFORT",
        help: "FFTW's planning: estimate or measure [default: measure, if there is time]",
        tasks: &[Verify, Tune],
        access: effort,
    },
    Setting {
        flag: ALLOCATE,
        aliases: &[],
        label: "Hold the arrays",
        value: "",
        help: "First hold every planned array and transform the whole grid, to prove that it fits",
        tasks: &[Verify],
        access: |given, text| set(&mut given.verifier, Verifier::allocate, switch(text)),
    },
];

fn mode(given: &mut Given, text: &str) -> Result<(), Message> {
    set(&mut given.verifier, Verifier::mode, parsed(text))?;
    set(&mut given.tuner, Tuner::mode, parsed(text))
}

fn effort(given: &mut Given, text: &str) -> Result<(), Message> {
    set(&mut given.verifier, Verifier::effort, parsed(text))?;
    set(&mut given.tuner, Tuner::effort, parsed(text))
}

fn time(given: &mut Given, text: &str) -> Result<(), Message> {
    set(&mut given.verifier, Verifier::time, duration(text))?;
    set(&mut given.tuner, Tuner::time, duration(text))?;
    set(&mut given.calibrator, Calibrator::time, duration(text))
}
