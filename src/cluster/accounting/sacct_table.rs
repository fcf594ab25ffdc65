//! Parses the tables that `sacct` prints into rows. The columns may have fixed widths or any delimiter, and the table
//! may have been through a spreadsheet or quoted in an email.

use std::ops::Range;

use super::saved_text::unquoted;

/// The columns that fftfit reads.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Column {
    JobId,
    /// The job's plain number. An array task has one in addition to its JobID, such as `8812_3`.
    RawId,
    JobName,
    State,
    Nodes,
    Tasks,
    Cpus,
    MaxRss,
    Elapsed,
    /// The allocated resources, as in `cpu=128,mem=480G,node=2`.
    AllocTres,
    ReqMem,
    ExitCode,
}

/// Each column, with the names that a heading may give it. fftfit asks `sacct` for the first name.
pub(super) const COLUMNS: [(Column, &[&str]); 12] = [
    (Column::JobId, &["JobID", "JobIDRaw"]),
    (Column::RawId, &["JobIDRaw"]),
    (Column::JobName, &["JobName"]),
    (Column::State, &["State"]),
    (Column::Nodes, &["NNodes", "AllocNodes"]),
    (Column::Tasks, &["NTasks"]),
    (Column::Cpus, &["AllocCPUS", "NCPUS"]),
    (Column::MaxRss, &["MaxRSS"]),
    (Column::Elapsed, &["Elapsed", "ElapsedRaw"]),
    (Column::AllocTres, &["AllocTRES"]),
    (Column::ReqMem, &["ReqMem"]),
    (Column::ExitCode, &["ExitCode"]),
];

/// No table has more columns, so no line is cut into more cells.
const MOST_CELLS: usize = 1000;

impl Column {
    pub(super) fn name(self) -> &'static str {
        COLUMNS[self as usize].1[0]
    }
}

/// A job or one of its steps.
#[derive(Debug, Clone)]
pub(super) struct Row<'a> {
    /// In the order of [`COLUMNS`]. A cell is `None` if the table has no such column.
    cells: [Option<&'a str>; COLUMNS.len()],
    /// Whether the line could not be split into the heading's cells. Only its JobID is then set, to its first word.
    pub(super) is_garbled: bool,
    /// The line that it was read from.
    pub(super) line: &'a str,
}

impl<'a> Row<'a> {
    pub(super) fn cell(&self, column: Column) -> Option<&'a str> {
        self.cells[column as usize]
    }

    /// The job ID in `column`, without any step.
    pub(super) fn job_in(&self, column: Column) -> Option<&'a str> {
        self.cell(column)?.split('.').next()
    }
}

/// How a table's lines are cut into cells.
enum Cut<'a> {
    /// At the places of the dashes under the heading, after an indentation of `indent` bytes.
    Fixed { indent: usize, spans: Vec<Range<usize>> },
    /// At a delimiter, into `cells` cells. If a line has more, the cell at the index `loose` is taken to contain the
    /// delimiter, as `cpu=128,mem=480G` does in a CSV file.
    At { delimiter: &'a str, cells: usize, loose: Option<usize> },
}

struct Heading<'a> {
    /// The index of each of the [`COLUMNS`] among the cells.
    places: [Option<usize>; COLUMNS.len()],
    cut: Cut<'a>,
}

/// The rows of all the tables in a report, each with its table's heading line. Other lines are skipped.
pub(super) fn rows(text: &str) -> impl Iterator<Item = (&str, Row<'_>)> {
    let mut current = None;
    let mut lines = filled_lines(text).peekable();
    std::iter::from_fn(move || {
        while let Some(line) = lines.next() {
            if let Some(heading) = Heading::read(line, lines.peek().copied().unwrap_or_default()) {
                current = Some((line, heading));
            } else if let Some((heading_line, heading)) = &current
                && let Some(row) = heading.row(line)
            {
                return Some((*heading_line, row));
            }
        }
        None
    })
}

/// The rows in `part` of a table. `table` is the report from that table's heading on.
pub(super) fn rows_in<'a>(table: &'a str, part: &'a str) -> impl Iterator<Item = Row<'a>> {
    let mut lines = filled_lines(table);
    let heading =
        lines.next().and_then(|line| Heading::read(line, lines.next().unwrap_or_default()));
    filled_lines(part).filter_map(move |line| heading.as_ref()?.row(line))
}

fn filled_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !unquoted(line).is_empty())
}

