//! The picture that `--plot` draws: spectrograms before and after, on one colour scale.

mod spectrogram;

use std::ops::Range;

use anyhow::{Result, anyhow};
use kalmer_media::Format;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::colors::colormaps::ViridisRGB;

use spectrogram::Spectrogram;

const SIZE_PX: (u32, u32) = (1400, 900);
const SCALE_WIDTH_PX: u32 = 120;
const FONT: &str = "sans-serif";
const LOWEST_HZ: f64 = 50.0;
const TICKS_HZ: [f64; 10] = [1e2, 2e2, 5e2, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5];
/// The span of the colours, down from the loudest point.
const SPAN_DB: f32 = 100.0;

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

pub struct Plot {
    format: Format,
    frames: u64,
    before: Spectrogram,
    after: Spectrogram,
}

impl Plot {
    pub fn new(format: &Format) -> Self {
        let (before, after) = (Spectrogram::new(format), Spectrogram::new(format));
        Self { format: *format, frames: 0, before, after }
    }

    /// Takes the same interleaved frames before and after cleaning.
    pub fn add(&mut self, before: &[f64], after: &[f64]) {
        self.frames += (before.len() / self.format.channels) as u64;
        self.before.add(before);
        self.after.add(after);
    }

    pub fn to_png(&self, title: &str) -> Result<Vec<u8>> {
        let (width, height) = SIZE_PX;
        let mut pixels = vec![0; (3 * width * height) as usize];
        self.draw(&BitMapBackend::with_buffer(&mut pixels, SIZE_PX).into_drawing_area(), title)?;
        let mut png = Vec::new();
        let mut encoder = png::Encoder::new(&mut png, width, height);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        writer.finish()?;
        Ok(png)
    }

    fn draw(&self, page: &Area, title: &str) -> Result<()> {
        plotters::style::register_font(FONT, FontStyle::Normal, epaint_default_fonts::UBUNTU_LIGHT)
            .map_err(|_| anyhow!("the built-in font is damaged"))?;
        page.fill(&WHITE)?;
        let page = page.margin(10, 0, 0, 0).titled(title, (FONT, 24))?;
        let (panels, scale) = page.split_horizontally(SIZE_PX.0 - SCALE_WIDTH_PX);
        let (upper, lower) = panels.split_vertically(panels.dim_in_pixel().1 / 2);
        let top_db = (self.before.peak_db().max(-SPAN_DB) / 10.0).ceil() * 10.0;
        let levels_db = top_db - SPAN_DB..top_db;
        self.draw_panel(&upper, "Before", &self.before, &levels_db)?;
        self.draw_panel(&lower, "After", &self.after, &levels_db)?;
        draw_scale(&scale, &levels_db)
    }

    fn draw_panel(
        &self,
        area: &Area,
        caption: &str,
        spectrogram: &Spectrogram,
        levels_db: &Range<f32>,
    ) -> Result<()> {
        let sample_rate_hz = f64::from(self.format.sample_rate_hz);
        let (frames, highest_hz) = (self.frames.max(1) as f64, sample_rate_hz / 2.0);
        let ticks_hz = TICKS_HZ.into_iter().filter(|&tick| tick <= highest_hz).collect();
        let frequencies = (LOWEST_HZ..highest_hz).log_scale().with_key_points(ticks_hz);
        let mut chart = ChartBuilder::on(area)
            .caption(caption, (FONT, 20))
            .margin(10)
            .x_label_area_size(45)
            .y_label_area_size(85)
            .build_cartesian_2d(0.0..frames / sample_rate_hz, frequencies)?;
        chart
            .configure_mesh()
            .disable_mesh()
            .label_style((FONT, 16))
            .x_desc("Time (s)")
            .y_desc("Frequency (Hz)")
            .y_label_formatter(&|hz| format!("{hz:.0}"))
            .draw()?;

        let canvas = chart.plotting_area().strip_coord_spec();
        let (width, height) = canvas.dim_in_pixel();
        let frame_at = |x: u32| frames * f64::from(x) / f64::from(width);
        let share_at = |y: u32| (LOWEST_HZ / highest_hz).powf(f64::from(y) / f64::from(height));
        for y in 0..height {
            let band = share_at(y + 1)..share_at(y);
            for x in 0..width {
                let power = spectrogram.power(frame_at(x)..frame_at(x + 1), band.clone());
                let share = (10.0 * power.log10() - levels_db.start) / SPAN_DB;
                canvas.draw_pixel((x as i32, y as i32), &colour(share))?;
            }
        }
        Ok(())
    }
}

fn draw_scale(area: &Area, levels_db: &Range<f32>) -> Result<()> {
    let mut chart = ChartBuilder::on(&area.margin(40, 55, 10, 15))
        .right_y_label_area_size(70)
        .build_cartesian_2d(0.0..1.0, levels_db.clone())?;
    chart
        .configure_mesh()
        .disable_mesh()
        .label_style((FONT, 16))
        .y_desc("Level (dBFS)")
        .y_label_formatter(&|db| format!("{db:.0}"))
        .draw()?;
    let canvas = chart.plotting_area().strip_coord_spec();
    let (width, height) = canvas.dim_in_pixel();
    for y in 0..height as i32 {
        let style = colour(1.0 - y as f32 / height as f32).filled();
        canvas.draw(&Rectangle::new([(0, y), (width as i32, y + 1)], style))?;
    }
    Ok(())
}

fn colour(share: f32) -> RGBColor {
    ViridisRGB::get_color(share.clamp(0.0, 1.0))
}
