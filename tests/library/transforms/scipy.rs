//! Spectra, wavenumbers and resampling against NumPy and SciPy. `.ci/run` installs them and runs this.

use std::process::Command;

use fftfit::{Planner, Transform, ndarray::ArrayD, num_complex::Complex64};

use super::{
    dct::{forward, planned},
    distance,
};

const ORACLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/oracles/spectra.py");

/// Reads a line of the oracle's output: the real and imaginary part of each value.
fn array(line: Option<&str>, shape: &[usize]) -> ArrayD<Complex64> {
    let parts: Vec<f64> = line.unwrap().split(' ').map(|part| part.parse().unwrap()).collect();
    let values = parts.chunks(2).map(|pair| Complex64::new(pair[0], pair[1]));
    ArrayD::from_shape_vec(shape, values.collect()).unwrap()
}

#[test]
#[ignore = "needs scipy, in the Python that FFTFIT_PYTHON names"]
fn spectra_wavenumbers_and_resampling_match_scipy() {
    let python = std::env::var("FFTFIT_PYTHON").unwrap_or("python3".into());
    let output = Command::new(python).arg(ORACLE).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let mut lines = text.lines();
    let mut cases = 0;
    while let Some(case) = lines.next() {
        let [kind, transforms, old, new] = case.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{case}")
        };
        let transforms: Vec<Transform> =
            transforms.split(',').map(|t| t.parse().unwrap()).collect();
        let [source, target] = [old, new].map(|shape| {
            let shape: Vec<_> = shape.split(',').map(|n| n.parse().unwrap()).collect();
            planned(Planner::new().transform(&transforms).real(kind == "real"), &shape)
        });
        let spectrum = forward(&source, &array(lines.next(), source.shape()));
        assert!(distance(&spectrum, &array(lines.next(), source.array_shape())) < 1e-13, "{case}");

        let mut resampled = target.allocate().unwrap();
        target.resample(&source, &spectrum, &mut resampled).unwrap();
        assert!(distance(&resampled, &array(lines.next(), target.array_shape())) < 1e-13, "{case}");

        for axis in (0..transforms.len()).filter(|&axis| transforms[axis] == Transform::Fft) {
            let found = source.wavenumbers(axis).unwrap().mapv(Complex64::from).into_dyn();
            assert!(distance(&found, &array(lines.next(), found.shape())) < 1e-13, "{case}");
        }
        cases += 1;
    }
    assert!(cases > 500, "the oracle printed only {cases} cases");
}
