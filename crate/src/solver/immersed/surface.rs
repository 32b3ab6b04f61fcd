pub(crate) struct Pressures;
impl super::ImmersedBodies {
    pub fn shear_rates(&self) -> Vec<f64> { self.state.bodies.iter().flat_map(|b| &b.load.friction).map(|f| f.length() / self.viscosity).collect() }
}
