//! Exact parallel branch and bound on groups, lattices and LP relaxations.
