//! Acts out a program of `tests/support/habits.rs`, on Linux, at the side `FFTFIT_N`.
//!
//! Arguments are `name=number`, for each field of `Habits`. `seed` and `budget` draw them all, and
//! `long=1` fills the snapshots. Files go in the current folder, and in `/dev/shm`.

#[path = "../support/habits.rs"]
mod habits;

#[cfg(not(target_os = "linux"))]
fn main() {}

#[cfg(target_os = "linux")]
fn main() -> std::io::Result<()> {
    linux::main()
}

#[cfg(target_os = "linux")]
mod linux {
    use std::{
        collections::HashMap,
        env,
        ffi::{c_char, c_int},
        fs::{self, File},
        hint::black_box,
        io::{self, Read},
        os::{
            fd::{AsRawFd, FromRawFd},
            unix::process::CommandExt,
        },
        process::{self, Command},
        thread::sleep,
        time::Duration,
    };

    use super::habits::Habits;

    unsafe extern "C" {
        fn fork() -> c_int;
        fn wait(status: *mut c_int) -> c_int;
        fn system(command: *const c_char) -> c_int;
        fn memfd_create(name: *const c_char, flags: u32) -> c_int;
        fn mmap(
            at: *mut u8,
            bytes: usize,
            access: c_int,
            flags: c_int,
            file: c_int,
            offset: i64,
        ) -> *mut u8;
    }

    const NO_ACCESS: c_int = 0;
    const READ_AND_WRITE: c_int = 3;
    const SHARED: c_int = 1;
    const PRIVATE_AND_ANONYMOUS: c_int = 0x22;

    const HUGETLB: c_int = 0x40000;

    /// Long enough for the ranks to be seen at their peaks together. An emulator needs longer.
    fn hold() {
        sleep(Duration::from_millis(variable("HABITS_HOLD_MS").unwrap_or(120)));
    }

    fn variable(name: &str) -> Option<u64> {
        env::var(name).ok()?.parse().ok()
    }

    fn touched(bytes: u64) -> Vec<u8> {
        black_box(vec![1; bytes as usize])
    }

    pub(super) fn main() -> io::Result<()> {
        let words: Vec<_> = env::args().skip(1).collect();
        let pairs = words.iter().filter_map(|word| word.split_once('='));
        let mut options: HashMap<_, u64> =
            pairs.map(|(name, value)| (name, value.parse().expect("a number"))).collect();
        let mut habits = match (options.remove("seed"), options.remove("budget")) {
            (Some(seed), Some(budget)) => {
                let (habits, _target) = Habits::random(seed, budget);
                habits
            }
            _ => Habits { dims: 2, arrays: 64, ..Habits::default() },
        };
        let is_long = options.remove("long").is_some();
        for (name, value) in options {
            *field(&mut habits, name) = value;
        }
        let n = variable("FFTFIT_N").expect("a side");
        match variable("PMI_RANK").zip(variable("PMI_SIZE")) {
            Some((rank, ranks)) => return solve(&habits, n, rank, ranks, is_long),
            None if habits.ranks == 0 => solve(&habits, n, 0, 1, is_long)?,
            None => launch(&habits, &words)?,
        }
        if habits.cache > 0 {
            File::create("cached")?;
        }
        if habits.post == 0 {
            return Ok(());
        }
        let post = [format!("arrays={}", habits.post), format!("dims={}", habits.dims)];
        Err(Command::new(env::current_exe()?).args(post).exec())
    }

