//! Buoyancy on a grid and in a channel.

use std::f64::consts::PI;

use crate::{atmosphere_flows::*, common::*, sandbox::Sandbox};

#[test]
fn an_internal_wave_has_its_frequency_and_its_viscous_decay() {
    for dimensions in [2, 3] {
        let error = plane_wave_error(dimensions, &[]);
        assert!(error < 0.01, "{dimensions}-D: {error}");
    }
}

#[test]
fn an_internal_wave_converges_at_fourth_order() {
    let [coarse, fine] = [24, 48]
        .map(|cells| plane_wave_error(2, &[&format!("solver.spacing='2 * pi / {cells}'"), "time.step=0.01"]));
    assert!(((coarse / fine).log2() - 4.0).abs() < 0.5, "{coarse} {fine}");
}

#[test]
fn a_level_layer_stays_at_rest_and_diffuses_at_its_own_rate() {
    let simulation = run(&case(
        "viscosity = 1e-3\natmosphere = { buoyancy_frequency = 1, diffusivity = 0.1 }\ntime.end = 3
        domain = { x = { min = 0, max = 1, periodic = true }, y = { min = 0, max = '2 * pi', periodic = true } }
        buoyancy = [{ formula = 'cos(y)' }]\nsolver.spacing = 0.1",
    ));
    assert_near(now(&simulation, "potential_energy"), 0.5 * PI * (-0.6f64).exp(), 1e-4);
    assert!(now(&simulation, "energy") < 1e-20);
}

#[test]
fn waves_leave_a_blob_in_open_space_and_the_grid_does_not_grow() {
    let simulation = run(&weak_blob(2, 60.0));
    assert!(blob_error(&simulation, 2) < 0.02, "{}", blob_error(&simulation, 2));
    let elements = history(&simulation, "elements");
    assert!(elements.iter().all(|&count| count == elements[0]));
    let left = (now(&simulation, "energy") + now(&simulation, "potential_energy"))
        / history(&simulation, "potential_energy")[0];
    assert!(left < 0.5, "{left}");
}

#[test]
fn a_blob_in_space_radiates_as_the_sum_of_its_waves() {
    let simulation = run(&with(
        weak_blob(3, 3.0),
        &["solver={spacing=0.3, cutoff=1e-2, precision='f32'}", "output.every=0.4"],
    ));
    assert!(blob_error(&simulation, 3) < 0.02, "{}", blob_error(&simulation, 3));
}

#[test]
fn a_thermal_gains_the_impulse_of_its_buoyancy_and_the_energy_of_its_rise() {
    let plane = case(
        "buoyancy = [{ formula = 'exp(-((x - 40)^2 + (y + 7)^2))' }]\ntime.end = 2.5\nsolver.spacing = 0.1",
    );
    let space = case(
        "dimensions = 3\nbuoyancy = [{ formula = 'exp(-(x^2 + y^2 + z^2))' }]\ntime.end = 2\nsolver.spacing = 0.25\noutput.every = 0.5",
    );
    for (case, impulse, total) in [(plane, "impulse_y", PI), (space, "impulse_z", PI.powf(1.5))] {
        let simulation = run(&case);
        assert_near(now(&simulation, "total_buoyancy"), total, 1e-3);
        assert_near(now(&simulation, impulse), total * simulation.time(), 2e-3);
        assert!(energy_imbalance(&simulation) < 0.01, "{}", energy_imbalance(&simulation));
    }
}

#[test]
fn a_stratified_pair_trades_kinetic_for_potential_energy() {
    let changes = ["viscosity=0", "time={end=1}", "solver={spacing=0.04}"];
    let simulation = run(&preset("stratified-wake", &changes));
    assert!(energy_imbalance(&simulation) < 0.03, "{}", energy_imbalance(&simulation));
}

#[test]
fn a_stratified_pair_does_not_depend_on_the_box_the_origin_or_the_output() {
    let descent = |changes: &[&str]| {
        let simulation =
            run(&with(preset("stratified-wake", &["time.end=1.5", "solver.spacing=0.07"]), changes));
        now(&simulation, "centroid_y") - history(&simulation, "centroid_y")[0]
    };
    let plain = descent(&[]);
    assert!((-1.3..-1.0).contains(&plain), "{plain}");
    assert_near(descent(&["domain={x={min=-4, max=4}, y={min=-5, max=4}}"]), plain, 0.01);
    assert_near(
        descent(&["vorticity.0.position=[30.52, 100.03]", "vorticity.1.position=[29.52, 100.03]"]),
        plain,
        0.005,
    );
    assert_near(descent(&["output.every=0.7", "freestream=[3, 0]"]), plain, 0.005);
}

