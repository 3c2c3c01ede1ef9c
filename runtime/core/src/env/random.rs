//! Seeded random numbers: SplitMix64, whose whole state is a counter, so that functions can draw through `&Env`.

use std::sync::atomic::{AtomicU64, Ordering};

use super::Env;

const STEP: u64 = 0x9E37_79B9_7F4A_7C15;

#[derive(Debug, Default)]
pub struct Random(AtomicU64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed.into())
    }

    pub fn next(&self) -> u64 {
        let mut bits = self.0.fetch_add(STEP, Ordering::Relaxed).wrapping_add(STEP);
        bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^ bits >> 31
    }

    /// A number from 0 up to, but not including, 1.
    pub fn unit(&self) -> f64 {
        (self.next() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A number from 0 up to, but not including, `bound`; 0 if that is 0.
    pub fn below(&self, bound: usize) -> usize {
        ((u128::from(self.next()) * bound as u128) >> 64) as usize
    }

    /// As a seed, it makes the numbers go on from here.
    pub fn state(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    /// A stream of its own for another thread, so that what each draws does not depend on their timing.
    pub fn split(&self) -> Self {
        Self(self.next().into())
    }
}

impl Env {
    /// Restarts the random numbers. A new run has the seed 0.
    pub fn seed(&mut self, seed: u64) {
        self.random = Random::new(seed);
    }

    /// A number from 0 up to, but not including, 1.
    pub fn random(&self) -> f64 {
        self.random.unit()
    }

    /// A number from 0 up to, but not including, `bound`; 0 if that is 0.
    pub fn random_below(&self, bound: usize) -> usize {
        self.random.below(bound)
    }
}
