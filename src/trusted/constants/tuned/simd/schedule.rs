//! A circuit laid out for speed, and the loop that runs it. Nearly all of the kernel's time is here.
//!
//! Gates are sorted by depth and then by shape, so that a *run* is many independent gates of one
//! shape: its loops are predictable, and several sums advance side by side. Registers are reused as
//! soon as they are free, which keeps them in the first-level cache.

use std::cmp::Reverse;

use super::Lanes;
use crate::trusted::constants::tuned::circuit::{Circuit, Gate};

/// Every kind of vector takes this many bytes.
const VECTOR_BYTES: u32 = 64;

/// A gate is some products, and some terms whose factor is 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    products: usize,
    terms: usize,
}

impl Shape {
    /// The number of a gate's offsets.
    #[inline(always)]
    fn width(self) -> usize {
        1 + 2 * self.products + self.terms
    }
}

struct Run {
    shape: Shape,
    gates: usize,
}

/// The registers start with the inputs, and then the constants.
pub struct Schedule<const OUTPUTS: usize> {
    runs: Vec<Run>,
    /// For each gate, the byte offsets of its target and of its operands. All are of registers below
    /// `registers`.
    offsets: Vec<u32>,
    registers: usize,
    outputs: [usize; OUTPUTS],
}

impl<const OUTPUTS: usize> Schedule<OUTPUTS> {
    /// Leaves out every gate on which no output depends.
    pub fn new(circuit: &Circuit, outputs: [u32; OUTPUTS]) -> Self {
        let operands = |wire: u32| {
            let pairs = circuit.operands(wire).iter();
            let products = pairs
                .clone()
                .filter(|pair| !pair.contains(&0))
                .flatten()
                .copied();
            let terms = pairs.filter(|pair| pair.contains(&0)).map(|&[a, b]| a + b);
            products.chain(terms).map(|operand| operand as usize)
        };
        let wires = 0..circuit.gates.len() as u32;
        let (mut uses, mut depths) = (vec![0u32; wires.len()], vec![0u32; wires.len()]);
        outputs
            .iter()
            .for_each(|&output| uses[output as usize] += 1);
        for wire in wires.clone().rev() {
            if uses[wire as usize] > 0 {
                operands(wire).for_each(|operand| uses[operand] += 1);
            }
        }
        for wire in wires.clone() {
            depths[wire as usize] = operands(wire)
                .map(|operand| depths[operand] + 1)
                .max()
                .unwrap_or(0);
        }
        let shape = |wire: u32| {
            let pairs = circuit.operands(wire);
            let terms = pairs.iter().filter(|pair| pair.contains(&0)).count();
            (
                depths[wire as usize],
                Reverse(Shape {
                    products: pairs.len() - terms,
                    terms,
                }),
            )
        };
        let mut order: Vec<u32> = wires
            .filter(|&wire| uses[wire as usize] > 0 && depths[wire as usize] > 0)
            .collect();
        order.sort_by_cached_key(|&wire| shape(wire));

        let fixed = |gate: &Gate| match gate {
            Gate::Input(index) => *index,
            Gate::Constant(index) => circuit.inputs + index,
            Gate::Dot(_) => 0,
        };
        let mut homes: Vec<usize> = circuit.gates.iter().map(fixed).collect();
        let (mut registers, mut free, mut offsets) = (
            circuit.inputs + circuit.constants.len(),
            Vec::new(),
            Vec::new(),
        );
        for &wire in &order {
            for operand in operands(wire) {
                uses[operand] -= 1;
                free.extend((uses[operand] == 0).then_some(homes[operand]));
            }
            homes[wire as usize] = free.pop().unwrap_or(registers);
            registers = registers.max(homes[wire as usize] + 1);
            let offset = |wire: usize| {
                u32::try_from(homes[wire] * VECTOR_BYTES as usize)
                    .expect("the registers fit in 4 GiB")
            };
            offsets.extend(
                [wire as usize]
                    .into_iter()
                    .chain(operands(wire))
                    .map(offset),
            );
        }
        let run = |gates: &[u32]| Run {
            shape: shape(gates[0]).1.0,
            gates: gates.len(),
        };
        let runs = order
            .chunk_by(|&a, &b| shape(a) == shape(b))
            .map(run)
            .collect();
        Self {
            runs,
            offsets,
            registers,
            outputs: outputs.map(|output| homes[output as usize]),
        }
    }

    pub fn registers(&self) -> usize {
        self.registers
    }

