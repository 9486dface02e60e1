//! Estimates of how large an expression is when expanded, and of the work to expand it.

use anyhow::{Error, Result, ensure};
use rug::Integer;
use rug::ops::Pow;

use super::budget::{Budget, MAX_BITS, checked_degree};
use super::expression::{Graph, Node, NodeId, Term};

/// What one product of short terms costs.
const TERM_WORK: f64 = 16.0;

/// What is known of a node's expansion beforehand.
#[derive(Clone, Copy, Default)]
pub struct Size {
    /// Bounds on the total degree of a term.
    lowest: f64,
    pub highest: f64,
    /// An upper bound.
    pub terms: f64,
    /// The likely length of a coefficient.
    pub bits: f64,
    /// A bit for each variable that occurs. The last stands for all further ones.
    variables: u128,
    pub work: f64,
    pub is_monomial: bool,
    /// How many nodes of the graph refer to this one.
    pub parents: u32,
}

/// The number of ways to choose `count` of `kinds` things with repetition, or a huge number.
fn multisets(kinds: f64, count: f64) -> f64 {
    let (small, large) = (count.min(kinds - 1.0), count.max(kinds - 1.0));
    (1..=small.min(64.0) as u32).fold(1.0, |ways, k| ways * (large + f64::from(k)) / f64::from(k))
}

/// The work of `count` products of coefficients of these lengths.
fn work(count: f64, bits: f64, other_bits: f64) -> f64 {
    count * (TERM_WORK + (bits + other_bits) / 256.0 * (1.0 + (bits.min(other_bits) / 64.0).sqrt()))
}

impl Size {
    /// Lowers `terms` to the number of monomials of these degrees in these variables.
    fn within_degrees(mut self) -> Self {
        if self.variables >> 127 == 0 {
            let variables = f64::from(self.variables.count_ones());
            let by_degree = multisets(variables, self.highest) * (self.highest - self.lowest + 1.0);
            self.terms = self
                .terms
                .min(by_degree)
                .min(multisets(variables + 1.0, self.highest));
        }
        self
    }

    /// Fails if the degree or the likely length of a coefficient is beyond its limit.
    pub fn check(&self) -> Result<()> {
        checked_degree(self.highest as u64)?;
        ensure!(
            self.bits as u64 <= MAX_BITS,
            "multiplied out, a coefficient may be beyond the limit of {MAX_BITS} bits"
        );
        Ok(())
    }

    /// The size of every node of `graph`.
    pub fn of_all(graph: &Graph) -> Vec<Self> {
        let mut sizes = vec![Self::default(); graph.nodes().len()];
        for operand in graph.nodes().iter().flat_map(Node::operands) {
            sizes[operand].parents += 1;
        }
        for (id, node) in graph.nodes().iter().enumerate() {
            sizes[id] = Self {
                parents: sizes[id].parents,
                ..Self::of(node, &sizes)
            };
        }
        sizes
    }

