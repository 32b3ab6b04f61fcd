//! Reads STL meshes, in text or binary.

use glam::DVec3;

use super::{
    cells::number,
    mesh::{MAX_TRIANGLES, MeshError},
    text::{decode, excerpt},
};

/// The size in bytes of a binary file's header, including the triangle count, and of each triangle's record.
const HEADER: usize = 84;
const RECORD: usize = 50;

/// Reads the triangles. Their normals are ignored, because the order of the corners gives them.
pub(crate) fn read(bytes: &[u8]) -> Result<Vec<[DVec3; 3]>, MeshError> {
    let count = bytes
        .get(HEADER - 4..)
        .and_then(<[u8]>::first_chunk)
        .map(|&count| u64::from(u32::from_le_bytes(count)));
    let found = (bytes.len().saturating_sub(HEADER) / RECORD) as u64;
    // A binary header may start with `solid` too.
    let start = decode(&bytes[..bytes.len().min(2000)]).to_ascii_lowercase();
    let triangles = match count {
        Some(count) if count == found => read_binary(&bytes[HEADER..])?,
        _ if start.contains("facet") && start.contains("vertex") => read_text(&decode(bytes))?,
        Some(count) if bytes.contains(&0) => {
            return Err(MeshError::WrongTriangleCount { announced: count, found });
        }
        _ => Vec::new(),
    };
    if triangles.is_empty() { Err(MeshError::NotStl) } else { Ok(triangles) }
}

fn read_binary(bytes: &[u8]) -> Result<Vec<[DVec3; 3]>, MeshError> {
    let records = bytes.as_chunks::<RECORD>().0;
    if records.len() > MAX_TRIANGLES {
        return Err(MeshError::TooManyTriangles);
    }
    let triangle = |(n, record): (usize, &[u8; RECORD])| {
        let numbers = record.as_chunks().0;
        let corners = [3, 6, 9]
            .map(|at| DVec3::from([0, 1, 2].map(|a| f64::from(f32::from_le_bytes(numbers[at + a])))));
        let is_finite = corners.iter().all(|corner| corner.is_finite());
        is_finite.then_some(corners).ok_or(MeshError::NonFiniteCorner { triangle: n + 1 })
    };
    records.iter().enumerate().map(triangle).collect()
}

fn read_text(text: &str) -> Result<Vec<[DVec3; 3]>, MeshError> {
    let (mut triangles, mut corners) = (Vec::new(), Vec::new());
    for (line, text) in (1..).zip(text.lines()) {
        let mut words = text.split_whitespace();
        let keyword = words.next().unwrap_or_default();
        if keyword.eq_ignore_ascii_case("vertex") {
            let mut numbers = words.map(|word| number(word).filter(|value| value.abs() < 1e30));
            let [Some(Some(x)), Some(Some(y)), Some(Some(z)), None] = [(); 4].map(|()| numbers.next()) else {
                return Err(MeshError::BadVertex { line, text: excerpt(text.trim()) });
            };
            corners.push(DVec3::new(x, y, z));
        } else if keyword.eq_ignore_ascii_case("endloop") {
            if triangles.len() == MAX_TRIANGLES {
                return Err(MeshError::TooManyTriangles);
            }
            let triangle = corners[..].try_into();
            triangles.push(triangle.map_err(|_| MeshError::NotATriangle { line, vertices: corners.len() })?);
            corners.clear();
        }
    }
    if corners.is_empty() { Ok(triangles) } else { Err(MeshError::UnfinishedFacet) }
}
