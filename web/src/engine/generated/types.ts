// Generated from the Rust types by `cargo test --lib typescript`. Do not edit.

export const DRIFT = "drift";
export const MAX_VORTICES = 1000;
export const PEAK_ROOT = 65535;

/** Means over a ring round a vortex, without the drift and the other vortices. */
export type Annulus = {
/** The mean distance of the ring's vectors from the centre. */
radius: number,
/** The number of vectors in the ring. */
count: number,
/** The measured swirl: positive if anticlockwise. */
swirl: number,
/** The rms of the measured swirl about the Laguerre series. */
scatter: number,
/** The swirl of the Gaussian vortex. */
gaussian: number,
/** The swirl of the Laguerre series. */
laguerre: number,
/** The measured velocity across the plane. */
axial: number | undefined,
/** The axial velocity of the fitted jet, including its uniform background. */
jet: number | undefined, };

/** How the vertical axis of a plot is chosen. */
export type AxisKind = "linear" | "fromZero" | "logarithmic" | "wave" | "angle" | "drift";

/** The scales of one body's own force coefficients. */
export type BodyReference = { isDrawn: boolean,
/** The size of the part that is in the fluid, or 0 if there is none. */
length: number,
/** The speed of the freestream or the inflow, or 0 if there is none. */
speed: number, };

export type Boundary = "wall" | "slip" | "inflow" | "outflow";

/** The lowest and the highest corner of a box. */
export type Bounds = { min: [number, number, number], max: [number, number, number], };

/** The Gaussian vortex that a click adds to a 2-D flow. Its circulation is positive. */
export type Brush = { circulation: number, radius: number, };

/** The size of a valid case, or what is wrong with another. */
export type CaseCheck = CaseSize | CaseFault;

export type CaseFault = {
/** The line at fault, from 1, if there is one. */
line: number | undefined,
/** The line's number, the key and the cause. */
message: string,
/** The cause alone, for a user who has not seen the case's text. */
cause: string, };

/** What the page needs to know of a case, or of one of its stages. */
export type CaseInfo = { title: string, description: string,
/** The paper that the case comes from. */
source: string, method: Method, kind: FlowKind,
/** The time at which the run ends. For a recording, it is the time that the run had reached. */
end: number,
/** The layers that are on at the start. */
layers: Array<Layer>,
/** The columns that are plotted at the start. */
plots: Array<string>, sliders: Array<Slider>, theory: Array<TheoryCurve>,
/** An entry for each dimension: the ends of the axis, if it is periodic. */
periods: Array<[number, number] | undefined>,
/** The z of the ground of a 3-D flow. */
ground: number | undefined, solids: Solids,
/** Whether solids act on the vorticity. Filaments only have images in their ground. */
hasWalls: boolean,
/** Whether buoyancy, ambient turbulence or a crosswind acts on it. */
hasWeather: boolean,
/** Whether the user may draw obstacles into it. */
canDraw: boolean,
/** Whether its bodies may be dragged, and have a pressure to plot. */
canDrag: boolean,
/** The time from which a channel keeps a running mean. */
averageFrom: number | undefined, freestream: [number, number, number],
/** The colour scale ends at this fraction of `Simulation.peak`. */
saturation: number,
/** The |ω| of the outer and the inner isosurface. */
levels: [number, number] | undefined,
/** Whether its linear stability can be analysed. */
hasStability: boolean, size: CaseSize,
/** Whether it is meant for the command line. */
large: boolean,
/** The title of each stage, if there are several and this is the first. */
stages: Array<string>,
/** The speed that turns time into distance behind the wing. */
flightSpeed: number | undefined, follower: Follower | undefined,
/** Whether it has an aircraft, and so is in metres and seconds. */
hasAircraft: boolean,
/** The first survey among its sources. */
survey: SurveySource | undefined,
/** What is known of the file, if this is a recording and not a case. */
recording: RecordingInfo | undefined, };

/** The size of a case at its start. */
export type CaseSize = {
/** The number of nodes along each axis. */
nodes: Array<number>,
/** The bytes that the solver needs. */
memory: number,
/** The seconds that the whole run takes natively on one core, to a factor of about three. A recording has 0. */
seconds: number, };

