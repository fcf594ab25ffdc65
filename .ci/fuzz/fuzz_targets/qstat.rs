//! Reports of `qstat`, with any bytes put in at any places.

#![no_main]

mod reports;

const SAMPLES: &[&str] = &[
    "Job Id: 7.pbs\n job_state = F\n Exit_status = 0\n resources_used.mem = 1gb\n resources_used.walltime = 1:00\n Resource_List.select = 2:ncpus=4:mpiprocs=4\n",
];

libfuzzer_sys::fuzz_target!(|changes: reports::Changes| reports::read_changed(SAMPLES, &changes));
