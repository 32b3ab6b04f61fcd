//! The pairs of filaments whose distance matters. For all others, the gap between their bounding boxes stands for it.

use super::{Flow, Model, separation::Approach};
use crate::{
    case::spec::Equation,
    numerics::{
        arithmetic::ordering::sort_by_value,
        filament::{
            curve::Curve,
            proximity::{self, Bounds},
        },
        parallel::threads,
    },
};

/// The distance is first measured to this many others, whose boxes are nearest. They make most of a filament's strain.
const FIRST_MEASURED: usize = 4;

pub(super) struct Neighbours<'a> {
    model: &'a Model,
    flow: &'a Flow,
    boxes: Vec<Bounds>,
    /// They include each filament's nearest other, and the pairs with the least gap and clearance. They are in order.
    pub measured: Vec<Approach>,
}

impl<'a> Neighbours<'a> {
    pub fn new(model: &'a Model, flow: &'a Flow) -> Self {
        let count = flow.shapes.len();
        let boxes = flow.unknowns.iter().map(|unknowns| Bounds::new(&unknowns.curve)).collect();
        let mut neighbours = Self { model, flow, boxes, measured: Vec::new() };
        // The polynomial between few nodes would blur the short waves that the `dispersive` equation holds.
        let smooth = threads::map(count, 16, &|p| {
            let curve = &flow.unknowns[p].curve;
            let is_sparse = model.settings.equation == Equation::Dispersive && curve.nodes.len() < 64;
            Some(if is_sparse { curve.upsampled(2 * curve.nodes.len()) } else { curve.clone() })
        });
        let smooth: Vec<_> = smooth.into_iter().flatten().collect();
        let first = threads::map(count, 64, &|p| neighbours.nearest_boxes(p));
        neighbours.measure(first.concat(), &smooth);
        neighbours.measure(neighbours.contenders(), &smooth);
        neighbours
    }

    /// Visits each of the other pairs, with a lower bound of its distance.
    pub fn for_each_unmeasured(&self, visit: &mut dyn FnMut(&Approach)) {
        let mut measured = self.measured.iter().peekable();
        for p in 0..self.boxes.len() {
            for q in p + 1..self.boxes.len() {
                if measured.next_if(|approach| approach.filaments == [p, q]).is_none() {
                    visit(&Approach::new(self.model, self.flow, [p, q], self.gap(p, q)));
                }
            }
        }
    }

    fn gap(&self, p: usize, q: usize) -> f64 {
        self.boxes[p].distance(&self.boxes[q], self.model.period)
    }

    fn nearest_boxes(&self, p: usize) -> Vec<[usize; 2]> {
        let mut nearest: Vec<(f64, usize)> = Vec::new();
        for q in (0..self.boxes.len()).filter(|&q| q != p) {
            let gap = self.gap(p, q);
            if nearest.get(FIRST_MEASURED - 1).is_none_or(|&(last, _)| gap < last) {
                nearest.insert(nearest.partition_point(|&(other, _)| other <= gap), (gap, q));
                nearest.truncate(FIRST_MEASURED);
            }
        }
        nearest.into_iter().map(|(_, q)| [p.min(q), p.max(q)]).collect()
    }

    /// The other pairs that may be nearer than those measured so far.
    fn contenders(&self) -> Vec<[usize; 2]> {
        let (mut nearest, mut gap, mut clearance) =
            (vec![f64::INFINITY; self.boxes.len()], f64::INFINITY, f64::INFINITY);
        for approach in &self.measured {
            approach.filaments.into_iter().for_each(|p| nearest[p] = nearest[p].min(approach.softened));
            (gap, clearance) = (gap.min(approach.gap), clearance.min(approach.clearance()));
        }
        let mut pairs = Vec::new();
        self.for_each_unmeasured(&mut |bound| {
            let [p, q] = bound.filaments;
            if bound.distance < nearest[p].max(nearest[q]) || bound.gap < gap || bound.clearance() < clearance
            {
                pairs.push([p, q]);
            }
        });
        pairs
    }

    /// Measures more pairs, of which some may be given twice.
    fn measure(&mut self, pairs: Vec<[usize; 2]>, curves: &[Curve]) {
        let Self { model, flow, measured, .. } = self;
        let pairs = in_order(pairs, |pair| *pair);
        let distances = threads::map(pairs.len(), 4, &|n| {
            proximity::between(&curves[pairs[n][0]], &curves[pairs[n][1]], model.period)
        });
        measured.extend(
            pairs
                .into_iter()
                .zip(distances)
                .map(|(pair, distance)| Approach::new(model, flow, pair, distance)),
        );
        *measured = in_order(std::mem::take(measured), |approach| approach.filaments);
    }
}

/// Sorts items by their pairs of filaments, and keeps one for each pair.
fn in_order<T: Clone>(mut items: Vec<T>, pair: fn(&T) -> [usize; 2]) -> Vec<T> {
    sort_by_value(&mut items, |item| pair(item)[0] as f64 * f64::from(u32::MAX) + pair(item)[1] as f64);
    items.dedup_by_key(|item| pair(item));
    items
}
