//! Finite abelian groups, their shortest routes, Smith and Hermite forms, and lattice reduction.
