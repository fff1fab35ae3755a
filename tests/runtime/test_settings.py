import pytest

from tests.support.crossing import write_site

URL = 'url = "http://127.0.0.1:8086"\n'


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (f"[influxdb]\n{URL}", "either `database`"),
        (f'[influxdb]\n{URL}database = "a"\nbucket = "b"', "either `database`"),
        (f'[influxdb]\n{URL}database = "a"\nusername = "writer"', "goes together"),
        (f'[influxdb]\n{URL}bucket = "a"\ntoken_env = "A"\ntoken_file = "a"', "only one"),
        ('[influxdb]\nurl = "127.0.0.1:8086"\ndatabase = "a"', "expected an address"),
        ('[influxdb]\nurl = "http://127.0.0.1:port"\ndatabase = "a"', "expected an address"),
        ('[influxdb]\nurl = "http://writer:s3cret@127.0.0.1"\ndatabase = "a"', "must not hold"),
        ('[server]\npublic_url = "pzs.example.org"', "expected an address"),
    ],
)
def test_bad_settings_are_named(tmp_path, cli, settings, cause):
    outcome = cli("check", write_site(tmp_path, settings))
    assert (outcome.status, cause in outcome.err, "s3cret" in outcome.err) == (2, True, False), outcome.err


def test_a_missing_secret_stops_the_start(tmp_path, cli):
    site = write_site(tmp_path, f'[influxdb]\n{URL}bucket = "a"\ntoken_env = "NO_SUCH_VARIABLE"')
    outcome = cli("serve", site, "--data", tmp_path / "data", "--listen", "127.0.0.1:0")
    assert (outcome.status, "NO_SUCH_VARIABLE is not set" in outcome.err) == (2, True)
