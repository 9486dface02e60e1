//! The binary space partitioning tree.

use anyhow::{Result, ensure};

use crate::trusted::number::features::codec::{Codec, decode_list, encode_list};
use crate::trusted::number::{Point, Scalar};
use crate::trusted::proof::{Ball, Region, Side, Wall};

pub type NodeId = usize;

pub const ROOT: NodeId = 0;

#[derive(Clone)]
struct Node {
    parent: NodeId,
    /// The wall and the left child. The right child follows the left.
    split: Option<(Wall, NodeId)>,
}

/// Each split divides its node's region in two, so the leaves' regions partition the space.
#[derive(Clone)]
pub struct Tree(Vec<Node>);

impl Default for Tree {
    fn default() -> Self {
        Self(vec![Node {
            parent: ROOT,
            split: None,
        }])
    }
}

impl Tree {
    pub fn nodes(&self) -> usize {
        self.0.len()
    }

    /// Turns a leaf into a split, and returns its left and right child.
    pub fn split(&mut self, leaf: NodeId, wall: Wall) -> [NodeId; 2] {
        let left = self.0.len();
        self.0[leaf].split = Some((wall, left));
        self.0.resize(
            left + 2,
            Node {
                parent: leaf,
                split: None,
            },
        );
        [left, left + 1]
    }

    /// The leaf whose region holds `point`. `decided` hears of each comparison.
    #[inline]
    pub fn locate(&self, point: &Point, mut decided: impl FnMut(NodeId, Side)) -> NodeId {
        let mut node = ROOT;
        while let Some((wall, left)) = &self.0[node].split {
            let side = wall.side_of_point(point);
            decided(node, side);
            node = left + usize::from(side == Side::Right);
        }
        node
    }

    /// From the parent of `node` up to the root: each split, and the side on which `node` lies.
    pub fn ancestors(&self, mut node: NodeId) -> impl Iterator<Item = (NodeId, &Wall, Side)> {
        std::iter::from_fn(move || {
            let parent = (node != ROOT).then(|| self.0[node].parent)?;
            let (wall, left) = self.0[parent].split.as_ref()?;
            let side = if node == *left {
                Side::Left
            } else {
                Side::Right
            };
            node = parent;
            Some((parent, wall, side))
        })
    }

    pub fn region(&self, node: NodeId) -> Region {
        let mut region = Region::default();
        self.ancestors(node)
            .for_each(|(_, wall, side)| region.restrict(wall, side));
        region
    }

    /// From left to right.
    pub fn leaves(&self) -> Vec<NodeId> {
        self.leaves_where(|_| None)
    }

    /// Every leaf whose region has a point of `ball`, and perhaps others at its corners.
    pub fn leaves_near(&self, ball: &Ball) -> Vec<NodeId> {
        self.leaves_where(|wall| wall.side_of_ball(ball))
    }

    fn leaves_where(&self, only_side: impl Fn(&Wall) -> Option<Side>) -> Vec<NodeId> {
        let (mut leaves, mut pending) = (Vec::new(), vec![ROOT]);
        while let Some(node) = pending.pop() {
            match &self.0[node].split {
                None => leaves.push(node),
                Some((wall, left)) => match only_side(wall) {
                    Some(side) => pending.push(left + usize::from(side == Side::Right)),
                    None => pending.extend([left + 1, *left]),
                },
            }
        }
        leaves
    }
}

/// The splits in the order in which they were made, which gives the same node numbers again.
impl Codec for Tree {
    fn encode(&self, out: &mut Vec<u8>) {
        let parents = self.0.iter().skip(1).step_by(2).map(|left| left.parent);
        let split = |node: NodeId| {
            self.0[node]
                .split
                .as_ref()
                .map(|(wall, _)| (node, (wall.axis(), wall.value().clone())))
        };
        encode_list(&parents.filter_map(split).collect::<Vec<_>>(), out);
    }
    fn decode(input: &mut &[u8]) -> Result<Self> {
        let mut tree = Self::default();
        for (node, (axis, value)) in decode_list::<(NodeId, (usize, Scalar))>(input)? {
            ensure!(
                tree.0.get(node).is_some_and(|node| node.split.is_none()),
                "a stored tree is damaged"
            );
            tree.split(node, Wall::new(axis, value));
        }
        Ok(tree)
    }
}
