//! A ground under an open sky.

use wakelab::{Case, Simulation};

use crate::{common::*, wall_flows::*};

fn assert_alike(a: &Simulation, b: &Simulation, columns: [[&str; 2]; 4], tolerance: f64) {
    for [first, second] in columns {
        let (a, b) = (now(a, first), now(b, second));
        assert!((a - b).abs() < tolerance && a.abs() > 3.0 * tolerance, "{first}: {a} and {b}");
    }
}

/// A low pair in a period of 3, with these keys before it.
fn low_pair(keys: &str) -> Case {
    let pair =
        [vortex([0.4, 0.45], 1.0, "gaussian", 0.15), vortex([-0.4, 0.5], -1.0, "gaussian", 0.15)].concat();
    case(&format!("viscosity = 0.005\ntime.end = 1\n{keys}\n{pair}"))
}

const PLANE: [[&str; 2]; 4] = [["probe0_u"; 2], ["probe0_v"; 2], ["probe1_u"; 2], ["probe1_v"; 2]];

#[test]
fn over_a_slip_ground_a_pair_follows_the_path_of_its_images() {
    assert!(error_in_image_path(8.0) < 0.01);
}

#[test]
fn over_a_wall_a_pair_lifts_secondary_vortices_and_rebounds() {
    let mut simulation =
        start(&preset("ground-rebound", &["parameters.reynolds=1000", "solver.spacing=0.04", "time.end=14"]));
    let mut lowest = 1.0f64;
    while !simulation.is_finished() {
        (0..10).for_each(|_| simulation.step().unwrap());
        lowest = lowest.min(right_vortex(&simulation)[1]);
    }
    assert!(right_vortex(&simulation)[1] > lowest + 0.1, "{lowest}");
    let field = simulation.field().unwrap();
    let aloft = field
        .vorticity
        .iter()
        .enumerate()
        .filter(|&(n, _)| field.position(n)[0] > 0.0 && field.position(n)[1] > 0.3);
    assert!(aloft.map(|(_, omega)| omega.min(0.0)).sum::<f64>() * 0.04 * 0.04 < -0.1);
    assert!(simulation.walls()[0].separations.iter().any(|point| !point.reattaches));
}

#[test]
fn a_wind_grows_rayleighs_layer() {
    let simulation = run(&case(
        "viscosity = 0.01\nfreestream = [2, 0]\ndomain.y = { min = 1, low = 'wall' }\nsolver.spacing = 0.02\ntime.end = 1
         output.probes = [[0, 1.1], [50, 1.1]]",
    ));
    ["probe0_u", "probe1_u"]
        .iter()
        .for_each(|probe| assert_near(now(&simulation, probe), 2.0 * libm::erf(0.5), 1e-4));
}

/// The two solvers share nothing at the wall: images and a sheet in one, Woods' formula in the other.
#[test]
fn a_sliding_ground_agrees_with_a_tall_channel() {
    let open = low_pair(
        "domain = { x = { min = -1.5, max = 1.5, periodic = true }, y = { min = 0, low = 'wall', low_speed = -0.5 } }
         solver.spacing = 0.025\noutput.probes = [[0.8, 0.12], [-0.7, 0.2]]",
    );
    // The ground is of second order, and the channel of higher.
    assert_alike(
        &run(&with(open.clone(), &["solver.spacing=0.0125"])),
        &run(&with(open.clone(), &["domain.y.max=3.5", "domain.y.high=slip"])),
        PLANE,
        0.003,
    );
}

#[test]
fn straight_vortices_in_space_do_what_they_do_in_a_plane() {
    for ground in ["{ min = 0, low = 'slip' }", "{ min = 0, low = 'wall', wind_layer = 0.2 }"] {
        let solver = "solver = { method = 'vic', spacing = 0.075, cutoff = 1e-4 }\ntime.step = 0.025";
        let plane = low_pair(&format!(
            "{solver}\nfreestream = [0.3, 0]\ndomain.y = {ground}\noutput.probes = [[0.8, 0.12], [9, 2]]"
        ));
        let space = low_pair(&format!(
            "{solver}\ndimensions = 3\nfreestream = [0, 0.3, 0]\ndomain = {{ x = {{ min = 0, max = 0.6, periodic = true }}, z = {ground} }}
             output.probes = [[0.1, 0.8, 0.12], [0.1, 9, 2]]"
        ));
        let [plane, space] = [plane, space].map(|case| run(&with(case, &["time.end=0.25"])));
        let columns = [
            ["probe0_u", "probe0_v"],
            ["probe0_v", "probe0_w"],
            ["probe1_u", "probe1_v"],
            ["centroid_y", "centroid_z"],
        ];
        assert_alike(&plane, &space, columns, 0.002);
    }
}

