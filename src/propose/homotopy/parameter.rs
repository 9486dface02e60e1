//! Carrying roots from one value of the parameters to another: H(x, t) = F(x; p(t)).

use std::sync::Arc;

use anyhow::Result;
use num_complex::Complex64;

use super::affine::circuit::{Circuit, Value};
use super::affine::guard::{Arguments, Build, Guard};
use super::affine::import::{import, nonzero};
use super::affine::{Arrival, Departure, Effort, Follower, Ports, Root};
use super::arithmetic::elementary::unit;
use super::root_file::RootFile;
use super::scaling::{exact_power_of_two, exponent, usual_sizes};
use super::{End, Homotopy};
use crate::trusted::number::{Gaussian, Twofold};
use crate::trusted::system::System;
use crate::trusted::system::features::family::Family;

/// The most by which the parameters grow on one arc. Near t = 1 a double could not say where a faster growth has got to.
const MOST_GROWTH: f64 = 1e7;

/// Up to this condition, doubles give a root to the nine digits by which monodromy knows it again.
const MOST_CONDITION: f64 = 3e4;

/// The curve t from + (1 - t) to + t (1 - t) bulge, as the settings of a [`Carrier`].
pub type Curve = Arc<[Twofold]>;

pub type Route = Arc<[Curve]>;

pub fn straight(from: &[Twofold], to: &[Twofold]) -> Route {
    [curve(from, to, [])].into()
}

/// Without a bulge, the curve is straight.
pub fn curve(
    from: &[Twofold],
    to: &[Twofold],
    bulge: impl IntoIterator<Item = Complex64>,
) -> Curve {
    let bulge = bulge
        .into_iter()
        .map(Twofold::from)
        .chain(std::iter::repeat(Twofold::default()));
    from.iter()
        .chain(to)
        .copied()
        .chain(bulge.take(from.len()))
        .collect()
}

pub fn norm(values: &[Twofold]) -> f64 {
    values.iter().map(|z| z.high.l1_norm()).fold(0.0, f64::max)
}

/// How an arc leaves the straight segment: by about a right angle, so that it passes beside the real values at which
/// roots meet.
pub fn random_turn(random: &mut fastrand::Rng) -> Complex64 {
    unit(0.2 + 0.1 * random.f64())
        * (0.5 + 0.5 * random.f64())
        * if random.bool() { 1.0 } else { -1.0 }
}

/// Arcs from `from` to `to` in the complex line through both.
pub fn route(from: &[Twofold], to: &[Twofold], turn: Complex64) -> Route {
    let arc = |a: &[Twofold], b: &[Twofold]| {
        curve(a, b, a.iter().zip(b).map(|(a, b)| (b.high - a.high) * turn))
    };
    let (mut arcs, mut here) = (Vec::new(), from.to_vec());
    let mut part = MOST_GROWTH * norm(from).max(1.0) / norm(to);
    while 0.0 < part && part < 1.0 {
        let stop =
            |(a, b): (&Twofold, &Twofold)| Twofold::from(a.high + (b.high - a.high) * turn * part);
        let next = Vec::from_iter(from.iter().zip(to).map(stop));
        arcs.push(arc(&here, &next));
        (here, part) = (next, part * MOST_GROWTH);
    }
    arcs.push(arc(&here, to));
    arcs.into()
}

/// Tracks the roots of a family along curves of its parameters.
pub struct Carrier {
    pub follower: Follower,
    pub guard: Guard,
}

