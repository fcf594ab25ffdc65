//! Splits the text of the grid field, which may list several grids for a table of jobs.

use fftfit::Shape;

/// The lengths of a grid such as `512^3`. A single number gives `None`, since its number of axes is unknown.
pub(crate) fn lengths_of(text: &str) -> Option<Vec<u64>> {
    text.parse::<Shape>().ok()?.lengths().filter(|lengths| lengths.len() > 1)
}

fn are_grids(words: &[&str]) -> bool {
    words.iter().all(|word| lengths_of(word).is_some())
}

/// The words of `text`. `1024^3,2048^3` is two, but `512^2,64` is one grid.
pub(crate) fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for word in text.split_whitespace().map(|word| word.trim_end_matches([',', ';'])) {
        let parts: Vec<_> = word.split([',', ';']).collect();
        words.extend(if are_grids(&parts) { parts } else { vec![word] });
    }
    words.retain(|word| !word.is_empty());
    words
}

/// Whether `text` lists several grids, of which some may be mistyped. `512^2 64` is one grid.
pub(crate) fn is_a_list(text: &str) -> bool {
    let words = words(text);
    let has_a_grid = words.iter().any(|word| lengths_of(word).is_some());
    words.len() > 1 && (are_grids(&words) || has_a_grid && text.parse::<Shape>().is_err())
}

/// A grid's name on the page, such as 512 × 512 × 64.
pub(crate) fn name(lengths: &[u64]) -> String {
    lengths.iter().map(u64::to_string).collect::<Vec<_>>().join(" × ")
}
