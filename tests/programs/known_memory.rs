//! A program whose memory is known, for the tests of `calibrate`, `tune` and the emulated machine.
//!
//! It uses `base` MiB and `bytes` for each of `n` ^ `dims` points. Arguments are `name=number`:
//!
//! | Name | Effect |
//! |---|---|
//! | `n` | The side, if not `FFTFIT_N` |
//! | `together`, `in_turn` | Runs that number of copies of itself, and allocates nothing |
//! | `share` | Divides the points by this |
//! | `hold` | Milliseconds for which the memory is held. 0 is a spike just before the end. |
//! | `map` | Maps that number of further MiB, and never touches them |
//! | `jump` | Uses 20 times as much from this side up |
//! | `fail`, `hang` | Fails or hangs from this side up |
//! | `leave` | Starts that number of copies that hang, and leaves them behind |
//! | `lock` | Locks a file in this folder, named by its process, for as long as it lives |
//! | `chatter` | Prints that number of MiB |
//! | `names`, `files` | Looks for that number of missing files, or creates them, to fill the kernel's slab |
//! | `sleep`, `fast` | Sleeps that number of microseconds a point, and half that at the side `fast` |

use std::{
    collections::HashMap,
    env, fs,
    hint::black_box,
    process::{self, Command, ExitCode},
    thread::sleep,
    time::Duration,
};

fn main() -> ExitCode {
    let words: Vec<_> = env::args().skip(1).collect();
    let pairs = words.iter().filter_map(|word| word.split_once('='));
    let options: HashMap<_, usize> =
        pairs.map(|(k, v)| (k, v.parse().expect("a number"))).collect();
    let option = |name, default| options.get(name).copied().unwrap_or(default);
    let n = option("n", env::var("FFTFIT_N").map_or(0, |n| n.parse().expect("a number")));

    let _lock = (option("lock", 0) > 0).then(|| {
        let file = fs::File::create(format!("{}.lock", process::id())).expect("room for a file");
        file.lock().expect("a new file");
        file
    });
    for _ in 0..option("leave", 0) {
        let mut copy = Command::new(env::current_exe().expect("its own path"));
        #[expect(clippy::zombie_processes, reason = "it is left behind on purpose")]
        let copy = copy.args(["hang=0", "lock=1"]).spawn().expect("a copy");
        while !fs::exists(format!("{}.lock", copy.id())).expect("this folder") {
            sleep(Duration::from_millis(10));
        }
    }
    if option("together", 0) + option("in_turn", 0) > 0 {
        let mut copy = Command::new(env::current_exe().expect("its own path"));
        copy.args(&words).args(["together=0", "in_turn=0"]);
        let children: Vec<_> = (0..option("together", 0)).map(|_| copy.spawn()).collect();
        let together = children.into_iter().map(|child| child?.wait());
        let mut all = together.chain((0..option("in_turn", 0)).map(|_| copy.status()));
        return u8::from(!all.all(|status| status.is_ok_and(|status| status.success()))).into();
    }
    for _ in 0..option("chatter", 0) << 10 {
        println!("{}", "chatter ".repeat(128));
    }
    for index in 0..option("names", 0) {
        black_box(fs::exists(format!("{}-{index:0200}", process::id())).is_ok());
    }
    for index in 0..option("files", 0) {
        fs::write(index.to_string(), "").expect("room for a file");
    }
    if n >= option("fail", usize::MAX) {
        eprintln!("\x1b[31mno grid of {n}");
        return ExitCode::from(3);
    }
    while n >= option("hang", usize::MAX) {
        sleep(Duration::from_secs(1));
    }

    let points = n.pow(option("dims", 2) as u32) / option("share", 1);
    let bytes = points * option("bytes", 96) * if n >= option("jump", usize::MAX) { 20 } else { 1 };
    let mapped = Vec::<u8>::with_capacity(option("map", 0) << 20);
    let held = [vec![1u8; option("base", 0) << 20], vec![1u8; bytes]];
    black_box((&mapped, &held));
    let work = points * option("sleep", 0) / if n == option("fast", 0) { 2 } else { 1 };
    // An emulated fftfit looks less often, and on a busy machine it could miss a short run altogether.
    let usual_hold = if env::var_os("FFTFIT_TEST_EMULATOR").is_some() { 150 } else { 30 };
    sleep(
        Duration::from_millis(option("hold", usual_hold) as u64)
            + Duration::from_micros(work as u64),
    );
    ExitCode::SUCCESS
}
