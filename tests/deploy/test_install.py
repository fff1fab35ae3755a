"""The package as users get it: built, and installed away from the checkout."""

import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from tests.support.browser import expect, open_browser
from tests.support.process import ServerProcess

CHECKOUT = Path(__file__).parents[2]


def install_wheel(folder):
    """Into an environment that borrows this one's dependencies, but does not see the checkout."""
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", folder, CHECKOUT],
        check=True,
        capture_output=True,
    )
    (wheel,) = folder.glob("*.whl")
    venv.create(folder / "env")
    python = folder / "env" / "bin" / "python"
    subprocess.run(
        [sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-deps", "--no-index", wheel],
        check=True,
    )
    (packages,) = (folder / "env" / "lib").glob("*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return python.with_name("pzsdiag")


async def test_the_installed_demo_shows_a_train_the_lights_and_then_the_alarm(tmp_path):
    command = [install_wheel(tmp_path)]
    async with ServerProcess("demo", command=command, cwd=tmp_path) as demo, open_browser() as browser:
        page = await browser.open(demo.url)
        await expect(page.locator(".banner.simulated")).to_be_visible()
        await expect(page.locator(".section[data-id^=BC5][data-aspect=occupied]").first).to_be_attached()
        await expect(page.locator(".crossing[data-id=P3376]")).to_have_attribute("data-aspect", "warning")
        await expect(page.locator("#alarm-line")).to_contain_text("Short warning", timeout=120_000)
        assert await demo.end() == 0
    assert "Traceback" not in demo.log
