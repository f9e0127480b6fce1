//! The `kalmer-live` program.

fn main() -> std::process::ExitCode {
    kalmer::run_live()
}
