"""What methods share: regressions, Whittle solvers, searches, Lepskii's rule, the bootstrap."""
