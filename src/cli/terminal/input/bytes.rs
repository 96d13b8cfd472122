//! The bytes of standard input, read so that the next process finds those that were not used.
//!
//! A file is read in blocks, and its offset is put back at the end. A pipe takes nothing back, so
//! where it matters, it is read a byte at a time.

use crate::cli::terminal::out;
use crate::cli::terminal::stop::{self, Patience, Stream};
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, IsTerminal, Read, Seek, SeekFrom};
use std::time::Duration;

const BLOCK_BYTES: usize = 8 << 10;

/// Why nothing was read.
pub enum Lack {
    End,
    Stopped,
    Unreadable(io::Error),
}

/// What standard input is.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    File,
    Terminal,
    /// Also a socket or a device.
    Pipe,
}

/// Where a byte is awaited.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    BetweenWords,
    WithinWord,
}

/// Standard input.
pub struct Bytes {
    /// It shares the offset of standard input, and has no buffer of its own.
    file: File,
    kind: Kind,
    /// Whether a pipe is read a byte at a time.
    is_exact: bool,
    buffer: VecDeque<u8>,
    /// The offset of the next byte in a file. Other kinds count from 0.
    offset: u64,
    /// How many bytes of a pipe can be read without waiting.
    ready: u64,
    ended: bool,
    is_cut: bool,
}

impl Bytes {
    /// Standard input from where it stands. With `spare_pipe`, a pipe is never read ahead.
    pub fn open(spare_pipe: bool) -> io::Result<Bytes> {
        let mut file = duplicate_standard_input()?;
        let is_file = file.metadata().is_ok_and(|found| found.is_file());
        let (kind, offset) = match file.stream_position() {
            Ok(offset) if is_file => (Kind::File, offset),
            _ if file.is_terminal() => (Kind::Terminal, 0),
            _ => (Kind::Pipe, 0),
        };
        let is_exact = spare_pipe && kind == Kind::Pipe;
        Ok(Bytes {
            file,
            kind,
            is_exact,
            buffer: VecDeque::new(),
            offset,
            ready: 0,
            ended: false,
            is_cut: false,
        })
    }

    pub fn kind(&self) -> Kind {
        self.kind
    }

    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Whether a stop has ended the wait for the rest of a word.
    pub fn is_cut(&self) -> bool {
        self.is_cut
    }

    pub fn next(&mut self, place: Place) -> Result<u8, Lack> {
        loop {
            match self.buffer.pop_front() {
                Some(byte) => {
                    self.offset += 1;
                    return Ok(byte);
                }
                None if self.ended => return Err(Lack::End),
                None => self.fill(place)?,
            }
        }
    }

    /// Makes the byte that was just taken the next one again.
    pub fn put_back(&mut self, byte: u8) {
        self.offset -= 1;
        self.buffer.push_front(byte);
    }

    /// From now on, the input ends with what has been read already.
    pub fn stop_reading(&mut self) {
        self.ended = true;
    }

    /// Moves a file to `offset`, for this process and for the next.
    pub fn seek(&mut self, offset: u64) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(offset))?;
        self.buffer.clear();
        (self.offset, self.ended) = (offset, false);
        Ok(())
    }

    fn fill(&mut self, place: Place) -> Result<(), Lack> {
        // Stopping here would leave the next reader the second half of a number.
        let must_go_on = self.is_exact && place == Place::WithinWord;
        if self.ready == 0 {
            out::catch_up();
            if self.kind == Kind::Terminal
                && place == Place::BetweenWords
                && io::stderr().is_terminal()
            {
                out::to_stderr("input> ");
            }
        }
        if stop::requested() && !must_go_on {
            return Err(Lack::Stopped);
        }
        if self.ready == 0 {
            let patience = if must_go_on { Patience::PRECIOUS } else { Duration::ZERO.into() };
            if !stop::wait_for(Stream::Input, patience) {
                self.is_cut = place == Place::WithinWord;
                return Err(Lack::Stopped);
            }
            self.ready = if self.is_exact { bytes_ready(&self.file) } else { 0 };
        }
        self.ready = self.ready.saturating_sub(1);
        match if self.is_exact { self.read::<1>() } else { self.read::<BLOCK_BYTES>() } {
            // Ctrl-C ends the writer too, perhaps in the middle of a number.
            Ok(0) if must_go_on && stop::signalled() => {
                self.is_cut = true;
                return Err(Lack::Stopped);
            }
            Ok(count) => self.ended = count == 0,
            Err(error) if out::is_transient(&error) => self.ready = 0,
            Err(error) => return Err(Lack::Unreadable(error)),
        }
        Ok(())
    }

    fn read<const MOST: usize>(&mut self) -> io::Result<usize> {
        let mut block = [0; MOST];
        let count = self.file.read(&mut block)?;
        self.buffer.extend(&block[..count]);
        Ok(count)
    }
}

#[cfg(unix)]
fn duplicate_standard_input() -> io::Result<File> {
    std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn duplicate_standard_input() -> io::Result<File> {
    std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned().map(File::from)
}

#[cfg(unix)]
fn bytes_ready(pipe: &File) -> u64 {
    rustix::io::ioctl_fionread(pipe).unwrap_or(0)
}

#[cfg(not(unix))]
fn bytes_ready(_: &File) -> u64 {
    0
}
