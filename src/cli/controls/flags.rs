//! A flag for each row of the table of controls.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, FromArgMatches};
use kalmer::controls::{ControlRow, Kind, LINK, LPC_ORDER, NOISE, NOISE_SOURCES, ON, TABLE};
use kalmer::{Method, Settings};

/// Those that were given, with their values.
pub struct TableFlags(Vec<(&'static ControlRow, f32)>);

impl TableFlags {
    pub fn rows(&self) -> impl Iterator<Item = &'static ControlRow> {
        self.0.iter().map(|&(row, _)| row)
    }

    pub fn get(&self, row: &ControlRow) -> Option<f32> {
        self.0.iter().find(|(given, _)| given.id == row.id).map(|&(_, value)| value)
    }

    pub fn apply(&self, settings: &mut Settings) {
        self.0.iter().for_each(|&(row, value)| row.set(settings, value));
    }
}

fn flags() -> impl Iterator<Item = (&'static ControlRow, &'static str)> {
    TABLE.iter().filter_map(|&row| Some((row, row.flag?)))
}

impl clap::Args for TableFlags {
    fn augment_args(command: Command) -> Command {
        command.args(flags().map(|(row, name)| flag(row, name)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for TableFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |(row, name): (&'static ControlRow, _)| match row.is_monitor {
            true => matches.get_flag(name).then_some((row, ON)),
            false => matches.get_one(name).map(|&value| (row, value)),
        };
        Ok(Self(flags().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| self.0.extend(given.0))
    }
}

fn flag(row: &'static ControlRow, name: &'static str) -> Arg {
    let (flag, help) = (Arg::new(name).long(name), row.help.trim_end_matches('.'));
    let default = row.default_value();
    let (flag, note) = match row.kind {
        _ if row.is_monitor => return flag.help(help).action(ArgAction::SetTrue),
        Kind::Decibels(..) => number(flag.value_name("DB"), row, "a number"),
        Kind::Count(..) => number(flag.value_name("N"), row, "a whole number"),
        Kind::Switch(_) => {
            let parser =
                PossibleValuesParser::new(["on", "off"]).map(|name| f32::from(name == "on"));
            let note = format!("default: {}", if default == ON { "on" } else { "off" });
            (flag.value_name("on|off").value_parser(parser), note)
        }
        Kind::Noise => {
            let parser = one_of(&NOISE_SOURCES, |(_, name, _)| name.into()).map(|(source, ..)| {
                let mut settings = Settings::default();
                settings.noise = source;
                NOISE.get(&settings)
            });
            let note = format!("default: {}", NOISE_SOURCES[default as usize].1);
            (flag.value_name("adaptive|profile|neural").value_parser(parser), note)
        }
    };
    let exceptions = [
        (LPC_ORDER, "; above 8 it needs a paper's --method"),
        (NOISE, ", or profile with --profile"),
        (LINK, " for two channels, off for more"),
    ];
    let exception =
        exceptions.iter().find(|(other, _)| other.id == row.id).map_or("", |each| each.1);
    flag.hide_possible_values(true).help(format!("{help} [{note}{exception}]"))
}

/// The flag, and what its help says of its values.
fn number(flag: Arg, row: &'static ControlRow, what: &'static str) -> (Arg, String) {
    let range = row.range(*Method::Wavelet.lpc_orders().end());
    let span = format!("{} to {}", range.start(), range.end());
    let note = format!("{span}, default: {}", row.default_value());
    let parser = move |text: &str| {
        let is_of_its_kind = !matches!(row.kind, Kind::Count(..)) || text.parse::<usize>().is_ok();
        let value =
            text.parse::<f32>().ok().filter(|value| is_of_its_kind && range.contains(value));
        value.ok_or_else(|| format!("expected {what} from {span}"))
    };
    (flag.allow_negative_numbers(true).value_parser(parser), note)
}

/// Takes the name that `describe` gives to one of `all`.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    describe: fn(T) -> PossibleValue,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().copied().map(describe)).try_map(move |name| {
        all.iter().copied().find(|&item| describe(item).get_name() == name).ok_or("no such name")
    })
}
