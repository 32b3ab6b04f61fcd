//! Random cases of every method, with each numerical setting left at its default.
//!
//! They end before any chaos sets in. The parameters `ox` and `oy` move each flow: along x and y in a plane, and along y
//! and z in space.

#![allow(dead_code, reason = "the tests and the validation each take a part")]

use wakelab::Case;

use crate::{common::*, rng::Rng};

pub struct Family {
    pub name: &'static str,
    /// How many cases `make validate` draws.
    pub count: u64,
    /// The columns to compare, separated by commas. Those of one vector are compared together, since a component may be 0.
    pub main_columns: &'static str,
    template: &'static str,
}

const PLANE: &str = "energy, enstrophy, peak_vorticity, probe0_u probe0_v";
const WALLED: &str = "energy, probe0_u probe0_v";
const BODIES: &str = "force_x force_y, probe0_u probe0_v";
const FILAMENTS: &str = "energy, filament0_amplitude, filament0_length, min_distance";
const SPACE: &str = "energy, enstrophy, peak_vorticity, probe0_u probe0_v probe0_w";

/// In the templates, each of these names stands for its text.
const PARTS: [(&str, &str); 5] = [
    (
        "$pair",
        "vorticity = [{ kind = 'vortex', position = ['ox + <0.45~0.7>', 'oy + <-0.1~0.1>'], circulation = 1, core = { radius = <0.15~0.25> } },
         { kind = 'vortex', position = ['ox - <0.45~0.7>', 'oy'], circulation = -1, core = { radius = <0.15~0.25> } }]",
    ),
    ("$probe", "output.probes = [['ox + <-0.2~0.2>', 'oy + <-0.2~0.2>']]"),
    ("$viscosity", "viscosity = <0|1e-4|<0.001~0.01>>"),
    (
        "$ring",
        "dimensions = 3\nviscosity = <0.002~0.01>\noutput.probes = [[0.1, 'ox + <-0.2~0.2>', 'oy']]
         vorticity = [{ kind = 'ring', center = [<-1~1>, 'ox', 'oy'], axis = [1, <-0.3~0.3>, 0], radius = 1, circulation = 1, core = { radius = <0.3~0.35> } }]",
    ),
    (
        "$lines",
        "vorticity = [{ kind = 'vortex', position = ['ox + 0.5', 'oy'], circulation = 1, core = { radius = <0.04~0.12> } },
         { kind = 'vortex', position = ['ox - 0.5', 'oy'], circulation = -1, core = { radius = <0.04~0.12> } }]",
    ),
];

