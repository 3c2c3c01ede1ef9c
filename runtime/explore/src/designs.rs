//! The values of the states as designs, and the best of them.

use super::questions::{Judgement, Questions};

pub struct Designs {
    /// For each objective, the factor that makes less better.
    signs: Vec<f64>,
    /// For each state, the values of the objectives and of the guide.
    values: Vec<f64>,
    feasible: Vec<u32>,
    is_feasible: Vec<bool>,
    /// The least and greatest finite costs so far of each objective.
    ranges: Vec<(f64, f64)>,
    /// The feasible states that no other beats. Of those with equal values it has the first.
    front: Vec<u32>,
    /// Each state that joined the front, in order.
    pub improvements: Vec<u32>,
}

impl Designs {
    pub(super) fn new(questions: &Questions) -> Self {
        let signs: Vec<_> = questions.objectives.iter().map(|it| if it.maximises { -1.0 } else { 1.0 }).collect();
        let ranges = vec![(f64::INFINITY, f64::NEG_INFINITY); signs.len()];
        let (values, feasible, is_feasible, front, improvements) = Default::default();
        Self { signs, values, feasible, is_feasible, ranges, front, improvements }
    }

    pub(super) fn memory(&self) -> usize {
        size_of_val(&self.values[..]) + size_of_val(&self.feasible[..]) + self.is_feasible.len()
    }

    fn row(&self, state: u32) -> &[f64] {
        let width = self.signs.len() + 1;
        self.values.get(state as usize * width..(state as usize + 1) * width).unwrap_or_default()
    }

    /// Of each objective, with NaN where there is none; perhaps empty for a state that was not judged.
    pub fn values(&self, state: u32) -> &[f64] {
        self.row(state).split_last().map_or(&[], |(_, values)| values)
    }

    fn costs(&self, state: u32) -> impl Iterator<Item = f64> {
        self.values(state).iter().zip(&self.signs).map(|(value, sign)| value * sign)
    }

    pub(crate) fn is_feasible(&self, state: u32) -> bool {
        self.is_feasible.get(state as usize) == Some(&true)
    }

    pub fn feasible_count(&self) -> usize {
        self.feasible.len()
    }

    fn is_as_good(&self, state: u32, other: u32) -> bool {
        self.costs(state).zip(self.costs(other)).all(|(ours, theirs)| ours <= theirs)
    }

    /// Tells whether the state has joined the front.
    pub(super) fn consider(&mut self, state: u32, judgement: &Judgement) -> bool {
        if self.signs.is_empty() {
            return false;
        }
        let (width, count) = (self.signs.len() + 1, self.is_feasible.len().max(state as usize + 1));
        self.values.resize(count * width, f64::NAN);
        self.is_feasible.resize(count, false);
        self.values[state as usize * width..][..width].copy_from_slice(&judgement.values);
        for ((value, sign), (least, most)) in judgement.values.iter().zip(&self.signs).zip(&mut self.ranges) {
            if value.is_finite() {
                (*least, *most) = (least.min(value * sign), most.max(value * sign));
            }
        }
        if !judgement.is_feasible || self.costs(state).any(f64::is_nan) {
            return false;
        }
        self.is_feasible[state as usize] = true;
        self.feasible.push(state);
        if self.front.iter().any(|&other| self.is_as_good(other, state)) {
            return false;
        }
        self.front =
            self.front.iter().copied().filter(|&other| !self.is_as_good(state, other)).chain([state]).collect();
        self.improvements.push(state);
        true
    }

    pub(super) fn best_values(&self) -> Vec<f64> {
        let best = |(objective, sign): (usize, &f64)| {
            self.front.iter().map(|&state| self.values(state)[objective] * sign).fold(f64::INFINITY, f64::min) * sign
        };
        self.signs.iter().enumerate().map(best).collect()
    }

    /// The `count` best designs for one objective, or the Pareto front of several; best first by the first objective.
    pub fn best(&self, count: usize) -> Vec<u32> {
        let is_single = self.signs.len() == 1;
        let mut states = if is_single && count > 1 { &self.feasible } else { &self.front }.clone();
        states.sort_by(|&a, &b| self.costs(a).partial_cmp(self.costs(b)).unwrap_or(std::cmp::Ordering::Equal));
        states.truncate(if is_single { count } else { usize::MAX });
        states
    }

    /// By how much each objective counts in a [`Self::score`], from random numbers between 0 and 1.
    pub(super) fn leaning(&self, mut chance: impl FnMut() -> f64) -> Vec<f64> {
        let shares: Vec<_> = self.signs.iter().map(|_| f64::EPSILON - (1.0 - chance()).ln()).collect();
        shares.iter().map(|share| share / shares.iter().sum::<f64>()).collect()
    }

    /// What a search steers by: less is better, and infinity is unknown. Several objectives are scaled to their ranges.
    pub(super) fn score(&self, state: u32, leaning: &[f64]) -> f64 {
        let scaled = |((cost, (least, most)), share): ((f64, &(f64, f64)), &f64)| {
            share * (cost - least) / (most - least).max(f64::MIN_POSITIVE)
        };
        let score = match (self.row(state), &self.signs[..]) {
            ([], _) => f64::NAN,
            ([.., estimate], [sign, ..]) if !estimate.is_nan() => estimate * sign,
            ([value, _], [sign]) => value * sign,
            _ => self.costs(state).zip(&self.ranges).zip(leaning).map(scaled).sum(),
        };
        if score.is_nan() { f64::INFINITY } else { score }
    }

    /// Whether the guide says that nothing beyond `state` beats the best design so far, for a single objective.
    pub(super) fn is_hopeless(&self, state: u32) -> bool {
        match (self.row(state), &self.signs[..], &self.front[..]) {
            ([_, bound], [sign], &[best]) => bound * sign >= self.values(best)[0] * sign,
            _ => false,
        }
    }
}
