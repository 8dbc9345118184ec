//! The few kinds of mark that our plots have, drawn by `plotters`.

use maud::html;
use plotters::prelude::*;

pub(crate) type Point = (f64, f64);
type Pixel = (i32, i32);

#[derive(Clone, Copy)]
pub(crate) enum Ink {
    Data,
    Theory,
    Warning,
    Alarm,
    /// One of several lines, which a key tells apart.
    Series(usize),
    /// From -1, the colour of data, through white to 1, that of an alarm.
    Shade(f64),
}

/// The palette of Okabe and Ito, which suits those who are colour-blind too.
const SERIES: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(213, 94, 0),
];

impl Ink {
    fn colour(self) -> RGBColor {
        match self {
            Self::Data => RGBColor(31, 98, 180),
            Self::Theory => RGBColor(110, 118, 132),
            Self::Warning => RGBColor(217, 138, 0),
            Self::Alarm => RGBColor(198, 40, 40),
            Self::Series(index) => SERIES[index % SERIES.len()],
            Self::Shade(depth) => {
                let RGBColor(red, green, blue) = if depth < 0.0 { Self::Data } else { Self::Alarm }.colour();
                let pale = |part: u8| (255.0 - depth.abs() * f64::from(255 - part)) as u8;
                RGBColor(pale(red), pale(green), pale(blue))
            }
        }
    }

    pub fn css(self) -> String {
        let RGBColor(red, green, blue) = self.colour();
        format!("rgb({red}, {green}, {blue})")
    }
}

pub(crate) struct Axis {
    title: String,
    from: f64,
    to: f64,
    label: Box<dyn Fn(f64) -> String>,
}

impl Axis {
    /// Any numbers will do, even those of a damaged report.
    pub fn new(title: &str, from: f64, to: f64) -> Self {
        let [from, to] = [from, to].map(|end| if end.is_nan() { 0.0 } else { end.clamp(-1e9, 1e9) });
        Self {
            title: crate::text::printable(title),
            from,
            to: to.max(from + 1e-3),
            label: Box::new(|value| ((value * 1e6).round() / 1e6 + 0.0).to_string()),
        }
    }

    /// With room for all `values`.
    pub fn around(title: &str, values: impl Iterator<Item = f64>) -> Self {
        let (least, most) =
            values.fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)));
        let margin = ((most - least) / 25.0).max(0.01);
        if least > most {
            Self::new(title, 0.0, 1.0)
        } else {
            Self::new(title, least - margin, most + margin)
        }
    }

    pub fn labelled(self, label: impl Fn(f64) -> String + 'static) -> Self {
        Self { label: Box::new(label), ..self }
    }

    /// For things that stand at 0, 1, 2 and so on.
    pub fn worded(self, names: Vec<String>) -> Self {
        self.labelled(move |place| {
            names.get(place as usize).filter(|_| place.fract() == 0.0).cloned().unwrap_or_default()
        })
    }

    /// The same, where a long number is cut to three digits and a power of ten.
    pub fn named(self, names: Vec<String>) -> Self {
        let short = |name: String| match name.parse::<f64>() {
            Ok(number) if name.len() > 6 && (number == 0.0 || (0.01..=1.0).contains(&number)) => {
                format!("{number:.2}")
            }
            Ok(number) if name.len() > 6 => format!("{number:.2e}"),
            _ => name,
        };
        self.worded(names.into_iter().map(short).collect())
    }

    /// For counts, of which a large one is written with a power of ten.
    pub fn counting(self) -> Self {
        self.labelled(|count| if count < 1e6 { format!("{count:.0}") } else { format!("{count:.1e}") })
    }

    /// For values that are logarithms to base 10.
    pub fn powers_of_ten(self) -> Self {
        self.labelled(|power| match 10f64.powf(power) {
            value @ ..9.95 => format!("{value:.2}").trim_end_matches('0').trim_end_matches('.').into(),
            value @ ..9999.5 => format!("{value:.0}"),
            value => format!("{value:.0e}"),
        })
    }

    fn clamp(&self, value: f64) -> f64 {
        if value.is_nan() { self.from } else { value.clamp(self.from, self.to) }
    }
}

enum Mark {
    Line(Vec<Point>, Ink),
    Dots(Vec<Point>, u32, Ink),
    Area(Vec<Point>),
    Boxes(Vec<[Point; 2]>, Ink),
}

