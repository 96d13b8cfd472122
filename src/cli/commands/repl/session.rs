//! Carrying out entries, one after another.

use super::alarm::Alarm;
use super::definitions::{Definitions, Objection, Part, main_of};
use super::directives::{self, Directive, misuse};
use super::draft::Draft;
use super::entries::Entries;
use super::lines::Pause;
use super::run::Run;
use super::text::{Origin, Piece};
use crate::cli::exit::Exit;
use crate::cli::failure::{Failure, Result, catch_out_of_memory, say, shown};
use crate::cli::flags::{Budget, MachineFlags};
use crate::cli::terminal::out::{self, Out};
use crate::cli::terminal::stop;
use crate::cli::{commands::stack, numbers, program};
use ouro::{Status, TailCalls};
use ouro_compiler::TypeSystem;
use ouro_compiler::lam::session;
use std::collections::HashSet;
use std::io::Write;
use std::path::PathBuf;

pub struct Session {
    entries: Entries,
    flags: MachineFlags,
    budget: Budget,
    policy: TailCalls,
    definitions: Definitions,
    /// The latest `main`, which that word runs.
    main: Option<Piece>,
    latest_file: Option<PathBuf>,
    latest_sizes: Option<String>,
    /// The latest run that can go on.
    stopped: Option<Run>,
    /// The exit code of the first entry that failed for good.
    failed: Option<Exit>,
    is_over: bool,
}

impl Session {
    pub fn new(
        entries: Entries,
        flags: MachineFlags,
        budget: Budget,
        policy: TailCalls,
    ) -> Session {
        let (definitions, main, latest_file, latest_sizes, stopped, failed, is_over) =
            Default::default();
        Session {
            entries,
            flags,
            budget,
            policy,
            definitions,
            main,
            latest_file,
            latest_sizes,
            stopped,
            failed,
            is_over,
        }
    }

    /// Takes entries until there are no more.
    pub fn converse(mut self) -> Result<Exit> {
        let is_typed = self.entries.lines.is_typed();
        while !self.is_over {
            if let Some(editor) = self.entries.lines.editor() {
                editor.offer(self.definitions.names());
            }
            let entry = match self.entries.next()? {
                Ok(entry) => entry,
                Err(Pause::End) => break,
                Err(Pause::Cancelled) if is_typed => continue,
                Err(Pause::Cancelled) => return Ok(Exit::Suspended),
            };
            let outcome = catch_out_of_memory(|| self.enter(entry.piece()?));
            self.recover()?;
            match outcome {
                Err(failure @ (Failure::ClosedPipe | Failure::Output(_))) => return Err(failure),
                Err(failure) => _ = self.failed.get_or_insert(failure.report()),
                Ok(()) => {}
            }
        }
        let exit = self.failed.or(self.stopped.map(|_| Exit::Suspended));
        Ok(exit.filter(|_| !is_typed).unwrap_or(Exit::Done))
    }

    /// Puts a stop behind it. A person's Ctrl-C also ends a paste.
    fn recover(&mut self) -> Result<()> {
        if stop::withdraw() && self.entries.lines.is_typed() {
            self.entries.ahead.clear();
            self.entries.lines.drop_paste();
            // The terminal has echoed `^C`.
            say("");
        }
        Ok(out::resume()?)
    }

    fn enter(&mut self, entry: &Piece) -> Result<()> {
        if let Some((directive, argument)) = Directive::of(entry)? {
            return self.obey(directive, &argument);
        }
        if session::is_main(entry.text()) || !session::declares(entry.text()) {
            let run = self.prepare(&self.expression(entry)?, Some(entry))?;
            return self.advance(run, self.budget.fuel);
        }
        let parts = Part::all_of(entry)?;
        self.define(&parts)?;
        let Some(main) = main_of(&parts) else { return Ok(()) };
        self.main = Some(main.clone());
        self.advance(self.prepare(main, None)?, self.budget.fuel)
    }

    fn obey(&mut self, directive: Directive, argument: &Piece) -> Result<()> {
        let is_bare = session::is_blank(argument.text());
        let words = argument.text().split('#').next().unwrap_or_default().trim();
        let count = |hint| numbers::count(words).map_err(|cause| misuse(argument, &cause, hint));
        let lacks = |what, hint| misuse(argument, &format!("expected {what}"), hint);
        match directive {
            Directive::Load if is_bare => {
                let file = self.latest_file.clone();
                self.load(file.ok_or_else(|| lacks("a file", "write `:load sort.lam`"))?)?;
            }
            Directive::Load => self.load(directives::path_in(argument.text()))?,
            Directive::Type if is_bare => return Err(lacks("an expression", "write `:type map`")),
            Directive::Type => {
                let (found, system) =
                    self.definitions.draft(&self.expression(argument)?).infer()?;
                Out::line_of_text(found)?;
                if system == TypeSystem::Recursive {
                    say("note: this needs recursive types; it has no simple one");
                }
            }
            Directive::Stack if is_bare => {
                let lack =
                    || lacks("an expression", "nothing has run yet; write `:stack sum [1, 2]`");
                Out::line(self.latest_sizes.as_ref().ok_or_else(lack)?)?;
            }
            Directive::Stack => {
                let run = self.prepare(&self.expression(argument)?, Some(argument))?;
                let fuel = self.budget.fuel.unwrap_or(stack::DEFAULT_FUEL);
                let _alarm = self.budget.timeout.map(Alarm::after).transpose()?;
                write!(Out, "{}", run.survey(argument, fuel, &mut self.entries.lines)?)?;
            }
            Directive::Fuel if is_bare => {
                Out::line(&self.budget.fuel.map_or("none".into(), numbers::steps))?;
            }
            Directive::Fuel if matches!(&*words.to_lowercase(), "none" | "off") => {
                self.budget.fuel = None;
            }
            Directive::Fuel => {
                self.budget.fuel = Some(count("write `:fuel 1e6`, or `:fuel none`")?)
            }
            Directive::Continue => {
                let hint = "write `:continue`, or `:continue 1e6`";
                let fuel = if is_bare { self.budget.fuel } else { Some(count(hint)?) };
                let run = self.stopped.take();
                self.advance(
                    run.ok_or_else(|| Failure::usage("there is no stopped run to continue"))?,
                    fuel,
                )?;
            }
            Directive::Forget if is_bare => return Err(lacks("a name", "write `:forget square`")),
            Directive::Forget => {
                self.definitions.forget(&words.split_whitespace().collect::<Vec<_>>())?;
            }
            Directive::Help => Out::line(&directives::help())?,
            Directive::Quit => self.is_over = true,
        }
        Ok(())
    }

