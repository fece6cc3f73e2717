//! Criterion benchmarks of each layer and of whole solves.