impl Carrier {
    /// Unless `can_bend`, every curve is taken to be straight, which is faster.
    pub fn new(build: Build, usual: Vec<f64>, parameters: usize, can_bend: bool) -> Self {
        let mut circuit = Circuit::default();
        let (variables, t) = (circuit.inputs(usual.len()), circuit.input());
        let settings = circuit.inputs(3 * parameters);
        let rest = circuit.difference(Value::ONE, t);
        let weights = [
            t,
            rest,
            if can_bend {
                circuit.product(t, rest)
            } else {
                Value::ZERO
            },
        ];
        let on_curve = |k: usize| {
            circuit.dot(
                weights
                    .into_iter()
                    .zip(settings[k..].iter().copied().step_by(parameters)),
            )
        };
        let moving = Vec::from_iter((0..parameters).map(on_curve));
        let [equations, _] = build(&mut circuit, (&variables, &moving));
        let guard = Guard::new(build, &usual, parameters);
        let mut follower = Follower::new(
            circuit,
            &Ports {
                variables,
                t,
                settings,
                equations,
            },
            usual,
        );
        follower.most_condition = MOST_CONDITION;
        Self { follower, guard }
    }

    /// Each root along its own route, which is one curve after another.
    pub fn carry(
        &self,
        roots: impl IntoIterator<Item = (Root, Route)>,
        effort: Effort,
    ) -> Vec<Arrival> {
        let (roots, routes): (Vec<Root>, Vec<Route>) = roots.into_iter().unzip();
        let mut arrivals = Vec::from_iter(roots.into_iter().map(Arrival::Regular));
        for leg in 0..routes.iter().map(|route| route.len()).max().unwrap_or(0) {
            let places = Vec::from_iter((0..routes.len()).filter(|&at| leg < routes[at].len()));
            let departure = |&at: &usize| {
                let point = std::mem::replace(&mut arrivals[at], Arrival::Lost).regular()?;
                Some(Departure {
                    point,
                    settings: routes[at][leg].clone(),
                })
            };
            let ends = self
                .follower
                .follow(&Vec::from_iter(places.iter().map(departure)), effort);
            places
                .into_iter()
                .zip(ends)
                .for_each(|(at, end)| arrivals[at] = end);
        }
        arrivals
    }

    pub fn carry_along(&self, roots: Vec<Root>, route: &Route, effort: Effort) -> Vec<Arrival> {
        self.carry(roots.into_iter().map(|root| (root, route.clone())), effort)
    }
}

/// The [`Build`] of a system's own family.
pub fn builder(family: &Family) -> impl Fn(&mut Circuit, Arguments) -> [Vec<Value>; 2] + Sync {
    |circuit, values| {
        [&family.equations, &nonzero(family)].map(|terms| import(circuit, family, terms, values))
    }
}

/// The values of the parameters at the start, and in the system. Where their size does not matter it is made about 1.
pub fn ends(family: &Family) -> (Vec<Twofold>, Vec<Twofold>) {
    let is_homogeneous = family.is_homogeneous_in_parameters();
    let rounded = |values: Vec<&Gaussian>| {
        let nonzero = values
            .iter()
            .filter(|value| is_homogeneous && !value.is_zero());
        let scale = exact_power_of_two(-nonzero.map(|value| exponent(value)).max().unwrap_or(0));
        values
            .iter()
            .map(|&value| Twofold::from_exact(&(value * &scale)))
            .collect()
    };
    let (start, target) = family
        .parameters
        .iter()
        .map(|(start, target)| (start, target))
        .unzip();
    (rounded(start), rounded(target))
}

/// A path for each given root.
pub struct ParameterHomotopy {
    carrier: Carrier,
    route: Route,
    starts: Arc<RootFile>,
}

impl ParameterHomotopy {
    pub fn new(system: &System, family: &Family, starts: Arc<RootFile>, seed: u64) -> Self {
        let (from, to) = ends(family);
        Self {
            carrier: Carrier::new(&builder(family), usual_sizes(system), from.len(), true),
            route: route(&from, &to, random_turn(&mut fastrand::Rng::with_seed(seed))),
            starts,
        }
    }
}

impl Homotopy for ParameterHomotopy {
    fn paths(&self) -> u64 {
        self.starts.len()
    }

    fn track(&self, paths: &[u64], care: u8) -> Result<Vec<End>> {
        let arrivals =
            self.carrier
                .carry_along(self.starts.get(paths)?, &self.route, Effort::Full(care));
        Ok(arrivals.into_iter().map(End::from).collect())
    }
}
