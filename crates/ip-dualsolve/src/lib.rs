//! Ascent, primal-dual and generalized programming methods for Lagrangian duals.
