import pytest

from pzsdiag.core.errors import InputError
from tests.support.logs import read


@pytest.fixture
def log(tmp_path):
    """Saves lines as a log, under the usual header unless another is given."""

    def save(*lines, header="time;point;value"):
        path = tmp_path / "log.csv"
        path.write_text("\n".join([header, *lines]) + "\n", encoding="utf-8")
        return path

    return save


@pytest.fixture
def refusal():
    """The problems for which a log is refused."""

    def problems(path, *arguments, **options):
        with pytest.raises(InputError) as refused:
            read(path, *arguments, **options)
        return refused.value.problems

    return problems
