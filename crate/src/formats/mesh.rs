//! The limits and errors that the STL and OBJ readers share.

pub(super) const MAX_TRIANGLES: usize = 1_000_000;

/// The most corners of a face that is not convex. The time to triangulate it grows as their square.
pub(super) const MAX_CORNERS: usize = 2000;

/// Why a mesh file cannot be read. `text` is an excerpt of the line at fault.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum MeshError {
    #[error("this is not an STL file, or it has no triangles")]
    NotStl,
    #[error("this is not an OBJ mesh, or it has no faces")]
    NotObj,
    #[error("the mesh has more than the limit of {MAX_TRIANGLES} triangles")]
    TooManyTriangles,
    #[error("this binary STL file announces {announced} triangles, but holds {found}")]
    WrongTriangleCount { announced: u64, found: u64 },
    #[error("triangle {triangle} has a corner that is not finite")]
    NonFiniteCorner { triangle: usize },
    #[error("the mesh has a vertex that is not finite")]
    NonFiniteVertex,
    #[error("line {line}: a vertex needs three numbers: `{text}`")]
    BadVertex { line: usize, text: String },
    #[error("line {line}: a facet has {vertices} vertices, not 3")]
    NotATriangle { line: usize, vertices: usize },
    #[error("the file ends in the middle of a facet")]
    UnfinishedFacet,
    #[error("line {line}: a face needs the numbers of its vertices: `{text}`")]
    BadFace { line: usize, text: String },
    #[error("line {line}: a face needs at least three vertices")]
    TooFewVertices { line: usize },
    #[error("a face names a vertex that the file does not have")]
    MissingVertex,
    #[error(
        "a face that is not convex has more than the limit of {MAX_CORNERS} corners; export the mesh as triangles"
    )]
    TooManyCorners,
}