/** What a [`Convergence`] study finds for one column of the diagnostics. */
export type ColumnError = {
/** The name of the column. */
name: string,
/** The final value at the case's own resolution, if it exists. */
value: number | undefined,
/** The estimated size of that value's error. */
error: number | undefined,
/** The observed order, if the runs converge monotonically. */
order: number | undefined,
/** The value extrapolated to infinite resolution, if there is an order. */
extrapolated: number | undefined,
/** The final value of each run, the coarsest first. */
runs: [number | undefined, number | undefined, number | undefined],
/** The time, the value and its error, in each row that the finest run shares with the case. */
band: Array<[number, number, number]>, };

/** Two opposite corners of a rectangle. */
export type Corners = {
/** The corner with the lowest x and y. */
min: [number, number],
/** The corner with the highest x and y. */
max: [number, number], };

/** The units that follow from those of length and velocity, if both are known. */
export type DerivedUnits = { vorticity: string | undefined, circulation: string | undefined, flux: string | undefined, };

/** The waves that fit a whole number of times into the period of the domain. */
export type DomainWaves = { length: number,
/** The fastest of them, if any grows. */
fastest: Mode | undefined, };

export type F32Array = Float32Array;

export type F64Array = Float64Array;

/** An end of an axis that is neither open nor periodic. */
export type Face = { axis: number, high: boolean, at: number, kind: Boundary,
/** The speed at which a wall slides along itself. */
speed: number, };

/** The vorticity of a 2-D flow on a grid. Mesh-free particles are spread on one. It is zero beyond an open edge. */
export type Field = {
/** The number of nodes along each axis. */
size: [number, number],
/** The position of the first node. Node (i, j) is at `origin + (i, j) * spacing`. */
origin: [number, number], spacing: [number, number],
/** The vorticity at each node, x fastest. */
values: F32Array,
/** The departure of the buoyancy from the background at each node, if the flow carries buoyancy. */
buoyancy: F32Array | undefined,
/** What a camera should frame: a channel, or else the strong vorticity with the bodies and the ground. */
focus: Corners,
/** The velocity of the vorticity's centroid. It is zero in a flow with walls. */
drift: [number, number], };

/** One vortex filament. */
export type Filament = {
/** The x, y and z of each node. The first is not repeated, and x is not wrapped. Their number may change. */
points: F32Array,
/** The shift along x after which it repeats: 0 if it is closed, and negative if the nodes run against x. */
period: number,
/** The circulation, right-handed about the direction of the nodes. */
circulation: number,
/** The circulation of an open filament about +x, as in a 2-D picture of the wake. A closed one has `circulation`. */
signedCirculation: number,
/** The core radius. */
radius: number, };

/** The vortices in a survey, in its own axes and, if those are consistent, its own units.
 *
 * ```
 * let mut table = "x y u v\n".to_owned();
 * for n in 0..41 * 41 {
 *     let (x, y) = (f64::from(n % 41) - 20.5, f64::from(n / 41) - 20.0);
 *     let rate = 3.0 * (1.0 - (-(x * x + y * y) / 16.0).exp()) / (std::f64::consts::TAU * (x * x + y * y));
 *     table += &format!("{x} {y} {} {}\n", -rate * y, rate * x);
 * }
 * let fit = wakelab::Fit::new("wake.txt", table.as_bytes(), &Default::default())?;
 * assert!((fit.vortices[0].circulation - 3.0).abs() < 1e-3 && (fit.vortices[0].core_radius - 4.0).abs() < 1e-3);
 * # Ok::<(), wakelab::Error>(())
 * ``` */
export type Fit = {
/** The program or the layout that the file was recognised as. */
format: string,
/** The number of vectors in the file, in all its planes. */
rows: number,
/** The number of vectors in the chosen plane. */
points: number,
/** The number of vectors in that plane that the file does not mask. */
valid: number,
/** The number of valid vectors that were left out as outliers. */
outliers: number,
/** The file's axes that point right and up. */
axes: [string, string],
/** The unit of length, if it is known. */
length_unit: string | undefined,
/** The unit of velocity, if it is known. */
velocity_unit: string | undefined,
/** Notes on what was masked and assumed. */
notes: Array<string>,
/** The uniform velocity that was fitted with the vortices. */
drift: [number, number],
/** The vortices, the strongest first. */
vortices: Array<FittedVortex>, };

export type FitAnswer = { refusal: Refusal, } | Fitted;

export type Fitted = { fit: Fit, units: DerivedUnits,
/** The smoothed vorticity. */
picture: Raster,
/** A case file of the fitted vortices. */
fittedCase: string | undefined,
/** A case file of the measured field. The survey must be in the same folder. */
measuredCase: string | undefined, };

