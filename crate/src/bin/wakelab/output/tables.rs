//! The CSV files of hazard maps and of walls.

use std::io::{self, Write};

use wakelab::{HazardMap, Profile, Surface, Wall, internal::csv};

fn write(
    out: &mut dyn Write,
    header: &[&str],
    rows: &mut dyn Iterator<Item = Vec<String>>,
) -> io::Result<()> {
    csv::write(out, &mut std::iter::once(csv::row(header, &[])).chain(rows))
}

pub fn write_hazard(out: &mut dyn Write, map: &HazardMap) -> io::Result<()> {
    let mut rows = map.rolling_moment.iter().enumerate().map(|(n, &moment)| {
        let [y, z] = [(0, n % map.size[0]), (1, n / map.size[0])]
            .map(|(a, node)| map.origin[a] + node as f64 * map.spacing);
        csv::row(&[], &[map.x, y, z, moment])
    });
    write(out, &["x", "y", "z", "rolling_moment"], &mut rows)
}

pub fn write_shear(out: &mut dyn Write, walls: &[Wall]) -> io::Result<()> {
    let mut rows = walls.iter().flat_map(|wall| {
        wall.points
            .iter()
            .zip(&wall.shear)
            .map(|(&point, &shear)| csv::row(&[&wall.name], [point, shear].as_flattened()))
    });
    write(out, &["wall", "x", "y", "shear_x", "shear_y"], &mut rows)
}

/// The pressure coefficient is empty without a stream.
pub fn write_surfaces(
    out: &mut dyn Write,
    surfaces: &[Surface],
    dynamic_pressure: Option<f64>,
) -> io::Result<()> {
    let mut rows = surfaces.iter().flat_map(|surface| {
        (0..surface.points.len()).map(move |n| {
            let scalars = [
                surface.areas[n],
                surface.pressure[n],
                surface.pressure[n] / dynamic_pressure.unwrap_or(f64::NAN),
            ];
            csv::row(
                &[&surface.name],
                [surface.points[n], surface.normals[n], scalars, surface.friction[n]].as_flattened(),
            )
        })
    });
    let header = "body x y z normal_x normal_y normal_z area pressure pressure_coefficient friction_x friction_y friction_z";
    write(out, &Vec::from_iter(header.split(' ')), &mut rows)
}

pub fn write_separations(out: &mut dyn Write, walls: &[Wall]) -> io::Result<()> {
    let mut rows = walls.iter().flat_map(|wall| {
        wall.separations.iter().map(|point| {
            csv::row(
                &[&wall.name, if point.reattaches { "reattachment" } else { "separation" }],
                &point.position,
            )
        })
    });
    write(out, &["wall", "kind", "x", "y"], &mut rows)
}

pub fn write_profiles(out: &mut dyn Write, profiles: &[Profile]) -> io::Result<()> {
    let mut rows = profiles.iter().flat_map(|profile| {
        profile.y.iter().zip(&profile.velocity).map(|(&y, &[u, v])| csv::row(&[], &[profile.x, y, u, v]))
    });
    write(out, &["x", "y", "u", "v"], &mut rows)
}
