//! The 3-D vortex-in-cell solver against closed forms and the filament solver.

use std::f64::consts::{PI, TAU};

use wakelab::{Case, Simulation};

use crate::{common::*, volume_flows::*};

#[test]
fn fourth_order_in_space() {
    let order = order_in_space(16);
    assert!((order - 4.0).abs() <= 0.25, "order {order}");
}

#[test]
fn third_order_in_time() {
    let order = order_in_time();
    assert!((order - 3.0).abs() < 0.2, "order {order}");
}

#[test]
fn a_ring_moves_at_saffmans_speed_and_keeps_its_impulse() {
    let simulation = run(&viscous_ring(&["solver.spacing=0.05", "solver.margin=0", "time.end=1"]));
    assert_near(impulse_centroid(&simulation), saffman_speed(1.0), 0.02);
    assert_near(now(&simulation, "impulse_x"), PI * (1.0 + 0.5 * 0.15 * 0.15), 0.005);
    assert!(drift(&simulation, "impulse_x").abs() < 0.005 && simulation.warnings().is_empty());
    let cells: usize = simulation.volume().unwrap().size.iter().product();
    assert!(now(&simulation, "elements") < 0.3 * cells as f64, "particles are only where the vorticity is");
}

#[test]
fn a_crow_wave_grows_at_the_filaments_rate() {
    let [grid, filaments] = crow_rates(0.15, 0.06);
    assert_near(grid, filaments, 0.1);
}

/// At little over two cells a radius the contact is far from resolved, and must pass all the same.
#[test]
fn a_crow_wake_reconnects_into_rings() {
    let simulation = run(&crow(&["time.end=14"]));
    let [apart, met] = half_circulations(&simulation);
    assert!(apart > 0.9 && met < 0.3, "{apart} and {met}");
    assert!(drift(&simulation, "energy") < 0.0 && now(&simulation, "divergence") < 0.05);
}

/// Taylor and Green's series (Proc. R. Soc. A 158, 1937) starts 1 + 5t²/48 + 25t⁴/3168.
#[test]
fn stretching_raises_the_taylor_green_enstrophy() {
    let changes =
        ["viscosity=0", "parameters.nodes=48", "time.end=0.5", "output.every=0.5", "time.step=0.05"];
    let simulation = run(&preset("taylor-green", &changes));
    assert_near(drift(&simulation, "enstrophy"), 5.0 / 48.0 / 4.0 + 25.0 / 3168.0 / 16.0, 0.005);
    assert_near(now(&simulation, "energy"), TAU.powi(3) / 8.0, 1e-4);
}

/// A shear wave is steady but for the models.
#[test]
fn the_effective_viscosity_of_a_resolved_flow_is_its_own() {
    let simulation = run(&preset("taylor-green", &["parameters={reynolds=50, nodes=32}", "time.end=1"]));
    assert!(now(&simulation, "effective_viscosity_error").abs() < 0.005);
    assert_near(now(&simulation, "effective_viscosity"), 0.02, 0.005);
}

#[test]
fn noise_is_solenoidal_and_has_its_rms_velocity() {
    let noise = |seed: u32| {
        let source = format!("vorticity.0={{kind='noise', rms_velocity=0.3, size=0.8, seed={seed}}}");
        start(&cube(["0"; 3], 40, &[&source]))
    };
    assert_near(now(&noise(1), "energy"), 0.5 * 0.09 * TAU.powi(3), 1e-3);
    assert!(now(&noise(1), "divergence") < 0.01);
    assert!(nodes(&noise(1)) == nodes(&noise(1)) && nodes(&noise(1)) != nodes(&noise(2)));
}

#[test]
fn white_noise_seeds_long_waves_as_strongly_on_any_grid() {
    // Noise with an rms velocity of 0.3 up to the wavenumber π / 0.05 has this spectral density in each component.
    let density = 0.09 * 0.05 * TAU.powi(3) / (2.0 * 15.348 * PI);
    for nodes in [24, 40] {
        let (modes, half) = (1..=6, nodes as i32 / 2);
        let energy = |seed: u32| {
            let source =
                format!("vorticity.0={{kind='white_noise', rms_velocity=0.3, size=0.05, seed={seed}}}");
            let simulation = start(&cube(["0"; 3], nodes, &[&source, "output.modes=[1, 2, 3, 4, 5, 6]"]));
            assert!(simulation.warnings().iter().all(|warning| !warning.contains("solenoidal")));
            modes.clone().map(|mode| now(&simulation, &format!("energy_mode{mode}"))).sum::<f64>()
        };
        let across = || (-half..half).flat_map(|m| (-half..half).map(move |n| m * m + n * n));
        let waves =
            modes.clone().flat_map(|k| across().map(move |rest| 2.0 * density / f64::from(k * k + rest)));
        // Four seeds leave a scatter of 1%. The projection leaves part of the divergence of the shortest waves, which
        // could add half to their third of the sum.
        assert_near((0..4).map(energy).sum::<f64>() / 4.0, waves.sum(), 0.1);
    }
}