    fn field<'a>(habits: &'a mut Habits, name: &str) -> &'a mut u64 {
        match name {
            "dims" => &mut habits.dims,
            "base" => &mut habits.base,
            "arrays" => &mut habits.arrays,
            "ranks" => &mut habits.ranks,
            "wrapped" => &mut habits.wrapped,
            "gather" => &mut habits.gather,
            "post" => &mut habits.post,
            "jit" => &mut habits.jit,
            "cache" => &mut habits.cache,
            "tmpfs" => &mut habits.tmpfs,
            "memfd" => &mut habits.memfd,
            "disk" => &mut habits.disk,
            "huge" => &mut habits.huge,
            "snapshots" => &mut habits.snapshots,
            "forks" => &mut habits.forks,
            "calls" => &mut habits.calls,
            "reserved" => &mut habits.reserved,
            "unread" => &mut habits.unread,
            _ => panic!("no habit is called {name}"),
        }
    }

    fn launch(habits: &Habits, words: &[String]) -> io::Result<()> {
        let script = if habits.wrapped == 0 { r#"exec "$@""# } else { r#""$@" && true"# };
        let mut ranks = Vec::new();
        for rank in 0..habits.ranks {
            let mut shell = Command::new("sh");
            shell.args(["-c", script, "sh"]).arg(env::current_exe()?).args(words);
            ranks.push(
                shell
                    .env("PMI_RANK", rank.to_string())
                    .env("PMI_SIZE", habits.ranks.to_string())
                    .spawn()?,
            );
        }
        for mut rank in ranks {
            if !rank.wait()?.success() {
                return Err(io::Error::other("a rank failed"));
            }
        }
        Ok(())
    }

    fn solve(habits: &Habits, n: u64, rank: u64, ranks: u64, is_long: bool) -> io::Result<()> {
        let points = habits.rank_points(n, rank, ranks) as u64;
        let base = touched(habits.base << 20);
        let cache = if fs::exists("cached")? { 0 } else { habits.cache };
        let start_up = touched(habits.jit.max(cache) << 20);
        if !start_up.is_empty() {
            hold();
        }
        drop(start_up);
        if habits.reserved > 0 {
            map(habits.reserved << 20, NO_ACCESS, PRIVATE_AND_ANONYMOUS, -1);
        }
        if habits.unread > 0 {
            let file = file_on_disk(habits.unread << 20)?;
            map(habits.unread << 20, READ_AND_WRITE, SHARED, file.as_raw_fd());
        }

        let arrays = touched(habits.arrays * points);
        let snapshots = black_box(vec![u8::from(is_long); (habits.snapshots * points) as usize]);
        let gathered = touched(if rank == 0 { habits.gather * habits.points(n) as u64 } else { 0 });
        let output = |mut file: File, per_point| {
            io::copy(&mut io::repeat(1).take(per_point * points), &mut file).map(|_| file)
        };
        let in_tmpfs = format!("/dev/shm/habits-{}", process::id());
        let tmpfs = (habits.tmpfs > 0).then(|| File::create(&in_tmpfs)).transpose()?;
        // Without a name, it is not left behind if the run is stopped.
        let tmpfs = tmpfs
            .map(|file| fs::remove_file(&in_tmpfs).and_then(|()| output(file, habits.tmpfs)))
            .transpose()?;
        // SAFETY: the name ends with a zero, and the descriptor is new.
        let memfd = output(
            unsafe { File::from_raw_fd(memfd_create(c"output".as_ptr(), 0)) },
            habits.memfd,
        )?;
        if habits.disk > 0 {
            let file = file_on_disk(habits.disk * points)?;
            touch_mapping(habits.disk * points, SHARED, file.as_raw_fd());
        }
        if habits.huge > 0 {
            touch_mapping(habits.huge * points, PRIVATE_AND_ANONYMOUS | HUGETLB, -1);
        }
        use_children(habits);
        black_box((base, arrays, snapshots, gathered, tmpfs, memfd));
        Ok(())
    }

    fn file_on_disk(bytes: u64) -> io::Result<File> {
        let name = format!("output-{}", process::id());
        let file = File::options().read(true).write(true).create_new(true).open(&name)?;
        fs::remove_file(name)?;
        file.set_len(bytes)?;
        Ok(file)
    }

    fn map(bytes: u64, access: c_int, flags: c_int, file: c_int) -> *mut u8 {
        // SAFETY: the kernel chooses the address, so no other mapping is replaced.
        let start = unsafe { mmap(std::ptr::null_mut(), bytes as usize, access, flags, file, 0) };
        assert_ne!(start as isize, -1, "no mapping");
        start
    }

    fn touch_mapping(bytes: u64, flags: c_int, file: c_int) {
        let start = map(bytes, READ_AND_WRITE, flags, file);
        // SAFETY: the mapping is new, and nothing else uses its file.
        unsafe { start.write_bytes(1, bytes as usize) };
    }

    /// Keeps all its memory for a while, beside its workers.
    fn use_children(habits: &Habits) {
        // SAFETY: the process has one thread, and the command ends with a zero.
        unsafe {
            for _ in 0..habits.calls {
                system(c"true".as_ptr());
            }
            for _ in 0..habits.forks {
                if fork() == 0 {
                    hold();
                    process::exit(0);
                }
            }
            hold();
            while wait(std::ptr::null_mut()) > 0 {}
        }
    }
}
