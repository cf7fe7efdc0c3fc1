import known_logs
import pytest

from actorsim import fit_model, load


@pytest.fixture
def save(tmp_path):
    def save(rows, header=known_logs.HEADER, name="log.csv", **dialect):
        return known_logs.save(tmp_path / name, rows, header, **dialect)

    return save


@pytest.fixture
def scenario(tmp_path):
    def scenario(text):
        (tmp_path / "model.toml").write_text(text, encoding="utf-8")
        return load(tmp_path / "model.toml")

    return scenario


@pytest.fixture
def model(save, scenario):
    """Fit rows, and return the fit and the nodes of the scenario that it wrote."""

    def model(rows, header=known_logs.HEADER, **options):
        fit = fit_model(save(rows, header), **options)
        return fit, scenario(fit.text).network.blueprint().nodes

    return model
