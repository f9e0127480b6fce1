use std::collections::BTreeSet;

use super::*;

const MAX_ORDER: usize = *Settings::LPC_ORDER.end();

/// The fields of `settings`, a line each, as `name: value`.
fn fields(settings: &Settings) -> BTreeSet<String> {
    let text = format!("{settings:#?}");
    text.lines().filter_map(|line| Some(line.strip_prefix("    ")?.to_owned())).collect()
}

#[test]
fn each_field_of_the_settings_has_one_row_that_sets_it_and_no_other() {
    let defaults = fields(&Settings::default());
    assert_eq!(TABLE.len(), defaults.len());
    for row in TABLE {
        let (least, most) = row.range(MAX_ORDER).into_inner();
        let (mut settings, value) =
            (Settings::default(), if row.default_value() == most { least } else { most });
        row.set(&mut settings, value);
        let changed: Vec<_> = fields(&settings).difference(&defaults).cloned().collect();
        assert!(matches!(&changed[..], [line] if line.starts_with(&format!("{}:", row.field))));
        assert_eq!(row.get(&settings), value, "{}", row.id);
    }
    for name in [|row: &ControlRow| row.id, |row: &ControlRow| row.field] {
        assert_eq!(TABLE.iter().map(|row| name(row)).collect::<BTreeSet<_>>().len(), TABLE.len());
    }
}

#[test]
fn later_controls_come_last() {
    assert!(TABLE.is_sorted_by_key(|row| row.since_version));
}

#[test]
fn the_manual_shows_the_table() {
    let line = |row: &&ControlRow| {
        assert!(![row.id, row.title, row.help].contains(&""));
        let ((least, most), default) = (row.range(MAX_ORDER).into_inner(), row.default_value());
        let values = match row.kind {
            Kind::Decibels(..) => format!("{least} to {most} dB ({default})"),
            Kind::Count(..) => format!("{least} to {most} ({default})"),
            Kind::Switch(_) => format!("on, off ({})", if default == ON { "on" } else { "off" }),
            Kind::Noise => {
                let names = NOISE_SOURCES.map(|(_, name, _)| name);
                format!("{} ({})", names.join(", "), names[default as usize])
            }
        };
        let flag = row.flag.map_or(String::new(), |flag| format!("`--{flag}` "));
        format!("| {} | {flag}| `{}` | {values} | {} |\n", row.title, row.id, row.help)
    };
    let table: String = TABLE.iter().map(line).collect();
    let manual = include_str!("../../../../docs/tuning.md");
    assert!(manual.contains(&format!("|\n{table}\n")), "docs/tuning.md must have\n{table}");
}