pub const FAMILIES: [Family; 17] = [
    Family {
        name: "Pairs on a grid",
        count: 20,
        main_columns: PLANE,
        template: "$pair\n$probe\n$viscosity\ntime.end = <0.5~3>\n<|freestream = [<-0.1~0.1>, 0]>
            <|domain.x = { min = 'ox - 2', max = 'ox + <2~20>', periodic = true }>",
    },
    Family {
        name: "Wings",
        count: 10,
        main_columns: "energy, enstrophy, peak_vorticity, centroid_y",
        template: "viscosity = <0.0005~0.002>\ntime.end = <0.1~0.4>
            vorticity = [{ kind = 'wing', span = 1, circulation = 1, thickness = <0.04~0.08><|, flaps = [{ from = 0.1, to = 0.5, gain = <0.1~0.5> }]> }]",
    },
    Family {
        name: "Formulas in wide boxes",
        count: 20,
        main_columns: "enstrophy, peak_vorticity, circulation, probe0_u probe0_v",
        template: "viscosity = <0.0002~0.002>\ntime.end = <1~4>\noutput.probes = [['ox + <0.2~0.5>', 'oy']]
            vorticity = [{ kind = 'formula', omega = '3 * exp(-((x - ox)^2 / <0.02~0.06> + (y - oy)^2 / 0.03)^<1|1|2>)', min = ['ox - <2~500>', 'oy - <2~50>'], max = ['ox + <2~50>', 'oy + <2~500>'] }]",
    },
    Family {
        name: "Long shear layers",
        count: 10,
        main_columns: "enstrophy, peak_vorticity, probe0_v probe1_v",
        template: "parameters.k = <0.3~0.6>\nviscosity = <0|0.001>\ntime.end = <3~10>
            domain.x = { min = 'ox', max = 'ox + <1|2|6> * 2 * pi / k', periodic = true }
            output.probes = [['ox', 'oy'], ['ox + pi / 2 / k', 'oy']]
            vorticity = [{ kind = 'formula', omega = '1 / cosh(y - oy - 0.01 * cos(k * (x - ox)))^2', min = [0, 'oy - <12~100>'], max = [0, 'oy + 12'] }]",
    },
    Family {
        name: "Eddies in periodic boxes",
        count: 10,
        main_columns: PLANE,
        template: "viscosity = <0.005~0.02>\ntime.end = <0.5~2>\n$probe
            domain.x = { min = 'ox', max = 'ox + <2|4> * pi', periodic = true }
            domain.y = { min = 'oy', max = 'oy + 2 * pi', periodic = true }
            vorticity = [<{ kind = 'formula', omega = 'sin(x - ox) + <0.5~2> * cos(x - ox + y - oy) + sin(<1|2> * (y - oy))' }|{ kind = 'noise', rms_velocity = 0.3, size = <0.5~0.8>, seed = <1|2|3> }>]",
    },
    Family {
        name: "Mesh-free pairs",
        count: 10,
        main_columns: PLANE,
        template: "solver.method = 'particles'\n$pair\n$probe\n$viscosity\ntime.end = <0.1~0.3>
            <|domain.x = { min = 'ox - 2', max = 'ox + <2~20>', periodic = true }>",
    },
    Family {
        name: "Blobs",
        count: 10,
        main_columns: PLANE,
        template: "solver = { method = 'particles', blobs = true }\n$probe\n$viscosity\ntime.end = <2~10>
            vorticity = [{ kind = 'vortex', position = ['ox + <0.5~1>', 'oy'], circulation = 1, core = { radius = 0.2, profile = <'gaussian'|'rankine'|'algebraic'> } },
            { kind = 'vortex', position = ['ox - 0.5', 'oy'], circulation = -0.4, core = { radius = 0.1 } },
            { kind = 'vortex', position = ['ox', 'oy + <0.6~1>'], circulation = -0.6, core = { radius = 0.15 } }]",
    },
    Family {
        name: "Pairs over a ground",
        count: 12,
        main_columns: WALLED,
        template: "$pair\n$probe\nviscosity = <0.002~0.01>\ntime.end = <0.5~2>\ndomain.y = { min = 'oy - <1~1.5>', low = <'slip'|'wall'> }",
    },
    Family {
        name: "Bodies in a stream",
        count: 12,
        main_columns: BODIES,
        template: "viscosity = <0.01~0.04>\nfreestream = [1, 0]\ntime.end = <0.5~1>\noutput.probes = [['ox - 1.2', 'oy + 0.3']]
            bodies = [<{ shape = 'circle', center = ['ox + <0~0.1>', 'oy'], radius = 0.5 }|{ shape = 'naca', digits = <'0018'|'4418'>, angle = <-15~15>, position = ['ox - 0.5', 'oy + <0~0.1>'] }><||, { shape = 'circle', center = ['ox', 'oy - 1.5'], radius = 0.35 }>]",
    },
    Family {
        name: "Channels",
        count: 12,
        main_columns: "energy, force_x force_y, probe0_u probe0_v",
        template: "viscosity = <0.02~0.05>\ninflow = { profile = 'parabolic', mean_speed = 1 }\ntime.end = <0.3~0.8>
            domain.x = { min = 'ox - 1.5', max = 'ox + <2~8>', low = 'inflow', high = 'outflow' }
            domain.y = { min = 'oy - 1', max = 'oy + 1', low = 'wall', high = 'wall' }
            bodies = [{ shape = 'circle', center = ['ox', 'oy + <-0.3~0.3>'], radius = <0.3~0.4> }]\noutput.probes = [['ox - 1', 'oy']]",
    },
    Family {
        name: "Random walks",
        count: 4,
        main_columns: WALLED,
        template: "solver.diffusion = 'random_walk'\nviscosity = <0.005~0.01>\ninflow = { profile = 'uniform', mean_speed = 1 }\ntime.end = <0.3~0.6>
            domain.x = { min = 'ox - 1', max = 'ox + <1~3>', low = 'inflow', high = 'outflow' }
            domain.y = { min = 'oy - 0.5', max = 'oy + 0.5', low = 'wall', high = 'wall' }\n$probe",
    },
    Family {
        name: "Filament rings",
        count: 20,
        main_columns: "energy, filament0_x, filament0_amplitude, filament0_length",
        template: "dimensions = 3\nviscosity = <0|1e-4>\ntime.end = <0.5~3>
            vorticity = [{ kind = 'ring', center = [0, 'ox', 'oy'], axis = [1, 0, 0], radius = 1, circulation = 1, core = { radius = <0.03~0.1>, profile = <'gaussian'|'rankine'> }, modes = [{ number = <2|3|5>, radial = <0.01~0.05> }] }<|,
            { kind = 'ring', center = [-1, 'ox', 'oy'], axis = [1, 0, 0], radius = <0.6~1>, circulation = 1, core = { radius = 0.05 } }>]",
    },
    Family {
        name: "Long wakes of filaments",
        count: 30,
        main_columns: FILAMENTS,
        template: "dimensions = 3\n$lines\ntime.end = <5~15>\nviscosity = <0|1e-5>
            domain.x = { min = 0, max = '<1|2|5|12> * 8.6', periodic = true }
            disturbance = <{ kind = 'noise', amplitude = 0.002, seed = <1|2|3> }|{ kind = 'mode', amplitude = 0.01, wavelength = 8.6 }>",
    },
    Family {
        name: "Wakes in stages",
        count: 6,
        main_columns: "energy, left_circulation, right_circulation, right_z, least_spacing",
        template: "$pair\nviscosity = 1e-4\ntime.end = <3~6>\nstages = [{ start = <0.2~0.5> }]",
    },
    Family {
        name: "Rings on a grid",
        count: 6,
        main_columns: SPACE,
        template: "solver.method = 'vic'\n$ring\ntime.end = <0.2~0.5>",
    },
    Family {
        name: "Eddies in periodic cubes",
        count: 6,
        main_columns: SPACE,
        template: "dimensions = 3\nviscosity = <0.02~0.05>\ntime.end = <0.3~1>\noutput.probes = [[0.5, 'ox + 1', 'oy + 0.3']]
            domain.x = { min = 0, max = '2 * pi', periodic = true }
            domain.y = { min = 'ox', max = 'ox + 2 * pi', periodic = true }
            domain.z = { min = 'oy', max = 'oy + 2 * pi', periodic = true }
            vorticity = [{ kind = 'formula', omega = ['sin(z - oy) + <0~1> * cos(y - ox)', '<0~1> * sin(x) + <0~1> * cos(z - oy)', '<0~1> * sin(y - ox) + cos(x)'] }]",
    },
    Family {
        name: "Mesh-free rings",
        count: 2,
        main_columns: SPACE,
        template: "solver.method = 'particles'\n$ring\ntime.end = <0.05~0.1>",
    },
];

impl Family {
    /// The case for a seed. It has one row, at the end, so that its steps are the automatic ones.
    pub fn case(&self, seed: u64) -> Case {
        let template =
            PARTS.iter().fold(self.template.to_owned(), |text, (name, part)| text.replace(name, part));
        let text = Rng::new(seed).fill(&template);
        case(&format!("parameters.ox = 0\nparameters.oy = 0\noutput.every = 100\n{text}"))
    }

    /// The largest relative change in a main column when the spacing and the step are halved, and that column.
    pub fn change_on_refining(&self, seed: u64) -> (f64, &'static str) {
        let case = self.case(seed);
        let runs = [run(&case), run(&case.refined(2.0))];
        let change = |columns: &'static str| {
            let [coarse, fine] =
                runs.each_ref().map(|run| columns.split(' ').map(move |name| now(run, name)));
            let distance =
                coarse.zip(fine.clone()).fold(0.0, |sum, (coarse, fine)| (coarse - fine).hypot(sum));
            (distance / fine.fold(0.0, f64::hypot), columns)
        };
        self.main_columns.split(", ").map(change).max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).unwrap()
    }
}

pub fn family(name: &str) -> &'static Family {
    FAMILIES.iter().find(|family| family.name == name).unwrap()
}