    /// The expression that the user means by a piece.
    fn expression(&self, piece: &Piece) -> Result<Piece> {
        if session::is_main(piece.text()) {
            let hint = "it comes from `:load`, or from `main = …`";
            return self.main.clone().ok_or_else(|| misuse(piece, "there is no `main` yet", hint));
        }
        if session::declares(piece.text()) {
            let hint = "enter a declaration by itself, and then use its name here";
            return Err(misuse(piece, "expected an expression, found a declaration", hint));
        }
        Draft::check_syntax(piece).map(|()| piece.clone())
    }

    /// Compiles an expression, and shows the warnings about the `new` entry.
    fn prepare(&self, main: &Piece, new: Option<&Piece>) -> Result<Run> {
        let draft = self.definitions.draft(main);
        let (module, warnings) = draft.compile(self.policy)?;
        draft.warn(warnings, |place| new.is_some_and(|new| new.shares_origin(place)));
        Ok(Run { draft, machine: self.flags.machine(&module)? })
    }

    fn advance(&mut self, mut run: Run, fuel: Option<u64>) -> Result<()> {
        let alarm = self.budget.timeout.map(Alarm::after).transpose()?;
        let status = run.advance(fuel, &mut self.entries.lines)?;
        drop(alarm);
        self.recover()?;
        self.latest_sizes = Some(run.sizes(status));
        let exit = run.explain(status);
        if matches!(status, Status::OutOfFuel | Status::Interrupted | Status::NeedsInput) {
            self.tell("`:continue` goes on with it");
            if self.stopped.replace(run).is_some() {
                self.failed.get_or_insert(Exit::Suspended);
            }
        } else if exit != Exit::Done {
            self.failed.get_or_insert(exit);
        }
        Ok(())
    }

    /// Keeps an entry's declarations. If they are faulty alone, those that follow in a pipe or a
    /// paste may complete them, as in a file; they are then kept together.
    fn define(&mut self, parts: &[Part]) -> Result<()> {
        if self.definitions.define(parts).is_ok() {
            self.tell_defined(parts);
            return Ok(());
        }
        self.entries.gather_declarations()?;
        let mut names: HashSet<_> = parts.iter().map(|part| part.defined.clone()).collect();
        let mut others: Vec<(usize, Vec<Part>)> = (self.entries.ahead.iter().enumerate())
            .filter_map(|(index, entry)| Some((index, entry.piece().and_then(Part::all_of).ok()?)))
            .filter(|(_, parts)| main_of(parts).is_none())
            .take_while(|(_, parts)| parts.iter().all(|part| names.insert(part.defined.clone())))
            .collect();
        loop {
            let later = others.iter().flat_map(|(_, parts)| parts);
            let together: Vec<_> = parts.iter().chain(later).cloned().collect();
            let Err(Objection { place, failure }) = self.definitions.define(&together) else {
                others.iter().rev().for_each(|&(index, _)| _ = self.entries.ahead.remove(index));
                self.tell_defined(&together);
                return Ok(());
            };
            // A later entry's own fault is reported in its turn.
            match others.iter().position(|(_, parts)| parts[0].piece.shares_origin(&place)) {
                Some(faulty) => _ = others.remove(faulty),
                None => return Err(failure),
            }
        }
    }

    pub fn load(&mut self, file: PathBuf) -> Result<()> {
        if program::is_dash(&file) {
            return Err(Failure::usage("standard input holds the session; name a file to load"));
        }
        let source = program::read_lam(self.latest_file.insert(file.clone()))?;
        let (name, text) = (source.name().to_owned(), source.text().to_owned());
        let whole = Piece::whole(Origin { name, lines_before: 0, text });
        let parts =
            if session::is_blank(whole.text()) { Vec::new() } else { Part::all_of(&whole)? };
        self.definitions.load(source.name(), &parts)?;
        let main = main_of(&parts).cloned();
        let count = parts.len() - usize::from(main.is_some());
        let plural = if count == 1 { "" } else { "s" };
        let runs = if main.is_some() { "; `main` runs it" } else { "" };
        self.tell(&format!("loaded {}: {count} definition{plural}{runs}", shown(&file)));
        self.main = main.or(self.main.take().filter(|old| old.origin.name != source.name()));
        Ok(())
    }

    fn tell_defined(&self, parts: &[Part]) {
        let names: Vec<_> = parts.iter().filter_map(Part::name).collect();
        if !names.is_empty() {
            self.tell(&format!("defined {}", names.join(", ")));
        }
    }

    /// Says what only a person needs to hear.
    fn tell(&self, message: &str) {
        if self.entries.lines.is_typed() {
            say(message);
        }
    }
}