#[test]
fn projection_keeps_the_divergence_down() {
    // Too little divergence to be taken out at the start.
    let divergence = |every: &str| {
        let case = cube(["0.005 * sin(x)", "0", "sin(y)"], 24, &["time={end=0.05, step=0.01}", every]);
        now(&run(&case), "divergence")
    };
    let [never, default] = ["solver.projection_every=0", "solver.projection_every=5"].map(divergence);
    assert_near(never, 0.005, 0.01);
    assert!(default < 0.01 * never, "{default}");

    // The first component is a pure gradient.
    let simulation = start(&cube(["sin(x)", "0", "sin(y)"], 32, &[]));
    assert!(simulation.warnings()[0].contains("the 50.0% of its enstrophy"));
    assert_near(now(&simulation, "enstrophy"), 0.25 * TAU.powi(3), 1e-3);
}

#[test]
fn a_divergent_formula_in_open_space_is_mended_or_refused() {
    let formula = |omega: &str| {
        let source = format!(
            "vorticity=[{{kind='formula', omega=['{omega}', 0, 0], min=[-1, -1.2, -1.2], max=[1, 1.2, 1.2]}}]"
        );
        straight_pair(&[
            &source,
            "domain.x={min=-1, max=1, periodic=true}",
            "solver.spacing=0.1",
            "time.step=0.05",
        ])
    };
    let wavy = run(&formula("exp(-((y - 0.1 * cos(pi * x))^2 + z^2) / 0.09)"));
    assert!(wavy.warnings()[0].contains("not solenoidal") && drift(&wavy, "enstrophy").abs() < 0.002);

    let blob = with(formula("exp(-(x^2 + y^2 + z^2) / 0.09)"), &["domain={}"]);
    assert!(Simulation::new(&blob).unwrap_err().to_string().contains("lines end in the fluid"));
}

/// A straight pair with cores of 0.2, in a period of 0.8.
fn straight_pair(changes: &[&str]) -> Case {
    let sources = vortex([0.5, 0.0], 1.0, "gaussian", 0.2) + &vortex([-0.5, 0.0], -1.0, "gaussian", 0.2);
    let top = "dimensions = 3\nsolver.method = 'vic'\ntime.end = 0.5\noutput.every = 1
        domain.x = { min = 0, max = 0.8, periodic = true }\n";
    with(case(&format!("{top}{sources}")), changes)
}

#[test]
fn a_straight_wake_is_the_plane_flow() {
    let settings = ["viscosity=0.002", "solver.spacing=0.05", "solver.cutoff=1e-7", "time.step=0.025"];
    let space = run(&with(straight_pair(&settings), &["output.probes=[[0.3, 0.7, 0.1], [0.3, 4, 1]]"]));
    let radii =
        ["vorticity.0.core.radius=0.2", "vorticity.1.core.radius=0.2", "output.probes=[[0.7, 0.1], [4, 1]]"];
    let plane = run(&with(with(crate::plane_flows::pair(0.5), &settings), &radii));
    for (column, in_plane, scale) in [
        ("energy", "energy", 0.8),
        ("mean_flow_energy", "energy", 0.8),
        ("transverse_energy2", "energy", 1.0),
        ("enstrophy", "enstrophy", 0.8),
        ("impulse_z", "impulse_y", 0.8),
        ("centroid_z", "centroid_y", 1.0),
        ("probe0_w", "probe0_v", 1.0),
    ] {
        // The cores are painted out to different shapes at the cutoff.
        assert_near(now(&space, column), scale * now(&plane, in_plane), 1e-5);
    }
    // Off the grid, each vortex's images are summed to 3e-5, and the two mostly cancel.
    assert_near(now(&space, "probe1_w"), now(&plane, "probe1_v"), 1e-4);
    assert!(now(&space, "energy_mode1").abs() < 1e-20);
}

