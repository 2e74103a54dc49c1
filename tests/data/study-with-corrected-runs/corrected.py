def overshoots(problem, budget, rng):
    while problem.evaluations < budget:
        x = rng.random((7, problem.n_var))
        problem.evaluate(x)
    return x
