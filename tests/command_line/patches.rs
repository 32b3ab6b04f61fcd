//! The files of a sparse grid whose bounding box is too large to write.

use std::fs;

use crate::{physics::sparse::PAIRS, sandbox::*};

/// The circulation in the pieces that a `.vtm` file of a 2-D flow lists, and their number.
///
/// A piece shares its last row and its last column with its neighbours.
pub fn circulation_in(sandbox: &Sandbox, folder: &str, list: &str) -> (f64, usize) {
    let attribute = |text: &str, name: &str| {
        text.split(&format!("{name}=\"")).nth(1).unwrap().split('"').next().unwrap().to_owned()
    };
    let of_piece = |line: &str| {
        let piece = sandbox.read(&format!("{folder}/fields/{}", attribute(line, "file")));
        let ends: Vec<usize> =
            attribute(&piece, "WholeExtent").split(' ').map(|end| end.parse().unwrap()).collect();
        let (vorticity, width) = (vtk_array(&piece, "vorticity"), ends[1] - ends[0] + 1);
        assert!(vtk_array(&piece, "velocity").iter().all(|component| component.abs() < 4.0));
        0.05 * 0.05
            * vorticity.chunks(width).take(ends[3] - ends[2]).flat_map(|row| &row[..width - 1]).sum::<f64>()
    };
    let list = sandbox.read(&format!("{folder}/fields/{list}"));
    let pieces: Vec<_> = list.lines().filter(|line| line.starts_with("<DataSet")).map(of_piece).collect();
    (pieces.iter().sum(), pieces.len())
}

#[test]
fn scattered_vorticity_is_written_patch_by_patch() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("far.toml"), PAIRS.replace("[9.3, 7.1]", "[300, 200]")).unwrap();
    assert!(sandbox.expect(0, "check far.toml").contains("patches    3, which store"));
    sandbox.expect(0, "run far.toml --out far --set time.end=0.2");
    assert!(sandbox.read("far/fields.pvd").contains("fields/fields_00001.vtm"));
    let (circulation, pieces) = circulation_in(&sandbox, "far", "fields_00001.vtm");
    assert!(pieces == 3 && (circulation - 0.5).abs() < 1e-10, "{circulation} in {pieces}");
    assert!(
        sandbox.path("far/frames/frames_00001.png").exists() && sandbox.path("far/replay.wakelab").exists()
    );

    // A small bounding box is written whole, and the earlier run's pieces are removed.
    sandbox.expect(
        0,
        "run far.toml --out far --overwrite --set time.end=0.2 --set vorticity.2.position=[30,20]",
    );
    assert!(
        sandbox.path("far/fields/fields_00001.vti").exists()
            && !sandbox.path("far/fields/fields_00001.vtm").exists()
    );
    assert_eq!(fs::read_dir(sandbox.path("far/fields/pieces")).unwrap().count(), 0);
}