    fn of(node: &Node, sizes: &[Size]) -> Self {
        let one = Self {
            terms: 1.0,
            is_monomial: true,
            ..Self::default()
        };
        match *node {
            Node::One => one,
            Node::Variable(index) => Self {
                lowest: 1.0,
                highest: 1.0,
                variables: 1 << index.min(127),
                ..one
            },
            Node::Sum(ref terms) => {
                let mut sum = Self {
                    lowest: f64::INFINITY,
                    ..Self::default()
                };
                let reused = reused(terms, sizes);
                for term in terms {
                    let (part, bits) = (&sizes[term.node], f64::from(term.coefficient.bits()));
                    sum.lowest = sum.lowest.min(part.lowest);
                    sum.highest = sum.highest.max(part.highest);
                    sum.terms += part.terms;
                    sum.bits = sum.bits.max(part.bits + bits - 1.0);
                    sum.variables |= part.variables;
                    if reused != Some(term.node) && !part.is_monomial {
                        sum.work += work(part.terms, part.bits, bits);
                    }
                }
                sum.bits += (terms.len() as f64).log2();
                sum.within_degrees()
            }
            Node::Product(a, b) => {
                let (a, b) = (&sizes[a], &sizes[b]);
                let product = Self {
                    lowest: a.lowest + b.lowest,
                    highest: a.highest + b.highest,
                    terms: a.terms * b.terms,
                    bits: a.bits + b.bits,
                    variables: a.variables | b.variables,
                    work: work(a.terms * b.terms, a.bits, b.bits),
                    is_monomial: a.is_monomial && b.is_monomial,
                    parents: 0,
                };
                if product.is_monomial {
                    product
                } else {
                    product.within_degrees()
                }
            }
            Node::Power(base, exponent) => {
                let (base, exponent) = (sizes[base], f64::from(exponent));
                let mut power = Self {
                    lowest: base.lowest * exponent,
                    highest: base.highest * exponent,
                    terms: multisets(base.terms, exponent),
                    bits: base.bits * exponent,
                    parents: 0,
                    ..base
                }
                .within_degrees();
                // The terms in all powers of the base without its first term.
                let terms = multisets(base.terms, exponent).min(power.terms * exponent);
                let lower = multisets(base.terms, exponent - 1.0).min(terms);
                power.work = work(terms, power.bits / 2.0, power.bits / 2.0)
                    + work(lower * base.terms, power.bits, base.bits);
                power
            }
        }
    }
}

/// The operand of a sum to which the others can be added in place, so that `((a + b) + c) + d`
/// takes linear time.
pub fn reused(terms: &[Term], sizes: &[Size]) -> Option<NodeId> {
    let is_free = |size: &Size| size.parents == 1 && !size.is_monomial;
    let free = terms
        .iter()
        .filter(|term| is_free(&sizes[term.node]) && term.coefficient.is_one());
    free.map(|term| term.node)
        .max_by_key(|&id| sizes[id].terms as u64)
}

/// Fails, with the position of the root at fault, if a degree or a coefficient of its expansion is
/// beyond the limits. Those also bound the cost of evaluating it.
pub fn check_limits<'a>(
    graph: &Graph,
    roots: impl Iterator<Item = &'a Term>,
) -> Result<(), (usize, Error)> {
    let sizes = Size::of_all(graph);
    roots
        .enumerate()
        .try_for_each(|(at, root)| sizes[root.node].check().map_err(|error| (at, error)))
}

/// For each root, a multiple of the denominators of its expansion's coefficients.
pub fn denominators(graph: &Graph, roots: &[Term]) -> Result<Vec<Integer>> {
    let (mut budget, mut known) = (Budget::new(super::expand::MAX_WORK), Vec::<Integer>::new());
    let of = |term: &Term, known: &[Integer]| term.coefficient.denominator() * &known[term.node];
    let mut uses = graph.uses(roots);
    for (id, node) in graph.nodes().iter().enumerate() {
        let mut multiple = Integer::from(1);
        match node {
            _ if uses[id] == 0 => {}
            Node::One | Node::Variable(_) => {}
            Node::Product(a, b) => {
                budget.pair([a, b].map(|&id| known[id].significant_bits().into()))?;
                multiple = (&known[*a] * &known[*b]).into();
            }
            Node::Power(base, exponent) => {
                budget.coefficient(
                    u64::from(known[*base].significant_bits() - 1) * u64::from(*exponent),
                )?;
                multiple = known[*base].clone().pow(exponent);
            }
            Node::Sum(terms) => {
                for term in terms {
                    let own = of(term, &known);
                    budget.pair([&own, &multiple].map(|z| z.significant_bits().into()))?;
                    if own.is_divisible(&multiple) {
                        multiple = own;
                    } else {
                        multiple.lcm_mut(&own);
                    }
                }
            }
        }
        budget.pair([multiple.significant_bits().into(), 0])?;
        known.push(multiple);
        // Those of a long chain would fill memory with the square of its length.
        for operand in node.operands() {
            uses[operand] -= usize::from(uses[id] > 0);
            if uses[operand] == 0 {
                known[operand] = Integer::new();
            }
        }
    }
    Ok(roots.iter().map(|root| of(root, &known)).collect())
}
