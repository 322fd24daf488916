"""Many runs for one question: compare, sweep, optimize and convergence."""
