//! `wakelab check`.

use std::time::{Duration, Instant};

use clap::Args;
use wakelab::{
    Case, Error, Estimate, Simulation,
    internal::{Sharing, Traffic, byte_size, rounded},
};

use super::arguments::CaseArgs;
use crate::{
    input,
    system::{cluster::Cluster, memory, threads},
    terminal::{activity, print},
};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArgs,
    /// Print how this many MPI ranks would share the case, without building it
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    ranks: u32,
}

pub fn check(arguments: &Arguments) -> Result<(), Error> {
    threads::in_pool(None, &Cluster::default(), &|| activity::during("setting up", || report(arguments)))
}

fn report(Arguments { case: arguments, ranks }: &Arguments) -> Result<(), Error> {
    let case = input::load(arguments)?;
    let (estimate, memory) = (Estimate::new(&case)?, memory::available(1));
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
        if let Some((count, nodes)) = estimate.patches {
            let percent = rounded(100.0 * nodes / estimate.nodes.iter().product::<f64>());
            print(&format!("patches    {count}, which store {nodes} of those nodes, or {percent}%"));
        }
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
    if *ranks > 1 {
        print_sharing(&case, *ranks as usize, growth)?;
        print(&format!("{} is valid on {ranks} ranks", arguments.case.display()));
        return Ok(());
    }
    print(&format!(
        "memory     {} of {} available{growth}",
        byte_size(estimate.memory),
        byte_size(memory as f64)
    ));

    let mut simulation = Simulation::with_memory_limit(&case, memory)?;
    let (step, end) = (simulation.time_step(), simulation.end_time());
    if let Some(elements) = simulation.diagnostic("elements") {
        print(&format!("elements   {elements}"));
    }
    print(&format!(
        "time step  {} at first: about {} steps to time {}",
        rounded(step),
        (end / step).ceil(),
        rounded(end)
    ));
    if !simulation.stages().is_empty() {
        print(&format!(
            "stages     {}; the figures above are for the first stage",
            simulation.stages().join(", ")
        ));
        for (title, later) in simulation.stages()[1..].iter().zip(&simulation.stage_estimates()[1..]) {
            let nodes = list(later.nodes.iter().map(f64::to_string).collect());
            let grid = if nodes.is_empty() { nodes } else { format!("{nodes} nodes and ") };
            print(&format!("           {title}: about {grid}{} of memory", byte_size(later.memory)));
        }
    }
    simulation.notes().iter().for_each(|note| print(&format!("note: {note}")));
    simulation.warnings().iter().for_each(|warning| print(&format!("warning: {warning}")));
    print(&format!(
        "run time   {}",
        activity::during("timing the first steps", || run_time(&mut simulation))?
    ));
    print(&format!("{} is valid", arguments.case.display()));
    Ok(())
}

/// Times the first steps, and scales that to the whole run.
fn run_time(simulation: &mut Simulation) -> Result<String, Error> {
    const TRIAL: Duration = Duration::from_millis(500);
    let started = Instant::now();
    while !simulation.is_finished() && started.elapsed() < TRIAL {
        simulation.step()?;
    }
    let (spent, steps) = (started.elapsed().as_secs_f64(), simulation.steps().max(1) as f64);
    // The time step is often shortest at the start, so the current one is the better guide.
    let left = if simulation.is_finished() { 0.0 } else { simulation.end_time() - simulation.time() };
    let seconds = spent * (1.0 + (left / simulation.time_step()).ceil() / steps);
    let units = [(172_800.0, 86_400.0, "days"), (7200.0, 3600.0, "hours"), (120.0, 60.0, "minutes")];
    let (_, unit, name) =
        units.into_iter().find(|&(from, ..)| seconds >= from).unwrap_or((0.0, 1.0, "seconds"));
    let amount: f64 = format!("{:.1e}", seconds / unit).parse().unwrap_or(seconds / unit);
    let basis = if left == 0.0 {
        String::new()
    } else if simulation.stage() + 1 < simulation.stages().len() {
        ", if the later stages keep the pace of this one".to_owned()
    } else {
        let trial = if steps == 1.0 { "step".to_owned() } else { format!("{steps} steps") };
        format!(", judging by its first {trial}; longer if the flow spreads or sharpens")
    };
    Ok(format!("about {amount} {name} on {} threads without output{basis}", rayon::current_num_threads()))
}

fn print_sharing(case: &Case, ranks: usize, growth: &str) -> Result<(), Error> {
    let Sharing { blocks: [parts, block], patches, particles, memory, traffic } = Sharing::new(case, ranks)?;
    let list = |numbers: &[usize]| numbers.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ");
    if let Some((count, nodes)) = patches {
        print(&format!(
            "ranks      {ranks} shares of equal work, in {count} patches of {nodes} nodes together"
        ));
    } else if parts.is_empty() {
        print(&format!(
            "ranks      {ranks} stretches of a space-filling curve, each of at most {particles} particles"
        ));
    } else {
        let kind = if parts.last() == Some(&ranks) { "slabs" } else { "pencils" };
        print(&format!("ranks      {} {kind}, each of at most {} nodes", list(&parts), list(&block)));
    }
    print(&format!("memory     {} on each rank{growth}", byte_size(memory)));
    if traffic.is_empty() {
        return Ok(());
    }
    let total = |part: fn(&Traffic) -> f64| traffic.iter().map(part).sum::<f64>();

    let (bytes, messages) = (byte_size(total(|kind| kind.bytes)), total(|kind| kind.messages));
    print(&format!("traffic    {bytes} in {messages:.0} messages from each rank in a step"));
    for Traffic { kind, bytes, messages } in &traffic {
        print(&format!("           {} in {messages:.0} for {kind}", byte_size(*bytes)));
    }
    Ok(())
}
