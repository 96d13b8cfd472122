//! A bytecode VM for programs that may never stop.
