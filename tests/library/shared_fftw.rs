//! Timing FFTW from within a process that uses it too.

use std::{
    ffi::{CStr, c_char, c_int, c_uint, c_void},
    time::Duration,
};

use fftfit::{
    Backend, Planner, Reserve,
    measure::{Effort, Verifier},
};
use libloading::Library;

type Pointer = *mut c_void;

#[test]
#[ignore = "needs libfftw3"]
fn the_hosts_planner_is_left_as_it_was() {
    let time = |effort| {
        let planner = Planner::new().backend(Backend::Fftw).reserve(Reserve::None);
        let plan = planner.plan(100 << 10).unwrap();
        let verifier = Verifier::new().neighbours(1).time(Duration::from_millis(50));
        verifier.effort(effort).run(&plan).unwrap();
    };
    // The first plan of all is ours, and on one thread.
    time(Effort::Estimate);

    // SAFETY: the types are those in fftw3.h, only this thread calls the host's planner, and `data`
    // outlives its plans.
    unsafe {
        let fftw = Library::new("libfftw3_threads.so.3").unwrap();
        let plan_dft = *fftw
            .get::<unsafe extern "C" fn(c_int, Pointer, Pointer, c_int, c_uint) -> Pointer>(
                "fftw_plan_dft_1d",
            )
            .unwrap();
        let print = *fftw
            .get::<unsafe extern "C" fn(Pointer) -> *const c_char>("fftw_sprint_plan")
            .unwrap();
        let export = *fftw
            .get::<unsafe extern "C" fn() -> *const c_char>("fftw_export_wisdom_to_string")
            .unwrap();
        let number = |name: &str| fftw.get::<unsafe extern "C" fn() -> c_int>(name).unwrap()();
        let mut data = vec![[0f64; 2]; 1 << 18];
        let start = data.as_mut_ptr().cast();

        assert_ne!(number("fftw_init_threads"), 0);
        fftw.get::<unsafe extern "C" fn(c_int)>("fftw_plan_with_nthreads").unwrap()(3);
        let measure = 0;
        let estimate = 1 << 6;
        let threaded = CStr::from_ptr(print(plan_dft(1 << 18, start, start, -1, estimate)));
        assert!(threaded.to_str().unwrap().starts_with("(dft-thr-ct"), "{threaded:?}");
        plan_dft(96, start, start, -1, measure);
        let wisdom = CStr::from_ptr(export());

        time(Effort::Estimate);
        time(Effort::Measure);
        assert_eq!((CStr::from_ptr(export()), number("fftw_planner_nthreads")), (wisdom, 3));

        // The host plans while we do.
        std::thread::scope(|scope| {
            let guest = scope.spawn(|| (0..10).for_each(|_| time(Effort::Estimate)));
            for length in (2..500).cycle().take_while(|_| !guest.is_finished()).take(50_000) {
                assert!(!plan_dft(length, start, start, -1, estimate).is_null());
            }
        });
    }
}