/** A vortex of vorticity Γ/(πa²) exp(-r²/a²), and how far the data depart from that. */
export type FittedVortex = {
/** The position of its centre. */
position: [number, number],
/** The circulation Γ of the core, which is positive if anticlockwise. */
circulation: number,
/** The core radius a. The swirl peaks at 1.121 a. */
core_radius: number,
/** Whether the data allow any thinner core too, so that `core_radius` is only the largest that they allow. */
is_radius_a_bound: boolean,
/** The circulation of the core together with its skirt, which is the vorticity round it beyond the Gaussian. */
total_circulation: number,
/** The centroid of the core and the skirt together. */
centroid: [number, number],
/** The radius within which the total circulation was integrated. */
outer_radius: number,
/** The Gaussian radius of the skirt, if one stands out of the noise. */
skirt_radius: number | undefined,
/** The Laguerre coefficients dₙ, from n = 1. The vorticity is the Gaussian's times 1 + Σ dₙ Lₙ(r²/a²) (Margerit
 * 2002 appendix B.2). */
laguerre: Array<number>,
/** The volume that its jet carries across the plane in unit time, if the survey has that component. */
axial_flux: number | undefined,
/** The Gaussian radius of that jet. */
jet_radius: number | undefined,
/** The rms of the velocity that the Gaussian vortices leave unexplained, round this one. */
residual: number,
/** The rms residual when the Laguerre terms are included. */
laguerre_residual: number,
/** The radial profile, from the centre outwards. */
profile: Array<Annulus>, };

/** What a case computes, and so how it is pictured. */
export type FlowKind = "plane" | "filaments" | "volume";

/** The aircraft that meets the wake: [`Hazard`] with its defaults resolved. */
export type Follower = { span: number, speed: number, aspect_ratio: number,
/** The radii between which the circulation is averaged. */
radii: [number, number], };

/** The transfer of a flow from one stage to the next, measured before and after it. */
export type HandOver = {
/** The time of the transfer. */
time: number,
/** The number of vortices that were transferred. */
vortices: number,
/** The invariants at the end of the earlier stage. */
before: Invariants,
/** The invariants at the start of the later stage. */
after: Invariants,
/** The largest relative change in the circulation of either side of a wake. */
circulation_change: number | undefined,
/** The relative change in the impulse. */
impulse_change: number, };

/** The rolling-moment coefficient on a follower, against the position of its centre in the worst cross-section.
 *
 * ```
 * let simulation = wakelab::Simulation::new(&wakelab::Case::preset("airliner")?)?;
 * let map = simulation.hazard_map().unwrap();
 * assert_eq!(map.rolling_moment.len(), map.size[0] * map.size[1]);
 * # Ok::<(), wakelab::Error>(())
 * ``` */
export type HazardMap = {
/** The position of the section along the wake; 0 in a 2-D flow. */
x: number,
/** The number of nodes across and up. */
size: [number, number],
/** The position of the first node. */
origin: [number, number],
/** The distance between nodes. */
spacing: number,
/** The coefficient at each node, row by row from the bottom. It is positive where the follower is rolled
 * anticlockwise. */
rolling_moment: Array<number>,
/** The centres of the main vortices. */
vortices: Array<[number, number]>, };

/** The quantities that a hand-over should conserve. In a wake the impulse and the energy are per unit length. */
export type Invariants = {
/** The circulation of the left and of the right side of a wake. */
circulation: [number, number] | undefined,
/** The linear impulse, in the axes of a 3-D flow. */
impulse: [number, number, number],
/** The kinetic energy. */
energy: number, };

export type Layer = "vorticity" | "buoyancy" | "particles" | "tracers" | "streamlines" | "zebra" | "arrows" | "profiles" | "shear" | "tubes" | "centrelines" | "copies" | "volume" | "surfaces" | "slice";

export type Method = "vic" | "particles" | "filaments";

/** A bending wave of fixed shape. */
export type Mode = {
/** The wavelength along the vortices. */
wavelength: number,
/** The exponential growth rate of the amplitude, per unit time; 0 if the wave only oscillates. */
growth_rate: number,
/** The symmetry of the mode, or `None` if the wake is not its own mirror image. */
symmetry: Symmetry | undefined,
/** The plane of each vortex's displacement at time 0, in degrees from +y towards +z, from 0 to 180. */
angles: Array<number>,
/** The size of each vortex's displacement, relative to that of the strongest vortex. */
amplitudes: Array<number>, };

