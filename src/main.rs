//! The `battery` program. Its subcommands are listed in `cli/program.rs`.

fn main() -> std::process::ExitCode {
    rng_battery::cli::main(std::env::args_os().collect(), None).into()
}
