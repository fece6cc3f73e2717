//! Gomory's group relaxation of an integer program: its Lagrangian, cuts and relaxations.
