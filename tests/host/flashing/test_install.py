"""Copying to a real MicroPython, through mpremote's transport: what changes, what is kept, and power cuts."""

import itertools
import json
import shutil
from dataclasses import replace

import pytest

from device import ROOT
from pixelwire_host.board.files import BoardFiles
from pixelwire_host.errors import LinkError, PixelwireError
from pixelwire_host.flashing.files.library import differing_files
from pixelwire_host.flashing.install import install, unload
from pixelwire_host.wiring import one_strip, stored_wiring
from unix_board import run_afresh, tree, write_tree
from unix_flashing import connected, lose_power_at, power_on, use_littlefs

pytestmark = pytest.mark.unix_port

PLAIN = one_strip("tm1912", 2, 8)
STREAMING = replace(PLAIN, stream=True)
USERS_FILES = {
    "main.py": b"print('mine')\n",
    "lib/sensor.py": b"x = 1\n",
    "lib/pixelwire/mine.py": b"y = 2\n",
}

STARTUP = b"def blank():\n    print('blank')\ndef play():\n    print('play')\n"
OLD = {
    "lib/pixelwire/__init__.py": b"def release():\n    open('released', 'w').close()\n",
    "lib/pixelwire/startup.py": STARTUP,
    "lib/pixelwire/strip.py": b"AGE = 'old'\n",
    "lib/pixelwire/retired.py": b"",
    "lib/pixelwire_pio/timing.py": b"AGE = 'old'\n",
}
NEW = {
    "lib/pixelwire/__init__.py": OLD["lib/pixelwire/__init__.py"],
    "lib/pixelwire/startup.py": STARTUP,
    "lib/pixelwire/strip.py": b"AGE = 'new'\n" + b"# long enough to go in two pieces\n" * 300,
    "lib/pixelwire/added.py": b"",
    "lib/pixelwire_pio/timing.py": b"AGE = 'new'\n",
}
AGES = "import pixelwire.strip as a, pixelwire_pio.timing as b; print(a.AGE, b.AGE)"


@pytest.fixture
def root(tmp_path):
    """Return the folder that is the board's file system."""
    return tmp_path / "board"


@pytest.fixture
def release(monkeypatch):
    """Return a function that makes the PC's library the given one."""
    return lambda files: monkeypatch.setattr(
        "pixelwire_host.flashing.files.contents.library_files", lambda: files
    )


def flash(root, wiring=PLAIN):
    """Install the library and the wiring on the board whose files are in `root`."""
    with connected(root) as board:
        return install(board, wiring)


def test_the_library_arrives_unchanged_and_then_only_what_differs_is_sent(root):
    sources = {
        f"lib/{path.relative_to((ROOT / folder).parent).as_posix()}": path.read_bytes()
        for folder in ("firmware/pixelwire", "pio_programs/pixelwire_pio")
        for path in (ROOT / folder).rglob("*.py")
    }
    with connected(root) as board:
        assert (sorted(differing_files(board)), stored_wiring(board)) == (sorted(sources), None)
        progress = []
        install(board, PLAIN, lambda *step: progress.append(step))
        assert tree(root).items() > sources.items()
        assert tree(root).keys() - sources.keys() == {"boot.py", "pixelwire.json", "lib/pixelwire.manifest"}
        assert progress == sorted(progress)
        assert progress[-1][0] == progress[-1][1] > sum(map(len, sources.values()))
        assert stored_wiring(board) == PLAIN
        assert install(board, PLAIN).written == []

        (root / "lib/pixelwire/colours.py").write_text("# edited")
        assert differing_files(board) == install(board, PLAIN).written == ["lib/pixelwire/colours.py"]
        assert differing_files(board) == []
        assert board.eval("[name for name in globals() if name[:2] != '__']") == []


def test_an_update_removes_our_stale_files_and_keeps_the_users(root, release):
    release(OLD)
    flash(root)
    write_tree(root, USERS_FILES)
    with (root / "lib/pixelwire.manifest").open("a") as damaged:
        damaged.write("main.py\nlib/sensor.py\nlib/pixelwire/../sensor.py\n")
    release(NEW)
    assert flash(root).removed == ["lib/pixelwire/retired.py"]
    assert "lib/pixelwire/retired.py" not in tree(root)
    assert tree(root).items() > (NEW | USERS_FILES).items()


def test_a_module_may_become_a_package_and_a_module_again(root, release):
    nested = {path: content for path, content in NEW.items() if path != "lib/pixelwire/strip.py"}
    nested |= {"lib/pixelwire/strip/__init__.py": b"from .deep.age import AGE\n"}
    nested |= {"lib/pixelwire/strip/deep/age.py": b"AGE = 'nested'\n"}
    for library, ages in ((OLD, "old old"), (nested, "nested new"), (OLD, "old old")):
        release(library)
        flash(root)
        assert run_afresh(root, AGES) == ages
        assert {path for path in tree(root) if path.startswith("lib/pixelwire/")} <= library.keys()


