//! Machines, their statuses and their values.

use ouro::{
    Choice, Crash, Error, Interrupter, Limit, Machine, Module, Printed, Status, Value, ValueKind,
};
use std::ops::Range;

type Fallible<T = ()> = Result<T, Error>;
type Parts = (Value, Value);

signatures! {
    Machine::new => fn(&Module) -> Fallible<Machine>;
    Machine::try_clone => fn(&Machine) -> Fallible<Machine>;
    Machine::save => fn(&Machine) -> Fallible<Vec<u8>>;
    Machine::restore => fn(&[u8], u64) -> Fallible<Machine>;
    Machine::reset => fn(&mut Machine);
    Machine::run => fn(&mut Machine, u64) -> Status;
    Machine::module => fn(&Machine) -> &Module;
    Machine::interrupter => fn(&Machine) -> Interrupter;
    Interrupter::interrupt => fn(&Interrupter);

    Machine::fuel => fn(&Machine) -> u64;
    Machine::steps => fn(&Machine) -> u64;
    Machine::size => fn(&Machine) -> u64;
    Machine::peak => fn(&Machine) -> u64;
    Machine::memory => fn(&Machine) -> u64;
    Machine::peak_memory => fn(&Machine) -> u64;
    Machine::collections => fn(&Machine) -> u64;
    Machine::ending => fn(&Machine) -> Option<Status>;
    Machine::span => fn(&Machine) -> Range<usize>;

    Machine::max_memory => fn(&Machine) -> u64;
    Machine::set_max_memory => fn(&mut Machine, u64);
    Machine::max_integer_bits => fn(&Machine) -> u64;
    Machine::set_max_integer_bits => fn(&mut Machine, u64);
    Machine::choice => fn(&Machine) -> Choice;
    Machine::set_choice => fn(&mut Machine, Choice);

    Machine::push_input => fn(&mut Machine, Value) -> Fallible;
    Machine::unread_inputs => fn(&Machine) -> usize;
    Machine::output => fn(&mut Machine) -> Fallible<Value>;
    Machine::result => fn(&mut Machine) -> Fallible<Value>;
    Machine::call => fn(&mut Machine, &str, &[Value]) -> Fallible;
    Machine::apply => fn(&mut Machine, Value, Value) -> Fallible;
    Machine::host_function => fn(&Machine) -> Fallible<usize>;
    Machine::host_argument => fn(&mut Machine, usize) -> Fallible<Value>;
    Machine::answer => fn(&mut Machine, Value) -> Fallible;
    Machine::fail => fn(&mut Machine, &str) -> Fallible;
    Machine::failure => fn(&Machine) -> Option<&str>;

    Machine::has_store => fn(&Machine) -> bool;
    Machine::variables => fn(&Machine) -> Vec<&str>;
    Machine::get => fn(&mut Machine, &str) -> Fallible<Option<Value>>;
    Machine::set => fn(&mut Machine, &str, Value) -> Fallible;

    Value::NIL => Value;
    Machine::integer => fn(&mut Machine, i64) -> Fallible<Value>;
    Machine::parse_integer => fn(&mut Machine, &str) -> Fallible<Value>;
    Machine::pair => fn(&mut Machine, Value, Value) -> Fallible<Value>;
    Machine::cons => fn(&mut Machine, Value, Value) -> Fallible<Value>;
    Machine::list => fn(&mut Machine, &[Value]) -> Fallible<Value>;
    Machine::kind => fn(&Machine, Value) -> Fallible<ValueKind>;
    Machine::to_i64 => fn(&Machine, Value) -> Fallible<i64>;
    Machine::to_bool => fn(&Machine, Value) -> Fallible<bool>;
    Machine::unpair => fn(&mut Machine, Value) -> Fallible<Parts>;
    Machine::uncons => fn(&mut Machine, Value) -> Fallible<Option<Parts>>;
    Machine::release => fn(&mut Machine, Value) -> Fallible;
    Machine::print => fn(&Machine, Value, usize) -> Fallible<Printed>;
    |printed| (printed.text, printed.cut) => fn(Printed) -> (String, bool);

    [Status::Done, Status::OutOfFuel, Status::Output, Status::Interrupted] => [Status; 4];
    [Status::NeedsInput, Status::NeedsHost] => [Status; 2];
    Status::Crashed => fn(Crash) -> Status;
    Status::Limit => fn(Limit) -> Status;
    Status::outcome => fn(Status) -> &'static str;
    Status::error => fn(Status) -> Option<&'static str>;
    Status::is_final => fn(Status) -> bool;
    [Choice::Left, Choice::Right] => [Choice; 2];
    Choice::Seeded => fn(u64) -> Choice;
}

#[test]
fn defaults_and_layouts_are_as_released() {
    assert_eq!(Machine::DEFAULT_MAX_MEMORY, 1_u64 << 30);
    assert_eq!(Machine::DEFAULT_MAX_INTEGER_BITS, 1_u64 << 22);
    assert_eq!(Machine::DEFAULT_MAX_PRINTED, 16_usize << 20);
    assert_eq!(Choice::default(), Choice::Left);
    assert_eq!((size_of::<Value>(), align_of::<Value>()), (16, align_of::<u64>()));
}

#[test]
fn variants_keep_their_numbers() {
    use Crash::{DivisionByZero, EmptyList, HeapFull, Host, NotAFunction, Type, Uninitialised};
    use ValueKind::{Bool, Function, Integer, List, Pair};
    let crashes = [NotAFunction, Type, DivisionByZero, EmptyList, Uninitialised, HeapFull, Host];
    assert_eq!(crashes.map(|crash| crash as u8), [0, 1, 2, 3, 4, 5, 6]);
    assert_eq!([Integer, Bool, Pair, List, Function].map(|kind| kind as u8), [0, 1, 2, 3, 4]);
    assert_eq!([Limit::Memory, Limit::IntegerSize].map(|limit| limit as u8), [0, 1]);
}
