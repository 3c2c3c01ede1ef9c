//! End-to-end tests that need more than a transcript.

mod agg;
mod analysis;
mod api;
mod bigraphs;
mod editors;
mod exploration;
mod externals;
mod faults;
mod formats;
mod graphsynth;
mod libraries;
mod matching;
mod promises;
mod saving;
mod shell;
mod tiers;
mod toolchain;
mod view;
