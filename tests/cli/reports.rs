//! What a report leads with, and what it leaves to `--verbose`.

use serde_json::json;

use crate::{column, json, run};

#[test]
fn short_reports_keep_to_their_lines_and_verbose_ones_have_more() {
    let cluster = "--dims 3 --real --dealias 2/3 --ram 256G --ranks 250 --nodes 8 --reserve auto";
    let runs = "--run 256=630784K@8 --run 512=4759552K@8 --run 512=2793472K@32";
    let cases = [
        (format!("plan {cluster} --overhead 100M --root-bytes-per-point 8"), 8),
        (format!("calibrate {cluster} {runs}"), 17),
    ];
    for (line, most) in cases {
        let [short, verbose] = ["", "-v"].map(|flag| run(&format!("{line} {flag}")).out);
        assert!(short.lines().count() <= most && !short.contains("Budget"), "{short}");
        assert!(verbose.contains("Budget") && short.lines().all(|line| verbose.contains(line)));
    }
}

#[test]
fn the_job_comes_first_only_where_one_is_wanted() {
    let large = run("request 4096^3 --real --arrays 10 --ram 128G").out;
    assert!(large.starts_with("Ask for ") && large.matches("--mem=").count() == 1, "{large}");
    for budget in ["", "--ram 16G"] {
        let image = run(&format!("check 1080x1080 {budget}")).out;
        assert!(image.starts_with("This grid fits") && !image.contains("Slurm"), "{image}");
    }
}

#[test]
fn a_size_needs_the_same_in_every_row() {
    let report =
        run("plan --dims 3 --ram 193G --arrays 1 --overhead 64G --primes 2 --reserve none -v").out;
    assert!(
        report.starts_with("N = 2048 ") && report.matches("192 GiB (99.5%").count() == 2,
        "{report}"
    );
}

#[test]
fn a_warning_names_the_margin_that_the_report_does() {
    // In the second case the run is too large for the memory, so its overhead must be assumed.
    for peak in ["240^3=1.5G", "1024^3=200G"] {
        let line = format!("calibrate --ram 64G --run {peak}");
        let percent = 100.0 * json(&line)["margin"].as_f64().unwrap();
        let warnings = run(&line).err;
        assert!(warnings.contains(&format!("so {percent:.0}% is kept spare")), "{warnings}");
    }
}

#[test]
fn a_padded_length_is_shown_beside_the_bare_one() {
    let line = "next 1500 --pad +30 --backend scipy --real";
    let found = run(line);
    assert!(found.out == "1506\n" && found.err.contains("padded to 1536"), "{}", found.err);
    assert_eq!(json(line)["padded_lengths"], json!([1536]));
    assert!(json("next 1500").get("padded_lengths").is_none());
}

#[test]
fn messages_use_the_users_name_for_the_library() {
    let report = run("plan --ram 1G --backend numpy -v").out;
    assert!(report.contains("for numpy") && !report.contains("pocketfft"), "{report}");
    run("tune --ram 1M --backend ducc").assert_refused("ducc cannot be timed");
}

#[test]
fn tune_times_exactly_the_named_sizes_and_ends_with_its_verdict() {
    let line = "tune --sizes 64,37,50,37 --ram 1M --time 0.1";
    let found = json(line);
    assert_eq!(column(&found["candidates"], "n"), json!([37, 50, 64]));
    assert_eq!(column(&found["candidates"], "smooth"), json!([false, true, true]));
    let report = run(line);
    assert!(report.out.rsplit("\n\n").next().unwrap().starts_with("Recommended: N = "));
    assert!(!report.err.contains("workspace"), "{}", report.err);
    run("tune --sizes 64,65 --ram 192K --reserve none").assert_refused("from 2 to 64");
    run("tune --sizes 64 --within 5% --ram 1M").assert_refused("--within");
}

#[test]
fn an_untransformed_axis_has_no_wavenumbers_and_no_modes() {
    let report = |options: &str| run(&format!("plan --ram 1G -v {options}")).out;
    let batch = "--shape NxNx129 --transform fft,fft,none";
    assert!(report(&format!("{batch} --dealias 2/3")).contains("up to 134, 134 on axes 1 and 2\n"));
    assert!(
        report(&format!("{batch} --dealias 3/2")).contains("270 x 270 modes on axes 1 and 2\n")
    );
    assert!(report("--shape Nx1 --dealias 2/3").contains(" on axis 1\n"));
}

#[test]
fn the_total_of_a_node_adds_up() {
    let line =
        "check 2048^3 --real --arrays 25 --ram 240G --ranks 1024 --nodes 8 --overhead 100M -v";
    let report = run(line).out;
    let gibibytes_from = |label: &str, count: usize| -> Vec<f64> {
        let words: Vec<_> = report.split_once(label).unwrap().1.split_whitespace().collect();
        let sizes = words.windows(2).filter(|pair| pair[1] == "GiB");
        sizes.take(count).map(|pair| pair[0].parse().unwrap()).collect()
    };
    let [arrays, overhead, reserve, total] = gibibytes_from("\nTotal ", 4)[..] else { panic!() };
    assert!((arrays + overhead + reserve - total).abs() < 0.02, "{report}");
    assert_eq!((overhead, vec![total]), (12.5, gibibytes_from("\nNeeds ", 1)), "{report}");
}