/** The moments of |ω| on a grid. */
export type Moments = {
/** The mean position, weighted by |ω|. */
centre: [number, number, number], };

/** A method that runs a case in the page. */
export type Offer = { method: Method,
/** The keys to set besides `solver.method`. */
settings: Array<[string, number]>, };

/** A `Volume` as the page draws it and keeps it for the timeline, in half the memory. */
export type PackedVolume = { size: [number, number, number], origin: [number, number, number], spacing: [number, number, number],
/** √(|ω| / peak) at each node, times `PEAK_ROOT`. The flank of a core interpolates better as a root. */
roots: U16Array, peak: number, focus: Bounds, moments: Moments,
/** The outermost points of the strong vorticity, towards the faces, edges and corners of a cube. */
outline: Array<[number, number, number]>, };

/** A flow at one time. It has a field, a volume or filaments. */
export type Picture = { field: Field | undefined, volume: PackedVolume | undefined, filaments: Array<Filament>, };

/** What the columns of a run's `PlotData` are, and what can be plotted of them. */
export type PlotCatalogue = {
/** The names of the diagnostics, as in `diagnostics.csv`. */
columns: Array<string>, quantities: Array<Quantity>, };

/** The diagnostics so far, followed by the drift of each invariant. A value that does not exist is NaN. */
export type PlotData = { rows: number,
/** The values, column by column. The first column is the time. */
values: F64Array,
/** For each column, the size against which a value near zero is judged, or 0 if it has none. */
naturalSizes: F64Array, };

/** A case that is built in. */
export type Preset = { name: string, title: string, description: string,
/** The case file. */
text: string,
/** The topic under which the gallery lists it. */
group: string, };

/** The velocity across a channel at one x. Once time averaging has begun, it is the mean. */
export type Profile = { x: number, y: F32Array,
/** The u and v at each y. They are zero in solids. */
velocity: F32Array, };

/** One thing that can be plotted against time. */
export type Quantity = {
/** The name of its column, or `DRIFT`. */
name: string, title: string,
/** The usual symbol. It may be empty, as may the unit and the caption. */
symbol: string,
/** The SI unit, if the case is in metres and seconds. */
unit: string, caption: string,
/** The heading under which it is offered. */
group: string, axis: AxisKind,
/** The significant digits of a readout. */
digits: number,
/** Whether its first values may be huge, and are to be left off the axis. */
spikesAtStart: boolean, curves: Array<QuantityCurve>, };

export type QuantityCurve = { label: string,
/** The index of its column in a `PlotData`. */
column: number, };

/** Values in square cells, row by row from the bottom. An unknown value is NaN. */
export type Raster = { size: [number, number],
/** The centre of the first cell. */
origin: [number, number], spacing: number, values: F32Array, };

/** All of a recording but its diagnostics and its pictures. */
export type RecordingContents = { first: StageStart,
/** Each later stage that has a snapshot. */
later: Array<StageStart>, notes: Array<string>, warnings: Array<string>, stopReason: string | undefined, };

export type RecordingInfo = {
/** At least one snapshot, in the order of time. */
snapshots: Array<Snapshot>,
/** The size of the file. */
bytes: number,
/** The time at which the run was to end, if it had neither come that far nor stopped by itself. */
plannedEnd: number | undefined, };

/** Why a survey cannot be read. */
export type Refusal = {
/** The cause, with advice. */
message: string,
/** The cause alone, for when the choices are offered beside it. */
cause: string,
/** The option that would help, or that is at fault. */
option: keyof SurveyOptions | undefined,
/** The values that the option may take, if they can be listed. */
choices: Array<string>, };

/** A point at which the flow leaves a wall, or returns to it. */
export type Separation = { position: [number, number], reattaches: boolean, };

/** The vorticity normal to a plane, over the other two axes in rising order. */
export type Slice = { size: [number, number], origin: [number, number], spacing: [number, number], values: F32Array, };

export type Slider = { label: string, path: string, min: number, max: number, step: number | undefined, log: boolean,
/** The number that the case holds at `path`. */
value: number, };

/** When a picture was taken. */
export type Snapshot = {
/** The simulated time. */
time: number,
/** The number of steps taken by then. It is a float, since JavaScript has no `u64`. */
step: number,
/** The number of the stage, from 0. */
stage: number, };

