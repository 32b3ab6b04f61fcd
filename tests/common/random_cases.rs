//! Small cases of every kind, drawn from a seed.

use wakelab::{Error, Simulation};

use crate::common::{bits, is_finite_or_missing};
pub use crate::rng::Rng;

/// In the templates, each of these names stands for its text. A text may use the names after it.
const PARTS: [(&str, &str); 19] = [
    (
        "$plane",
        "{ kind = 'vortex', position = [<-0.5~0.5>, <-0.3~0.3>], circulation = $strength, core = $core }|
         { kind = 'wing', span = <0.5~1.5>, circulation = $strength, thickness = <0.1~0.2><|, loading = [[0, 1], [0.5, <0~2>], [1, 0]]><|, flaps = [{ from = 0.1, to = 0.5, gain = <-1~1> }]> }|
         { kind = 'formula', omega = '$strength * exp(-9 * (x^2 + y^2)) * <1|x|tanh(y)|cos(4 * x)>', min = [-1, -1], max = [1, 1] }|
         { kind = 'noise', rms_velocity = <0~1>, size = 0.2, seed = <1|2>, min = [-0.4, -0.4], max = [0.4, 0.4] }",
    ),
    (
        "$tube",
        "{ kind = 'vortex', position = [<-0.5~0.5>, <-0.2~0.2>], circulation = $strength, core = $core<|, axial_flux = <-0.1~0.1>><|, perturbation = { wavelength = 2, amplitude = <0~0.3>, angle = <0~180> }> }|
         { kind = 'helix', position = [0, 0], radius = <0.05~0.3>, pitch = <2|-2>, circulation = $strength, core = $core }",
    ),
    (
        "$loop",
        "{ kind = 'ring', center = [<-0.3~0.3>, <-0.3~0.3>, 0], axis = [<1|0|<-1~1>>, <0|0.5>, <1|-1>], radius = <0.4~0.6>, circulation = $strength, core = $core<|, modes = [{ number = 2, radial = <0~0.1>, axial = <0~0.1> }]> }|
         { kind = 'curve', x = '<0.4~0.6> * cos(s)', y = '0.5 * sin(s)', z = '<0~0.2> * sin(2 * s)', circulation = $strength, core = $core }",
    ),
    (
        "$shape",
        "{ shape = 'circle', center = [<-0.2~0.2>, <-0.5~0.2>], radius = <0.2~0.4> }|
         { shape = 'rectangle', min = [<-1|<-0.5~0>>, <-1|<-0.5~0>>], max = [<0.3~0.5>, <0.3~0.5>]<|, angle = <0~90>> }|
         { shape = 'polygon', points = [[-0.3, <-0.5~-0.3>], [<0.3~0.6>, 0], [-0.3, <0.3~0.5>]] }|
         { shape = 'naca', digits = '<0030|4430>', scale = 1.2, position = [-0.6, 0], angle = <-20~20> }",
    ),
    (
        "$core",
        "{ radius = <0.16~0.3><|, profile = 'rankine'|, profile = 'witch_hat'|, profile = 'table', vorticity = [[0, <0~1>], [1, 1], [1.5, 0]]> }",
    ),
    ("$strength", "<1|-1|<-2~2>|<-30~30>>"),
    ("$period", "{ min = -1, max = 1, periodic = true }"),
    ("$inviscid", "viscosity = <0|1e-4|0.01|<0~0.5>>"),
    ("$viscous", "viscosity = <1e-4|0.01|<0.01~0.5>>"),
    (
        "$eddies",
        "<|||turbulence = { kind = 'smagorinsky' }|turbulence = { kind = 'mixed', rate = <0~1> }|turbulence = { kind = 'hyperviscosity', rate = <0~5> }>",
    ),
    (
        "$grid",
        "solver.method = 'vic'
         $resolved
         <|solver.remeshing = 'm4'>
         <|solver.interpolation = <'m4'|'m6'>>
         <|solver.projection_every = <0|1|2>>
         solver.margin = <0|0|2>",
    ),
    (
        "$particles",
        "solver.method = 'particles'
         $resolved
         <|solver.kernel = <'gaussian'|'high_order'|'low_order'>>
         <|solver.remeshing = <'m4'|'lambda2'|'lambda3'>>
         <|solver.overlap = <0.7~2>>
         <|solver.summation = <'direct'|'multipole'>>
         <|solver.stretching_form = <'classical'|'mixed'>>
         <|solver.relaxation = <'none'|'reset'>>
         solver.relax_every = <0|1|2>
         solver.redistribute_every = <0|1|2>",
    ),
    ("$resolved", "solver.cutoff = <1e-2|1e-3>\n<|solver.precision = 'f32'>"),
    (
        "$filaments",
        "solver.method = 'filaments'
         solver.nodes = <12|17|32>
         solver.equation = <'dispersive'|'dispersive'|'m1'|'callegari_ting'|'local_induction'|'desingularized'|'cutoff'|'regularized'>
         <|solver.scheme = <'adams_bashforth'|'euler'|'implicit'>>
         <|solver.derivatives = <'spectral'|'finite_difference'|'spline'>>
         <|solver.core = <'similar'|'inviscid'>>
         <|solver.stretching = <true|false>>
         <||solver.in_place = true>
         <||solver.redistribute = false>
         <|||solver.summation = 'multipole'>
         <|||solver.filter = { every = 1 }>
         <||time.stop_distance = <0.01~0.5>>
         <||disturbance = { kind = 'noise', amplitude = <0~0.02> }>",
    ),
    ("$flat", "solver.spacing = <0.125|<0.08~0.14>>\n<|output.probes = [[<-1~1>, <-1~1>]]>\n<|$tracers>"),
    ("$tracers", "tracers = [{ kind = <'disc'|'circle'>, center = [0.5, 0.5], radius = 0.3, count = 5 }]"),
    ("$space", "dimensions = 3\n<|output.probes = [[<-1~1>, <-1~1>, <-1~1>]]>"),
    ("$face", "<'wall'|'slip'>"),
    ("$hazard", "hazard = { follower_span = <0.1~2>, follower_speed = 10, radii = [0.1, <0.2~1>] }"),
];

