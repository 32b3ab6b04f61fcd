//! `wakelab check`.

use wakelab::{
    Error, Estimate, Simulation,
    internal::{byte_size, rounded},
};

use crate::{CaseArgs, input, print};

pub fn check(arguments: &CaseArgs) -> Result<(), Error> {
    let case = input::load(arguments)?;
    let (estimate, memory) = (Estimate::new(&case)?, input::memory_at_hand());
    let list = |items: Vec<String>| items.join(" x ");
    let other = if estimate.bounded { "bounded" } else { "open" };
    let ends = estimate.periodic.iter().map(|&periodic| if periodic { "periodic" } else { other }.to_owned());
    // The size comes first, so that it is shown even for a case that needs a larger machine.
    let mut growth = "";
    if !estimate.nodes.is_empty() {
        print(&format!(
            "grid       {} nodes, {}",
            list(estimate.nodes.iter().map(f64::to_string).collect()),
            list(ends.collect())
        ));
        print(&format!(
            "spacing    {}",
            list(estimate.spacing.iter().map(|&spacing| rounded(spacing)).collect())
        ));
        growth = if estimate.periodic.contains(&false) && !estimate.bounded {
            "; more as the flow spreads"
        } else {
            ""
        };
    }
    print(&format!(
        "memory     {} of {} at hand{growth}",
        byte_size(estimate.memory),
        byte_size(memory as f64)
    ));

    let simulation = Simulation::with_memory_limit(&case, memory)?;
    let (step, end) = (simulation.time_step(), simulation.end_time());
    print(&format!("elements   {}", simulation.diagnostic("elements").unwrap_or(0.0)));
    print(&format!(
        "time step  {} at first: about {} steps to time {}",
        rounded(step),
        (end / step).ceil(),
        rounded(end)
    ));
    if !simulation.stages().is_empty() {
        print(&format!(
            "stages     {}; the figures above are the first one's",
            simulation.stages().join(", ")
        ));
    }
    simulation.notes().iter().for_each(|note| print(&format!("note: {note}")));
    simulation.warnings().iter().for_each(|warning| print(&format!("warning: {warning}")));
    print(&format!("{} is valid", arguments.case.display()));
    Ok(())
}
