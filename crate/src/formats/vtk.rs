//! VTK XML files, with their arrays in base64.
//!
//! The writer is our own because it streams each array, so a large grid is never held twice.

use std::io::{Result, Write};

use base64::{engine::general_purpose::STANDARD, write::EncoderWriter};

use crate::numerics::grid::uniform::GridLayout;

/// A named array with `components` values at each point.
pub(crate) struct Array<'a> {
    pub name: &'static str,
    pub components: usize,
    pub values: Box<dyn Iterator<Item = f64> + 'a>,
}

/// Writes a `.vti` file.
pub(crate) fn write_image(
    out: &mut dyn Write,
    layout: &GridLayout,
    time: f64,
    arrays: Vec<Array<'_>>,
) -> Result<()> {
    let extent = extent([layout.offset, layout.grid.size]);
    open(out, "ImageData", &image_attributes(layout, &extent), time)?;
    writeln!(out, r#"<Piece Extent="{extent}">"#)?;
    point_data(out, arrays, layout.grid.node_count(), layout.is_single_precision)?;
    writeln!(out, "</Piece>\n</ImageData>\n</VTKFile>")
}

/// Writes a `.pvti` file, given the `layout` of any one piece, and the offset, the size and the file of each.
pub(crate) fn write_image_index(
    out: &mut dyn Write,
    layout: &GridLayout,
    arrays: &[(&str, usize)],
    pieces: &[[[usize; 3]; 2]],
    file: &dyn Fn(usize) -> String,
) -> Result<()> {
    let whole =
        [0, 1, 2].map(|a| pieces.iter().map(|[offset, size]| offset[a] + size[a]).fold(1, usize::max));
    let attributes = image_attributes(layout, &extent([[0; 3], whole]));
    open_index(out, "PImageData", &attributes, arrays, layout.is_single_precision)?;
    for (n, &piece) in pieces.iter().enumerate() {
        writeln!(out, r#"<Piece Extent="{}" Source="{}"/>"#, extent(piece), file(n))?;
    }
    writeln!(out, "</PImageData>\n</VTKFile>")
}

fn image_attributes(GridLayout { grid, offset, .. }: &GridLayout, extent: &str) -> String {
    let origin = [0, 1, 2].map(|a| grid.origin[a] - offset[a] as f64 * grid.spacing[a]);
    let [origin, spacing] = [origin, grid.spacing].map(|v| v.map(|x| format!("{x:?}")).join(" "));
    format!(r#" WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}""#)
}

fn extent([offset, size]: [[usize; 3]; 2]) -> String {
    [0, 1, 2].map(|a| format!("{} {}", offset[a], offset[a] + size[a] - 1)).join(" ")
}

/// Writes a `.pvtp` file for pieces from [`write_points`]. The arrays are given by name and components.
pub(crate) fn write_points_index(
    out: &mut dyn Write,
    arrays: &[(&str, usize)],
    mut files: impl Iterator<Item = String>,
) -> Result<()> {
    open_index(out, "PPolyData", "", arrays, false)?;
    writeln!(
        out,
        r#"<PPoints><PDataArray type="Float64" Name="position" NumberOfComponents="3"/></PPoints>"#
    )?;
    files.try_for_each(|file| writeln!(out, r#"<Piece Source="{file}"/>"#))?;
    writeln!(out, "</PPolyData>\n</VTKFile>")
}

fn open_index(
    out: &mut dyn Write,
    kind: &str,
    attributes: &str,
    arrays: &[(&str, usize)],
    is_single: bool,
) -> Result<()> {
    open_file(out, kind)?;
    writeln!(out, "<{kind}{attributes} GhostLevel=\"0\">\n<PPointData>")?;
    for (name, components) in arrays {
        let bits = if is_single { 32 } else { 64 };
        writeln!(out, r#"<PDataArray type="Float{bits}" Name="{name}" NumberOfComponents="{components}"/>"#)?;
    }
    writeln!(out, "</PPointData>")
}

fn open_file(out: &mut dyn Write, kind: &str) -> Result<()> {
    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(out, r#"<VTKFile type="{kind}" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#)
}

/// How the points of a `.vtp` file are joined.
pub(crate) enum Cells<'a> {
    /// Each point is a cell of its own, so that filters can keep some and drop others.
    Points,
    /// Each two points, or each three, are a cell.
    Segments,
    Triangles,
    /// The points of each polyline.
    Lines(&'a [Vec<usize>]),
}

/// Writes a `.vtp` file.
pub(crate) fn write_points<'a>(
    out: &mut dyn Write,
    time: f64,
    points: Box<dyn ExactSizeIterator<Item = [f64; 3]> + 'a>,
    cells: Cells<'_>,
    arrays: Vec<Array<'_>>,
) -> Result<()> {
    let count = points.len();
    let (kind, corners, lines): (_, _, &[_]) = match cells {
        Cells::Points => ("Verts", 1, &[]),
        Cells::Segments => ("Lines", 2, &[]),
        Cells::Triangles => ("Polys", 3, &[]),
        Cells::Lines(lines) => ("Lines", 1, lines),
    };
    let cells = if lines.is_empty() { count / corners } else { lines.len() };
    open(out, "PolyData", "", time)?;
    writeln!(out, r#"<Piece NumberOfPoints="{count}" NumberOf{kind}="{cells}">"#)?;
    point_data(out, arrays, count, false)?;
    writeln!(out, "<Points>")?;
    floats(out, Array { name: "position", components: 3, values: Box::new(points.flatten()) }, count, false)?;
    writeln!(out, "</Points>\n<{kind}>")?;
    if lines.is_empty() {
        integers(out, "connectivity", count, &mut (0..count))?;
        integers(out, "offsets", cells, &mut (corners..count + 1).step_by(corners))?;
    } else {
        integers(
            out,
            "connectivity",
            lines.iter().map(Vec::len).sum(),
            &mut lines.iter().flatten().copied(),
        )?;
        let mut ends = lines.iter().scan(0, |end, line| {
            *end += line.len();
            Some(*end)
        });
        integers(out, "offsets", cells, &mut ends)?;
    }
    writeln!(out, "</{kind}>\n</Piece>\n</PolyData>\n</VTKFile>")
}

fn open(out: &mut dyn Write, kind: &str, attributes: &str, time: f64) -> Result<()> {
    open_file(out, kind)?;
    writeln!(out, "<{kind}{attributes}>\n<FieldData>")?;
    writeln!(
        out,
        r#"<DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">{time:?}</DataArray>"#
    )?;
    writeln!(out, "</FieldData>")
}

fn point_data(out: &mut dyn Write, arrays: Vec<Array<'_>>, points: usize, is_single: bool) -> Result<()> {
    let active = |role: &str, components: usize| {
        let first = arrays.iter().find(|array| array.components == components);
        first.map(|array| format!(r#" {role}="{}""#, array.name)).unwrap_or_default()
    };
    writeln!(out, "<PointData{}{}>", active("Scalars", 1), active("Vectors", 3))?;
    arrays.into_iter().try_for_each(|array| floats(out, array, points, is_single))?;
    writeln!(out, "</PointData>")
}

fn floats(
    out: &mut dyn Write,
    Array { name, components, values }: Array<'_>,
    points: usize,
    is_single: bool,
) -> Result<()> {
    let count = points * components;
    if is_single {
        data_array(out, "Float32", name, components, count, values.map(|value| (value as f32).to_le_bytes()))
    } else {
        data_array(out, "Float64", name, components, count, values.map(f64::to_le_bytes))
    }
}

fn integers(
    out: &mut dyn Write,
    name: &str,
    count: usize,
    values: &mut dyn Iterator<Item = usize>,
) -> Result<()> {
    data_array(out, "Int64", name, 1, count, values.map(|value| (value as i64).to_le_bytes()))
}

fn data_array<const WIDTH: usize>(
    out: &mut dyn Write,
    kind: &str,
    name: &str,
    components: usize,
    count: usize,
    values: impl Iterator<Item = [u8; WIDTH]>,
) -> Result<()> {
    write!(
        out,
        r#"<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" format="binary">"#
    )?;
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    let mut pending = (count as u64 * WIDTH as u64).to_le_bytes().to_vec();
    for value in values {
        pending.extend(value);
        if pending.len() >= 1 << 16 {
            encoder.write_all(&pending)?;
            pending.clear();
        }
    }
    encoder.write_all(&pending)?;
    writeln!(encoder.finish()?, "</DataArray>")
}