impl<'a> Heading<'a> {
    /// Parses `line` as a heading, if it is one. In a fixed-width table, the `next` line has the dashes under it.
    fn read(line: &'a str, next: &str) -> Option<Self> {
        let is_in_a_name = |c: char| c.is_ascii_alphanumeric() || c == '"';
        let line = unquoted(line).trim_end();
        if !line.as_bytes().windows(5).any(|word| word.eq_ignore_ascii_case(b"jobid")) {
            return None;
        }
        let dashes = unquoted(next).trim_end();
        let (names, cut): (Vec<_>, _) = if dashes.starts_with('-')
            && dashes.chars().all(|c| c == '-' || c == ' ')
        {
            let mut spans = Vec::new();
            let mut start = 0;
            for run in dashes.split(' ').take(MOST_CELLS) {
                spans.extend((!run.is_empty()).then(|| start..start + run.len()));
                start += run.len() + 1;
            }
            let names: Vec<_> = line.split_whitespace().take(MOST_CELLS).collect();
            (names.len() == spans.len()).then_some(())?;
            (names, Cut::Fixed { indent: next.len() - unquoted(next).len(), spans })
        } else {
            let after_first = line.trim_start_matches(is_in_a_name);
            let between = &after_first[..after_first.find(is_in_a_name)?];
            let delimiter = Some(between.trim_matches(' ')).filter(|signs| !signs.is_empty())?;
            let names: Vec<_> = line.split(delimiter).take(MOST_CELLS).map(clean).collect();
            // This rules out a pasted command such as `sacct -o JobID,MaxRSS`, which also names columns.
            names.iter().all(|name| name.chars().all(is_in_a_name)).then_some(())?;
            let may_contain_commas =
                |name: &&str| delimiter == "," && (name.contains("TRES") || name.contains("List"));
            let loose = names
                .iter()
                .position(may_contain_commas)
                .or(names.iter().position(|name| name.eq_ignore_ascii_case("JobName")));
            let cells = names.iter().rposition(|name| !name.is_empty())? + 1;
            (names, Cut::At { delimiter, cells, loose })
        };
        let place_of =
            |known: &&str| names.iter().position(|name| name.eq_ignore_ascii_case(known));
        let places = COLUMNS.map(|(_, known)| known.iter().find_map(place_of));
        places[Column::JobId as usize].map(|_| Self { places, cut })
    }

    /// Parses `line` as a row of this table, if it is one.
    fn row<'b>(&self, line: &'b str) -> Option<Row<'b>> {
        let row = match self.cut.cells(line) {
            // A number that stands alone on its line is no row.
            Some(cells)
                if cells.len() > 1
                    && cells[1..].iter().all(|cell| cell.is_empty())
                    && !line.contains(['|', '.']) =>
            {
                return None;
            }
            None if is_prose(line) => return None,
            Some(cells) => {
                Row { cells: self.places.map(|place| Some(cells[place?])), is_garbled: false, line }
            }
            None => {
                let mut cells = [None; COLUMNS.len()];
                let is_in_an_id = |c: char| c.is_ascii_alphanumeric() || "_+.".contains(c);
                cells[Column::JobId as usize] = unquoted(line).split(|c| !is_in_an_id(c)).next();
                Row { cells, is_garbled: true, line }
            }
        };
        row.cell(Column::JobId)?.starts_with(|c: char| c.is_ascii_digit()).then_some(row)
    }
}

impl Cut<'_> {
    /// Splits `line` into one cell for each column of the heading, or returns `None` if it does not match them.
    fn cells<'b>(&self, line: &'b str) -> Option<Vec<&'b str>> {
        match self {
            Self::Fixed { indent, spans } => {
                let line = line.get(*indent..)?;
                let cell = |span: &Range<usize>| {
                    let is_apart = line.as_bytes().get(span.end).is_none_or(|&byte| byte == b' ');
                    is_apart.then_some(
                        line.get(span.start.min(line.len())..span.end.min(line.len()))?.trim(),
                    )
                };
                spans.iter().map(cell).collect()
            }
            Self::At { delimiter, cells: count, loose } => {
                let line = line.trim_start_matches([' ', '>']);
                let mut cells: Vec<_> = line.split(delimiter).take(MOST_CELLS).collect();
                // Under `sacct -p`, each line ends with one more delimiter.
                if cells.len() > *count && cells.last().is_some_and(|last| clean(last).is_empty()) {
                    cells.pop();
                }
                // Editors drop the empty cells at the end of a line, if tabs separate them.
                if cells.len() < *count && *delimiter == "\t" && cells.len() > 1 {
                    cells.resize(*count, "");
                }
                let extra = cells.len().checked_sub(*count)?;
                if extra > 0 {
                    let loose = (*loose)?;
                    let bytes_before = |index: usize| -> usize {
                        cells[..index].iter().map(|cell| cell.len() + delimiter.len()).sum()
                    };
                    let whole = &line
                        [bytes_before(loose)..bytes_before(loose + extra + 1) - delimiter.len()];
                    cells.splice(loose..=loose + extra, [whole]);
                }
                Some(cells.into_iter().map(clean).collect())
            }
        }
    }
}

/// Whether a `line` that does not have the table's form is a sentence, such as "103 was killed", and not
/// a damaged row. Most cells of a row are numbers, or states in capitals.
fn is_prose(line: &str) -> bool {
    let words = || unquoted(line).split([' ', '\t', '|', ',', ';']).filter(|word| !word.is_empty());
    let is_a_cell = |word: &&str| {
        word.starts_with(|c: char| c.is_ascii_digit())
            || word.len() > 3 && !word.contains(char::is_lowercase) && word.is_ascii()
    };
    let names_a_step = words().next().is_some_and(|id| id.trim_end_matches('.').contains('.'));
    match words().count() {
        ..=2 => !names_a_step,
        count => 2 * words().filter(is_a_cell).count() <= count,
    }
}

fn clean(cell: &str) -> &str {
    cell.trim().trim_matches('"')
}
