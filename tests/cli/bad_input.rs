//! Bad or conflicting input exits with status 2 and names its cause.

use crate::{Run, fftfit, run};

#[test]
fn bad_input_exits_with_two_and_its_cause() {
    let cases = [
        ("plan --ram 1G --arrays 0", "--arrays must be at least 1"),
        ("plan --ram 1G --arrays -1", "negative"),
        ("plan --ram 1G --dims 0", "--dims"),
        ("plan --ram 1G --dims 4000000000", "--dims"),
        ("plan --ram 1G --dims 1e10", "too large"),
        ("plan --ram 1G --dims 40", "too small"),
        ("plan --ram 191B", "too small"),
        ("plan --ram -5G", "negative"),
        ("plan --ram NaN", "not a number"),
        ("plan --ram 1e30", "overflows"),
        ("plan --ram 64000", "64000M"),
        ("plan --ram 1,024MB", "ambiguous"),
        ("plan --ram 1G --reserve all", "auto, none"),
        ("plan --ram 1G --reserve 100%", "too small"),
        ("plan --ram 1G --primes 2,4", "4 is not a prime"),
        ("plan --ram 1G --backend fftpack", "choose from rustfft"),
        ("plan --ram 1G --pencil 4", "such as 4x8"),
        ("plan --ram 1G --arrays 1e-9", "--arrays must be at least 1"),
        ("plan --ram 1G --bytes-per-point 1e10", "too large"),
        ("plan --ram 1G --overhead 200", "200M"),
        ("plan --ram 1G --overhead 2G", "too small"),
        ("plan --ram 1G --pad 2/3", "--dealias 2/3"),
        ("plan --ram 1G --pad 1/0", "positive"),
        ("plan --ram 1G --pad 13", "13 is not a product"),
        ("plan --ram 1G --transform chebyshev", "dct1 if both boundaries"),
        ("plan --ram 1G --precision float", "f32 in C and Fortran, and f64 in Python"),
        ("check 2^10 --ram 1G", "the length 1024, or 10 axes"),
        ("check [64_8,64_8] --ram 1G", "write 64 or 648"),
        ("verify --ram 1M --transform none", "--transform"),
        ("check NxN --ram 1G", "plan --shape"),
        (
            "next 2623 --primes 2,3,5,7 --multiple-of 43",
            "43 is not a product of the allowed primes",
        ),
        ("next 5 18446744073709551615", "overflows"),
        ("next 5 --multiple-of 1,024", "thousands"),
        ("next -5", "negative"),
        ("prev 0", "smallest is 1"),
        ("solve 0.5", "at least 1"),
        ("solve 100 2 9", "9 is not a prime"),
        ("solve 1e19 2 3 5 7 11 13 --method brute-pow", "too much work"),
        ("verify --ram 1M --time 0", "positive time"),
        ("verify --ram 1M --time nan", "positive time"),
        ("verify --ram 1M --neighbours 0", "--neighbours"),
        ("verify --ram 2G --backend cufft", "cufft cannot be timed"),
        ("tune --ram 1M --backend mkl", "tune -- COMMAND {N}"),
        ("verify --ram 1E --dims 1", "cannot allocate even one line"),
        ("verify --ram 1E --mode full", "--mode lines"),
        ("verify --ram 1E --allocate", "nothing was allocated"),
        ("tune --ram 1M --at-least 5000", "--at-least"),
        ("tune --ram 1M --within 10", "percent sign"),
        ("tune --ram 1E --dims 1", "--within"),
        ("memory --sysroot no-such-folder", "has no proc"),
    ];
    for (line, words) in cases {
        run(line).assert_refused(words);
    }
}

#[test]
fn conflicting_and_ignored_options_are_refused_by_name() {
    let cases = [
        ("plan --ram 1G --dims 3 --shape NxN", "--dims"),
        ("plan --ram 1G --ranks 2 --nodes 3", "--nodes"),
        ("plan --ram 1G --ranks 12 --nodes 2 --ranks-per-node 5", "give --nodes 3"),
        ("plan --ram 1G --ram-per-rank 1G", "--ram-per-rank"),
        ("plan --ram 1G --arrays 2 --bytes-per-point 96", "--bytes-per-point"),
        ("plan --ram 1G --buffers 2", "--buffers"),
        ("plan --ram 1G --pad 3/2 --dealias 3/2", "give one"),
        ("calibrate --arrays 3 -- true", "--arrays"),
        ("verify --ram 1M --effort measure", "--backend fftw"),
        ("verify --ram 1M --transform dct1 --allocate", "--transform"),
        ("tune --ram 1M --mode lines -- true", "--mode"),
        ("plan --ram 1G --dims 3 --pencil 2x2 --ranks 8", "--ranks"),
        ("plan --ram 1G --time 5", "--time"),
        ("check 4x4 --dims 3", "--dims"),
        ("next 5 --backend fftw --primes 2", "--primes"),
        ("next 5 --ram 1G", "--ram"),
        ("solve 5 --method exact --compare", "--compare"),
        ("verify --ram 1G --ranks 2 --allocate", "--allocate"),
        ("verify --ram 1M --plot same.svg --csv same.svg", "same file"),
        ("verify --ram 1M --plot picture.png", "--plot writes SVG"),
        ("completions bash --json", "--json"),
    ];
    for (line, words) in cases {
        run(line).assert_refused(words);
    }
}

#[test]
fn a_missing_fftw_says_how_to_install_it() {
    let empty = tempfile::tempdir().unwrap();
    let mut command = fftfit("verify --ram 1M --backend fftw");
    command.env("FFTFIT_FFTW_DIR", empty.path());
    Run::of(command).assert_refused("apt install libfftw3-dev");
}

#[cfg(target_os = "linux")]
#[test]
fn an_fftw_that_the_loader_refuses_shows_its_reason() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("libfftw3.so"), "no library").unwrap();
    let mut command = fftfit("verify --ram 1M --backend fftw");
    command.env("FFTFIT_FFTW_DIR", folder.path());
    let run = Run::of(command);
    run.assert_refused("libfftw3.so: file too short");
    run.assert_refused("--enable-shared");
}

#[test]
#[cfg(not(feature = "mpi"))]
fn a_build_without_mpi_says_how_to_get_it() {
    run("verify --mpi").assert_refused("--features mpi");
}
