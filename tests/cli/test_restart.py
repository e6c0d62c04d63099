import json
import random
import signal
import struct
import subprocess
import time
import zlib
from pathlib import Path

import pytest

from harness import ENVIRONMENT, Run, cells, command

FIXTURE = Path(__file__).parent / "format1.checkpoint"  # 100 cells with -eym_weno5 js -eym_cfl 0.4, after 40 steps


def wait_for(path):
    deadline = time.monotonic() + 60
    while not path.exists():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def start(folder, *options, ranks=1):
    words = command("-eym_output", folder, *options, ranks=ranks)
    process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, env=ENVIRONMENT)
    wait_for(folder / "checkpoint.bin")
    return process


def split(data):
    """By the layout in docs/files.md."""
    magic, version, length = struct.unpack_from("<8sII", data)
    assert (magic, version) == (b"EYMSTATE", 1)
    assert struct.unpack("<I", data[-4:])[0] == zlib.crc32(data[:-4])
    return json.loads(data[16 : 16 + length]), data[16 + length : -4]


def join(header, numbers, version=1):
    text = json.dumps(header).encode()
    body = struct.pack("<8sII", b"EYMSTATE", version, len(text)) + text + numbers
    return body + struct.pack("<I", zlib.crc32(body))


def test_a_restart_repeats_the_uninterrupted_run_exactly(eym):
    options = [cells(200), "-eym_weno5 js -eym_cfl 0.4 -eym_xmin -4.5"]
    whole, first = eym(*options), eym(*options, "-ts_max_steps 1100")
    second = eym("-eym_restart", first.checkpoint)
    for name in ("profile.csv", "history.csv"):
        assert (second.folder / name).read_bytes() == (whole.folder / name).read_bytes()
    assert eym(*options, "-eym_restart", first.checkpoint, folder=first.folder)["mass"] == whole["mass"]


@pytest.mark.parametrize("options", [f"{cells(200)}", f"{cells(9000)} -eym_method newton"])
@pytest.mark.parametrize(("before", "after"), [(1, 2), (3, 1)])
@pytest.mark.everyday("1-2--da_grid_x 201")
@pytest.mark.short
def test_on_other_ranks(eym, options, before, after):
    first = eym(options, "-ts_max_steps 40", ranks=before)
    assert first["status"] == "stopped"
    assert eym("-eym_restart", first.checkpoint, ranks=after)["mass"] == pytest.approx(eym(options)["mass"], abs=1e-9)


def test_a_long_vector_is_read_in_pieces(eym):
    first = eym(cells(20000), "-ts_max_steps 1", ranks=2)
    assert (eym("-ts_max_steps 1 -eym_restart", first.checkpoint, ranks=3).table()["W"] == first.table()["W"]).all()


def test_the_integrator_is_kept(eym):
    options = [cells(100), "-ts_type rk -ts_rk_type 4 -ts_dt 0.001"]
    first = eym(*options, "-ts_max_steps 10 -ts_monitor")
    second = eym("-ts_max_steps 20 -eym_restart", first.checkpoint)
    assert second["mass"] == eym(*options, "-ts_max_steps 20")["mass"]
    assert "TS dt" not in second.stdout
    assert eym("-ts_type beuler -eym_restart", first.checkpoint)["steps"] < 200


@pytest.mark.parametrize("method", ["march", "newton"])
def test_spectrum_of_a_stored_state(eym, reference, method):
    solved = eym(cells(400), "-eym_method", method)
    run = eym("-eym_restart", solved.checkpoint, "-eym_spectrum flow")
    assert (run["steps"], run["mass"]) == (solved["steps"], solved["mass"])
    assert run["spectrum"]["flow"][0]["re"] == pytest.approx(reference["flow_eigenvalues"]["400"][0], abs=1e-6)


@pytest.mark.parametrize(
    "option",
    [
        "-da_grid_x 201",
        "-da_refine 1",
        "-eym_xmax 6",
        "-eym_weno5 z",
        "-eym_scheme lax_friedrichs",
        "-eym_solution soliton",
        "-eym_tanh_center 0",
        "-eym_initial exact",
    ],
)
@pytest.mark.everyday("-da_grid_x", "-eym_weno5")
def test_conflicts(refused, option):
    message = refused("-eym_restart", FIXTURE, option)
    assert option.split()[0] in message
    assert "conflicts with the checkpoint" in message


