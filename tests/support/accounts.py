"""Accounts for tests, made as the commands make them."""

from pzsdiag.accounts.credentials import hash_password
from pzsdiag.accounts.offline import open_directory

PASSWORD = "žluté závory 33"


def add_account(data_dir, name, role=None, display_name=""):
    with open_directory(data_dir, create=True) as directory:
        directory.add_user(name, role or name, hash_password(PASSWORD), 0, display_name)


async def log_in(api, name, password=PASSWORD, **options):
    status, _ = await api.call("POST", "/api/v1/login", json={"name": name, "password": password}, **options)
    return status
