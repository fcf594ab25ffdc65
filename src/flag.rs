//! The options that messages can name. A [`Message`](crate::message::Message) keeps each apart from the
//! words around it.

#![cfg_attr(
    not(feature = "measure"),
    allow(dead_code, reason = "a smaller build has fewer options")
)]

pub(crate) const ACCOUNTING: &str = "--accounting";
pub(crate) const ALLOCATE: &str = "--allocate";
pub(crate) const ARRAYS: &str = "--arrays";
pub(crate) const AT_LEAST: &str = "--at-least";
pub(crate) const BACKEND: &str = "--backend";
pub(crate) const BUFFERS: &str = "--buffers";
pub(crate) const BYTES_PER_POINT: &str = "--bytes-per-point";
pub(crate) const CORES: &str = "--cores";
pub(crate) const DEALIAS: &str = "--dealias";
pub(crate) const DIMS: &str = "--dims";
pub(crate) const EFFORT: &str = "--effort";
pub(crate) const EVEN: &str = "--even";
pub(crate) const FEWEST_NODES: &str = "--fewest-nodes";
pub(crate) const GPU: &str = "--gpu";
pub(crate) const JOB: &str = "--job";
pub(crate) const KILLED: &str = "--killed";
pub(crate) const MODE: &str = "--mode";
pub(crate) const MULTIPLE_OF: &str = "--multiple-of";
pub(crate) const NEIGHBOURS: &str = "--neighbours";
pub(crate) const NODES: &str = "--nodes";
pub(crate) const NO_MEM: &str = "--no-mem";
pub(crate) const OVERHEAD: &str = "--overhead";
pub(crate) const PAD: &str = "--pad";
pub(crate) const PARALLEL_FFT: &str = "--parallel-fft";
pub(crate) const PARTITION: &str = "--partition";
pub(crate) const PEAK: &str = "--peak";
pub(crate) const PENCIL: &str = "--pencil";
pub(crate) const PRECISION: &str = "--precision";
pub(crate) const PRIMES: &str = "--primes";
pub(crate) const PROVE: &str = "--prove";
pub(crate) const RAM: &str = "--ram";
pub(crate) const RAM_PER_RANK: &str = "--ram-per-rank";
pub(crate) const RAN: &str = "--ran";
pub(crate) const RANKS: &str = "--ranks";
pub(crate) const RANKS_PER_NODE: &str = "--ranks-per-node";
pub(crate) const REAL: &str = "--real";
pub(crate) const RESERVE: &str = "--reserve";
pub(crate) const ROOT_BYTES_PER_POINT: &str = "--root-bytes-per-point";
pub(crate) const RUN: &str = "--run";
pub(crate) const SHAPE: &str = "--shape";
pub(crate) const SIZES: &str = "--sizes";
pub(crate) const SPACING: &str = "--spacing";
pub(crate) const THIS_JOB: &str = "--this-job";
pub(crate) const THREADS: &str = "--threads";
pub(crate) const TIME: &str = "--time";
pub(crate) const TRANSFORM: &str = "--transform";
pub(crate) const TRIAL_RANKS: &str = "--trial-ranks";
pub(crate) const WITHIN: &str = "--within";
