//! Reports of `sacct`, with any bytes put in at any places.

#![no_main]

mod reports;

const SAMPLES: &[&str] = &[
    "JobID|JobName|State|NNodes|NTasks|AllocCPUS|MaxRSS|Elapsed\n7|a|COMPLETED|2||8||1:00\n7.0|orted|COMPLETED|1|1|1|1G|1:00\n",
    "JobID JobName State NTasks MaxRSS\n----- ------- --------- ------ ------\n7.0   a       COMPLETED      4     1G\n",
];

libfuzzer_sys::fuzz_target!(|changes: reports::Changes| reports::read_changed(SAMPLES, &changes));
