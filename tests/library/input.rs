use fftfit::{ByteSize, Percent, parse_length};
use proptest::prelude::*;

use crate::{assert_fails, seeded};

fn size(text: &str) -> Result<u64, fftfit::Error> {
    text.parse().map(ByteSize::bytes)
}

#[test]
fn sizes_are_read_as_people_paste_them() {
    for text in
        ["64G", "64GB", "64gb", "64Gi", "64 GiB", " 64\u{a0}G B\r\n", "\u{feff}+64 gigabytes"]
    {
        assert_eq!(size(text), Ok(64 << 30), "{text:?}");
    }
    let cases = [
        ("1.5T", 3 << 39),
        (".5G", 1 << 29),
        ("7,7Gi", 8_267_812_044),
        ("0,125G", 1 << 27),
        ("8165020 kB", 8_165_020 << 10),
        ("8\u{202f}165\u{202f}020 kB", 8_165_020 << 10),
        ("2e9", 2_000_000_000),
        ("2E+9", 2_000_000_000),
        ("2E", 2 << 60),
        ("1e-3T", 1_099_511_627),
        ("1_000_000_000", 1_000_000_000),
        ("1,048,576", 1 << 20),
        ("1,024.5M", 2049 << 19),
        ("100B", 100),
        ("9007199254740993", (1 << 53) + 1),
        ("18446744073709551615", u64::MAX),
        ("15.99999999999999999999999999999999999999999E", u64::MAX),
        ("0e99999999999999999999B", 0),
        ("1e-99999999999999999999E", 0),
    ];
    for (text, bytes) in cases {
        assert_eq!(size(text), Ok(bytes), "{text:?}");
    }
}

#[test]
fn bad_sizes_say_why() {
    let cases = [
        ("1,024MB", "1024 or 1.024"),
        ("64000", "64000M"),
        ("1048575", "1048575B"),
        ("-1G", "negative"),
        ("NaN", "not a number"),
        ("inf", "not a number"),
        ("", "not a number"),
        ("1.2.3G", "not a number"),
        ("1.024,5M", "not a number"),
        ("1 5G", "groups of three"),
        ("1,2,3G", "groups of three"),
        ("64Gbit", "not a unit"),
        ("16E", "overflows"),
        ("18446744073709551616", "overflows"),
        ("1e99999999999999999999", "overflows"),
    ];
    for (text, words) in cases {
        assert_fails(size(text), words);
    }
}

#[test]
fn lengths_are_whole_and_shares_have_their_sign() {
    assert_eq!(parse_length("4096.0"), Ok(4096));
    assert_eq!(parse_length("0"), Ok(0));
    assert_fails(parse_length("1e-1"), "fractional");
    assert_eq!("2,5 %".parse::<Percent>().unwrap().of(u64::MAX), u64::MAX / 40);
    assert_fails("10".parse::<Percent>(), "percent sign");
    assert_fails("100.01%".parse::<Percent>(), "more than 100%");
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn fractions_match_rational_arithmetic(digits: u64, places in 0..20usize, power in 0..7usize) {
        let padded = format!("{digits:020}");
        let (whole, fraction) = padded.split_at(20 - places);
        let text = format!("{whole}.{fraction}{}B", ["", "K", "M", "G", "T", "P", "E"][power]);
        let exact = (u128::from(digits) << (10 * power)) / 10u128.pow(places as u32);
        prop_assert_eq!(size(&text).ok(), u64::try_from(exact).ok());
    }

    #[test]
    fn padding_never_changes_a_size(text in "[0-9]{0,4}[-+0-9.,_e \u{a0}é]{0,6}[kMGEiB%]{0,2}") {
        prop_assert_eq!(size(&text).ok(), size(&format!("\u{feff} {text}\r\n")).ok());
    }
}

#[test]
fn errors_name_methods_and_not_flags() {
    let message = |planner: fftfit::Planner| planner.plan(1 << 30).unwrap_err().to_string();
    let planner = fftfit::Planner::new;
    assert_eq!(message(planner().multiple_of(0)), "`multiple_of` must be at least 1");
    let too_small = fftfit::plan_grid(100, 3, 2).unwrap_err();
    assert!(too_small.to_string().contains("raise the budget"), "{too_small}");
    assert_eq!(format!("{too_small:?}"), too_small.to_string());
    // The user's own text stays as it was typed.
    assert!("--ram".parse::<fftfit::Shape>().unwrap_err().to_string().contains("\"--ram\""));
}
