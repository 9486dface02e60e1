//! The picture of the roots and walls. Its size is bounded by the number of marks or of cells.

use anyhow::Result;

use super::plane::{Plane, Segment};
use super::view::{SIZE, View};
use crate::certificate::Counts;
use crate::output::markup::escape_xml;
use crate::output::markup::plural;
use crate::trusted::proof::Reality;

/// More roots than this are drawn as a density.
const MAX_MARKS: u64 = 5000;

/// The side of a cell of the density, in pixels.
const CELL: usize = 5;
const COLUMNS: usize = SIZE[0] as usize / CELL + 1;
const ROWS: usize = SIZE[1] as usize / CELL + 1;
const SHADES: [&str; 7] = [
    "#c6dbef", "#9ecae1", "#6baed6", "#4292c6", "#2171b5", "#08519c", "#08306b",
];

/// Left, top, right and bottom.
const MARGINS: [f64; 4] = [96.0, 64.0, 44.0, 78.0];

const WALL: &str = r##"fill="none" stroke="#555" stroke-width="0.8" stroke-dasharray="5 4""##;

/// The kinds of root in the order of drawing. They differ in shape as well as in colour.
const KINDS: [(Reality, &str, &str); 3] = [
    (
        Reality::Nonreal,
        "nonreal",
        r##"fill="#0072b2" fill-opacity="0.75""##,
    ),
    (
        Reality::Undecided,
        "undecided",
        r##"fill="none" stroke="#222""##,
    ),
    (
        Reality::Real,
        "real",
        r##"fill="#d55e00" stroke="#fff" stroke-width="0.4""##,
    ),
];