#[test]
fn two_thermals_far_apart_get_a_sparse_grid_and_rise_as_one_does() {
    let blob = |x: f64| format!("{{ formula = 'exp(-((x - {x})^2 + y^2))' }}");
    let rise = |blobs: String, poisson: &str| {
        let text = format!(
            "buoyancy = [{blobs}]\ntime.end = 2\noutput.probes = [[0, 0.5]]\nsolver = {{ spacing = 0.2, poisson = '{poisson}' }}"
        );
        now(&run(&case(&text)), "probe0_v")
    };
    // The other's flow is that of a dipole, 1e-5 of this one's.
    assert_near(rise(format!("{}, {}", blob(0.0), blob(400.0)), "sparse"), rise(blob(0.0), "padding"), 1e-3);
}

#[test]
fn a_ground_lets_no_buoyancy_through() {
    for kind in ["slip", "wall"] {
        let simulation = run(&case(&format!(
            "viscosity = 0.02\ndomain.y = {{ min = 0, low = '{kind}' }}\ntime.end = 4\nsolver.spacing = 0.1
            buoyancy = [{{ formula = '-exp(-(x^2 + (y - 1)^2))' }}]"
        )));
        assert!(drift(&simulation, "total_buoyancy").abs() < 1e-4, "{kind}");
        // Cold air falls and spreads, and is nowhere colder than it was.
        assert!(
            drift(&simulation, "potential_energy") < -0.2 && now(&simulation, "peak_buoyancy") < 1.0,
            "{kind}"
        );
    }
}

#[test]
fn a_subgrid_model_diffuses_the_buoyancy_too() {
    let peak = |model: &str| {
        let text = "buoyancy = [{ formula = 'exp(-(x^2 + y^2))' }]\ntime.end = 3\nsolver.spacing = 0.25";
        let simulation = run(&with(case(text), &[&format!("turbulence={model}")]));
        assert_near(now(&simulation, "total_buoyancy"), PI, 1e-3);
        now(&simulation, "peak_buoyancy")
    };
    let without = peak("{kind='hyperviscosity', rate=0}");
    for model in [
        "{kind='hyperviscosity', rate=0.3}",
        "{kind='smagorinsky', coefficient=1}",
        "{kind='multiscale', coefficient=1}",
    ] {
        assert!(peak(model) < 0.98 * without, "{model}");
    }
}

#[test]
fn a_standing_wave_in_a_tank_has_its_frequency() {
    let simulation = run(&case(
        "atmosphere.buoyancy_frequency = 1\nbuoyancy = [{ formula = '1e-3 * cos(x) * sin(2 * y)' }]\ntime.end = 20
        domain.x = { min = 0, max = 'pi', low = 'slip', high = 'slip' }
        domain.y = { min = 0, max = 'pi / 2', low = 'slip', high = 'slip' }\noutput.probes = [['pi / 4', 'pi / 4']]",
    ));
    let frequency = 0.2f64.sqrt();
    let error = error_from(&simulation, "probe0_v", |time| {
        1e-3 * 0.5f64.sqrt() * frequency * (frequency * time).sin()
    });
    assert!(error < 0.01 && energy_imbalance(&simulation) < 0.01, "{error}");
}

#[test]
fn a_uniform_buoyancy_does_nothing_in_a_driven_cavity() {
    let plain = preset("cavity", &["time.end=2", "solver.spacing='1 / 32'"]);
    let (plain, buoyant) = (run(&plain), run(&with(plain, &["buoyancy=[{formula=1}]"])));
    assert!(drift(&buoyant, "total_buoyancy").abs() < 1e-12);
    assert_near(now(&buoyant, "peak_buoyancy"), 1.0, 1e-12);
    assert_near(now(&buoyant, "energy"), now(&plain, "energy"), 0.005);
}

#[test]
fn the_fronts_of_a_lock_exchange_have_hartels_speeds() {
    for (wall, froude) in FRONT_FROUDE_NUMBERS {
        assert_near(front_froude_number(wall, 32), froude, 0.03);
    }
}

#[test]
fn the_buoyancy_is_in_the_fields_and_their_files() {
    let sandbox = Sandbox::new();
    let space = "dimensions = 3\ntime.end = 0.1\nbuoyancy = [{ formula = 'exp(-(x^2 + y^2 + z^2))' }]\nsolver.spacing = 0.5";
    std::fs::write(sandbox.path("space.toml"), space).unwrap();
    for (name, argument) in [("space", "space.toml"), ("thermal", "thermal")] {
        sandbox.expect(0, &format!("run {argument} --set time.end=0.1 --set output.every=0.1"));
        assert!(sandbox.read(&format!("out/{name}/fields/fields_00001.vti")).contains(r#"Name="buoyancy""#));
    }
    let simulation = start(&case(space));
    let volume = simulation.volume().unwrap();
    let ([j, k], row) = ([volume.size[1] / 2, volume.size[2] / 2 + 1], |j, k| volume.buoyancy_row(j, k));
    let middle = volume.size[0] / 2;
    assert_near(
        row(j, k)[middle],
        (-volume.position([middle, j, k]).iter().map(|x| x * x).sum::<f64>()).exp(),
        1e-12,
    );
    assert_eq!(start(&preset("merger", &[])).field().unwrap().buoyancy, None);
}