#[test]
fn a_tilted_ring_leaves_no_slip_on_a_wall() {
    let ring = "dimensions = 3\nviscosity = 0.02\ndomain.z = { min = 0, low = 'wall' }\ntime.end = 0.06
        output.every = 1
        solver = { spacing = 0.1, precision = 'f32', cutoff = 5e-3 }\noutput.probes = [[0.5, 0.4, 0], [0.5, 0.4, 0.25]]
        vorticity = [{ kind = 'ring', center = [0, 0, 0.7], axis = [0.3, 0, -1], radius = 0.5, circulation = 1, core.radius = 0.2 }]";
    let simulation = run(&case(ring));
    // The lowest nodes hold the integral of the vorticity over the layer, so the flow between them has stopped.
    let volume = simulation.volume().unwrap();
    let speeds = |k: usize| {
        (0..volume.size[1])
            .flat_map(move |j| volume.velocity_row(j, k))
            .map(|[u, v, _]| u.hypot(v))
            .fold(0.0, f64::max)
    };
    assert!(speeds(0) < 0.55 * speeds(1), "{} and {}", speeds(0), speeds(1));
    assert!(
        now(&simulation, "probe1_u") > 0.1
            && now(&simulation, "probe0_w").abs() < 0.01
            && now(&simulation, "divergence") < 0.05
    );
}

#[test]
fn a_wind_layer_of_zero_is_the_default() {
    let probe = |ground: &str| {
        let keys = [ground, "parameters.wind=0.2", "time.end=0.1", "output.probes=[[3, 0.02]]"];
        now(&run(&preset("ground-rebound", &keys)), "probe0_u")
    };
    assert_eq!(probe("domain.y.wind_layer=0"), probe("domain.y={min=0, low='wall'}"));
}

#[test]
fn particles_over_a_ground_agree_with_the_grid() {
    let pair = [0.5, -0.5].map(|x| vortex([x, 0.7], 2.0 * x, "gaussian", 0.2)).concat();
    let pair = case(&format!(
        "viscosity = 0.004\nsolver.spacing = 0.05\ntime.end = 1\noutput.probes = [[0.6, 0.2]]\n{pair}"
    ));
    let ring = case(
        "dimensions = 3
         viscosity = 0.01
         vorticity = [{ kind = 'ring', center = [0, 0, 0.8], axis = [0, 0, -1], radius = 0.5, circulation = 1, core = { profile = 'gaussian', radius = 0.25 } }]
         solver = { spacing = 0.125, precision = 'f32', cutoff = 1e-3 }
         time.end = 0.1
         output = { every = 0.1, probes = [[0.5, 0, 0.4]] }",
    );
    // A wall's layer is only a cell or two thick here, and each method smooths it in its own way.
    for (case, axis, tolerances) in [(pair, "y", [0.002, 0.02]), (ring, "z", [0.002, 0.04])] {
        let by_each = |case: &Case| {
            ["vic", "particles"].map(|method| run(&with(case.clone(), &[&format!("solver.method={method}")])))
        };
        let unbounded = by_each(&case);
        for (kind, tolerance) in ["slip", "wall"].into_iter().zip(tolerances) {
            let [grid, particles] =
                by_each(&with(case.clone(), &[&format!("domain.{axis}={{min=0, low='{kind}'}}")]));
            // The ratio to the flow without a ground leaves out the errors that each method has on so coarse a core.
            for column in ["energy", "probe0_u"] {
                let effect = |simulation, n: usize| now(simulation, column) / now(&unbounded[n], column);
                assert_near(effect(&particles, 1), effect(&grid, 0), tolerance);
            }
            assert_eq!(particles.walls().len(), grid.walls().len());
        }
    }
}
