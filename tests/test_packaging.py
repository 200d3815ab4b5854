"""The project installs with mip, from a wheel and from a git URL, and editors understand the installed copy."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib

import jedi
import pytest

import pixelwire
from device import ROOT
from unix_board import UnixBoard, run_afresh, tree, write_tree

DEVICE_FILES = {
    path.relative_to((ROOT / folder).parent).as_posix(): path.relative_to(ROOT).as_posix()
    for folder in ("firmware/pixelwire", "pio_programs/pixelwire_pio")
    for path in sorted((ROOT / folder).rglob("*.py"))
}
DROPPED_MODULE = "pixelwire/hardware/lockstep/__init__.py"
STRIP = ("--chip", "sm16712p", "--pin", "2", "-n", "4")
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", "--no-cache-dir")
OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation")

# Runs the command, and fails if any of its modules came from elsewhere, such as an editable install.
FROM_FOLDER = """
import sys
folder = sys.argv.pop(1)
sys.path.insert(0, folder)
from pixelwire_host.cli import main
try:
    main()
finally:
    files = [getattr(module, "__file__", None) for name, module in sys.modules.items() if "pixelwire" in name]
    strays = [file for file in files if file and "__editable__" not in file and not file.startswith(folder)]
    assert not strays, strays
"""


def succeed(*command, **keywords):
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_package_json_lists_exactly_the_device_files():
    package = json.loads((ROOT / "package.json").read_text())
    to_add = [json.dumps(row) for row in map(list, DEVICE_FILES.items()) if row not in package["urls"]]
    to_remove = [json.dumps(row) for row in package["urls"] if tuple(row) not in DEVICE_FILES.items()]
    assert not to_add, f'add to "urls" in package.json: {", ".join(to_add)}'
    assert not to_remove, f'remove from "urls" in package.json: {", ".join(to_remove)}'
    assert package["version"] == pixelwire.__version__


@pytest.mark.unix_port
def test_mip_installs_the_library(tmp_path):
    with UnixBoard(tmp_path) as unix:
        mpremote = (sys.executable, "-m", "mpremote", "connect", unix.port, "resume")
        succeed(*mpremote, "mip", "install", "./package.json", cwd=ROOT)
    assert tree(tmp_path / "lib") == {name: (ROOT / path).read_bytes() for name, path in DEVICE_FILES.items()}
    encoded = run_afresh(
        tmp_path, "from pixelwire import chips; print(chips.get('ws2812b').encode([0x010203]).hex())"
    )
    assert encoded == "020103"


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    for folder in ("boards", "firmware", "host_tools", "pio_programs"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, source)
    write_tree(source, {f"build/lib/{DROPPED_MODULE}": b""})  # as installing an earlier release left it
    return source


def pip_install(requirement, site):
    succeed(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, requirement)
    return site


@pytest.fixture(scope="module")
def from_wheel(source, tmp_path_factory):
    work = tmp_path_factory.mktemp("wheel")
    succeed(*PIP, "wheel", *OFFLINE, "--wheel-dir", work, source)
    (wheel,) = work.glob("*.whl")
    return pip_install(wheel, work / "site")


@pytest.fixture(scope="module")
def from_git(source, tmp_path_factory):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    plain = {key: value for key, value in os.environ.items() if not key.startswith("GIT_")}
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), (*author, "commit", "-m", "Test")):
        succeed("git", *step, cwd=source, env=plain | {"GIT_CONFIG_GLOBAL": os.devnull})
    return pip_install(f"git+{source.as_uri()}", tmp_path_factory.mktemp("git") / "site")


def pixelwire_in(site, *arguments):
    return succeed(sys.executable, "-B", "-c", FROM_FOLDER, site, *arguments, cwd=site.parent)


@pytest.mark.parametrize("install", ["from_wheel", "from_git"])
def test_an_installed_copy_verifies_on_the_simulated_board(install, request):
    site = request.getfixturevalue(install)
    assert {*DEVICE_FILES, "pixelwire_boards/wiring/dm412.toml"} <= tree(site).keys()
    assert "simulated" in pixelwire_in(site, "verify", "--sim", *STRIP)


def test_an_updated_clone_does_not_install_an_earlier_releases_modules(from_wheel):
    assert DROPPED_MODULE not in tree(from_wheel)
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    assert settings["tool"]["distutils"]["build"]["build-base"] == f"build/{pixelwire.__version__}"


def test_a_wheel_and_a_git_url_install_the_same_files(from_wheel, from_git):
    """Because they do, the slow test below needs to run on only one of them."""
    wheel, git = (
        {name: content for name, content in tree(site).items() if ".dist-info/" not in name}
        for site in (from_wheel, from_git)
    )
    assert wheel == git


@pytest.mark.stock
@pytest.mark.sample  # A whole flash takes the emulator minutes, and test_flash_stock.py has one already.
def test_an_installed_copy_flashes_and_verifies_a_bare_emulated_board(from_wheel):
    report = pixelwire_in(from_wheel, "flash", "--emulate", *STRIP)
    assert f"Copied {len(DEVICE_FILES) + 3} files" in report  # with the manifest, the wiring and boot.py
    assert "That was a rehearsal" in report


EDITED = """
from pixelwire import DM412, ClockedStrip, Matrix, NeoPixel, Parallel, Pixels, Strip, effects, load, rgb
strip = Strip("ws2812b", 2, 60)
"""
# An expression, and methods that it has.
OBJECTS = {
    "strip": ("show", "fill", "fade"),
    "DM412(8, 2, 3)": ("open_leds",),
    "ClockedStrip('apa102', 2, 3, 8)": ("show",),
    "Parallel('ws2812b', [2, 3], 8)": ("show",),
    "NeoPixel(2, 8)": ("write", "gradient"),
    "Pixels(8)": ("paint",),
    "strip.segment(0, 8)": ("show", "fill", "blur"),
    "Matrix(strip, 8, 4)": ("scroll",),
    "load()['porch']": ("show", "segment"),
    "effects": ("rainbow",),
}


def test_jedi_completes_methods_and_shows_their_docs(from_wheel, tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))
    project = jedi.Project(tmp_path, sys_path=[str(from_wheel)])

    def completions(text):
        script = jedi.Script(EDITED + text, project=project, environment=jedi.InterpreterEnvironment())
        return {each.name: each for each in script.complete()}

    for expression, methods in OBJECTS.items():
        found = completions(f"{expression}.")
        for method in methods:
            assert method in found, f"{expression}.{method}"
            assert found[method].module_path.is_relative_to(from_wheel)
            assert found[method].docstring(raw=True).endswith("."), f"{expression}.{method}"
    assert "0xRRGGBB" in completions("rg")["rgb"].docstring()


def test_mypy_accepts_right_calls_and_catches_each_misspelt_method(from_wheel, tmp_path):
    right = [f"{expression}.{method}" for expression, methods in OBJECTS.items() for method in methods]
    right += [
        "strip[0] = strip.segment()[0] = Matrix(strip, 8, 4)[0, 0] = rgb(1, 2, 3)",
        "[r for r, g, b in strip]",
        "next(effects.fire(strip)).show()",
    ]
    wrong = [f"{expression}.shwo()" for expression in OBJECTS]
    wrong += [
        "strip.fill('red')",
        "strip[0] = 'red'",
        "Matrix(strip, 8, 4)[0] = 0",
        "rgb(1, 2)",
        "effects.play('rainbow')",
        "from pixelwire import Stirp",
    ]
    lines = [*EDITED.splitlines(), *right, *wrong]
    (tmp_path / "main.py").write_text("\n".join(lines))
    command = (sys.executable, "-m", "mypy", "--cache-dir", os.devnull, "main.py")
    environment = os.environ | {"PYTHONPATH": str(from_wheel)}
    report = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, env=environment).stdout
    faulted = sorted({int(number) for number in re.findall(r"main.py:(\d+): error", report)})
    assert [lines[number - 1] for number in faulted] == wrong, report
