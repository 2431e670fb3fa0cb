//! The SVG chart: throughput as bars on the left, peak memory against input size on the right.

use yangtze_benches::jobs::{FORMATS, pair};

use crate::report::{MB, MIB, Memory, Throughput, figure};

const OURS: &str = "#1f6fb2";
const PEER: &str = "#c8681c";
const WIDTH: f64 = 920.0;
const TOP: f64 = 68.0;
const ROW: f64 = 18.0;
const BARS_LEFT: f64 = 165.0;
const BARS_WIDTH: f64 = 280.0;
const PLOT_LEFT: f64 = 575.0;
const PLOT_RIGHT: f64 = 885.0;

#[derive(Default)]
struct Svg(Vec<String>);

impl Svg {
    fn text(&mut self, x: f64, y: f64, anchor: &str, text: &str) {
        self.0.push(format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#));
    }

    fn label(&mut self, x: f64, y: f64, style: &str, text: &str) {
        self.0.push(format!(r#"<text x="{x:.1}" y="{y:.1}" font-weight="bold" {style}>{text}</text>"#));
    }

    fn title(&mut self, x: f64, title: &str, subtitle: &str) {
        self.label(x, 28.0, r#"font-size="15""#, title);
        self.text(x, 46.0, "start", subtitle);
    }

    fn line(&mut self, points: &[(f64, f64)], colour: &str, width: u8) {
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        let points = points.join(" ");
        self.0.push(format!(r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}"/>"#));
    }

    /// Draws the bars, and gives their lower edge.
    fn bars(&mut self, Throughput { model, pairs, peers }: &Throughput) -> f64 {
        self.title(
            20.0,
            "Throughput",
            &format!("MB/s of input on one thread, {model} workload; yangtze is blue, its peers orange"),
        );
        let most = peers.iter().map(|peer| &peer.1).chain(pairs).fold(1.0, |most, &rate| rate.max(most));
        let ours = FORMATS.iter().zip(pairs.chunks(FORMATS.len())).map(|(&from, rates)| {
            (OURS, FORMATS.iter().zip(rates).map(|(&to, &rate)| (pair(from, to), rate)).collect())
        });
        let mut y = TOP;
        for (colour, group) in ours.chain([(PEER, peers.clone())]) {
            for (name, rate) in group {
                let end = BARS_LEFT + rate / most * BARS_WIDTH;
                self.text(BARS_LEFT - 8.0, y + 11.0, "end", &name);
                self.line(&[(BARS_LEFT, y + 7.0), (end, y + 7.0)], colour, 14);
                self.text(end + 5.0, y + 11.0, "start", &figure(rate));
                y += ROW;
            }
            y += ROW / 2.0;
        }
        y
    }

    fn memory(&mut self, series: &[Memory], bottom: f64) {
        self.title(PLOT_LEFT - 50.0, "Peak memory", "MiB for JSON to XML; both scales are logarithmic");
        let points = || series.iter().flat_map(|memory| &memory.points);
        // An input a hair beyond a power of ten does not earn a further decade.
        let across = Scale::new(points().map(|point| point.0 / MB), 0.05, PLOT_LEFT, PLOT_RIGHT);
        let up = Scale::new(points().map(|point| point.1 / MIB), 0.0, bottom, TOP);
        for (value, x) in across.ticks() {
            self.line(&[(x, TOP), (x, bottom)], "#ddd", 1);
            self.text(x, bottom + 16.0, "middle", &value);
        }
        for (value, y) in up.ticks() {
            self.line(&[(PLOT_LEFT, y), (PLOT_RIGHT, y)], "#ddd", 1);
            self.text(PLOT_LEFT - 8.0, y + 4.0, "end", &value);
        }
        self.text((PLOT_LEFT + PLOT_RIGHT) / 2.0, bottom + 34.0, "middle", "MB of input");
        for (Memory { program, points }, colour) in series.iter().zip([OURS, PEER]) {
            let line: Vec<_> = points.iter().map(|(input, peak)| (across.at(input / MB), up.at(peak / MIB))).collect();
            self.line(&line, colour, 2);
            self.0.extend(
                line.iter().map(|(x, y)| format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{colour}"/>"#)),
            );
            if let Some((&(x, y), (_, peak))) = line.last().zip(points.last()) {
                let style = format!(r#"fill="{colour}" text-anchor="end""#);
                self.label(x, y - 9.0, &style, &format!("{program}: {} MiB", figure(peak / MIB)));
            }
        }
    }
}

/// A logarithmic axis over whole powers of ten.
struct Scale {
    lowest: i32,
    highest: i32,
    from: f64,
    to: f64,
}

impl Scale {
    /// Values may lie `slack` decades outside it.
    fn new(values: impl Iterator<Item = f64>, slack: f64, from: f64, to: f64) -> Self {
        let powers =
            values.map(f64::log10).map(|power| ((power + slack).floor() as i32, (power - slack).ceil() as i32));
        let (lowest, highest) =
            powers.fold((0, 1), |(lowest, highest), (low, high)| (lowest.min(low), highest.max(high)));
        Self { lowest, highest, from, to }
    }

    fn at(&self, value: f64) -> f64 {
        let share = (value.log10() - f64::from(self.lowest)) / f64::from(self.highest - self.lowest);
        self.from + share * (self.to - self.from)
    }

    fn ticks(&self) -> impl Iterator<Item = (String, f64)> {
        let values = (self.lowest..=self.highest).map(|power| 10f64.powi(power));
        values.map(|value| (if value < 1000.0 { value.to_string() } else { figure(value) }, self.at(value)))
    }
}

pub(crate) fn draw(throughput: &Throughput, memory: &[Memory]) -> String {
    let mut svg = Svg::default();
    let height = svg.bars(throughput) + 4.0;
    svg.memory(memory, height - 50.0);
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222">
<title>Throughput for each pair of encodings, and peak memory against input size</title>
<rect width="100%" height="100%" fill="#fff"/>
{}
</svg>
"##,
        svg.0.join("\n")
    )
}