def test_a_folder_that_hides_a_module_goes_only_if_it_is_empty(root, release):
    release(OLD)
    write_tree(root, {"lib/pixelwire/retired/notes.txt": b"mine"})
    (root / "lib/pixelwire/strip").mkdir()
    done = flash(root)
    assert (done.removed, list(done.advice)) == (["lib/pixelwire/strip"], ["lib/pixelwire/retired"])
    assert run_afresh(root, AGES) == "old old"
    assert tree(root)["lib/pixelwire/retired/notes.txt"] == b"mine"


def test_unloading_stops_the_strips_and_lets_the_new_modules_load(root, release):
    with connected(root) as board:
        for library, ages in ((OLD, "old old"), (NEW, "new new")):
            release(library)
            install(board, None)
            assert not (root / "released").exists()
            unload(board)
            assert board.run(AGES).strip() == ages
    assert (root / "released").exists()


def test_main_py_comes_and_goes_with_the_need_for_it(root, release):
    release(OLD)
    flash(root, STREAMING)
    assert power_on(root).split() == ["blank", "play"]
    assert "play" not in (root / "boot.py").read_text()
    assert flash(root, None).removed == []
    assert flash(root, PLAIN).removed == ["main.py"]
    assert power_on(root) == "blank"


@pytest.mark.parametrize(
    ("users", "at_power_on", "lines_to_add"),
    [
        ({"main.py": b"print('mine')"}, "blank mine", ["play"]),
        ({"boot.py": b"print('mine')"}, "mine blank play", []),
        ({"boot.py": b"", "main.py": b"# pixelwire.startup.blank()"}, "", ["blank", "play"]),
        ({"boot.py": b"import pixelwire.startup; pixelwire.startup.blank()"}, "blank play", []),
        ({"main.py": b"from pixelwire import startup\nstartup.play()"}, "blank play", []),
    ],
)
def test_a_users_scripts_are_never_changed(root, release, users, at_power_on, lines_to_add):
    release(OLD)
    write_tree(root, users)
    advice = flash(root, STREAMING).advice.values()
    assert tree(root).items() > users.items()
    assert power_on(root).split() == at_power_on.split()
    assert [run_afresh(root, line.rpartition(": ")[2]) for line in advice] == lines_to_add


def test_a_script_of_ours_is_the_users_once_they_edit_it(root, release):
    release(OLD)
    flash(root, STREAMING)
    edited = {name: (root / name).read_bytes() + b"print('mine')\n" for name in ("boot.py", "main.py")}
    write_tree(root, edited)
    assert flash(root, PLAIN).advice == {}
    assert tree(root).items() > edited.items()


def test_the_scripts_survive_a_missing_library(root, release):
    release(OLD)
    flash(root, STREAMING)
    shutil.rmtree(root / "lib")
    assert power_on(root).count("run `pixelwire flash` again") == 2


def test_a_module_that_hides_the_library_is_pointed_out(root, release):
    release(OLD)
    write_tree(root, {"pixelwire.py": b""})
    assert "is imported in place of the library" in flash(root).advice["pixelwire.py"]


def cut_the_link(root, step):
    """Install, and pull the cable while program number `step` is being sent."""
    with connected(root, unplug_at=step) as board:
        install(board, STREAMING)


def cut_the_power(root, step):
    """Install, and cut the power before change number `step` to the file system."""
    with connected(root) as board:
        lose_power_at(board, step)
        install(board, STREAMING)


@pytest.mark.parametrize(
    ("cut", "first_time", "in_place"),
    [
        (cut_the_link, False, False),
        (cut_the_power, False, False),
        (cut_the_power, True, False),
        (cut_the_power, False, True),
        (cut_the_power, True, True),
    ],
)
def test_a_cut_at_any_step_leaves_a_whole_library_or_says_to_flash_again(
    tmp_path, release, monkeypatch, cut, first_time, in_place
):
    start = tmp_path / "start"
    write_tree(start, {"lib/sensor.py": b"x = 1\n", "notes.txt": b"mine"})
    users = tree(start)
    if not first_time:
        release(OLD)
        flash(start, one_strip("ws2812b", 3, 1))
    release(NEW)
    finished = shutil.copytree(start, tmp_path / "finished")
    flash(finished, STREAMING)
    monkeypatch.setattr("pixelwire_host.flashing.install._fits_only_in_place", lambda *_: in_place)

    outcomes = []
    for step in itertools.count(1):
        root = shutil.copytree(start, tmp_path / str(step))
        try:
            cut(root, step)
            break
        except LinkError:
            pass
        outcomes.append(run_afresh(root, AGES).splitlines()[-1])
        assert "Traceback" not in power_on(root)
        assert tree(root).items() >= users.items()
        if not first_time:
            assert json.loads(tree(root)["pixelwire.json"])["version"] == 1
        flash(root, STREAMING)
        assert tree(root) == tree(finished), f"after a cut at step {step}"

    before = "ImportError: no module named 'pixelwire'" if first_time else "old old"
    between = ["ImportError: pixelwire is half installed: run `pixelwire flash` again"]
    expected = [before, *(between if cut is cut_the_power else []), "new new"]
    assert [outcome for outcome, _ in itertools.groupby(outcomes)] == expected


