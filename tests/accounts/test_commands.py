import io
import stat

import pytest

from pzsdiag.accounts.credentials import is_password
from pzsdiag.accounts.offline import open_directory
from tests.support.accounts import PASSWORD, add_account


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def run(cli, data, monkeypatch):
    def run(*arguments, password=None):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{password}\r\n"))
        return cli(*arguments, "--data", data, *([] if password is None else ["--password-stdin"]))

    return run


def stored_bytes(data):
    return b"".join(file.read_bytes() for file in data.iterdir())


def test_a_display_name_is_set_listed_and_kept_printable(cli, tmp_path):
    add_account(tmp_path, "jnovak", "dispatcher")
    assert cli("user", "name", "jnovak", "--display-name", " Jiří  Novák", "--data", tmp_path).status == 0
    assert cli("user", "name", "jnovak", "--display-name", "a\x07", "--data", tmp_path).status == 2
    assert cli("user", "name", "nobody", "--display-name", "N", "--data", tmp_path).status == 2
    assert cli("user", "list", "--data", tmp_path).out.endswith("  Jiří Novák\n")


def test_the_life_of_an_account(run, data):
    assert run("user", "add", "night-shift", "--role", "viewer", password=PASSWORD).status == 0
    assert run("user", "role", "night-shift", "--role", "dispatcher").status == 0
    assert run("user", "list").out.split()[:2] == ["night-shift", "dispatcher"]
    assert run("user", "passwd", "night-shift", password="another one").status == 0
    with open_directory(data) as directory:
        stored = directory.password_hash("night-shift")
    assert stored.startswith("$argon2id$")
    assert is_password("another one", stored) and not is_password(PASSWORD, stored)
    assert b"another one" not in stored_bytes(data)
    assert stat.S_IMODE((data / "accounts.sqlite").stat().st_mode) == 0o600
    assert "No account is left" in run("user", "remove", "night-shift").out
    assert run("user", "list").out == ""


@pytest.mark.parametrize("ending", ["", "\r\n", "\nthe second line\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"]
)
def test_a_password_file_is_decoded_like_a_site_file(cli, data, tmp_path, monkeypatch, encoding, ending):
    file = tmp_path / "password.txt"
    file.write_bytes(f"přejezd Třebívlice{ending}".encode(encoding))
    with file.open(errors="surrogateescape") as redirected:
        monkeypatch.setattr("sys.stdin", redirected)
        assert cli("user", "add", "eva", "--role", "admin", "--data", data, "--password-stdin").status == 0
    with open_directory(data) as directory:
        assert is_password("přejezd Třebívlice", directory.password_hash("eva"))


def test_a_token_is_shown_once_and_stored_hashed(run, data):
    token = run("token", "add", "prometheus").out.strip()
    assert token.encode() not in stored_bytes(data)
    with open_directory(data) as directory:
        assert directory.identify_token(token).role == "viewer"
    assert run("token", "list").out.split()[0] == "prometheus"
    assert run("token", "add", "prometheus").status == 2
    assert run("token", "remove", "prometheus").status == 0
    assert run("token", "remove", "prometheus").status == 2


@pytest.mark.parametrize(
    ("arguments", "password", "cause"),
    [
        (["add", "ADMIN", "--role", "viewer"], PASSWORD, "already exists"),
        (["add", "local", "--role", "viewer"], PASSWORD, "reserved"),
        (["add", "<script>", "--role", "viewer"], PASSWORD, "cannot be a name"),
        (["add", "new", "--role", "viewer"], "", "8 to 1024 characters"),
        (["add", "new", "--role", "viewer"], None, "use --password-stdin"),
        (["add", "new", "--role", "king"], PASSWORD, "dispatcher"),
        (["remove", "nobody"], None, "no account 'nobody'"),
        (["passwd", "nobody"], PASSWORD, "no account 'nobody'"),
        (["role", "nobody", "--role", "admin"], None, "no account 'nobody'"),
    ],
)
def test_bad_input_changes_nothing(run, arguments, password, cause):
    run("user", "add", "admin", "--role", "admin", password=PASSWORD)
    before = run("user", "list").out
    outcome = run("user", *arguments, password=password)
    assert (outcome.status, run("user", "list").out) == (2, before)
    assert cause in outcome.err


def test_a_folder_that_is_missing_or_damaged_is_named(run, data):
    assert "no such folder" in run("user", "list").err
    data.mkdir()
    (data / "accounts.sqlite").write_text("not a database, but long enough to be read as one")
    assert "accounts.sqlite: cannot be opened" in run("user", "list").err


def test_a_mistyped_data_folder_is_pointed_out(cli, tmp_path):
    assert "no server has used" in cli("token", "add", "metrics", "--data", tmp_path / "dta").err
