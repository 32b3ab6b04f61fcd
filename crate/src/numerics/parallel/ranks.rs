//! The processes that share a run, and what they tell each other. A process that is alone pays nothing.
//!
//! Every rank must make the same calls in the same order, and never from within a parallel loop.

use std::{ops::Range, sync::Arc};

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use glam::DVec3;

use crate::error::Failure;

/// Carries words between processes. The command line supplies one on MPI.
pub trait Transport: Send + Sync {
    /// This process's number.
    fn rank(&self) -> usize;

    /// The number of processes.
    fn count(&self) -> usize;

    /// Gathers each rank's `own` words into `all`, in the order of the ranks.
    fn all_gather(&self, own: &[u32], all: &mut [u32]);

    /// Sends a message from every rank to every rank. Each buffer has a part for every rank, end to end, with the lengths beside it.
    fn all_to_all(&self, sent: (&[u32], &[usize]), received: (&mut [u32], &[usize]));

    /// Sends to one rank while receiving from another. Either may be absent.
    fn shift(&self, sent: Option<(&[u32], usize)>, received: Option<(&mut [u32], usize)>);

    /// Replaces each value by its sum over the ranks.
    fn add(&self, values: &mut [f64]);

    /// Makes a transport among the ranks that name the same `group`, in their order.
    fn split(&self, group: usize) -> Arc<dyn Transport>;
}

/// The bytes that a rank may send or receive at once. MPI counts their words in an `i32`, and this leaves some to spare
/// for uneven shares.
pub(crate) const MAX_EXCHANGE: f64 = 8e9;

/// The processes of a run. The default is one process alone.
#[derive(Clone, Default)]
pub struct Ranks(Option<Arc<dyn Transport>>);

/// The `n`th of `parts` nearly equal parts of `0..len`.
pub(crate) fn share(len: usize, parts: usize, n: usize) -> Range<usize> {
    let cut = |n: usize| (len as u128 * n as u128 / parts as u128) as usize;
    cut(n)..cut(n + 1)
}

impl Ranks {
    /// The processes that a transport joins.
    pub fn new(transport: Arc<dyn Transport>) -> Self {
        Self((transport.count() > 1).then_some(transport))
    }

    /// A web page never has a transport. Saying so here lets the compiler drop all code for ranks from its download.
    #[inline(always)]
    fn transport(&self) -> Option<&dyn Transport> {
        if cfg!(target_arch = "wasm32") { None } else { self.0.as_deref() }
    }

    /// This process's number, from 0.
    pub fn rank(&self) -> usize {
        self.transport().map_or(0, |transport| transport.rank())
    }

    /// The number of processes.
    pub fn count(&self) -> usize {
        self.transport().map_or(1, |transport| transport.count())
    }

    /// Whether this is rank 0, which prints and writes for them all.
    pub fn is_first(&self) -> bool {
        self.rank() == 0
    }

    /// Whether this is the only process.
    pub fn is_alone(&self) -> bool {
        self.transport().is_none()
    }

    /// Collects one value from each rank.
    pub fn gather<V: Pod>(&self, own: V) -> Vec<V> {
        let mut all = vec![own; self.count()];
        self.transport()
            .iter()
            .for_each(|transport| transport.all_gather(cast_slice(&[own]), cast_slice_mut(&mut all)));
        all
    }

    /// Combines the ranks' values in their order, so that all get the same bits and take the same decisions.
    pub fn reduce<V: Pod>(&self, own: V, combine: impl Fn(V, V) -> V) -> V {
        if self.is_alone() { own } else { self.gather(own).into_iter().reduce(combine).unwrap_or(own) }
    }

    /// Whether a condition holds on any rank.
    pub fn any(&self, holds: bool) -> bool {
        self.reduce(u32::from(holds), u32::max) > 0
    }

    /// The failure of the lowest rank that has one, on them all.
    pub fn agree<V, E: Failure>(&self, own: Result<V, E>) -> Result<V, E> {
        if self.is_alone() || !self.any(own.is_err()) {
            return own;
        }
        let speaker = self.reduce(if own.is_err() { self.rank() as u64 } else { u64::MAX }, u64::min);
        let text = own
            .err()
            .filter(|_| self.rank() as u64 == speaker)
            .map(|error| error.encode())
            .unwrap_or_default();
        let letters = self.concatenate(text.chars().map(u32::from).collect());
        Err(E::decode(&letters.into_iter().filter_map(char::from_u32).collect::<String>()))
    }

