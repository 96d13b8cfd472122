//! Running an expression, as often as it stops and goes on.

use super::draft::Draft;
use super::lines::Lines;
use super::text::Piece;
use crate::cli::backtrace;
use crate::cli::commands::stack::{Report, Sizes, View};
use crate::cli::ending::Ending;
use crate::cli::exit::Exit;
use crate::cli::failure::{Result, say};
use crate::cli::flags::push_input;
use crate::cli::numbers::{grouped, steps};
use crate::cli::printer::Printer;
use crate::cli::terminal::out::Out;
use crate::cli::terminal::progress::Progress;
use ouro::analysis::{Judge, Survey, ceiling};
use ouro::{Machine, Status};
use std::io::{self, IsTerminal};

/// A machine with the definitions that it began with, whatever is redefined later.
pub struct Run {
    pub draft: Draft,
    pub machine: Machine,
}

impl Run {
    /// Goes on for so many steps at most, and prints the outputs and the value.
    pub fn advance(&mut self, fuel: Option<u64>, lines: &mut Lines) -> Result<Status> {
        let (mut progress, mut printer) =
            (Progress::new(self.draft.name(), fuel), Printer::default());
        let print = if io::stdout().is_terminal() { Out::line_with_escapes } else { Out::line };
        let (fuel, mut spent, machine) = (fuel.unwrap_or(u64::MAX), 0, &mut self.machine);
        loop {
            let slice = (fuel - spent).min(progress.slice());
            let status = machine.run(slice);
            spent += slice - machine.fuel();
            match status {
                Status::Output => {
                    progress.hide_for_output();
                    print(&printer.output(machine)?)?;
                }
                Status::NeedsInput => {
                    progress.hide();
                    if let Some(status) = feed(machine, lines)? {
                        return Ok(status);
                    }
                }
                Status::OutOfFuel if spent < fuel => progress.update(spent),
                Status::Done => {
                    progress.hide();
                    let value = printer.last(machine)?;
                    if value != "()" {
                        print(&value)?;
                    }
                    return Ok(status);
                }
                _ => return Ok(status),
            }
        }
    }

    /// Tells why it did not finish, at the places that the user knows, and gives the exit code.
    pub fn explain(&self, status: Status) -> Exit {
        let mut ending = Ending::of(&self.machine, status, 0);
        if status.error().is_none() {
            ending.explain();
            return ending.exit();
        }
        let frames = std::mem::take(&mut ending.crash.backtrace);
        let place = self.draft.place(ending.span);
        let (text, span) = place.in_context();
        let ending = Ending { source: (&place.origin.name, &text), span, ..ending };
        ending.explain();
        if backtrace::is_telling(&frames) {
            say(backtrace::text_with(&frames, |frame| {
                frame.position?;
                let (start, piece) = self.draft.piece_at(frame.span.start);
                let at = frame.span.start.saturating_sub(start);
                Some((&piece.origin.name, piece.part(at..at).position()))
            }));
        }
        ending.exit()
    }

    /// Its peak and steps so far, and the size where it stands if it can go on.
    pub fn sizes(&self, status: Status) -> String {
        let machine = &self.machine;
        let so_far = format!("peak {} in {}", grouped(machine.peak()), steps(machine.steps()));
        match status.is_final() {
            true => so_far,
            false => format!("{so_far}; stopped at size {}", grouped(machine.size())),
        }
    }

    /// Watches it from the start, and gives what `ouro stack` would print about `subject`.
    pub fn survey(mut self, subject: &Piece, fuel: u64, lines: &mut Lines) -> Result<String> {
        let name = subject.text().trim().lines().next().unwrap_or_default();
        let name = backtrace::abridged(name, 40);
        let mut progress = Progress::new(self.draft.name(), Some(fuel));
        let ceiling = ceiling(&self.machine).ok().and_then(|found| found.bound());
        let mut survey = Survey::new(&self.machine);
        let mut judge = Judge::new(&mut self.machine, fuel);
        let status = loop {
            match survey.run(&mut judge, progress.slice()) {
                Status::NeedsInput => {
                    progress.hide();
                    if let Some(status) = feed(judge.machine_mut(), lines)? {
                        break status;
                    }
                }
                Status::OutOfFuel if judge.fuel() == 0 => break Status::OutOfFuel,
                Status::OutOfFuel | Status::Output => progress.update(fuel - judge.fuel()),
                status => break status,
            }
        };
        let sizes = Sizes { survey, view: View::default(), lists_envelope: false };
        let report = Report::new(&name, &judge, status, sizes, ceiling, 0).text();
        let (heading, reasons) = report.split_once('\n').unwrap_or_default();
        let reasons = reasons.replace("more --fuel", "more :fuel");
        Ok(format!("{heading}\n{}", self.draft.with_users_lines(&reasons, subject)))
    }
}

/// Answers `NeedsInput`. Gives the status that the run stops in if it cannot.
fn feed(machine: &mut Machine, lines: &mut Lines) -> Result<Option<Status>> {
    match lines.integers()? {
        Ok(integers) => integers.iter().try_for_each(|it| push_input(machine, it)).map(|()| None),
        Err(status) => Ok(Some(status)),
    }
}
