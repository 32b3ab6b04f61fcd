//! Solids from triangles, which may make several parts that touch or overlap.

use glam::DVec3;

use super::{
    Facet, Solid, enclosing,
    shapes::{Flaw, has_volume},
};

/// The mesh's extent is divided into this many bins, and corners in the same bin are welded. The odd value keeps round
/// coordinates off the bins' edges.
const WELD_BINS: f64 = 731_577.3;

/// Parts count as touching when they are within this fraction of the mesh's size.
const CONTACT: f64 = 1e-5;

/// Makes a solid. The triangles of each part must all be wound the same way, whichever that is, so a sealed cavity is
/// filled.
pub(crate) fn mesh(triangles: Vec<[DVec3; 3]>) -> Result<Solid, Flaw> {
    let corners = triangles.as_flattened();
    let numbers = welded(corners);
    let faces = numbers.as_chunks().0;
    check_edges(faces, corners)?;
    let (parts, mut volumes) = (parts(faces), vec![0.0; corners.len()]);
    let placed = |face: &[u32; 3]| face.map(|n| corners[n as usize]);
    for (face, &part) in faces.iter().zip(&parts) {
        let [a, b, c] = placed(face).map(|corner| corner - corners[part as usize]);
        volumes[part as usize] += a.dot(b.cross(c));
    }
    let mut solid = Solid::new(faces.iter().zip(&parts).map(|(face, &part)| {
        let [a, b, c] = placed(face);
        Facet::Triangle(if volumes[part as usize] < 0.0 { [c, b, a] } else { [a, b, c] })
    }));
    solid.union = solid.union_within(CONTACT * solid.size()).map_err(Flaw::InsideOut)?;
    Some(solid).filter(has_volume).ok_or(Flaw::Empty)
}

/// For each corner, the index of the first corner that differs from it by rounding alone.
fn welded(corners: &[DVec3]) -> Vec<u32> {
    let [min, max] = enclosing(corners.iter().map(|&corner| [corner; 2]));
    let scale = WELD_BINS / (max - min).max_element();
    let key = |&corner: &DVec3| {
        let bin = ((corner - min) * scale + 0.5).as_u64vec3();
        bin.x << 40 | bin.y << 20 | bin.z
    };
    let (mut numbers, keyed) = (vec![0; corners.len()], sorted(corners.iter().map(key).zip(0..).collect()));
    for same in keyed.chunk_by(|a, b| a.0 == b.0) {
        let first = same.iter().fold(u32::MAX, |first, &(_, n)| first.min(n));
        same.iter().for_each(|&(_, n)| numbers[n as usize] = first);
    }
    numbers
}

fn sorted(mut pairs: Vec<(u64, u32)>) -> Vec<(u64, u32)> {
    pairs.sort_unstable_by_key(|&(key, _)| key);
    pairs
}

/// On a closed surface, as many triangles run along an edge one way as the other.
fn check_edges(faces: &[[u32; 3]], corners: &[DVec3]) -> Result<(), Flaw> {
    let sides = faces.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).filter(|(from, to)| from != to);
    let keyed = |(from, to): (u32, u32)| {
        (u64::from(from.min(to)) << 32 | u64::from(from.max(to)), u32::from(from < to))
    };
    let mut twisted = None;
    for edge in sorted(sides.map(keyed).collect()).chunk_by(|a, b| a.0 == b.0) {
        let middle = || corners[(edge[0].0 >> 32) as usize].midpoint(corners[edge[0].0 as u32 as usize]);
        if edge.len() % 2 == 1 {
            return Err(Flaw::Hole(middle()));
        }
        if 2 * edge.iter().map(|&(_, rises)| rises as usize).sum::<usize>() != edge.len() {
            twisted.get_or_insert_with(middle);
        }
    }
    twisted.map_or(Ok(()), |at| Err(Flaw::Twisted(at)))
}

/// For each face, the lowest corner index in its connected part.
fn parts(faces: &[[u32; 3]]) -> Vec<u32> {
    fn root(parents: &mut [u32], mut n: u32) -> u32 {
        while parents[n as usize] != n {
            parents[n as usize] = parents[parents[n as usize] as usize];
            n = parents[n as usize];
        }
        n
    }
    let mut parents: Vec<_> = (0..3 * faces.len() as u32).collect();
    for face in faces {
        let roots = face.map(|n| root(&mut parents, n));
        roots.iter().for_each(|&n| parents[n as usize] = roots[0].min(roots[1]).min(roots[2]));
    }
    faces.iter().map(|face| root(&mut parents, face[0])).collect()
}
