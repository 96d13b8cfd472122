//! Does all that a host can with a file, and holds the fast tiers to the stepper on the way.
//!
//! Each function panics on a fault, and gives the steps taken unless the file was refused.

use crate::generate::EXTERN_OF_ANY_KIND;
use dashu_int::ops::{BitTest, UnsignedAbs};
use ouro::{Choice, Error, ErrorKind, Limit, Machine, Module, Native, Status, Value, ValueKind};
use ouro_bytecode::codec::reseal;
use ouro_bytecode::{Program, Verified, disassemble};
use ouro_reference::generate::Entropy;
use ouro_runtime::front;
use ouro_runtime::inspect;
use ouro_runtime::stepping;
use ouro_runtime::testing::{self, Dispatch};

const MAX_MEMORY: u64 = 16 << 20;
const MAX_INTEGER_BITS: u64 = 1024;
const MAX_PRINTED: usize = 200;
const SLICES: usize = 8;
const NO_ROOM: Status = Status::Limit(Limit::Memory);
const FUELS: &[u64] = &[0, 1, 5, 13, 14, 30, 60, 300, 2000];
/// Native code leaves the last few steps of a slice to the interpreter.
const NATIVE_FUELS: &[u64] = &[6, 7, 8, 9, 11, 14, 19, 30, 61, 150, 400, 1000];
/// With more than this left over, even a run's last step may have been native.
pub const SPARE_FUEL: u64 = 6;
/// Long enough for `Native::Auto` to find the hot code.
const HOT_FUELS: &[u64] = &[17, 100, 1500, 4200];
/// Outputs, inputs and host calls take no step, so they have a bound of their own.
const MOST_PAUSES: i32 = 300;

/// Loads bytecode, whatever its checksum, and runs it.
pub fn bytecode(bytes: &[u8]) -> Option<u64> {
    let mut bytes = bytes.to_vec();
    reseal(&mut bytes);
    match Module::load(&bytes) {
        Ok(loaded) => Some(module(&loaded, &mut entropy_of(&bytes))),
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::Bytecode, "{error}");
            None
        }
    }
}

/// Verifies a program and runs it.
pub fn program(program: Program) -> Option<u64> {
    let verified = Verified::new(program).ok()?;
    let bytes = verified.program().encode();
    assert_eq!(Program::decode(&bytes).as_ref(), Ok(verified.program()));
    Some(module(&front::module(verified), &mut entropy_of(&bytes)))
}

/// Restores a snapshot, whatever its checksum and its program's, and runs it.
pub fn snapshot(bytes: &[u8]) -> Option<u64> {
    let mut bytes = bytes.to_vec();
    reseal_snapshot(&mut bytes);
    let restore = || Machine::restore(&bytes, MAX_MEMORY);
    if let Err(error) = restore() {
        assert!(matches!(error.kind(), ErrorKind::Snapshot | ErrorKind::Memory), "{error}");
        return None;
    }
    let host = || Host::new(restore().unwrap(), MAX_INTEGER_BITS);
    // A forged peak may be below sizes that the waiting frames must have reached.
    let fast = vec![host(), host().with(Native::Always)];
    let mut race = Race { stepped: host(), fast, exact_peak: false, fuels: FUELS };
    Some(race.run(&mut entropy_of(&bytes)))
}

/// Makes both checksums of an edited snapshot right.
pub fn reseal_snapshot(bytes: &mut [u8]) {
    const HEADER_BYTES: usize = 12;
    let body = bytes.get_mut(HEADER_BYTES..).unwrap_or_default();
    if let Some(last) = body.iter().take(4).position(|&byte| byte < 0x80) {
        let (digits, rest) = body.split_at_mut(last + 1);
        let length = digits.iter().rev().fold(0, |sum, &byte| sum << 7 | usize::from(byte & 0x7f));
        rest.get_mut(..length).into_iter().for_each(reseal);
    }
    reseal(bytes);
}

/// A snapshot of a module after some steps.
pub fn snapshot_after(module: &Module, fuel: u64) -> Vec<u8> {
    let mut host = Host::new(Machine::new(module).unwrap(), MAX_INTEGER_BITS);
    host.run(fuel, |machine| machine.run(machine.fuel()));
    host.machine.save().unwrap()
}

