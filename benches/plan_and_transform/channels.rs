//! A round trip of a real field in `f64`, with a DCT along the last axis but one and FFTs along the
//! others. All sides use the same grid, and drop no modes.

use fftfit::{Error, Planner, Transform};

use crate::{
    round_trip_seconds, rounds,
    support::{Peers, judge, least, race},
};

const CHANNELS: [(Transform, &[u64]); 6] = [
    (Transform::Dct1, &[128, 129, 128]),
    (Transform::Dct1, &[192, 193, 192]),
    (Transform::Dct1, &[384, 257, 256]),
    (Transform::Dct1, &[1025, 2048]),
    (Transform::Dct, &[192, 192, 192]),
    (Transform::Dct, &[1024, 2048]),
];

pub(crate) fn run(threads: u32, peers: &mut Peers) -> Result<(), Error> {
    println!(
        "\nChannels on {threads} thread(s): ns a point, and our speed over the better rival's"
    );
    println!("{:<24}  fftfit   ducc0    fftw |    lead", "");
    let mut leads = Vec::new();
    for (dct, shape) in CHANNELS {
        let mut transforms = vec![Transform::Fft; shape.len()];
        transforms[shape.len() - 2] = dct;
        let planner = Planner::new().real(true).transform(&transforms).threads(threads);
        let fft = planner.check(shape, u64::MAX)?.fft::<f64>()?;
        let mut array = fft.allocate()?;
        let names = [("ducc0", "out"), ("fftw", "in"), ("fftw", "out")]
            .map(|(peer, placement)| format!("{peer}_{dct}-{placement}-real-f64"));
        let times = race(1 + names.len(), rounds(fft.shape()), |contestant| match contestant {
            0 => round_trip_seconds(&fft, &mut array),
            _ => peers.round_trip(&names[contestant - 1], fft.shape()),
        });
        let [ours, ducc0, fftw] = [times[0], times[1], least(&times[2..])]
            .map(|seconds| seconds * 1e9 / shape.iter().product::<u64>() as f64);
        let lead = ducc0.min(fftw) / ours;
        let name = format!("{dct} {shape:?}");
        println!("{name:<24}{ours:>8.2}{ducc0:>8.2}{fftw:>8.2} |{lead:>8.2}");
        leads.push(lead);
    }
    judge("the worst channel over the better rival", least(&leads), 1.0..);
    Ok(())
}