@pytest.mark.short
def test_format_1_opens_whole(eym):
    header, numbers = split(FIXTURE.read_bytes())
    opened = eym("-eym_restart", FIXTURE, "-ts_max_steps 40")
    assert (opened["steps"], opened["time"], len(opened.table("history"))) == (40, header["time"], 41)
    assert opened.table()["W"].astype("<f8").tobytes() == numbers[-101 * 8 :]
    assert (opened["options"]["-eym_weno5"], opened["options"]["-eym_cfl"]) == ("js", 0.4)
    assert eym("-eym_restart", FIXTURE)["mass"] == pytest.approx(eym(cells(100), "-eym_weno5 js")["mass"], abs=1e-9)
    assert split(opened.checkpoint.read_bytes())[0].keys() == header.keys()


@pytest.mark.files
def test_damage_is_refused(refused, tmp_path):
    data, generator, path = FIXTURE.read_bytes(), random.Random(1), tmp_path / "damaged.bin"
    header, numbers = split(data)
    damaged = [data[:size] for size in (0, 7, 12, 16, 100, len(data) - 4, len(data) - 1)] + [data + b"\0"]
    for at in (0, 8, 12, 15, 30, *generator.sample(range(len(data)), 5), len(data) - 1):
        damaged.append(data[:at] + bytes([data[at] ^ 1 << generator.randrange(8)]) + data[at + 1 :])
    damaged += [
        join(header | {"points": 10**9}, numbers),
        join(header | {"history_rows": -1}, numbers),
        join([], numbers),
    ]
    damaged.append(join(header, numbers[:-8] + struct.pack("<d", float("nan"))))
    for content in damaged:
        path.write_bytes(content)
        assert str(path) in refused("-eym_restart", path)
    path.write_bytes(join(header, numbers, version=2))
    assert "format version 2" in refused("-eym_restart", path)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGUSR1, signal.SIGHUP])
@pytest.mark.parametrize("options", [cells(800), f"{cells(12000)} -eym_method newton"])
@pytest.mark.everyday("801-15", "801-1", "newton-2")
def test_signals_stop_with_a_checkpoint(eym, tmp_path, number, options):
    folder = tmp_path / "interrupted"
    with start(folder, options, "-eym_checkpoint_interval 10") as process:
        process.send_signal(number)
    stopped = Run(process.returncode, "", "", 0, folder)
    assert (stopped.code, stopped["status"]) == (0, "stopped")
    assert split(stopped.checkpoint.read_bytes())[0]["step"] == stopped["steps"]
    assert eym("-eym_restart", stopped.checkpoint, "-eym_checkpoint_interval 0")["mass"] == pytest.approx(
        eym(options)["mass"], abs=1e-9
    )


def test_under_nohup_a_hangup_is_ignored(tmp_path):
    words = ["nohup", *command(cells(1600), "-eym_checkpoint_interval 100 -eym_output", tmp_path)]
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, env=ENVIRONMENT) as process:
        wait_for(tmp_path / "checkpoint.bin")
        process.send_signal(signal.SIGHUP)
    assert Run(0, "", "", 0, tmp_path)["status"] == "steady"


def test_a_signal_to_one_rank_stops_all(tmp_path):
    with start(tmp_path, cells(3200), "-eym_checkpoint_interval 10", ranks=2) as process:
        assert (
            subprocess.run(["pkill", "-USR1", "--newest", "-f", f"^[^ ]*/eym -eym_output {tmp_path}"]).returncode == 0
        )
    assert (process.returncode, Run(0, "", "", 0, tmp_path)["status"]) == (0, "stopped")


@pytest.mark.exhaustive
def test_killed_at_any_moment(eym, tmp_path):
    """With a checkpoint at every step, most kills land in the middle of writing one."""
    mass, generator = eym(cells(400))["mass"], random.Random(2)
    steps = set()
    for trial in range(20):
        folder = tmp_path / f"killed{trial}"
        with start(folder, cells(400), "-eym_checkpoint_interval 1") as process:
            time.sleep(generator.uniform(0, 0.15))
            process.kill()
        assert process.returncode == -signal.SIGKILL
        steps.add(split((folder / "checkpoint.bin").read_bytes())[0]["step"])
        assert eym("-eym_restart", folder / "checkpoint.bin", folder=folder)["mass"] == mass
        assert not list(folder.glob(".*"))
    assert len(steps) > 5
