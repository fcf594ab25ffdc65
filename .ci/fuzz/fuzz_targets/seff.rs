//! Reports of `seff`, with any bytes put in at any places.

#![no_main]

mod reports;

const SAMPLES: &[&str] = &[
    "Job ID: 7\nState: COMPLETED\nNodes: 2\nCores per node: 4\nJob Wall-clock time: 1-00:00:00\nMemory Utilized: 1.00 GB\n",
];

libfuzzer_sys::fuzz_target!(|changes: reports::Changes| reports::read_changed(SAMPLES, &changes));
