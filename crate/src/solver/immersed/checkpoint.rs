//! The bodies' part of a checkpoint: the sizes of their state, and then its numbers.

use glam::DVec3;

use super::{ImmersedBodies, Multipole, State, path::Drag};
use crate::{
    formats::container::{
        CheckpointError::{self, Damaged},
        Reader, Writer,
    },
    numerics::geometry::rigid::Spatial,
};

impl State {
    /// Visits every number of the state.
    fn visit(&mut self, visit: &mut dyn FnMut(&mut f64)) {
        fn spatial(vector: &mut Spatial) -> [&mut DVec3; 2] {
            [&mut vector.linear, &mut vector.angular]
        }
        let mut vectors = vec![&mut self.far_velocity];
        [&mut self.time, &mut self.recession, &mut self.top_speed].into_iter().for_each(&mut *visit);
        for body in &mut self.bodies {
            vectors.extend(
                [&mut body.coordinates.displacement, &mut body.coordinates.velocity]
                    .into_iter()
                    .flat_map(spatial),
            );
            if let Some(drag) = &mut body.coordinates.drag {
                visit(&mut drag.top_speed);
                vectors.push(&mut drag.target);
            }
            for load in [&mut body.load, &mut body.owed] {
                load.pressure.iter_mut().for_each(&mut *visit);
                vectors.extend(load.friction.iter_mut().chain(spatial(&mut load.motion)));
            }
        }
        vectors.into_iter().flat_map(|vector| vector.as_mut()).for_each(&mut *visit);
        self.forces.0.iter_mut().flat_map(|force| force.numbers()).for_each(&mut *visit);
        self.far_wake.0.iter_mut().flat_map(Multipole::numbers).for_each(visit);
    }
}

impl ImmersedBodies {
    /// The first array has the parts of the far wake, and then for each body 0, or 1 once it is dragged, or 2 while held.
    pub fn save(&self, checkpoint: &mut Writer<'_>) {
        let drags = self
            .state
            .bodies
            .iter()
            .map(|body| body.coordinates.drag.map_or(0.0, |drag| 1.0 + f64::from(drag.is_held)));
        checkpoint.array([self.state.far_wake.0.len() as f64].into_iter().chain(drags));
        let mut numbers = Vec::new();
        self.state.clone().visit(&mut |number| numbers.push(*number));
        checkpoint.array(numbers);
    }

    pub fn restore(&mut self, checkpoint: &mut Reader<'_>) -> Result<(), CheckpointError> {
        let (sizes, numbers) = (checkpoint.array::<f64>()?, checkpoint.array::<f64>()?);
        let (&parts, drags) = sizes.split_first().ok_or(Damaged)?;
        if drags.len() != self.bodies.len() || parts > numbers.len() as f64 {
            return Err(Damaged);
        }
        let state = &mut self.state;
        (state.is_started, state.far_wake.0) = (true, vec![Multipole::empty(DVec3::ZERO); parts as usize]);
        for (body, &drag) in state.bodies.iter_mut().zip(drags) {
            body.coordinates.drag = (drag > 0.0).then_some(Drag { is_held: drag > 1.0, ..Drag::default() });
        }
        let mut count = 0;
        state.visit(&mut |number| {
            *number = numbers.get(count).copied().unwrap_or(0.0);
            count += 1;
        });
        (count == numbers.len() && self.begin_step(self.state.time).is_ok()).then_some(()).ok_or(Damaged)
    }
}