/// A sealed file ends in its checksum, which makes as good a seed as any.
fn entropy_of(bytes: &[u8]) -> Entropy<'static> {
    Entropy::from_seed(u32::from_le_bytes(*bytes.last_chunk().unwrap()).into())
}

/// Runs the program, and then some of its exports.
pub fn module(module: &Module, entropy: &mut Entropy) -> u64 {
    assert!(disassemble(front::verified(module)).to_string().starts_with("program"));
    let host = hosts(module, entropy);
    let linked = |&dispatch: &Dispatch| host(&testing::with_dispatch(module, dispatch));
    let mut fast: Vec<Host> = Dispatch::available().iter().map(linked).collect();
    let stepped = host(fast[fast.len() - 1].machine.module());
    if Native::IS_AVAILABLE {
        fast.extend([module, &testing::cautious(module)].map(|it| host(it).with(Native::Always)));
    }
    Race { stepped, fast, exact_peak: true, fuels: FUELS }.run_with_exports(module, entropy)
}

/// As [`module`], but on native code: speculative, cautious, and turned on and off between slices.
/// Now and then the run is long, and `Native::Auto` decides.
pub fn natively(module: &Module, entropy: &mut Entropy) -> u64 {
    let host = hosts(module, entropy);
    let (fast, fuels) = if entropy.below(12) == 11 {
        (vec![host(module).with(Native::Auto)], HOT_FUELS)
    } else {
        let [speculative, cautious] =
            [module, &testing::cautious(module)].map(|it| host(it).with(Native::Always));
        (vec![speculative, cautious, Host { changes_tier: true, ..host(module) }], NATIVE_FUELS)
    };
    Race { stepped: host(module), fast, exact_peak: true, fuels }.run_with_exports(module, entropy)
}

/// Runs both forms of native code from the start, once with each of `fuels`.
pub fn natively_with_each(module: &Module, fuels: impl IntoIterator<Item = u64>) {
    let (host, cautious) = (hosts(module, &mut Entropy::from_seed(0)), testing::cautious(module));
    for fuel in fuels {
        let fast = [module, &cautious].map(|it| host(it).with(Native::Always)).into();
        let mut race = Race { stepped: host(module), fast, exact_peak: true, fuels: &[] };
        race.slice(fuel);
        if race.stepped.machine.fuel() > SPARE_FUEL {
            break;
        }
    }
}

/// Makes hosts that have the same settings, for any linking of `module`.
fn hosts(module: &Module, entropy: &mut Entropy) -> impl Fn(&Module) -> Host + use<> {
    let choice = entropy.pick(&[Choice::Left, Choice::Right, Choice::Seeded(5)]);
    let max_integer_bits = integer_limit(module, entropy);
    move |module| {
        let mut machine = Machine::new(module).unwrap();
        machine.set_choice(choice);
        Host::new(machine, max_integer_bits)
    }
}

/// Now and then, a limit that the program's largest constant only just fits in, or does not.
fn integer_limit(module: &Module, entropy: &mut Entropy) -> u64 {
    let constants = front::verified(module).program().constants.iter();
    match constants.map(|constant| constant.unsigned_abs().bit_len() as u64).max() {
        Some(bits) if entropy.one_in(3) => {
            (bits + entropy.below(4) as u64).saturating_sub(1).min(MAX_INTEGER_BITS)
        }
        _ => MAX_INTEGER_BITS,
    }
}

/// The same run on the stepper alone, and on the fast tiers.
struct Race {
    stepped: Host,
    fast: Vec<Host>,
    exact_peak: bool,
    /// The lengths that a slice may have.
    fuels: &'static [u64],
}

impl Race {
    fn hosts(&mut self) -> impl Iterator<Item = &mut Host> {
        self.fast.iter_mut().chain([&mut self.stepped])
    }