/// A disc, a square or a diamond.
fn mark(reality: Reality, [x, y]: [f64; 2], r: f64) -> String {
    match reality {
        Reality::Nonreal => format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{r:.1}"/>"#),
        Reality::Undecided => {
            let (x, y, side) = (x - r, y - r, 2.0 * r);
            format!(r#"<path d="M{x:.1} {y:.1}h{side:.1}v{side:.1}h-{side:.1}z"/>"#)
        }
        Reality::Real => {
            let r = (16.0 * r).round() / 10.0;
            format!(
                r#"<path d="M{:.1} {y:.1}l{r} {r} {r}-{r}-{r}-{r}z"/>"#,
                x - r
            )
        }
    }
}

fn text([x, y]: [f64; 2], anchor: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{content}</text>\n")
}

/// Shows the pixel of each root in the view, and returns the number of the others.
fn each_shown(
    plane: &mut Plane,
    view: &View,
    mut visit: impl FnMut(Reality, [f64; 2]),
) -> Result<u64> {
    let mut outside = 0;
    plane.replay(view.decade, |reality, [re, im]| {
        match view.shown_pixel(0, re).zip(view.shown_pixel(1, im)) {
            Some(pixel) => visit(reality, pixel.into()),
            None => outside += 1,
        }
    })?;
    Ok(outside)
}

/// A mark for each root, and the number outside the view.
fn scatter(plane: &mut Plane, view: &View, roots: u64) -> Result<(String, u64)> {
    let radius = if roots <= 200 { 3.2 } else { 2.0 };
    let mut marks: [String; 3] = Default::default();
    let outside = each_shown(plane, view, |reality, pixel| {
        marks[reality as usize] += &mark(reality, pixel, radius);
    })?;
    let layers = KINDS.map(|(reality, name, style)| {
        format!("<g id=\"{name}\" {style}>{}</g>\n", marks[reality as usize])
    });
    Ok((layers.concat(), outside))
}

/// Cells shaded by the logarithm of their number of roots, with a diamond where one is real, and
/// the number outside the view.
fn density(plane: &mut Plane, view: &View) -> Result<(String, u64)> {
    let (mut cells, mut real) = (vec![0u64; COLUMNS * ROWS], [None; COLUMNS]);
    let outside = each_shown(plane, view, |reality, [x, y]| {
        // Cells are centred on multiples of their side, so the real axis of a symmetric picture
        // runs through the middle of a row.
        let [column, row] = [x, y].map(|pixel| (pixel / CELL as f64).round() as usize);
        cells[row * COLUMNS + column] += 1;
        if reality == Reality::Real {
            real[column] = Some([(column * CELL) as f64, y]);
        }
    })?;
    let most = cells.iter().copied().max().unwrap_or(0).max(2);
    let mut paths: [String; SHADES.len()] = Default::default();
    for (cell, &count) in cells.iter().enumerate().filter(|cell| *cell.1 > 0) {
        let shade = (count as f64).log(most as f64) * (SHADES.len() - 1) as f64;
        let [x, y] = [cell % COLUMNS, cell / COLUMNS].map(|k| (k as f64 - 0.5) * CELL as f64);
        paths[shade.round() as usize] += &format!("M{x} {y}h{CELL}v{CELL}h-{CELL}z");
    }

    let mut out = String::from("<g id=\"density\" shape-rendering=\"crispEdges\">\n");
    let left = SIZE[0] - 190.0;
    for (k, (path, shade)) in paths.iter().zip(SHADES).enumerate() {
        let key = format!("M{} -50h12v12h-12z", left + 12.0 * k as f64);
        out += &format!("<path fill=\"{shade}\" d=\"{key}{path}\"/>\n");
    }
    out += &text([left - 6.0, -39.0], "end", "1");
    out += &text([left + 90.0, -39.0], "start", &format!("{most} in a cell"));
    let marks: String = real
        .into_iter()
        .flatten()
        .map(|at| mark(Reality::Real, at, 1.6))
        .collect();
    let (_, name, style) = KINDS[2];
    Ok((
        format!("{out}</g>\n<g id=\"{name}\" {style}>{marks}</g>\n"),
        outside,
    ))
}

/// The path of the part of a wall that is in the view, if any is.
fn wall(segment: &Segment, view: &View) -> Option<String> {
    let (axis, along) = (segment.axis, 1 - segment.axis);
    let at = view.shown_pixel(axis, segment.value.in_units(view.decade))?;
    let [from, to] = [(0, f64::NEG_INFINITY), (1, f64::INFINITY)].map(|(end, unbounded)| {
        let value = segment.ends[end].map_or(unbounded, |end| end.in_units(view.decade));
        view.pixel(along, value).clamp(0.0, SIZE[along])
    });
    (from != to).then(|| match axis {
        0 => format!("M{at:.1} {from:.1}V{to:.1}"),
        _ => format!("M{from:.1} {at:.1}H{to:.1}"),
    })
}

fn axes(view: &View, name: &str) -> String {
    let [width, height] = SIZE;
    let (mut out, mut frame, mut zeros) = (
        String::new(),
        format!("M0 0H{width}V{height}H0z"),
        String::new(),
    );
    for (x, label) in view.ticks(0) {
        frame += &format!("M{x:.1} {height}v5");
        out += &text([x, height + 19.0], "middle", &label);
    }
    for (y, label) in view.ticks(1) {
        frame += &format!("M0 {y:.1}h-5");
        out += &text([-8.0, y + 4.0], "end", &label);
    }
    zeros.extend(
        view.shown_pixel(0, 0.0)
            .map(|x| format!("M{x:.1} 0V{height}")),
    );
    zeros.extend(
        view.shown_pixel(1, 0.0)
            .map(|y| format!("M0 {y:.1}H{width}")),
    );
    out += &format!("<path fill=\"none\" stroke=\"#ccc\" d=\"{zeros}\"/>\n");
    out += &format!("<path fill=\"none\" stroke=\"#222\" d=\"{frame}\"/>\n");

    let unit = match view.decade {
        0 => String::new(),
        decade => format!(", in units of 10<tspan dy=\"-5\" font-size=\"10\">{decade}</tspan>"),
    };
    out += &text(
        [width / 2.0, height + 42.0],
        "middle",
        &format!("Re {name}{unit}"),
    );
    let upright = text(
        [-height / 2.0, 18.0 - MARGINS[0]],
        "middle",
        &format!("Im {name}{unit}"),
    );
    format!("{out}<g transform=\"rotate(-90)\">{upright}</g>\n")
}

/// A row of keys above the plot. `walls` is the number drawn and the number in all.
fn legend(counts: &Counts, is_density: bool, walls: (u64, u64)) -> String {
    let (mut out, mut x) = (String::new(), 0.0);
    let totals = [counts.nonreal, counts.undecided, counts.real];
    for ((reality, name, style), count) in KINDS.into_iter().zip(totals).rev() {
        if count > 0 {
            let key = if is_density && reality != Reality::Real {
                format!("<path fill=\"{}\" d=\"M{x} -21h10v10h-10z\"/>", SHADES[3])
            } else {
                format!("<g {style}>{}</g>", mark(reality, [x + 5.0, -16.0], 3.5))
            };
            let label = format!("{count} {name}");
            out += &(key + &text([x + 16.0, -12.0], "start", &label));
            x += 36.0 + 7.5 * label.len() as f64;
        }
    }
    if let (drawn, all @ 1..) = walls {
        let mut label = plural(all, "wall", "walls");
        if drawn < all {
            label = format!("{drawn} of {label}");
        }
        out += &format!("<path {WALL} d=\"M{x} -16h23\"/>");
        out += &text([x + 29.0, -12.0], "start", &label);
    }
    out
}

/// `variable` is the name of the first coordinate.
pub fn draw(mut plane: Plane, variable: &str, counts: &Counts) -> Result<String> {
    let view = View::choose(&mut plane)?;
    let is_density = counts.distinct > MAX_MARKS;
    let (roots, outside) = if is_density {
        density(&mut plane, &view)?
    } else {
        scatter(&mut plane, &view, counts.distinct)?
    };
    let walls: Vec<String> = plane
        .segments()
        .filter_map(|segment| wall(segment, &view))
        .collect();
    let legend = legend(counts, is_density, (walls.len() as u64, plane.walls));
    let walls = format!("<path id=\"walls\" {WALL} d=\"{}\"/>\n", walls.concat());
    // Marks go over the walls, but cells would hide them.
    let layers = if is_density {
        roots + &walls
    } else {
        walls + &roots
    };

    let cut = if variable.chars().count() > 32 {
        "…"
    } else {
        ""
    };
    let name = escape_xml(&format!("{variable:.32}{cut}"));
    let title = match counts.distinct {
        0 => "No certified roots".into(),
        count => plural(count, "certified root", "certified roots"),
    };
    let note = match outside {
        0 => String::new(),
        _ => {
            let note = format!(
                "{} outside the view",
                plural(outside, "root is", "roots are")
            );
            text([SIZE[0], SIZE[1] + 64.0], "end", &note)
        }
    };
    let [left, top, right, bottom] = MARGINS;
    let (width, height) = (left + SIZE[0] + right, top + SIZE[1] + bottom);
    let (axes, heading) = (axes(&view, &name), text([0.0, -38.0], "start", &title));
    Ok(format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#222">
<title>{title} in the plane of {name}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
<g transform="translate({left} {top})">
<g font-size="16" font-weight="bold">{heading}</g>
{legend}{axes}{layers}{note}</g>
</svg>
"##
    ))
}
