//! Looks for the old job's number of ranks in the parts of a job script that resizing did not edit. A leftover such as
//! `NP=256` could make the new job run as if it still had the old size.

use super::{
    launches::Launches,
    tables::Role,
    words::{Edit, Refusal, Word},
};
use crate::text::join;

/// Refuses the script if the `old` number of ranks remains in its `words` after these `edits`. The number may stay
/// among the arguments of the user's program, and as the value of a launcher option that does not size the job.
pub(super) fn refuse_old_ranks(
    words: &[Word],
    launches: &Launches,
    edits: &[Edit],
    old: u32,
) -> Result<(), Refusal> {
    let options = launches.all.iter().flat_map(|launch| &launch.options);
    let harmless =
        options.filter(|option| option.role == Role::Harmless).map(|option| &option.value);
    let mut allowed: Vec<_> = edits.iter().map(|(range, _)| range.clone()).collect();
    allowed.extend(harmless.chain(launches.arguments()).map(|word| word.start..word.end()));
    for number in words.iter().flat_map(|&word| numbers_in(word)) {
        if number.text == old.to_string()
            && !allowed.iter().any(|range| range.contains(&number.start))
        {
            return number.refused(format!(
                "the old job has {old} ranks, and this would stay {old}; if it means the number of ranks, use \
                 one shell variable here and in the launch; if it is unrelated, write $(({} + 1)) so that \
                 fftfit ignores it",
                old - 1
            ));
        }
    }
    Ok(())
}

/// The pieces of a `word` that may be counts, as in `NP=256`, `-n256` or `${1:-256}`. A number that is part of a
/// name, a path, a version or a time, as in `run_256` or `24:00`, is not a count.
fn numbers_in(word: Word<'_>) -> impl Iterator<Item = Word<'_>> {
    let is_arithmetic = word.text.contains("((");
    let pieces = word.split(" \t\n=,;+*\"'`()[]{}");
    pieces.flat_map(move |piece| piece.split(if is_arithmetic { "/-" } else { "" })).map(|piece| {
        let attached =
            piece.text.strip_prefix('-').map(|text| text.trim_start_matches(char::is_alphabetic));
        piece.part(attached.or(piece.text.split(":-").last()).unwrap_or(piece.text))
    })
}

/// A note for the user if the program's arguments contain the `old` number of ranks, or two or three consecutive
/// numbers whose product it is, such as a process grid of `16 16` for 256 ranks.
pub(super) fn note_on_arguments(launches: &Launches, old: u32, new: u32) -> Option<String> {
    let pieces =
        launches.arguments().flat_map(|word| word.text.split(|c: char| !c.is_ascii_digit()));
    let numbers: Vec<u32> = pieces.filter_map(|piece| piece.parse().ok()).collect();
    let product =
        |factors: &[u32]| factors.iter().try_fold(1_u32, |all, &one| all.checked_mul(one));
    let mut runs = (1..=3).flat_map(|length| numbers.windows(length));
    let found = join(runs.find(|factors| product(factors) == Some(old))?, " x ");
    Some(format!(
        "the old job had {old} ranks, and gave your program {found} among its arguments; check those for {new} ranks"
    ))
}