/// Each kind of flow, with its name.
pub const FAMILIES: [(&str, &str); 14] = [
    (
        "plane grid",
        "$flat\n$grid\n$inviscid\n$eddies\nvorticity = [<$plane><|, <$plane>>]\n<|freestream = [<-1~1>, <-1~1>]>
         <|domain.x = $period|domain = { x = $period, y = $period }|solver.poisson = 'multipole'|solver.poisson = 'sparse'|$hazard>",
    ),
    (
        "plane ground",
        "$flat\n$grid\n$viscous\nvorticity = [<$plane>]\n<|freestream = [<-1~1>, 0]>\n<|domain.x = $period>
         domain.y = { min = -1, low = $face }",
    ),
    (
        "plane particles",
        "$flat\n$particles\n$inviscid\n<$eddies|turbulence = { kind = 'tensor_diffusivity' }>\nvorticity = [<$plane>]
         <|domain.x = $period|solver.stretched_lattice = { center = [0, 0], length = 2 }|$hazard>",
    ),
    (
        "blobs",
        "$flat\nsolver.method = 'particles'\nsolver.blobs = true\n$inviscid\n<|domain.x = $period>
         vorticity = [{ kind = 'vortex', position = [0, 0], circulation = $strength, core = $core },
         { kind = 'vortex', position = [<0|<-1~1>>, 0], circulation = $strength, core = $core }]",
    ),
    (
        "plane bodies",
        "$flat\n<$grid|$particles>\n$viscous\nfreestream = [<0.2~2>, 0]\nbodies = [<$shape><||, <$shape>>]
         <|vorticity = [<$plane>]>\n<|domain.x = { max = 3, high = 'outflow' }>",
    ),
    (
        "channel",
        "$flat\n$viscous\ninflow = { profile = <'uniform'|'parabolic'>, mean_speed = <0.1~3> }
         domain.x = { min = -1, max = 2, low = 'inflow', high = 'outflow' }
         domain.y = { min = -1, max = 1, low = $face, high = <$face|'outflow'> }
         <|bodies = [<$shape>]>\n<|vorticity = [<$plane>]>\n<|solver.diffusion = 'random_walk'>
         <|solver.wall_formula = 'thom'>\n<|output.average_from = 0>\n<|output.profiles = [<-1~2>]>",
    ),
    (
        "box",
        "$flat\n$viscous\ndomain.x = <$period|{ min = -1, max = 1, low = $face, high = $face }>
         domain.y = { min = -1, max = 1, low = $face, high = 'wall', high_speed = <0.1~2> }
         <|bodies = [<$shape>]>\n<|vorticity = [<$plane>]>\n<||solver.diffusion = 'random_walk'>",
    ),
    (
        "3-D grid",
        "$space\n$grid\nsolver.spacing = 0.25\n$inviscid\n$eddies\nvorticity = [<$loop|$tube>]\ndomain.x = $period
         <|domain.y = $period>\n<|domain.z = $period>\n<|freestream = [<-1~1>, <-1~1>, 0]>",
    ),
    (
        "3-D ground or open space",
        "$space\n$grid\nsolver.spacing = 0.25\n$viscous\nvorticity = [<$loop>]\n<|freestream = [0, <-1~1>, 0]>
         <|domain.z = { min = -1.5, low = $face }>",
    ),
    (
        "3-D particles",
        "$space\n$particles\nsolver.spacing = 0.2\nviscosity = <0|0.01>\n$eddies
         <vorticity = [<$loop>]|domain.x = $period\nvorticity = [<$tube>]>",
    ),
    (
        "3-D bodies",
        "$space\n<$grid|$grid|$particles>\nsolver.spacing = 0.25\n$viscous\nfreestream = [<0.2~2>, 0, <0|0.2>]
         bodies = [{ shape = 'rectangle', min = [-0.3, -0.3, -0.3], max = [<0.3~0.4>, 0.3, 0.3], angle = <0|<0~90>> }]",
    ),
    ("rings", "$space\n$filaments\n$inviscid\nvorticity = [<$loop><|, <$loop>>]\n<||domain.z = { min = -1, low = 'slip' }>"),
    (
        "lines",
        "$space\n$filaments\n$inviscid\ndomain.x = $period\nvorticity = [<$tube><|, <$tube|$loop>>]\n<|$hazard>
         <|freestream = [0, <-1~1>, 0]>\n<||domain.z = { min = -1, low = 'slip' }>",
    ),
    (
        "stages",
        "$flat\n$inviscid\nsolver.cutoff = 1e-3\n<|$hazard>
         vorticity = [{ kind = 'vortex', position = [<0.6~1>, 0], circulation = 1, core = $core },
         { kind = 'vortex', position = [-1, 0], circulation = <-1|<-2~2>>, core = $core }]
         stages = [{ start = 0.001, solver.nodes = 16 }<|, { start = 0.002, solver = { spacing = 0.4, margin = 0, cutoff = 1e-2 } }>]",
    ),
];