pub(crate) struct Chart {
    x: Axis,
    y: Axis,
    marks: Vec<Mark>,
    /// What is shown when the pointer is over a box, given by two opposite corners.
    names: Vec<([Point; 2], String)>,
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, marks: Vec::new(), names: Vec::new() }
    }

    fn with(mut self, mark: Mark) -> Self {
        self.marks.push(mark);
        self
    }

    pub fn line(self, points: Vec<Point>, ink: Ink) -> Self {
        self.with(Mark::Line(points, ink))
    }

    /// A horizontal line.
    pub fn level(self, y: f64, ink: Ink) -> Self {
        let ends = vec![(self.x.from, y), (self.x.to, y)];
        self.line(ends, ink)
    }

    pub fn dots(self, points: Vec<Point>, radius: u32, ink: Ink) -> Self {
        self.with(Mark::Dots(points, radius, ink))
    }

    /// A shaded polygon.
    pub fn area(self, outline: Vec<Point>) -> Self {
        self.with(Mark::Area(outline))
    }

    /// Filled rectangles, each by two opposite corners.
    pub fn boxes(self, corners: Vec<[Point; 2]>, ink: Ink) -> Self {
        self.with(Mark::Boxes(corners, ink))
    }

    /// Names the dots or boxes that were added last, in their order, for when the pointer is over one.
    pub fn named(mut self, names: impl IntoIterator<Item = String>) -> Self {
        let places = match self.marks.last() {
            Some(Mark::Dots(points, ..)) => points.iter().map(|&point| [point; 2]).collect(),
            Some(Mark::Boxes(boxes, _)) => boxes.clone(),
            _ => Vec::new(),
        };
        self.names.extend(places.into_iter().zip(names));
        self
    }

    /// Whether it has at most one dot or box, and no line with a bend. A level or a diagonal shows nothing by itself.
    pub fn is_trivial(&self) -> bool {
        let points = |mark: &Mark| match mark {
            Mark::Line(points, _) if points.len() > 2 => points.len(),
            Mark::Dots(points, ..) => points.len(),
            Mark::Boxes(boxes, _) => boxes.len(),
            Mark::Line(..) | Mark::Area(_) => 0,
        };
        self.marks.iter().map(points).sum::<usize>() <= 1
    }

    pub fn svg(&self) -> String {
        let mut svg = String::new();
        let places = self.draw(&mut svg).expect("a string takes all that is drawn");
        let names = html! {
            @for ([from, to], (_, name)) in places.into_iter().zip(&self.names) {
                @let reach = if from == to { 4 } else { 0 };
                rect.named x=(from.0.min(to.0) - reach) y=(from.1.min(to.1) - reach) rx=(reach)
                    width=((from.0 - to.0).abs() + 2 * reach) height=((from.1 - to.1).abs() + 2 * reach) {
                    title { (crate::text::printable(name)) }
                }
            }
        };
        svg.replace("</svg>", &format!("{}</svg>", names.0))
    }

    /// Returns the corners, in pixels, of each place that has a name.
    fn draw(&self, svg: &mut String) -> Result<Vec<[Pixel; 2]>, Box<dyn std::error::Error>> {
        let Self { x, y, marks, names } = self;
        let canvas = SVGBackend::with_string(svg, (420, 320)).into_drawing_area();
        canvas.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&canvas)
            .margin(12)
            .x_label_area_size(40)
            .y_label_area_size(58)
            .build_cartesian_2d(x.from..x.to, y.from..y.to)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(232, 235, 240))
            .label_style(("sans-serif", 14))
            .x_labels(7)
            .y_labels(8)
            .x_desc(&x.title)
            .y_desc(&y.title)
            .x_label_formatter(&|value| (x.label)(*value))
            .y_label_formatter(&|value| (y.label)(*value))
            .draw()?;
        let inside = |point: &Point| (x.clamp(point.0), y.clamp(point.1));
        let all = |points: &[Point]| points.iter().map(inside).collect::<Vec<_>>();
        let area = chart.plotting_area();
        for mark in marks {
            match mark {
                Mark::Line(points, ink) => area.draw(&PathElement::new(all(points), ink.colour()))?,
                Mark::Area(outline) => {
                    area.draw(&Polygon::new(all(outline), Ink::Theory.colour().mix(0.3)))?
                }
                Mark::Dots(points, radius, ink) => points.iter().try_for_each(|point| {
                    area.draw(&Circle::new(inside(point), *radius, ink.colour().filled()))
                })?,
                Mark::Boxes(boxes, ink) => boxes.iter().try_for_each(|corners| {
                    area.draw(&Rectangle::new(corners.each_ref().map(inside), ink.colour().filled()))
                })?,
            }
        }
        canvas.present()?;
        Ok(names
            .iter()
            .map(|(corners, _)| corners.map(|corner| area.map_coordinate(&inside(&corner))))
            .collect())
    }
}
