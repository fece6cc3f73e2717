//! Seeded models for the benchmarks and for `cargo xtask generate`.

pub mod families;
