//! Reads Wavefront OBJ meshes. Only the vertices and the faces are read, so no material file is needed.

use glam::{DVec2, DVec3};
use tobj::{LoadError, LoadOptions};

use super::{
    mesh::{MAX_CORNERS, MAX_TRIANGLES, MeshError},
    text::{decode, excerpt, line_at},
};

pub(crate) fn read(bytes: &[u8]) -> Result<Vec<[DVec3; 3]>, MeshError> {
    let text = decode(bytes);
    let geometry = geometry(&text)?;
    let mut unread = geometry.as_bytes();
    let loaded = tobj::load_obj_buf(&mut unread, &LoadOptions::default(), |_| Err(LoadError::OpenFileFailed));
    let (models, _) = loaded.map_err(|error| {
        let line = line_at(&geometry, (geometry.len() - unread.len()).saturating_sub(1));
        let text = excerpt(text.lines().nth(line - 1).unwrap_or_default().trim());
        match error {
            LoadError::PositionParseError => MeshError::BadVertex { line, text },
            LoadError::FaceParseError => MeshError::BadFace { line, text },
            _ => MeshError::MissingVertex,
        }
    })?;
    let mut triangles = Vec::new();
    for tobj::Model { mesh, .. } in models {
        if !mesh.positions.iter().all(|value| value.abs() < 1e30) {
            return Err(MeshError::NonFiniteVertex);
        }
        let mut corners = mesh.indices.iter().map(|&n| DVec3::from_slice(&mesh.positions[3 * n as usize..]));
        // `tobj` lists no corner counts if every face is a triangle.
        let mut counts = mesh.face_arities.iter();
        while corners.len() > 0 {
            let count = counts.next().map_or(3, |&count| count as usize);
            triangulate(corners.by_ref().take(count).collect(), &mut triangles)?;
        }
    }
    if triangles.is_empty() { Err(MeshError::NotObj) } else { Ok(triangles) }
}

/// Keeps only the vertex positions and the faces' vertex numbers, each on its original line, so that a flaw in a colour
/// or a texture does not stop the reader.
fn geometry(text: &str) -> Result<String, MeshError> {
    let (mut kept, mut statement, mut triangles, mut vertices) = (String::new(), Vec::new(), 0, 0);
    for (number, line) in (1..).zip(text.lines().chain([""])) {
        let line = line.split('#').next().unwrap_or_default().trim_end();
        statement.extend(line.trim_end_matches('\\').split_whitespace().take(MAX_TRIANGLES + 4));
        // A backslash continues a statement on the next line.
        if !line.ends_with('\\') {
            match statement[..] {
                ["v", ..] => {
                    vertices += 1;
                    statement.truncate(4);
                }
                ["f", _, _, _, ..] => triangles += statement.len() - 3,
                ["f", ..] => return Err(MeshError::TooFewVertices { line: number }),
                _ => statement.clear(),
            }
            if triangles > MAX_TRIANGLES || vertices > 3 * MAX_TRIANGLES {
                return Err(MeshError::TooManyTriangles);
            }
            for word in statement.drain(..) {
                kept.extend([word.split('/').next().filter(|index| !index.is_empty()).unwrap_or("?"), " "]);
            }
        }
        kept.push('\n');
    }
    Ok(kept)
}

/// Triangulates a face by ear clipping, and what remains by a fan. A fan alone would cover the notches of a face that
/// is not convex.
fn triangulate(mut corners: Vec<DVec3>, triangles: &mut Vec<[DVec3; 3]>) -> Result<(), MeshError> {
    let fan = |corners: &[DVec3], n: usize| [corners[0], corners[n - 1], corners[n]];
    let areas = || (2..corners.len()).map(|n| fan(&corners, n)).map(|[a, b, c]| (b - a).cross(c - a));
    let normal = areas().sum::<DVec3>().normalize_or_zero();
    if areas().any(|area| area.dot(normal) < 0.0) {
        if corners.len() > MAX_CORNERS {
            return Err(MeshError::TooManyCorners);
        }
        let ((across, up), origin) = (normal.any_orthonormal_pair(), corners[0]);
        let flat = |corner: DVec3| DVec2::new(across.dot(corner - origin), up.dot(corner - origin));
        let (mut at, mut failures) = (0, 0);
        while corners.len() > 3 && failures < corners.len() {
            let ear = [0, 1, 2].map(|step| corners[(at + step) % corners.len()]);
            let [a, b, c] = ear.map(flat);
            let area = (b - a).perp_dot(c - a);
            let contains = |point: DVec2| {
                [(a, b), (b, c), (c, a)]
                    .iter()
                    .all(|&(from, to)| (to - from).perp_dot(point - from) >= -1e-9 * area)
            };
            at = (at + 1) % corners.len();
            if area > 0.0 && !corners.iter().any(|corner| !ear.contains(corner) && contains(flat(*corner))) {
                triangles.push(ear);
                corners.remove(at);
                failures = 0;
            } else {
                failures += 1;
            }
        }
    }
    triangles.extend((2..corners.len()).map(|n| fan(&corners, n)));
    Ok(())
}