    fn run_with_exports(&mut self, module: &Module, entropy: &mut Entropy) -> u64 {
        let mut steps = self.run(entropy);
        for (name, arity) in module.functions().filter(|&(_, arity)| arity < 100).take(3) {
            let arguments = vec![Value::from(entropy.pick(&[0, 3, 150])); arity];
            // Hosts run out of memory at different points, and a reset would not even that out.
            let have_parted = self.hosts().any(|host| host.lacked_memory);
            let choice = self.stepped.machine.choice();
            for host in self.hosts() {
                if have_parted {
                    host.start_afresh(choice);
                }
                host.machine.reset();
                host.machine.call(name, &arguments).unwrap();
            }
            steps += self.run(entropy);
        }
        steps
    }

    fn run(&mut self, entropy: &mut Entropy) -> u64 {
        let before = self.stepped.machine.steps();
        for _ in 0..SLICES {
            self.set_a_variable(entropy);
            self.fast.iter_mut().for_each(|host| host.disturb(entropy));
            if self.slice(entropy.pick(self.fuels)) != Status::OutOfFuel {
                break;
            }
        }
        self.stepped.machine.steps().wrapping_sub(before)
    }

    fn set_a_variable(&mut self, entropy: &mut Entropy) {
        let store = &front::verified(self.stepped.machine.module()).program().store;
        let name = match store.len() {
            _ if !entropy.one_in(3) => return,
            0 => entropy.pick(&["heap", "limit"]).to_owned(),
            count => store[entropy.below(count)].clone(),
        };
        let integer = entropy.pick(&[2, 40, i64::MAX]);
        for Host { machine, .. } in self.hosts() {
            // Not every program has such a variable, and all hosts meet the same refusal.
            let _ = machine.integer(integer).and_then(|value| machine.set(&name, value));
        }
    }

    fn slice(&mut self, fuel: u64) -> Status {
        let expected = self.stepped.run(fuel, |machine| {
            std::iter::repeat_with(|| stepping::advance(machine, |_| {})).flatten().next().unwrap()
        });
        for host in &mut self.fast {
            let seen = host.run(fuel, |machine| machine.run(machine.fuel()));
            // Where memory runs out depends on when the heap was collected.
            if seen.status == NO_ROOM || expected.status == NO_ROOM {
                return NO_ROOM;
            }
            let (machine, stepped) = (&host.machine, &self.stepped.machine);
            let listing = disassemble(front::verified(machine.module()));
            assert_eq!(seen, expected, "a fast tier (left) and the stepper differ on\n{listing}");
            if self.exact_peak {
                assert_eq!(machine.peak(), stepped.peak(), "the peaks differ on\n{listing}");
                let same = machine.save().unwrap() == stepped.save().unwrap();
                assert!(same, "the states differ on\n{listing}");
            }
        }
        expected.status
    }
}

/// What a slice of fuel shows.
#[derive(Debug, PartialEq)]
struct Seen {
    status: Status,
    steps: u64,
    fuel: u64,
    size: u64,
    /// Outputs, the arguments of host calls, the result and the store.
    values: Vec<String>,
    /// The message and the backtrace.
    crash: String,
}

struct Host {
    machine: Machine,
    pauses: i32,
    changes_tier: bool,
    /// Whether its latest slice ended at the memory limit.
    lacked_memory: bool,
}

impl Host {
    fn new(mut machine: Machine, max_integer_bits: u64) -> Host {
        machine.set_max_memory(MAX_MEMORY);
        machine.set_max_integer_bits(max_integer_bits);
        Host { machine, pauses: 0, changes_tier: false, lacked_memory: false }
    }

    fn start_afresh(&mut self, choice: Choice) {
        let mut machine = Machine::new(self.machine.module()).unwrap();
        machine.set_choice(choice);
        let fresh = Host::new(machine, self.machine.max_integer_bits()).with(self.machine.native());
        *self = Host { changes_tier: self.changes_tier, ..fresh };
    }

    fn with(mut self, native: Native) -> Host {
        self.machine.set_native(native);
        self
    }

    fn disturb(&mut self, entropy: &mut Entropy) {
        if self.changes_tier {
            self.machine.set_native(entropy.pick(&[Native::Off, Native::Auto, Native::Always]));
        }
        disturb(&mut self.machine, entropy);
    }

