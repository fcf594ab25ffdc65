//! `resample` between a grid and its 3/2 padding, against a `memcpy` of an array as large as its output.

use fftfit::{Error, GridFft};

use crate::support::{fill, race, seconds};

/// The dimensions and the unpadded side.
const GRIDS: [(usize, usize); 4] = [(2, 512), (2, 2048), (3, 64), (3, 192)];

pub(crate) fn run(threads: u32) -> Result<(), Error> {
    println!("\nresample on {threads} thread(s): its time over that of a copy on one thread");
    println!("{:<24}     pad   unpad", "");
    for (dims, side) in GRIDS {
        for real in [false, true] {
            let fft =
                |side| GridFft::builder(&vec![side; dims]).real(real).threads(threads).build();
            let (small, large) = (fft(side)?, fft(side * 3 / 2)?);
            let (pad, unpad) = (over_a_copy(&small, &large)?, over_a_copy(&large, &small)?);
            let name = format!("{} {side}^{dims}", if real { "real" } else { "complex" });
            println!("{name:<24}{pad:>8.2}{unpad:>8.2}");
        }
    }
    Ok(())
}

fn over_a_copy(from: &GridFft<f64>, to: &GridFft<f64>) -> Result<f64, Error> {
    let mut arrays = [from.allocate()?, to.allocate()?, to.allocate()?];
    for array in &mut arrays {
        fill(array.as_slice_mut().expect("contiguous"));
    }
    let [source, original, out] = &mut arrays;
    let original = original.as_slice().expect("contiguous");
    let times = race(2, 15, |contestant| match contestant {
        0 => seconds(|| to.resample(from, source, out).expect("its own arrays")),
        _ => seconds(|| out.as_slice_mut().expect("contiguous").copy_from_slice(original)),
    });
    Ok(times[0] / times[1])
}