    /// The registers of the outputs, after [`Schedule::run`].
    pub fn outputs(&self) -> [usize; OUTPUTS] {
        self.outputs
    }

    /// Runs the circuit for `W` groups of primes at once, each with its own part of every register. Overwrites the inputs and
    /// the constants too.
    #[inline(always)]
    pub fn run<L: Lanes, const W: usize>(&self, lanes: [L; W], registers: &mut [[L::Vector; W]]) {
        assert!(
            size_of::<L::Vector>() == VECTOR_BYTES as usize && registers.len() >= self.registers
        );
        let (base, mut later) = (registers.as_mut_ptr(), &self.offsets[..]);
        for &Run {
            shape,
            gates: count,
        } in &self.runs
        {
            let now;
            (now, later) = later.split_at(count * shape.width());
            // SAFETY: `new` gives only offsets of registers below `self.registers`, and the assertion
            // above shows that `base` points to that many.
            unsafe {
                // The short cases are the commonest, and are unrolled.
                match (shape.products, shape.terms) {
                    (1, 0) => gates(
                        lanes,
                        base,
                        now,
                        Shape {
                            products: 1,
                            terms: 0,
                        },
                    ),
                    (2, 0) => gates(
                        lanes,
                        base,
                        now,
                        Shape {
                            products: 2,
                            terms: 0,
                        },
                    ),
                    (products, 0) => gates(lanes, base, now, Shape { products, terms: 0 }),
                    _ => gates(lanes, base, now, shape),
                }
            }
        }
    }
}

/// Runs independent gates of one shape.
///
/// # Safety
///
/// Every offset, times `W`, must be that of a register in the writable array at `base`.
#[inline(always)]
unsafe fn gates<L: Lanes, const W: usize>(
    lanes: [L; W],
    base: *mut [L::Vector; W],
    mut offsets: &[u32],
    shape: Shape,
) {
    let width = shape.width();
    // SAFETY: the caller's promise covers every part of `offsets`, and each part has the size asked.
    unsafe {
        while L::BLOCK >= 4 * W && offsets.len() >= 4 * width {
            block::<L, W, 4>(lanes, base, offsets, shape);
            offsets = &offsets[4 * width..];
        }
        while L::BLOCK >= 2 * W && offsets.len() >= 2 * width {
            block::<L, W, 2>(lanes, base, offsets, shape);
            offsets = &offsets[2 * width..];
        }
        while offsets.len() >= width {
            block::<L, W, 1>(lanes, base, offsets, shape);
            offsets = &offsets[width..];
        }
    }
}

/// Runs the first `GATES` gates side by side. No target is written before all operands are read.
///
/// # Safety
///
/// As for [`gates`], and `offsets` must hold that many gates.
#[inline(always)]
unsafe fn block<L: Lanes, const W: usize, const GATES: usize>(
    lanes: [L; W],
    base: *mut [L::Vector; W],
    offsets: &[u32],
    shape: Shape,
) {
    let (width, offsets, mut sums) = (
        shape.width(),
        offsets.as_ptr(),
        [[lanes[0].empty_sum(); W]; GATES],
    );
    // SAFETY: every index into `offsets` is below `GATES * width`, and every offset is valid.
    unsafe {
        for pair in 0..shape.products {
            for (gate, sums) in sums.iter_mut().enumerate() {
                let at = offsets.add(gate * width + 2 * pair + 1);
                let (a, b) = (
                    &*base.byte_add(W * *at as usize),
                    &*base.byte_add(W * *at.add(1) as usize),
                );
                for part in 0..W {
                    sums[part] = lanes[part].add_product(sums[part], a[part], b[part]);
                }
            }
        }
        let mut results = [[lanes[0].splat(0); W]; GATES];
        if shape.products > 0 {
            for (results, sums) in results.iter_mut().zip(&sums) {
                for part in 0..W {
                    results[part] = lanes[part].reduce(sums[part]);
                }
            }
        }
        for term in width - shape.terms..width {
            for (gate, results) in results.iter_mut().enumerate() {
                let a = &*base.byte_add(W * *offsets.add(gate * width + term) as usize);
                for part in 0..W {
                    results[part] = lanes[part].add(results[part], a[part]);
                }
            }
        }
        for (gate, results) in results.iter().enumerate() {
            let target = &mut *base.byte_add(W * *offsets.add(gate * width) as usize);
            for part in 0..W {
                target[part] = if shape.terms > 0 {
                    lanes[part].fold(results[part])
                } else {
                    results[part]
                };
            }
        }
    }
}
