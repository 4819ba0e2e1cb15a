//! The `kmhost` command.

fn main() -> std::process::ExitCode {
    kmedian_host::cli::main()
}