def test_a_file_damaged_on_the_way_replaces_nothing(root, release):
    release(OLD)
    flash(root)
    before = tree(root)
    release(NEW)
    with connected(root) as board:
        board.run(
            "import builtins\nreal_open = open\n"
            "def lossy_open(path, mode):\n"
            "    file = real_open(path, mode)\n"
            "    if mode == 'ab' and 'timing' in path: file.write(b'?')\n"
            "    return file\n"
            "builtins.open = lossy_open"
        )
        with pytest.raises(PixelwireError, match=r"timing\.py failed its SHA-256 check"):
            install(board, PLAIN)
    assert tree(root) == before


@pytest.mark.parametrize("foreseen", [True, False])
def test_a_full_littlefs_keeps_the_old_library_and_its_free_space(root, release, monkeypatch, foreseen):
    with connected(root) as board:
        use_littlefs(board, 24)
        release(OLD)
        install(board, PLAIN)
        free = board.eval("os.statvfs('.')[3]")
        release(NEW | {"lib/pixelwire/large.py": b"BULK = '%s'" % (b"x" * 100_000)})
        if not foreseen:
            monkeypatch.setattr("pixelwire_host.board.files.BoardFiles.space", lambda _: (4096, 999))
        with pytest.raises(PixelwireError, match=r"file system of .* is full.* remove some files"):
            install(board, PLAIN)
        assert board.eval("os.statvfs('.')[3]") == free
        release(OLD)
        assert install(board, PLAIN).written == []


def test_a_board_that_is_too_full_for_the_sources_is_told_why_they_are_not_compiled(
    root, release, monkeypatch
):
    release(NEW | {"lib/pixelwire/broken.py": b"if\n"})
    monkeypatch.setattr(BoardFiles, "mpy_number", lambda _: 0x1306)  # as on a Pico
    monkeypatch.setattr(BoardFiles, "space", lambda _: (4096, 3))
    with pytest.raises(PixelwireError, match=r"is full: .*broken\.py did not compile \(mpy-cross failed"):
        flash(root)


def bulky(age):
    """Return a library of 22 modules that take a block each, which 48 blocks cannot hold twice."""
    modules = {
        f"lib/pixelwire/m{number}.py": f"AGE = {age!r}\n".encode() + b"#" * 3000 for number in range(22)
    }
    return modules | {"lib/pixelwire/__init__.py": b""}


@pytest.mark.parametrize("cut_after", [None, 1, 2, 3, 4])
def test_a_library_that_does_not_fit_twice_is_replaced_in_place(root, release, monkeypatch, cut_after):
    with connected(root) as board:
        use_littlefs(board, 48)
        release(bulky("old"))
        install(board, PLAIN)
        board.put("notes.txt", "mine")
        release(bulky("new"))
        if cut_after:
            move, steps = BoardFiles.move, itertools.count(1)

            def move_and_stop(files, moves):
                move(files, moves)
                if next(steps) == cut_after:
                    raise PixelwireError("unplugged")

            with monkeypatch.context() as patch:
                patch.setattr(BoardFiles, "move", move_and_stop)
                with pytest.raises(PixelwireError, match="unplugged"):
                    install(board, PLAIN)
            with BoardFiles(board) as files:
                assert b"half installed" in files.read("lib/pixelwire/__init__.py", 100)
        install(board, PLAIN)
        due = bulky("new") | {"notes.txt": b"mine"}
        with BoardFiles(board) as files:
            assert {path: files.read(path, 4096) for path in due} == due
        assert install(board, PLAIN).written == []


@pytest.mark.parametrize("stored", [b'{"version": 1, "str', b'{"version": 2}', b"\xff\x00"])
def test_an_unusable_stored_wiring_is_explained_and_a_flash_replaces_it(root, release, stored):
    release(OLD)
    write_tree(root, {"pixelwire.json": stored})
    with connected(root) as board:
        with pytest.raises(PixelwireError, match="run `pixelwire flash` with a wiring file"):
            stored_wiring(board)
        install(board, PLAIN)
        assert stored_wiring(board) == PLAIN
