//! Exact reductions of integer programs, and their undoing.
