//! The CSV files.

use std::io::{self, Write};

use wakelab::{Profile, Wall};

/// Every number with the fewest digits that read back exactly.
pub fn line(row: &[f64]) -> String {
    let cells = row.iter().map(|value| format!("{:?}", value + 0.0).trim_end_matches(".0").to_owned());
    cells.collect::<Vec<_>>().join(",") + "\n"
}

pub fn write_shear(out: &mut dyn Write, walls: &[Wall]) -> io::Result<()> {
    writeln!(out, "wall,x,y,shear_x,shear_y")?;
    let mut rows =
        walls.iter().flat_map(|wall| wall.points.iter().zip(&wall.shear).map(|row| (&wall.name, row)));
    rows.try_for_each(|(name, (&point, &shear))| {
        write!(out, "{name},{}", line([point, shear].as_flattened()))
    })
}

pub fn write_separations(out: &mut dyn Write, walls: &[Wall]) -> io::Result<()> {
    writeln!(out, "wall,kind,x,y")?;
    let mut rows = walls.iter().flat_map(|wall| wall.separations.iter().map(|point| (&wall.name, point)));
    rows.try_for_each(|(name, point)| {
        write!(
            out,
            "{name},{},{}",
            if point.reattaches { "reattachment" } else { "separation" },
            line(&point.position)
        )
    })
}

pub fn write_profiles(out: &mut dyn Write, profiles: &[Profile]) -> io::Result<()> {
    writeln!(out, "x,y,u,v")?;
    let mut rows = profiles.iter().flat_map(|profile| {
        profile.y.iter().zip(&profile.velocity).map(|(&y, &[u, v])| [profile.x, y, u, v])
    });
    rows.try_for_each(|row| out.write_all(line(&row).as_bytes()))
}