    pub(crate) fn sum<const N: usize>(&self, own: [f64; N]) -> [f64; N] {
        self.reduce(own, |a, b| std::array::from_fn(|n| a[n] + b[n]))
    }

    pub(crate) fn max<const N: usize>(&self, own: [f64; N]) -> [f64; N] {
        self.reduce(own, |a, b| std::array::from_fn(|n| a[n].max(b[n])))
    }

    /// Replaces each of the values by its sum over the ranks.
    pub(crate) fn add(&self, values: &mut [f64]) {
        self.transport().iter().for_each(|transport| transport.add(values));
    }

    /// For each target, the largest key under 2⁶³ at which the ranks' total of a rising function does not pass it.
    pub(crate) fn quantiles(&self, targets: &[f64], own: impl Fn(u64) -> f64) -> Vec<u64> {
        let mut keys = vec![0; targets.len()];
        for bit in (0..63).rev().map(|n| 1 << n) {
            let mut totals: Vec<_> = keys.iter().map(|key| own(key | bit)).collect();
            self.add(&mut totals);
            for ((key, total), target) in keys.iter_mut().zip(totals).zip(targets) {
                *key |= if total <= *target { bit } else { 0 };
            }
        }
        keys
    }

    /// The lowest and the highest corner of a box round every rank's points.
    pub(crate) fn bounds(&self, points: impl Iterator<Item = DVec3>) -> [DVec3; 2] {
        let widen = |[min, max]: [DVec3; 2], [low, high]: [DVec3; 2]| [min.min(low), max.max(high)];
        let own = points.map(|point| [point; 2]).fold([DVec3::MAX, DVec3::MIN], widen);
        let merge = |a: [[f64; 3]; 2], b: [[f64; 3]; 2]| {
            widen(a.map(DVec3::from), b.map(DVec3::from)).map(Into::into)
        };
        self.reduce(own.map(Into::into), merge).map(DVec3::from)
    }

    /// Sends a list to each rank, and returns the one that each has sent here.
    pub(crate) fn exchange<V: Pod>(&self, mut lists: Vec<Vec<V>>) -> Vec<Vec<V>> {
        if self.is_alone() {
            return lists;
        }
        let kept = std::mem::take(&mut lists[self.rank()]);
        let (sent, ones): (Vec<_>, _) = (lists.iter().map(Vec::len).collect(), vec![1; self.count()]);
        let mut received = vec![0; self.count()];
        self.all_to_all((&sent, &ones), (&mut received, &ones));
        let mut values = vec![V::zeroed(); received.iter().sum()];
        self.all_to_all((&lists.into_iter().flatten().collect::<Vec<_>>(), &sent), (&mut values, &received));
        let mut rest = &values[..];
        let mut lists: Vec<_> =
            received.iter().map(|&len| rest.split_off(..len).unwrap_or_default().to_vec()).collect();
        lists[self.rank()] = kept;
        lists
    }

    /// Joins every rank's list, in the order of the ranks.
    pub(crate) fn concatenate<V: Pod>(&self, own: Vec<V>) -> Vec<V> {
        self.exchange(vec![own; self.count()]).concat()
    }

    /// [`Transport::all_to_all`] for any values. A buffer may be longer than its parts.
    pub(crate) fn all_to_all<V: Pod>(&self, sent: (&[V], &[usize]), received: (&mut [V], &[usize])) {
        let Some(transport) = self.transport() else {
            return received.0[..sent.1[0]].copy_from_slice(&sent.0[..sent.1[0]]);
        };
        let words = |lens: &[usize]| lens.iter().map(|len| len * size_of::<V>() / 4).collect::<Vec<_>>();
        transport.all_to_all(
            (cast_slice(sent.0), &words(sent.1)),
            (cast_slice_mut(received.0), &words(received.1)),
        );
    }

    /// [`Transport::shift`] for any values.
    pub(crate) fn shift<V: Pod>(&self, sent: Option<(&[V], usize)>, received: Option<(&mut [V], usize)>) {
        let Some(transport) = self.transport() else { return };
        transport.shift(
            sent.map(|(values, to)| (cast_slice(values), to)),
            received.map(|(values, from)| (cast_slice_mut(values), from)),
        );
    }

    pub(crate) fn split(&self, group: usize) -> Self {
        self.transport().map(|transport| Self::new(transport.split(group))).unwrap_or_default()
    }
}
