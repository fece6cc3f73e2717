//! An exact integer programming solver built on group duality.
