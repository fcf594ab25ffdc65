//! Reads a running program's stdout and stderr, each on a thread. Only two things are kept: the last lines, for error
//! messages, and any peak memory use that the program prints in the form of a `Template` (`--peak`).

use std::{
    io::{self, PipeReader, PipeWriter, Read},
    sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel},
    thread,
    time::{Duration, Instant},
};

use super::{
    scanner::{Printout, Scanner},
    template::Template,
};

/// How much of the end of the output is kept, and shown.
const TAIL_BYTES: usize = 4096;
const TAIL_LINES: usize = 10;

const CHUNK_BYTES: usize = 1 << 16;
const READER_STACK_BYTES: usize = 256 << 10;

/// The chunks that may wait to be scanned. A program that prints faster blocks.
const WAITING_CHUNKS: usize = 4;

/// How long to go on reading after the run, if a process that could not be killed keeps writing.
const LAST_WORDS: Duration = Duration::from_secs(1);

struct Chunk {
    /// 0 for the standard output, and 1 for the standard error.
    stream: usize,
    bytes: Vec<u8>,
}

pub(super) struct Output {
    chunks: Receiver<Chunk>,
    /// One for each stream, so that neither can break into the other's lines.
    scanners: Option<[Scanner; 2]>,
    tail: Vec<u8>,
}

impl Output {
    /// Creates the two pipes, and returns their reader and the write ends for stdout and stderr.
    pub(super) fn new(template: Option<&Template>) -> io::Result<(Self, [PipeWriter; 2])> {
        let (sender, chunks) = sync_channel(WAITING_CHUNKS);
        let open = |stream| -> io::Result<PipeWriter> {
            let (reader, writer) = io::pipe()?;
            let sender = sender.clone();
            thread::Builder::new()
                .stack_size(READER_STACK_BYTES)
                .spawn(move || pass_on(reader, stream, &sender))?;
            Ok(writer)
        };
        let scanners = template.map(|template| [(); 2].map(|()| Scanner::new(template.clone())));
        Ok((Self { chunks, scanners, tail: Vec::new() }, [open(0)?, open(1)?]))
    }

    /// Waits up to `time` for output, and returns whether more may come.
    pub(super) fn read_for(&mut self, time: Duration) -> bool {
        match self.chunks.recv_timeout(time) {
            Ok(chunk) => {
                if let Some(scanners) = &mut self.scanners {
                    scanners[chunk.stream].push(&chunk.bytes);
                }
                self.tail.extend(chunk.bytes);
                self.tail.drain(..self.tail.len().saturating_sub(TAIL_BYTES));
                true
            }
            Err(RecvTimeoutError::Timeout) => true,
            Err(RecvTimeoutError::Disconnected) => {
                // Both pipes have closed, so the program is probably ending. A short sleep times its exit precisely.
                thread::sleep(time / 8);
                false
            }
        }
    }

    /// Reads all that a program which has ended left in the pipes.
    pub(super) fn read_to_end(&mut self) {
        let start = Instant::now();
        while start.elapsed() < LAST_WORDS && self.read_for(Duration::from_millis(1)) {}
    }

    /// What the template matched in all that has been read.
    pub(super) fn printout(&mut self) -> Printout {
        let found = self.scanners.iter_mut().flatten().map(Scanner::finish);
        found.fold(Printout::default(), Printout::joined)
    }

    pub(super) fn last_lines(&self) -> String {
        let text = String::from_utf8_lossy(&self.tail);
        let lines: Vec<_> =
            text.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).collect();
        lines[lines.len().saturating_sub(TAIL_LINES)..].join("\n")
    }
}

/// Sends on what comes through `pipe`, until either end has gone.
fn pass_on(mut pipe: PipeReader, stream: usize, sender: &SyncSender<Chunk>) {
    let mut buffer = vec![0; CHUNK_BYTES];
    loop {
        match pipe.read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(count @ 1..)
                if sender.send(Chunk { stream, bytes: buffer[..count].into() }).is_ok() => {}
            _ => return,
        }
    }
}
