//! The trampoline: runs a delayed computation with fuel, against a host.

use std::ops::ControlFlow;

use crate::calls::Calls;
use crate::delay::{Continuation, Delay, Event};
use crate::host::{Answer, Entry, Host};
use crate::imperative::Store;
use crate::limits::{Limits, or_limit};
use crate::outcome::{Fault, Outcome, Printed};
use crate::settings::Choice;
use crate::splitmix::SplitMix64;

/// The counters of one run.
pub(crate) struct Driver<'p, 'h> {
    limits: &'p Limits<'p>,
    host: &'h mut dyn Host,
    choices: SplitMix64,
    pub store: Option<&'p Store<'p>>,
    pub steps: u64,
    /// The last size in the trace, if there is one.
    pub size: Option<u64>,
    pub peak: u64,
    pub calls: Calls,
    /// What `fail` was given.
    pub message: Option<Printed>,
}

impl<'p, 'h> Driver<'p, 'h> {
    pub fn new(limits: &'p Limits<'p>, host: &'h mut dyn Host) -> Self {
        let choices = match limits.settings.choice {
            Choice::Seeded(seed) => SplitMix64(seed),
            Choice::Left | Choice::Right => SplitMix64(0),
        };
        Driver {
            limits,
            host,
            choices,
            store: None,
            steps: 0,
            size: None,
            peak: 0,
            calls: Calls::new(limits),
            message: None,
        }
    }

    /// Runs `computation` to its result, or to the reason it stops.
    pub fn run<A>(&mut self, computation: Delay<'p, A>) -> Result<A, Outcome> {
        obey(self.host.start())?;
        or_limit(|| self.bounce(computation))
    }

    fn bounce<A>(&mut self, mut computation: Delay<'p, A>) -> Result<A, Outcome> {
        let mut pending: Vec<Continuation<'p, A, A>> = Vec::new();
        let mut charge = self.limits.charge(0);
        loop {
            self.limits.poll()?;
            computation = match computation {
                Delay::Now(result) => match pending.pop() {
                    Some(rest) => {
                        charge.resize(charge.bytes() - footprint(&rest));
                        rest(result)
                    }
                    None => return Ok(result),
                },
                Delay::Bind(first, rest) => {
                    charge.resize(charge.bytes() + footprint(&rest));
                    self.limits.push(&mut pending, rest);
                    *first
                }
                Delay::Stop(outcome) => return Err(outcome),
                Delay::Fail(message, span) => {
                    self.message = Some(message);
                    return Err(Fault::Failed.at(span));
                }
                Delay::Defer(rest) => rest(),
                Delay::Later(rest) => {
                    self.step()?;
                    rest()
                }
                Delay::Tell(event, rest) => {
                    self.tell(event)?;
                    rest()
                }
                Delay::In(rest) => rest(self.host.input().ok_or(Outcome::NeedsInput)?),
                Delay::Out(printed, rest) => {
                    obey(self.host.output(printed))?;
                    rest()
                }
                Delay::Choose(rest) => rest(self.takes_right()),
                Delay::Ask(request, rest) => {
                    match self.host.call(request.name, &request.arguments) {
                        Answer::Return(datum) => rest(datum),
                        Answer::Fail => return Err(Fault::Host.at(request.span)),
                        Answer::Decline => return Err(Outcome::NeedsHost),
                    }
                }
            };
        }
    }

    fn step(&mut self) -> Result<(), Outcome> {
        obey(self.host.step_due(self.steps, self.size.unwrap_or(0)))?;
        if self.limits.settings.fuel == Some(self.steps) {
            return Err(Outcome::OutOfFuel);
        }
        self.steps += 1;
        Ok(())
    }

    fn tell(&mut self, event: Event) -> Result<(), Outcome> {
        let size = match event {
            Event::Size(size) => size,
            Event::Change(change) => self.size.unwrap_or(0).strict_add_signed(change),
            Event::Transfer(transfer) => {
                self.calls.follow(self.limits, transfer);
                return Ok(());
            }
            Event::Store => {
                let store = self.store.expect("only a language with a store traces it");
                return obey(self.host.trace(Entry::Store(store)));
            }
        };
        self.size = Some(size);
        self.peak = self.peak.max(size);
        obey(self.host.trace(Entry::Size(size)))
    }

    fn takes_right(&mut self) -> bool {
        match self.limits.settings.choice {
            Choice::Left => false,
            Choice::Right => true,
            Choice::Seeded(_) => self.choices.draw() >> 63 == 1,
        }
    }
}

fn obey(flow: ControlFlow<()>) -> Result<(), Outcome> {
    flow.continue_value().ok_or(Outcome::Interrupted)
}

/// The bytes of a pending continuation: its box, and its slot in a vector that doubles.
fn footprint<A>(rest: &Continuation<'_, A, A>) -> usize {
    size_of_val(&**rest) + Limits::PER_ALLOCATION + 2 * size_of_val(rest)
}
