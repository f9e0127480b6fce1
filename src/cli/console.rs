//! Messages and progress bars. All go to standard error, since standard output may carry audio.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::sync::LazyLock;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

/// Draws only on a terminal.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

pub fn say(line: impl Display) {
    // Nobody is left to tell when standard error is closed.
    let _ = BARS.suspend(|| io::stderr().write_all(format!("{line}\n").as_bytes()));
}

pub fn warn(file: impl Display, warning: impl Display) {
    say(format_args!("warning: {file}: {warning}"));
}

pub fn error(error: &anyhow::Error) {
    say(format_args!("error: {error:#}"));
}

/// A bar that goes when dropped, or a spinner if the number of steps is unknown.
pub fn progress(label: String, steps: Option<u64>) -> ProgressBar {
    let (bar, template) = match steps {
        Some(steps) => {
            (ProgressBar::new(steps), "{msg:32!} {wide_bar} {percent:>3}% {eta:>3} left")
        }
        None => (ProgressBar::no_length(), "{msg:32!} {spinner} {elapsed}"),
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    BARS.add(bar.with_style(style).with_message(label).with_finish(ProgressFinish::AndClear))
}

/// The program that reads the output has all that it wants.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}
