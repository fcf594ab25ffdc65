//! Tables as CSV.

/// One row of a CSV file, as pairs of a column's name and its cell.
pub(crate) type Record = Vec<(&'static str, String)>;

/// The text of a CSV file. Its heading has the names in the first of the `records`.
pub(crate) fn csv(records: &[Record]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    if let Some(first) = records.first() {
        writer.write_record(first.iter().map(|(name, _)| name)).expect("a vector takes any bytes");
    }
    for record in records {
        let cells = record.iter().map(|(_, cell)| cell);
        writer.write_record(cells).expect("all records have the same columns");
    }
    let bytes = writer.into_inner().expect("a vector takes any bytes");
    String::from_utf8(bytes).expect("the cells are text")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_cell_of_a_csv_file_may_contain_anything() {
        let record = |note: &str| vec![("n", "64".into()), ("note", note.into())];
        let text = super::csv(&["plain", "", "a,b", "say \"no\""].map(record));
        assert_eq!(text, "n,note\n64,plain\n64,\n64,\"a,b\"\n64,\"say \"\"no\"\"\"\n");
    }
}
