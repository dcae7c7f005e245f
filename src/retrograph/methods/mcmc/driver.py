def mcmc(parts, run, f, samples):
    raise NotImplementedError("MCMC is on its way")
