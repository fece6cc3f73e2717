//! A sparse dual simplex method in floating point, with safe bounds and exact optimal bases.