/// A case of one of the [`FAMILIES`], in TOML.
pub fn small_case(rng: &mut Rng, family: &str) -> String {
    let time = "time.end = <0.05|1|20>\n<|||time.step = <0.001|0.02|1>>\n<|output.every = <0.01|1>>";
    rng.fill(
        &PARTS
            .iter()
            .fold(format!("{family}\n{time}"), |text, (name, part)| text.replace(name, part))
            .replace("|\n", "|"),
    )
}

/// Takes up to `steps` steps. All that the simulation shows must be finite, after a failure too.
pub fn step_and_check_finite(simulation: &mut Simulation, steps: usize) -> Result<(), Error> {
    let check = |simulation: &Simulation| {
        let row = simulation.diagnostics();
        for (column, value) in simulation.columns().iter().zip(&row) {
            assert!(is_finite_or_missing(*value), "{column} is {value} after {} steps", simulation.steps());
        }
        assert!(simulation.tracers().as_flattened().iter().all(|x| x.is_finite()), "a tracer is not finite");
        bits(&row)
    };
    let mut row = check(simulation);
    for _ in 0..steps {
        if let Err(error) = simulation.step() {
            assert!(matches!(&error, Error::Run(reason) if reason.starts_with("at time ")), "{error:?}");
            assert_eq!(check(simulation), row, "a failed step changed the state: {error}");
            return Err(error);
        }
        row = check(simulation);
    }
    Ok(())
}
