//! The options of a grid and its memory, in tables. Each row gives an option's name and its help, reads
//! its text into a planner, and writes it back.

pub(crate) mod cluster;
pub(crate) mod grid;
pub(crate) mod readers;
pub(crate) mod setting;
pub(crate) mod stated;
pub(crate) mod words;
