//! The options of whatever runs something: verify, tune, and the trials of a program.

use super::{
    given::{Given, set},
    readers::{count, parsed, switch},
    setting::{Setting, Task::*},
};
use crate::{
    calibrate::Calibrator,
    flag::{ALLOCATE, AT_LEAST, EFFORT, MODE, NEIGHBOURS, PEAK, PROVE, SIZES, TIME, WITHIN},
    input::{duration, numbers, power},
    measure::{Tuner, Verifier},
    message::Message,
};

pub(super) const TRIALS: &[Setting] = &[
    Setting {
        flag: PEAK,
        aliases: &[],
        value: "TEMPLATE",
        help: "Read the peak from what the command prints, such as 'peak: {}' or 'peak {KiB}'",
        tasks: &[Calibrate, Check],
        apply: |given, text| set(&mut given.calibrator, Calibrator::peak, parsed(text)),
    },
    Setting {
        flag: PROVE,
        aliases: &[],
        value: "",
        help: "Finally run the command once at the planned N, to prove that it fits",
        tasks: &[Calibrate],
        apply: |given, text| set(&mut given.calibrator, Calibrator::prove, switch(text)),
    },
];

pub(super) const CANDIDATES: &[Setting] = &[
    Setting {
        flag: SIZES,
        aliases: &[],
        value: "LIST",
        help: "Time exactly these sides, fast or not, such as 250,256,257",
        tasks: &[Tune],
        apply: |given, text| set(&mut given.tuner, Tuner::sizes, Ok::<_, Message>(&numbers(text)?)),
    },
    Setting {
        flag: AT_LEAST,
        aliases: &[],
        value: "N",
        help: "Time the fast sides from this one up, to find what to pad to",
        tasks: &[Tune],
        apply: |given, text| set(&mut given.tuner, Tuner::at_least, power(text)),
    },
    Setting {
        flag: WITHIN,
        aliases: &[],
        value: "PERCENT",
        help: "Time the fast sides up to this far from the first [default: 10%]",
        tasks: &[Tune],
        apply: |given, text| set(&mut given.tuner, Tuner::within, parsed(text)),
    },
    Setting {
        flag: NEIGHBOURS,
        aliases: &["neighbors"],
        value: "COUNT",
        help: "How many slow sizes to time on each side of N [default: 3]",
        tasks: &[Verify],
        apply: |given, text| set(&mut given.verifier, Verifier::neighbours, count(text)),
    },
];

pub(super) const TIMING: &[Setting] = &[
    Setting {
        flag: TIME,
        aliases: &[],
        value: "SECONDS",
        help: "The seconds allowed [default: 10, and the time to fill a large array; 60 for running a \
               command]",
        tasks: &[Verify, Tune, Calibrate, Check],
        apply: time,
    },
    Setting {
        flag: MODE,
        aliases: &[],
        value: "MODE",
        help: "Time whole transforms (full), a sample of each (sample), or 1-D lines (lines) \
               [default: auto]",
        tasks: &[Verify, Tune],
        apply: mode,
    },
    Setting {
        flag: EFFORT,
        aliases: &[],
        value: "EFFORT",
        help: "FFTW's planning: estimate or measure [default: measure, if there is time]",
        tasks: &[Verify, Tune],
        apply: effort,
    },
    Setting {
        flag: ALLOCATE,
        aliases: &[],
        value: "",
        help: "First hold every planned array and transform the whole grid, to prove that it fits",
        tasks: &[Verify],
        apply: |given, text| set(&mut given.verifier, Verifier::allocate, switch(text)),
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
