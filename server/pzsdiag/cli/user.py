"""`pzsdiag user`: the accounts of people."""

import io
import sys
import time
from typing import Annotated

import typer

from pzsdiag.accounts.credentials import hash_password
from pzsdiag.accounts.offline import record
from pzsdiag.accounts.roles import Role
from pzsdiag.cli.folders import accounts_in
from pzsdiag.cli.options import DataOption
from pzsdiag.core.errors import InputError
from pzsdiag.core.times import to_datetime
from pzsdiag.tables.decoding import decode_text

command = typer.Typer(no_args_is_help=True, help="Manage accounts. A running server follows at once.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The account's name.")]
RoleOption = Annotated[Role, typer.Option("--role", help="Each role may do all that the ones before it may.")]
DisplayNameOption = Annotated[
    str,
    typer.Option("--display-name", metavar="TEXT", help='The name that pages show, such as "Jiří Novák".'),
]
StdinOption = Annotated[
    bool, typer.Option("--password-stdin", help="Read the password from standard input instead of asking.")
]


@command.command()
def add(
    name: Name,
    role: RoleOption,
    data: DataOption,
    display_name: DisplayNameOption = "",
    password_stdin: StdinOption = False,
) -> None:
    """Add an account. The first one makes the server ask everybody to log in."""
    with accounts_in(data, create=True) as directory:
        directory.check_new_name("user", name)
        password_hash = hash_password(_read_password(password_stdin))
        directory.add_user(name, role, password_hash, time.time_ns(), display_name)
        record(data, "user-add", name, role)
    print(f"Added {name} as {role}.")


@command.command("list")
def list_users(data: DataOption) -> None:
    """List the accounts with their roles and dates of creation."""
    with accounts_in(data) as directory:
        for user in directory.users():
            created = to_datetime(user.created)
            print(f"{user.name:<24} {user.role:<10} {created:%Y-%m-%d}  {user.display_name}".rstrip())


@command.command()
def remove(name: Name, data: DataOption) -> None:
    """Remove an account and end its sessions."""
    with accounts_in(data) as directory:
        record(data, "user-remove", directory.remove_user(name).name)
        print(f"Removed {name}.")
        if not directory.has_users():
            print("No account is left: a server that others can reach admits nobody until one is added.")


@command.command()
def passwd(name: Name, data: DataOption, password_stdin: StdinOption = False) -> None:
    """Set an account's password and end its sessions."""
    with accounts_in(data) as directory:
        user = directory.user(name)
        directory.change_user(name, None, hash_password(_read_password(password_stdin)))
        record(data, "user-password", user.name)
    print(f"Changed the password of {name}.")


@command.command("role")
def set_role(name: Name, role: RoleOption, data: DataOption) -> None:
    """Give an account another role."""
    with accounts_in(data) as directory:
        record(data, "user-role", directory.change_user(name, role, None).name, role)
    print(f"{name} is now {role}.")


@command.command("name")
def set_display_name(name: Name, display_name: DisplayNameOption, data: DataOption) -> None:
    """Set the name that pages show for an account."""
    with accounts_in(data) as directory:
        directory.set_display_name(directory.user(name).name, display_name)
        user = directory.user(name)
        record(data, "user-name", user.name, user.display_name)
    print(f"{user.name} is shown as {user.display_name or user.name}.")


def _read_password(from_stdin: bool) -> str:
    if from_stdin:
        password = _first_line_of_stdin()
        if password != password.strip():
            print("note: the password begins or ends with a space, which counts", file=sys.stderr)
        return password
    if not sys.stdin.isatty():
        raise InputError("there is no terminal to ask for the password; use --password-stdin")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))


def _first_line_of_stdin() -> str:
    """Decoded as a site file is, since Notepad and PowerShell write byte-order marks and UTF-16."""
    if not isinstance(sys.stdin, io.TextIOWrapper):
        return sys.stdin.readline().rstrip("\r\n")
    data = sys.stdin.buffer.readline()
    # In UTF-16 that line ended in the middle of a character.
    if b"\0" in data or data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data += sys.stdin.buffer.read()
    return decode_text(data, "standard input").lstrip("\ufeff").partition("\n")[0]