    fn run(&mut self, fuel: u64, engine: impl Fn(&mut Machine) -> Status) -> Seen {
        let Host { machine, pauses, lacked_memory, .. } = self;
        let mut shown = Vec::new();
        stepping::set_fuel(machine, fuel);
        let status = loop {
            match engine(machine) {
                status if *pauses >= MOST_PAUSES => break status,
                Status::Output if *pauses % 5 == 0 && machine.callback_depth() > 0 => {
                    machine.abandon()
                }
                Status::Output => shown.push(machine.output().unwrap()),
                Status::NeedsInput => machine.push_input(Value::from(*pauses % 9 - 2)).unwrap(),
                Status::NeedsHost if *pauses % 40 == 39 => machine.fail("no answer").unwrap(),
                Status::NeedsHost if *pauses % 7 == 1 && !machine.has_store() => {
                    if let Err(error) = call_back(machine, *pauses) {
                        assert_eq!(error.kind(), ErrorKind::Memory, "{error}");
                        break NO_ROOM;
                    }
                }
                status if status.is_final() && machine.callback_depth() > 0 => {
                    shown.extend(machine.result());
                    machine.end_callback().unwrap();
                }
                Status::NeedsHost => {
                    shown.extend((0..4).map_while(|index| machine.host_argument(index).ok()));
                    let answer = answer(machine, *pauses);
                    machine.answer(answer).unwrap();
                    machine.release(answer).unwrap();
                }
                status => break status,
            }
            *pauses += 1;
        };
        *lacked_memory = status == NO_ROOM;
        shown.extend(machine.result());
        let printed = shown.iter().map(|&value| machine.print(value, MAX_PRINTED).unwrap());
        let store =
            inspect::store(machine).map(|value| inspect::print(machine, value, MAX_PRINTED));
        let values = printed.chain(store).map(|printed| printed.text).collect();
        shown.into_iter().for_each(|value| machine.release(value).unwrap());
        assert!(machine.module().source().get(machine.span()).is_some());
        let crash = format!("{:?} {:?}", machine.crash_message(), machine.backtrace());
        Seen {
            status,
            steps: machine.steps(),
            fuel: machine.fuel(),
            size: machine.size(),
            values,
            crash,
        }
    }
}

/// Does something that the program must not notice.
pub fn disturb(machine: &mut Machine, entropy: &mut Entropy) {
    match entropy.below(9) {
        0 => *machine = machine.try_clone().unwrap(),
        1 => {
            let bytes = machine.save().unwrap();
            match Machine::restore(&bytes, MAX_MEMORY) {
                Ok(mut restored) => {
                    restored.set_native(machine.native());
                    restored.set_max_memory(machine.max_memory());
                    *machine = restored;
                }
                Err(error) => assert_eq!(error.kind(), ErrorKind::Memory, "{error}"),
            }
            assert!(machine.save().unwrap() == bytes, "restoring changed the state");
        }
        2 | 3 => testing::collect_eagerly(machine, 1 << 20),
        4 => machine.collect().unwrap(),
        _ => {}
    }
}

/// Names the waiting call's first argument, and calls it back if it is a function, or else a `def`.
fn call_back(machine: &mut Machine, turn: i32) -> Result<(), Error> {
    let (module, mark) = (machine.module().clone(), machine.mark());
    let argument = machine.host_argument(0).unwrap_or(Value::NIL);
    machine.keep(&format!("argument {}", turn % 3), argument)?;
    machine.begin_callback()?;
    if machine.kind(argument).is_ok_and(|kind| kind == ValueKind::Function) {
        machine.apply(argument, turn.into())?;
    } else if let Some((name, arity)) = module.functions().find(|&(_, arity)| arity < 100) {
        machine.call(name, &vec![Value::from(turn % 5); arity])?;
    }
    machine.release_since(mark)
}

/// An integer; or for one `extern`, a string or data, of constructors that a program may not have.
fn answer(machine: &mut Machine, turn: i32) -> Value {
    let number = Value::from(turn);
    if machine.host_function().unwrap() != EXTERN_OF_ANY_KIND {
        return number;
    }
    let made = match turn % 4 {
        0 => machine.data("Foreign", &[number]),
        1 => machine.data("Foreign", &[]),
        2 => machine.data("None", &[]),
        _ => machine.string("from the host"),
    };
    // The machine may be full.
    made.unwrap_or(number)
}