#[test]
fn an_axial_flux_is_a_gaussian_jet_with_helicity() {
    let simulation = start(&straight_pair(&["vorticity.0.axial_flux=0.05", "output.probes=[[0.1, 0.5, 0]]"]));
    assert_near(now(&simulation, "probe0_u"), 0.05 / (PI * 0.04), 0.005);
    assert_near(now(&simulation, "helicity"), 0.8 * 0.05 / (PI * 0.04), 0.005);
}

#[test]
fn the_streamwise_modes_share_out_the_energy() {
    // v = 2 sin x + sin 3x and u = -cos z.
    let simulation =
        start(&cube(["0", "sin(z)", "2 * cos(x) + 3 * cos(3 * x)"], 64, &["output.modes=[1, 2, 3]"]));
    let unit = TAU.powi(3) / 4.0;
    for (column, share) in
        [("mean_flow_energy", 1.0), ("energy_mode1", 4.0), ("energy_mode3", 1.0), ("energy", 6.0)]
    {
        assert_near(now(&simulation, column), share * unit, 1e-9);
    }
    assert!(now(&simulation, "energy_mode2").abs() < 1e-20);
    // Fourth-order differences at 21 nodes a wave, twice.
    assert_near(now(&simulation, "transverse_energy1"), 0.5 * TAU * TAU, 1e-3);
    assert!(now(&simulation, "transverse_energy0").abs() < 1e-20);
}

/// Far off, a ring is a dipole of its impulse.
#[test]
fn any_axis_may_be_periodic_or_open() {
    let small =
        ["vorticity.0.core.radius=0.3", "solver.spacing=0.125", "output.probes=[[40, 0, 0]]", "time.end=0.5"];
    let open = run(&viscous_ring(&small));
    let distance = (40.0 - impulse_centroid(&open)).hypot(1.0);
    assert_near(now(&open, "probe0_u"), now(&open, "impulse_x") / (TAU * distance.powi(3)), 0.002);
    for axes in [&["x"][..], &["y"], &["z"], &["x", "z"]] {
        let domain: Vec<_> =
            axes.iter().map(|axis| format!("domain.{axis}={{min=-8, max=8, periodic=true}}")).collect();
        let changes: Vec<_> = domain.iter().map(String::as_str).chain(small).collect();
        // The images' dipoles are 16 radii away.
        assert_near(now(&run(&viscous_ring(&changes)), "centroid_x"), now(&open, "centroid_x"), 0.005);
    }
}

fn wavy_wake() -> Case {
    case(include_str!("../fixtures/volume.toml"))
}

#[test]
fn the_grid_grows_with_the_flow() {
    let case = with(wavy_wake(), &["viscosity=0.05", "time.end=2", "domain.y={}"]);
    let (first, last) = (start(&case), run(&case));
    assert!(last.volume().unwrap().size[2] > first.volume().unwrap().size[2]);
    assert!(drift(&last, "impulse_z").abs() < 0.005);
}

#[test]
fn neither_threads_nor_resuming_change_a_bit() {
    let case = with(wavy_wake(), &["turbulence={kind='mixed', rate=0.1}", "time.step=0.08"]);
    let on = |threads: usize| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let straight = on(1).install(|| run(&case).checkpoint());
    let broken = on(3).install(|| {
        let mut simulation = start(&case);
        while !simulation.is_finished() {
            simulation = Simulation::resume(&case, &simulation.checkpoint(), 1 << 30).unwrap();
            simulation.step().unwrap();
        }
        simulation.checkpoint()
    });
    assert!(straight == broken);
}

#[test]
fn rows_that_do_not_fill_their_last_vector_run_as_long_in_f32_as_in_f64() {
    for nodes in [17, 24, 33] {
        let size = format!("parameters={{reynolds=100, nodes={nodes}}}");
        let [single, double] = ["solver.precision=f32", "solver.precision=f64"].map(|precision| {
            let changes = [&size, precision, "solver.interpolation=m6", "time.step=0.01", "time.end=0.4"];
            run(&preset("taylor-green", &changes))
        });
        assert_near(now(&single, "energy"), now(&double, "energy"), 1e-4);
    }
}
