//! Allocates memory in a pattern from `tests/support/memory_pattern.rs`, on Linux, at the side `FFTFIT_N`.
//!
//! Arguments are `name=number`, for each field of `MemoryPattern`. `seed` and `budget` draw them all, and
//! `long=1` fills the snapshots. Files go in the current folder, and in `/dev/shm`.

#[path = "../support/memory_pattern.rs"]
mod memory_pattern;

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

    use super::memory_pattern::MemoryPattern;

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
        sleep(Duration::from_millis(variable("PATTERN_HOLD_MS").unwrap_or(120)));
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
        let mut pattern = match (options.remove("seed"), options.remove("budget")) {
            (Some(seed), Some(budget)) => {
                let (pattern, _target) = MemoryPattern::random(seed, budget);
                pattern
            }
            _ => MemoryPattern { dims: 2, arrays: 64, ..MemoryPattern::default() },
        };
        let is_long = options.remove("long").is_some();
        for (name, value) in options {
            *field(&mut pattern, name) = value;
        }
        let n = variable("FFTFIT_N").expect("a side");
        match variable("PMI_RANK").zip(variable("PMI_SIZE")) {
            Some((rank, ranks)) => return solve(&pattern, n, rank, ranks, is_long),
            None if pattern.ranks == 0 => solve(&pattern, n, 0, 1, is_long)?,
            None => launch(&pattern, &words)?,
        }
        if pattern.cache > 0 {
            File::create("cached")?;
        }
        if pattern.post == 0 {
            return Ok(());
        }
        let post = [format!("arrays={}", pattern.post), format!("dims={}", pattern.dims)];
        Err(Command::new(env::current_exe()?).args(post).exec())
    }

    fn field<'a>(pattern: &'a mut MemoryPattern, name: &str) -> &'a mut u64 {
        match name {
            "dims" => &mut pattern.dims,
            "base" => &mut pattern.base,
            "arrays" => &mut pattern.arrays,
            "ranks" => &mut pattern.ranks,
            "wrapped" => &mut pattern.wrapped,
            "gather" => &mut pattern.gather,
            "post" => &mut pattern.post,
            "jit" => &mut pattern.jit,
            "cache" => &mut pattern.cache,
            "tmpfs" => &mut pattern.tmpfs,
            "memfd" => &mut pattern.memfd,
            "disk" => &mut pattern.disk,
            "huge" => &mut pattern.huge,
            "snapshots" => &mut pattern.snapshots,
            "forks" => &mut pattern.forks,
            "calls" => &mut pattern.calls,
            "reserved" => &mut pattern.reserved,
            "unread" => &mut pattern.unread,
            _ => panic!("no field is called {name}"),
        }
    }

    fn launch(pattern: &MemoryPattern, words: &[String]) -> io::Result<()> {
        let script = if pattern.wrapped == 0 { r#"exec "$@""# } else { r#""$@" && true"# };
        let mut ranks = Vec::new();
        for rank in 0..pattern.ranks {
            let mut shell = Command::new("sh");
            shell.args(["-c", script, "sh"]).arg(env::current_exe()?).args(words);
            ranks.push(
                shell
                    .env("PMI_RANK", rank.to_string())
                    .env("PMI_SIZE", pattern.ranks.to_string())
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

    fn solve(
        pattern: &MemoryPattern,
        n: u64,
        rank: u64,
        ranks: u64,
        is_long: bool,
    ) -> io::Result<()> {
        let points = pattern.rank_points(n, rank, ranks) as u64;
        let base = touched(pattern.base << 20);
        let cache = if fs::exists("cached")? { 0 } else { pattern.cache };
        let start_up = touched(pattern.jit.max(cache) << 20);
        if !start_up.is_empty() {
            hold();
        }
        drop(start_up);
        if pattern.reserved > 0 {
            map(pattern.reserved << 20, NO_ACCESS, PRIVATE_AND_ANONYMOUS, -1);
        }
        if pattern.unread > 0 {
            let file = file_on_disk(pattern.unread << 20)?;
            map(pattern.unread << 20, READ_AND_WRITE, SHARED, file.as_raw_fd());
        }

        let arrays = touched(pattern.arrays * points);
        let snapshots = black_box(vec![u8::from(is_long); (pattern.snapshots * points) as usize]);
        let gathered =
            touched(if rank == 0 { pattern.gather * pattern.points(n) as u64 } else { 0 });
        let output = |mut file: File, per_point| {
            io::copy(&mut io::repeat(1).take(per_point * points), &mut file).map(|_| file)
        };
        let in_tmpfs = format!("/dev/shm/pattern-{}", process::id());
        let tmpfs = (pattern.tmpfs > 0).then(|| File::create(&in_tmpfs)).transpose()?;
        // Without a name, it is not left behind if the run is stopped.
        let tmpfs = tmpfs
            .map(|file| fs::remove_file(&in_tmpfs).and_then(|()| output(file, pattern.tmpfs)))
            .transpose()?;
        // SAFETY: the name ends with a zero, and the descriptor is new.
        let memfd = output(
            unsafe { File::from_raw_fd(memfd_create(c"output".as_ptr(), 0)) },
            pattern.memfd,
        )?;
        if pattern.disk > 0 {
            let file = file_on_disk(pattern.disk * points)?;
            touch_mapping(pattern.disk * points, SHARED, file.as_raw_fd());
        }
        if pattern.huge > 0 {
            touch_mapping(pattern.huge * points, PRIVATE_AND_ANONYMOUS | HUGETLB, -1);
        }
        use_children(pattern);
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
    fn use_children(pattern: &MemoryPattern) {
        // SAFETY: the process has one thread, and the command ends with a zero.
        unsafe {
            for _ in 0..pattern.calls {
                system(c"true".as_ptr());
            }
            for _ in 0..pattern.forks {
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
