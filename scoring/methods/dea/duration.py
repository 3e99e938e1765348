"""How long a rating will take, from the figures of benchmarks/dea_uncertainty.py."""

from scoring.methods.dea.settings import DeaSettings


def seconds(settings: DeaSettings, branches: int) -> float:
    """A rough guess for one period on one core. Only the analyses that score the network many times count."""
    passes = settings.bootstrap + settings.draws * (settings.intervals + settings.chances * settings.window)
    figures = len(settings.figures) + (settings.returns == "vrs")
    return float(passes * (0.004 + 1.2e-5 * branches * 1.6 ** (figures - 5)))
