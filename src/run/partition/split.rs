//! Choosing walls from a sample of a leaf. No choice made here can change a count.
//!
//! A wall belongs in a gap between candidates that is wide against their errors. One that cuts
//! through a cloud of copies, or through a value that many roots share, would strand many balls on
//! the wrong side of it.

use std::cell::OnceCell;

use rayon::prelude::*;
use rug::Rational;

use super::tree::{NodeId, Tree};
use super::{Options, SplitRule};
use crate::trusted::number::{Magnitude, Point, Scalar};
use crate::trusted::proof::{Ball, Side, Wall};

/// The ball that the proof would give a candidate.
pub type Probe<'a> = &'a (dyn Fn(&Point) -> Option<Ball> + Sync);

/// A part of the sample this small says too little about where to split.
const FEW: usize = 8;

struct Item {
    point: Point,
    /// The ball, and the distance from the point to its center.
    probed: OnceCell<Option<Box<(Ball, Magnitude)>>>,
}

/// How well a gap separates; later is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Quality {
    /// The two sides differ.
    Bare,
    /// It is wider than the errors beside it.
    Clear,
    /// It is so wide that the candidates outside the sample are unlikely to reach a wall in it.
    Wide,
}

/// A place to split: between the items `rank - 1` and `rank` in the order of `axis`.
#[derive(Clone, Copy)]
struct Gap {
    axis: usize,
    rank: usize,
}

/// The copies of one root, as a cube that holds them. They can hide other roots from a sample.
pub struct Cloud {
    pub center: Point,
    reach: Magnitude,
}

impl Cloud {
    fn around(items: &[Item]) -> Self {
        let mut cloud = Self {
            center: items[0].point.clone(),
            reach: Magnitude::ZERO,
        };
        cloud.reach = items
            .iter()
            .map(|item| cloud.distance(&item.point))
            .fold(Magnitude::ZERO, Magnitude::max)
            .shifted(1);
        cloud
    }

    fn distance(&self, point: &Point) -> Magnitude {
        let apart = |(a, b): (&Scalar, &Scalar)| {
            if a.compare(b).is_lt() {
                width(a, b)
            } else {
                width(b, a)
            }
        };
        self.center
            .parts()
            .iter()
            .zip(point.parts())
            .map(apart)
            .fold(Magnitude::ZERO, Magnitude::max)
    }

    pub fn holds(&self, point: &Point) -> bool {
        self.distance(point) <= self.reach
    }
}

pub struct Splitter<'a> {
    pub options: &'a Options,
    pub leaf_size: u64,
    pub probe: Probe<'a>,
    pub rng: fastrand::Rng,
}

/// The walls for splits given in advance. Without an epsilon, each stands a small part of the way
/// to the split before it.
pub fn plant_given(tree: &mut Tree, options: &Options) {
    let mut splits = options.splits.clone();
    splits.sort();
    splits.dedup();
    let wall = |k: usize| {
        let gap = match (k.checked_sub(1), splits.get(1)) {
            (Some(before), _) => splits[k].clone() - &splits[before],
            (None, Some(after)) => after.clone() - &splits[0],
            (None, None) => splits[0].clone().abs().max(1.into()),
        };
        Wall::new(
            0,
            (&splits[k] - options.epsilon.clone().unwrap_or(gap >> 20u32)).into(),
        )
    };
    let mut pending = vec![(super::tree::ROOT, 0..splits.len())];
    while let Some((node, range)) = pending.pop() {
        if !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            let [left, right] = tree.split(node, wall(middle));
            pending.extend([(left, range.start..middle), (right, middle + 1..range.end)]);
        }
    }
}

fn width(low: &Scalar, high: &Scalar) -> Magnitude {
    let (a, b) = (low.approx(), high.approx());
    match Magnitude::finite(b - a) {
        _ if low == high => Magnitude::ZERO,
        Some(width) if b - a > Scalar::approx_error_upper(b) => width,
        _ => Magnitude::rational_upper(&(high.to_rational() - low.to_rational())),
    }
}

