//! Indexes the output of `sacct`, `seff` or `qstat` by job ID, so that looking a job up parses only its own lines.

use std::ops::Range;

use super::{
    job_id::JobId,
    qstat,
    sacct_table::{Column, Row, rows},
    saved_text::range_in,
    seff,
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Format {
    Sacct,
    Seff,
    Qstat,
}

/// Consecutive lines about one job. A report can have a million excerpts, so the offsets take only 32 bits.
#[derive(Debug, Clone)]
pub(super) struct Excerpt {
    /// A range of bytes in the report.
    pub(super) lines: Range<u32>,
    pub(super) format: Format,
    /// For rows of `sacct`, the byte at which their table's heading starts.
    pub(super) heading: u32,
    /// Whether it is filed under the JobIDRaw of an array task, which is also filed under an ID such as `8812_3`.
    pub(super) is_by_raw_id: bool,
}

/// The excerpts in the `text` of a report, each with the key of its job ID.
pub(super) fn excerpts(text: &str) -> impl Iterator<Item = (String, Excerpt)> {
    let place = move |part| {
        let Range { start, end } = range_in(text, part);
        start as u32..end as u32
    };
    let excerpt = move |lines, format, is_by_raw_id| Excerpt {
        heading: 0,
        lines: place(lines),
        format,
        is_by_raw_id,
    };
    let mut of_sacct: Vec<(&str, Excerpt)> = Vec::new();
    // The index of the previous row's excerpt under its JobID, and under its JobIDRaw.
    let mut previous = [None::<usize>; 2];
    for (heading, row) in rows(text) {
        let heading = place(heading).start;
        let ids = [(row.job_in(Column::JobId), false), (raw_id(&row), true)];
        for (previous, (id, is_raw)) in previous.iter_mut().zip(ids) {
            let Some(id) = id else {
                *previous = None;
                continue;
            };
            match previous.map(|index| &mut of_sacct[index]) {
                Some((same, open)) if *same == id && open.heading == heading => {
                    open.lines.end = place(row.line).end;
                }
                _ => {
                    *previous = Some(of_sacct.len());
                    of_sacct.push((
                        id,
                        Excerpt { heading, ..excerpt(row.line, Format::Sacct, is_raw) },
                    ));
                }
            }
        }
    }
    let of_seff =
        seff::jobs(text).map(move |(id, lines)| (id, excerpt(lines, Format::Seff, false)));
    let of_qstat =
        qstat::jobs(text).map(move |(id, lines)| (id, excerpt(lines, Format::Qstat, false)));
    let all = of_sacct.into_iter().chain(of_seff).chain(of_qstat);
    all.filter_map(|(id, excerpt)| Some((JobId::read(id).ok()?.key(), excerpt)))
}

/// The JobIDRaw of a `row`, if that is a second ID of its job. The last task of an array has the array's own
/// number there, which names no single task.
fn raw_id<'a>(row: &Row<'a>) -> Option<&'a str> {
    let (id, raw) = (row.job_in(Column::JobId)?, row.job_in(Column::RawId)?);
    (id.split('_').next() != Some(raw)).then_some(raw)
}
