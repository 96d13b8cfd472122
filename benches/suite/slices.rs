//! Runs a program in slices of fuel, and prints its answer and its steps: `slices FILE INPUT FUEL`.

mod host;

use ouro::{Language, Native};
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, input, slice] = &arguments[..] else {
        // A plain `cargo bench` comes here, and should go on to the other benchmarks.
        eprintln!("usage: slices FILE INPUT FUEL; `tools/ratios slices` times it");
        return Ok(());
    };
    let language = Language::from_path(file).ok_or("not a source file")?;
    let module = ouro::compile(language, &std::fs::read_to_string(file)?)?;
    let mut machine = host::machine(&module, input.parse()?);
    machine.set_native(Native::Auto);
    let answer = host::answer(&mut machine, slice.parse()?);
    println!("{answer} in {} steps", machine.steps());
    Ok(())
}