/** The walls and the bodies of a case. */
export type Solids = {
/** The corners of the domain, if it is bounded. */
box: Corners | undefined, faces: Array<Face>,
/** The x and y of each plane body's corners, anticlockwise. */
outlines: Array<Array<number>>,
/** Nine numbers for each triangle of the 3-D bodies. */
triangles: Array<number>,
/** The number of those triangles that each body has. */
triangleCounts: Array<number>,
/** The scales of each plane body's own force. */
references: Array<BodyReference>, };

/** The bending waves of a wake. */
export type StabilityReport = {
/** The period of the vortices' orbit, if they are not steady. */
period: number | undefined,
/** The modes by rising wavelength, logarithmically spaced, and then by symmetry. */
spectrum: Array<Array<Mode>>,
/** The peaks of the growth rate, the fastest first. */
peaks: Array<Mode>,
/** The fastest mode of each wavelength and symmetry that the case starts with, the fastest first. */
own: Array<Mode>,
/** Present if the case starts from noise or from straight vortices, and so may develop any wave that fits. */
domain: DomainWaves | undefined, };

/** One stage of a run, as it begins. */
export type StageStart = {
/** The index of the stage, from 0. */
stage: number, info: CaseInfo,
/** The stage's `Simulation.peak`. */
peak: number,
/** All the hand-overs that are known so far. */
handOvers: Array<HandOver>, };

/** The stress along the outline of a body in a 2-D flow. In a stream it is divided by ½U². */
export type Stresses = {
/** The distance of each point along the stream, or else along x. The points run clockwise. */
along: F32Array, pressure: F32Array,
/** The friction along the outline, which is positive downstream. */
friction: F32Array, };

/** How to read a survey. These are also the keys of a `measured` source and the flags of the command line.
 *
 * ```
 * let mut options = wakelab::SurveyOptions::default();
 * options.columns = Some("x,y,z,u,v,w".to_owned());
 * options.plane = Some("x=32.3".to_owned());
 * ``` */
export type SurveyOptions = {
/** What the columns hold, in order, such as `x,y,-,u,v,valid`; or by name or number, such as `u=Vx,valid=7`. */
columns: string | undefined,
/** The plane to read from a file that has several, such as `x=32.3` or `zone=2`. */
plane: string | undefined,
/** The file's axes that are to point right and up, such as `z,y` or `x,-y`. */
axes: string | undefined,
/** Whether to reverse the second axis, as image coordinates need. */
flip_y: boolean,
/** Whether to negate the upward velocity alone. By default the reader asks if it seems to run against its axis. */
negate_v: boolean | undefined,
/** Whether to convert to metres and seconds by the units in the header. Inconsistent units are converted anyway. */
si: boolean,
/** Whether to take the numbers as they stand, whatever units the header states. */
keep_units: boolean,
/** A factor for all lengths. */
length_scale: number | undefined,
/** A factor for all velocities. */
velocity_scale: number | undefined,
/** Whether a vector of exactly 0 is masked. By default it is if there are many, and the file has no other mask. */
mask_zeros: boolean | undefined,
/** The position of a vertical line in which half of a wake is mirrored to complete it. */
mirror: number | undefined,
/** Whether to keep the vectors that seem to be outliers. */
keep_outliers: boolean, };

/** The file of a survey, and the options with which the case reads it. */
export type SurveySource = { path: string, options: SurveyOptions,
/** The case's format, which sets the reader's defaults. */
format: number, };

/** How a mode relates the two halves of a wake that is its own mirror image. */
export type Symmetry = "symmetric" | "antisymmetric";

/** A prediction to draw over a column. It starts at time 0, and may stop before the end. */
export type TheoryCurve = { column: string, label: string, times: Array<number>, values: Array<number>, };

export type U16Array = Uint16Array;

/** The magnitude of the vorticity on a 3-D grid.
 *
 * A periodic axis spans one period and does not repeat its end. An open one is cropped to the vorticity, so the size
 * and the origin change during a run. */
export type Volume = {
/** The number of nodes along each axis. */
size: [number, number, number],
/** The position of the first node. */
origin: [number, number, number], spacing: [number, number, number],
/** |ω| at each node, x fastest. */
values: F32Array,
/** The largest |ω| on the solver's own grid. */
peak: number,
/** What a camera should frame. */
focus: Bounds, };

/** A no-slip wall of a 2-D flow. Once time averaging has begun, its shear is the mean. */
export type Wall = {
/** The x and y of points along it, with the fluid on the left. */
points: F32Array,
/** The x and y of the wall shear at each point. */
shear: F32Array, separations: Array<Separation>, };
