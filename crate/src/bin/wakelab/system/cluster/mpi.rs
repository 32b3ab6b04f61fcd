//! The implementation of [`Transport`] on MPI.

use std::{
    cell::RefCell,
    sync::{Arc, atomic::Ordering},
};

use mpi::{
    Count, Threading,
    collective::SystemOperation,
    datatype::{Partition, PartitionMut},
    point_to_point::send_receive_into,
    topology::{Color, SimpleCommunicator},
    traits::*,
};
use wakelab::{
    Error,
    internal::{Ranks, Transport},
};

use super::{Cluster, SENT_BYTES, refuse_copies};

thread_local! {
    /// The communicators stay on the thread that started MPI, which is the only one that may call it.
    static COMMUNICATORS: RefCell<Vec<Option<SimpleCommunicator>>> = const { RefCell::new(Vec::new()) };
}

struct Group {
    /// The group's index in [`COMMUNICATORS`].
    slot: usize,
    rank: usize,
    count: usize,
}

pub fn join(work: impl FnOnce(&Cluster) -> Result<(), Error>) -> Result<(), Error> {
    let (universe, _) = mpi::initialize_with_threading(Threading::Funneled)
        .ok_or_else(|| Error::Run("MPI was started twice".to_owned()))?;
    let world = universe.world();
    if world.size() == 1 {
        refuse_copies("MPI does not join them. Use the launcher of the MPI that wakelab was built with")?;
    }
    // A panic must exit at once: unwinding would wait in MPI for ranks that are waiting for this one. The launcher then
    // ends them.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::exit(1);
    }));
    let local = Ranks::new(Group::new(world.split_shared(0)));
    work(&Cluster { ranks: Ranks::new(Group::new(world)), local, held: 0 })
}

impl Group {
    fn new(communicator: SimpleCommunicator) -> Arc<Self> {
        let (rank, count) = (communicator.rank() as usize, communicator.size() as usize);
        COMMUNICATORS.with_borrow_mut(|all| {
            all.push(Some(communicator));
            Arc::new(Self { slot: all.len() - 1, rank, count })
        })
    }

    fn with<R>(&self, call: impl FnOnce(&SimpleCommunicator) -> R) -> R {
        COMMUNICATORS.with_borrow(|all| {
            call(all.get(self.slot).and_then(Option::as_ref).expect("only the main thread calls MPI"))
        })
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        COMMUNICATORS.with_borrow_mut(|all| all.get_mut(self.slot).and_then(Option::take));
    }
}

/// The length and the start of each part, and where the last ends.
fn parts(lens: &[usize]) -> (Vec<Count>, Vec<Count>, usize) {
    let (mut starts, mut end) = (Vec::new(), 0);
    for len in lens {
        starts.push(end as Count);
        end += len;
    }
    // The set-up refuses grids and particle counts that would come near this limit.
    assert!(Count::try_from(end).is_ok(), "a rank's exchange is past MPI's limit of 8 GB; use more ranks");
    (lens.iter().map(|&len| len as Count).collect(), starts, end)
}

fn count_sent(words: usize) {
    SENT_BYTES.fetch_add(4 * words as u64, Ordering::Relaxed);
}

impl Transport for Group {
    fn rank(&self) -> usize {
        self.rank
    }

    fn count(&self) -> usize {
        self.count
    }

    fn all_gather(&self, own: &[u32], all: &mut [u32]) {
        self.with(|ranks| ranks.all_gather_into(own, all));
    }

    fn all_to_all(&self, sent: (&[u32], &[usize]), received: (&mut [u32], &[usize])) {
        let (lens, starts, end) = parts(sent.1);
        count_sent(end - sent.1[self.rank]);
        let sent = Partition::new(&sent.0[..end], lens, starts);
        let (lens, starts, end) = parts(received.1);
        let mut received = PartitionMut::new(&mut received.0[..end], lens, starts);
        self.with(|ranks| ranks.all_to_all_varcount_into(&sent, &mut received));
    }

    fn shift(&self, sent: Option<(&[u32], usize)>, received: Option<(&mut [u32], usize)>) {
        count_sent(sent.map_or(0, |(words, _)| words.len()));
        self.with(|ranks| {
            let peer = |rank: usize| ranks.process_at_rank(rank as Count);
            match (sent, received) {
                (Some((sent, to)), Some((received, from))) => {
                    _ = send_receive_into(sent, &peer(to), received, &peer(from))
                }
                (Some((sent, to)), None) => peer(to).send(sent),
                (None, Some((received, from))) => _ = peer(from).receive_into(received),
                (None, None) => {}
            }
        });
    }

    fn add(&self, values: &mut [f64]) {
        let own = values.to_vec();
        self.with(|ranks| ranks.all_reduce_into(&own[..], values, SystemOperation::sum()));
    }

    fn split(&self, group: usize) -> Arc<dyn Transport> {
        Self::new(
            self.with(|ranks| ranks.split_by_color(Color::with_value(group as Count)))
                .expect("every rank joins a group"),
        )
    }
}