fn sort(items: &mut [Item], axis: usize) {
    items.sort_by(|a, b| a.point.parts()[axis].compare(&b.point.parts()[axis]));
}

impl Splitter<'_> {
    /// Splits a leaf of `count` candidates until each part is expected to hold at most k. Returns the
    /// leaves whose sample no wall divides, each with the cloud that the sample forms unless it is
    /// large enough to rule out k other roots.
    pub fn grow(
        &mut self,
        tree: &mut Tree,
        leaf: NodeId,
        count: u64,
        sample: Vec<Point>,
    ) -> Vec<(NodeId, Option<Cloud>)> {
        let (weight, k) = (count as f64 / sample.len() as f64, self.leaf_size as f64);
        let mut items: Vec<Item> = sample
            .into_iter()
            .map(|point| Item {
                point,
                probed: OnceCell::new(),
            })
            .collect();
        let (mut pending, mut indivisible) = (vec![(leaf, &mut items[..])], Vec::new());
        while let Some((node, items)) = pending.pop() {
            let size = items.len() as f64;
            // A part of a sample stands for a number of candidates with a deviation near sqrt(size).
            let fits = if weight == 1.0 {
                size <= k
            } else {
                items.len() <= FEW || (size + 4.0 * size.sqrt() + 2.0) * weight <= k
            };
            if fits && node != leaf {
                continue;
            }
            let Some(gap) = self.choose(items, weight) else {
                let is_sure = weight == 1.0 || 32.0 * weight <= k;
                indivisible.push((node, (!is_sure).then(|| Cloud::around(items))));
                continue;
            };
            let wall = self.wall(items, gap);
            let (left, right) = items.split_at_mut(
                items.partition_point(|item| wall.side_of_point(&item.point) == Side::Left),
            );
            let [left_node, right_node] = tree.split(node, wall);
            pending.extend([(right_node, right), (left_node, left)]);
        }
        indivisible
    }

    /// Re x_1 is tried first, then the other axes from the widest down. On return the items are
    /// in the order of the gap's axis.
    fn choose(&mut self, items: &mut [Item], weight: f64) -> Option<Gap> {
        let (mut axes, mut best) = (vec![0], None);
        let mut tried = 0;
        while let Some(&axis) = axes.get(tried) {
            sort(items, axis);
            let target = self.target(items, axis);
            for (quality, rank) in self.gaps(items, axis, target, weight) {
                let is_near = rank.abs_diff(target) <= items.len().div_ceil(4);
                if is_near && quality == Quality::Wide {
                    return Some(Gap { axis, rank });
                }
                let merit = (
                    quality > Quality::Bare,
                    is_near,
                    rank.min(items.len() - rank),
                );
                if best.is_none_or(|(known, _)| merit > known) {
                    best = Some((merit, Gap { axis, rank }));
                }
            }
            if tried == 0 {
                axes.extend(Self::other_axes(items));
            }
            tried += 1;
        }
        let ((is_clear, ..), gap) = best?;
        if !is_clear && self.has_one_root(items) {
            return None;
        }
        sort(items, gap.axis);
        Some(gap)
    }

    fn other_axes(items: &[Item]) -> Vec<usize> {
        let spread = |axis: usize| {
            let values = || items.iter().map(|item| &item.point.parts()[axis]);
            let ends = values()
                .min_by(|a, b| a.compare(b))
                .zip(values().max_by(|a, b| a.compare(b)));
            (
                axis,
                ends.map_or(Magnitude::ZERO, |(low, high)| width(low, high)),
            )
        };
        let mut spreads: Vec<_> = (1..items[0].point.parts().len())
            .map(spread)
            .filter(|axis| !axis.1.is_zero())
            .collect();
        spreads.sort_by(|a, b| b.1.approx_log2().total_cmp(&a.1.approx_log2()));
        spreads.into_iter().map(|(axis, _)| axis).collect()
    }

    /// The rank at which the rule would split the sorted items.
    fn target(&mut self, items: &[Item], axis: usize) -> usize {
        match self.options.rule {
            SplitRule::Median => items.len() / 2,
            SplitRule::Random => self.rng.usize(..items.len()),
            SplitRule::Mean => {
                let value = |item: &Item| item.point.parts()[axis].to_rational();
                let share = |item: &Item| item.point.parts()[axis].approx() / items.len() as f64;
                match Rational::from_f64(items.iter().map(share).sum()) {
                    Some(mean) => items.partition_point(|item| value(item) < mean),
                    None => items.len() / 2,
                }
            }
        }
    }

    /// The gaps nearest to `target` that reach each quality.
    fn gaps(
        &self,
        items: &[Item],
        axis: usize,
        target: usize,
        weight: f64,
    ) -> Vec<(Quality, usize)> {
        let outwards = (0..items.len())
            .flat_map(|step| [target.checked_sub(step), Some(target + step + 1)])
            .flatten();
        let mut found: Vec<(Quality, usize)> = Vec::new();
        // Probing costs a proof, so a gap is probed only if it would suit the last pair probed.
        let mut errors = None;
        for rank in outwards.filter(|rank| (1..items.len()).contains(rank)) {
            let width = width(
                &items[rank - 1].point.parts()[axis],
                &items[rank].point.parts()[axis],
            );
            let quality = |(offsets, radii): (Magnitude, Magnitude)| {
                let needs = |factor: f64| {
                    offsets
                        .mul_upper(Magnitude::new(factor, 2))
                        .add_upper(radii.shifted(1))
                };
                [(weight, Quality::Wide), (1.0, Quality::Clear)]
                    .into_iter()
                    .find_map(|(factor, quality)| (width > needs(factor)).then_some(quality))
                    .unwrap_or(Quality::Bare)
            };
            let reached = found.last().map(|gap| gap.0);
            if width.is_zero() || errors.is_some_and(|errors| Some(quality(errors)) <= reached) {
                continue;
            }
            let probed = || {
                items[rank - 1..=rank]
                    .iter()
                    .filter_map(|item| self.probed(item))
            };
            let pair = (
                probed().map(|p| p.1).sum(),
                probed().map(|p| p.0.radius()).sum(),
            );
            errors = Some(pair);
            if Some(quality(pair)) > reached {
                found.push((quality(pair), rank));
            }
            if quality(pair) == Quality::Wide {
                break;
            }
        }
        found
    }

    fn probed<'i>(&self, item: &'i Item) -> Option<&'i (Ball, Magnitude)> {
        let probe = || {
            let ball = (self.probe)(&item.point)?;
            let offset = item.point.distance_upper(ball.center());
            Some(Box::new((ball, offset)))
        };
        item.probed.get_or_init(probe).as_deref()
    }

    /// Whether the items are copies of one root, which the leaf will fold as they stream in.
    fn has_one_root(&self, items: &[Item]) -> bool {
        let (probe, points): (_, Vec<&Point>) =
            (self.probe, items.iter().map(|item| &item.point).collect());
        let Some(first) = points.par_iter().find_map_first(|point| probe(point)) else {
            return true;
        };
        points
            .par_iter()
            .all(|point| probe(point).is_none_or(|ball| ball.has_same_root(&first)))
    }

    /// The split is the item to the right of the gap, and the wall stands epsilon before it.
    fn wall(&self, items: &[Item], Gap { axis, rank }: Gap) -> Wall {
        let value = |rank: usize| items[rank].point.parts()[axis].to_rational();
        let split = value(rank);
        // An epsilon that would leave nothing on the left gives way to the default.
        let given = self
            .options
            .epsilon
            .as_ref()
            .map(|epsilon| split.clone() - epsilon)
            .filter(|wall| *wall > value(0));
        let position = given.unwrap_or_else(|| {
            // A short odd dyadic near the middle of the gap: roots favour round values.
            let low = value(rank - 1);
            let places =
                (9 - Magnitude::rational_upper(&(split.clone() - &low)).bits_upper()) as isize;
            let middle = ((split + low) << (places - 1)).floor().into_numer_denom().0;
            Rational::from(middle | 1u32) >> places
        });
        Wall::new(axis, position.into())
    }
}
