from ildsl.analysis.inputs import inputs_of


def scale_only(monkeypatch, *names):
    """Spares a sensitivity study the inputs that a test does not look at."""
    monkeypatch.setattr(
        "ildsl.analysis.sensitivity.inputs_of",
        lambda *specs: [each for each in inputs_of(*specs) if each.name in names],
    )
