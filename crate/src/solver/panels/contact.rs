//! The nodes that take vorticity from the walls.

use glam::DVec3;

use crate::numerics::geometry::panels::{Panel, Shares};

/// A node that takes vorticity from a wall.
pub(super) struct Contact {
    pub slot: usize,
    /// The area of that wall.
    pub area: f64,
    /// The mean of its normal, which is short at a sharp edge.
    pub normal: DVec3,
}

/// Lists the nodes among the panels' `outlets`, which are renumbered from slots of the layer to places in this list.
///
/// It also returns that place for each slot.
pub(super) fn contacts(
    panels: &[Panel],
    outlets: &mut [Shares],
    slots: usize,
) -> (Vec<Contact>, Vec<Option<u32>>) {
    let (mut contacts, mut numbers) = (Vec::new(), vec![None; slots]);
    for (panel, outlets) in panels.iter().zip(outlets) {
        for (outlet, share) in outlets {
            let slot = *outlet as usize;
            *outlet = *numbers[slot].get_or_insert_with(|| {
                contacts.push(Contact { slot, area: 0.0, normal: DVec3::ZERO });
                contacts.len() as u32 - 1
            });
            let contact = &mut contacts[*outlet as usize];
            contact.area += *share * panel.area;
            contact.normal += *share * panel.area * panel.normal;
        }
    }
    contacts.iter_mut().for_each(|contact| contact.normal /= contact.area);
    (contacts, numbers)
}
