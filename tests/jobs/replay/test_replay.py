import base64
import json
import os
import pty
import re
import resource
import shutil
import subprocess
from xml.etree import ElementTree

import cv2
import numpy as np
import pytest
from support.browser import probe
from support.program import BIN, Replay, godwit, metres_apart, refusal, shared
from support.rasters import write_made_up_corridor
from support.recordings import MadeUpFlight, made_up_ground, write_frames, write_tables


def test_the_trajectory_and_summary_follow_the_interface(denied):
    assert (
        denied.lines[0] == "t_s,lat_deg,lon_deg,alt_m,vn_mps,ve_mps,vd_mps,roll_deg,pitch_deg,yaw_deg,radius95_m,aiding"
    )
    assert denied.lines[-1].startswith("160.000000,")
    assert np.diff(denied.rows["t_s"]).max() < 0.1
    aiding = {float(line.split(",")[0]): line.split(",")[-1] for line in denied.lines[1:]}
    assert (aiding[129], aiding[140]) == ("gnss", "air")
    assert denied.summary["frames"] == 0
    assert denied.summary["navigation_cpu_s"] > 0
    assert denied.summary["warnings"] == []
    assert denied.summary["health"]["gnss"]["received"] == 150


def test_denied_fixes_are_the_truth(flight, denied):
    outage = denied.summary["outage"]
    end = {"lat_deg": flight.geodetic[-1, 0], "lon_deg": flight.geodetic[-1, 1]}
    assert outage["horizontal_m"] == pytest.approx(metres_apart(denied.rows[-1], end), rel=0.01)
    assert outage["distance_m"] == pytest.approx(np.linalg.norm(flight.velocity[3001:], axis=1).sum() / 100, rel=0.002)
    assert outage["horizontal_m"] < 50


def test_a_truth_file_beside_the_log_scores_a_real_outage_and_changes_no_row(flight, denied, tmp_path):
    tables = flight.tables()
    tables["gnss0"] = tables["gnss0"].rows(tables["gnss0"].ns < 130e9)
    flight.write_truth(tmp_path / "log.truth.csv")
    run = Replay(write_tables(tmp_path / "log", tables), tmp_path / "out")
    assert run.lines == denied.lines
    assert run.summary["outage"]["from_s"] == 129.8
    assert 0 < run.summary["outage"]["attitude_deg"] < 5


def test_the_score_agrees_with_the_outside_tool(tmp_path):
    log = shared("data/flights/x8_aerobatic")
    outage = Replay(log, tmp_path, "--deny-gnss", "322.3:582.5").summary["outage"]
    command = [shared("tools/score"), tmp_path / "trajectory.csv", f"{log}.truth.csv", "322.3", "582.5"]
    outside = json.loads(subprocess.check_output(command))
    assert outage["horizontal_m"] == pytest.approx(outside["final_m"], abs=1)
    assert outage["distance_m"] == pytest.approx(outside["distance_m"], rel=0.002)


@pytest.mark.parametrize("system", ["ins", "vins", "tight"])
def test_no_row_depends_on_a_denied_fix_or_a_later_sample(flight, frames, tmp_path, system):
    def rows(name, tables, end_ns):
        write_tables(tmp_path / name, {key: table.rows(table.ns <= end_ns) for key, table in tables.items()})
        write_frames(tmp_path / name / "mav0/cam0", [frame for frame in frames if frame[0] <= end_ns])
        return Replay(tmp_path / name, tmp_path / f"{name}.out", "--deny-gnss", "+20:+30", "--system", system).lines

    tables = flight.tables()
    whole = rows("whole", tables, 140e9)
    cut = rows("cut", tables, 125.03e9)
    assert cut[-1].startswith("125.000000,")
    assert cut == whole[: len(cut)]

    gnss = tables["gnss0"]
    gnss.values[(gnss.ns >= 120e9) & (gnss.ns <= 130e9)] += [1e-5, 1e-5, 1, 0.1, 0.1, 0.1]
    assert rows("moved", tables, 140e9) == whole
    gnss.values[gnss.ns == 119.8e9] += [1e-5, 1e-5, 1, 0.1, 0.1, 0.1]
    assert rows("moved_earlier", tables, 140e9) != whole


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("imu0/data.csv", None, "no such file"),
        ("imu0/data.csv", "", "is empty"),
        ("imu0/data.csv", "\0" * 5000, "no header"),
        ("mag0/data.csv", "#timestamp [ns],m_x [nT],m_y [nT]\n", "has no column 'm_z'"),
        ("gnss0/data.csv", "#timestamp [ns],lat [deg],lon [deg],alt [m]\n1,48N,11,0\n", ":2: lat '48N' is not a"),
        ("imu0/sensor.yaml", "T_BS: [1, 2", "is not valid YAML"),
        ("body.yaml", "date: 01/02/2024", "YYYY-MM-DD"),
        ("cam0/data.csv", "#timestamp [ns],name\n", "has no column 'filename'"),
    ],
)
def test_a_missing_or_malformed_file_is_named(recording, tmp_path, name, text, message):
    file = shutil.copytree(recording, tmp_path / "log") / "mav0" / name
    file.parent.mkdir(exist_ok=True)
    file.unlink() if text is None else file.write_text(text)
    stderr = refusal(tmp_path / "log", tmp_path / "out")
    assert str(file) in stderr
    assert message in stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--system", "best"], "'best' is not a system"),
        (["--system", "vins"], "has no frames; give --images"),
        (["--deny-gnss", "soon"], "is not FROM[:TO]"),
        (["--deny-gnss", "+30:+20"], "TO is not after FROM"),
        (["--deny-gnss", "30"], "the log runs from 100.000 to 160.000 s"),
        (["--config", "absent.yaml"], "absent.yaml: no such file"),
        (["--truth", "absent.csv"], "absent.csv: no such file"),
        (["--images", "absent.mp4"], "absent.mp4: no such file"),
        (["--frobnicate"], "--frobnicate"),
    ],
)
def test_bad_usage_is_explained(recording, tmp_path, arguments, message):
    assert message in refusal(recording, tmp_path / "out", *arguments)


def test_a_configuration_reaches_navigation(recording, denied, tmp_path):
    (tmp_path / "plane.yaml").write_text("gnss:\n  delay_s: 0.3\n")
    run = Replay(recording, tmp_path / "out", "--deny-gnss", "+30", "--config", tmp_path / "plane.yaml")
    assert metres_apart(run.rows[20], denied.rows[20]) > 3


def test_an_input_is_never_replaced(flight, recording, tmp_path):
    truth = flight.write_truth(tmp_path / "trajectory.csv")
    before = truth.read_text()
    assert "is an input" in godwit("replay", recording, "--out", tmp_path, "--truth", truth, status=2).stderr
    assert truth.read_text() == before


@pytest.mark.parametrize("room_bytes", [10_000, 250_000])  # too little for the trajectory; for the report
def test_a_full_disk_is_reported_and_leaves_the_last_run(recording, denied, tmp_path, room_bytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))

    out = shutil.copytree(denied.out, tmp_path / "out")
    before = {file.name: file.read_bytes() for file in out.iterdir()}
    assert "the disk is full" in godwit("replay", recording, "--out", out, status=1, preexec_fn=limit).stderr
    assert {file.name: file.read_bytes() for file in out.iterdir()} == before


def test_a_terminal_gets_a_progress_bar(recording, tmp_path):
    ours, theirs = pty.openpty()
    subprocess.run([BIN / "godwit", "replay", recording, "--out", tmp_path], stderr=theirs, check=True)
    assert b"\rReplaying [" in os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)


def test_evo_reads_the_tum_files_and_finds_the_same_errors(flight, recording, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))  # evo writes its settings there when imported
    from evo.core import metrics
    from evo.tools.file_interface import read_tum_trajectory_file

    run = Replay(recording, tmp_path / "out", "--deny-gnss", "+30", "--truth", flight.write_truth(tmp_path / "t.csv"))
    truth, estimate = (read_tum_trajectory_file(run.out / name) for name in ("truth.tum", "trajectory.tum"))
    assert estimate.check()[0]
    assert truth.positions_xyz[-1] - truth.positions_xyz[0] == pytest.approx(
        flight.position[-1] - flight.position[round(100 * truth.timestamps[0]) - 10_000], abs=1
    )
    outage = run.summary["outage"]
    for relation, expected in [
        (metrics.PoseRelation.translation_part, np.hypot(outage["horizontal_m"], outage["vertical_m"])),
        (metrics.PoseRelation.rotation_angle_deg, outage["attitude_deg"]),
    ]:
        error = metrics.APE(relation)
        error.process_data((truth, estimate))
        assert error.error[-1] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("name", ["track.geojson", "track.kml"])
def test_gdal_reads_the_map_tracks(denied, name):
    from osgeo import ogr

    source = ogr.Open(str(denied.out / name))
    lines = {(each.GetField("name")): each.GetGeometryRef().GetPoints() for each in source.GetLayer(0)}
    assert list(lines) == ["estimate", "outage", "truth"]
    last = denied.rows[-1]
    assert lines["outage"][-1][:2] == pytest.approx((last["lon_deg"], last["lat_deg"]), abs=1e-7)
    assert lines["outage"][-1][2] == pytest.approx(last["alt_m"], abs=0.01)


def test_the_report_draws_offline_and_keeps_a_name_as_text(flight, frames, tmp_path):
    name = "<img src=x id=injected>&'"
    tables = flight.tables()
    tables["mag0"].values[5] = np.nan  # for a warning that holds the name
    write_frames(write_tables(tmp_path / name, tables) / "mav0/cam0", frames[:100])
    run = Replay(tmp_path / name, tmp_path / "out", "--deny-gnss", "+30")
    assert name in run.warnings
    assert ElementTree.parse(run.out / "track.kml").find(".//{*}name").text == name

    godwit("sweep", tmp_path / name, "--out", tmp_path / "sweep", "--outages", 3, "--length", 3)
    pictures = """
      const pixels = id => document.getElementById(id).toDataURL();
      const slide = async time => {
        Object.assign(document.getElementById("moment"), {value: time}).oninput();
        await settle();
        return [document.getElementById("tracks").textContent, pixels("frame"), pixels("track")];
      };
      const [early, late] = [await slide(3), await slide(9)];
      return {title: document.querySelector("h1").textContent, injected: document.querySelectorAll("img").length,
              opening: [...document.querySelectorAll("h1 ~ p")].slice(0, 2).map(p => p.textContent),
              charts: Object.values(Chart.instances).map(chart => chart.canvas.id), sensors: Object.keys(data.states),
              start_s: data.start_s, caption: late[0], moved: early.map((one, i) => one !== late[i]),
              backdrop: backdropImage.naturalWidth};"""
    lines = 'return ["time", "distance", "start"].map(id => Chart.getChart(id).data.datasets.length);'
    page, swept = probe(tmp_path, (run.out / "report.html", pictures), (tmp_path / "sweep/report.html", lines))
    assert (page["title"], page["injected"], page["start_s"]) == (f"Godwit: {name}", 0, 100)
    assert page["opening"][0].startswith("tight ended") and page["opening"][1] == f"Fix first: {run.warnings}"
    assert {"track", "error", "points", "health", "airspeed_scale", "fx_px"} < set(page["charts"])
    assert page["sensors"] == ["imu", "mag", "baro", "airspeed", "gnss", "camera"]
    assert int(re.match(r"The frame at 9.0 s. Rings are (\d+)", page["caption"])[1]) > 20
    assert page["moved"] == [True] * 3 and page["backdrop"] > 100
    assert swept == [10, 10, 4]


@pytest.mark.parametrize("has_map", [False, True])
def test_the_picture_under_the_track_shows_the_ground_where_it_lies(flight, frames, tmp_path, has_map):
    tables = {name: table.rows(table.ns <= 130e9) for name, table in flight.tables().items()}
    write_frames(write_tables(tmp_path / "log", tables) / "mav0/cam0", frames[240:300])
    run = Replay(tmp_path / "log", tmp_path / "out", *["--map", write_made_up_corridor(tmp_path)] if has_map else [])
    page = (run.out / "report.html").read_text()
    assert ("the map that was given" in page) == has_map
    backdrop = json.loads(re.search(r'application/json">(.*?)</script>', page, re.DOTALL)[1])["backdrop"]
    shown = cv2.imdecode(np.frombuffer(base64.b64decode(backdrop["image"].split(",")[1]), np.uint8), 0)
    down, across = ((np.arange(size) + 0.5) / size for size in shown.shape)
    start = flight.position[round(100 * (run.rows["t_s"][0] - 100))]
    north = start[0] + np.interp(down, [0, 1], [backdrop["north"], backdrop["south"]])
    east = start[1] + np.interp(across, [0, 1], [backdrop["west"], backdrop["east"]])
    columns, rows = np.float32(np.meshgrid(500 + north, 500 + east, indexing="ij"))
    ground = cv2.remap(made_up_ground(), columns, rows, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
    is_shown = cv2.erode(np.uint8(shown < 250), np.ones((9, 9))) > 0
    # The estimate may be a few metres off.
    blur_px = 5 / abs(north[1] - north[0])
    shown, ground = (cv2.GaussianBlur((image - 128.0) * is_shown, (0, 0), blur_px) for image in (shown, ground))
    assert is_shown.sum() > 5000 and np.corrcoef(shown[is_shown], ground[is_shown])[0, 1] > 0.5


def test_a_32_khz_imu_replays_as_the_same_motion_at_100_hz(tmp_path):
    tables = MadeUpFlight(3).tables()
    slow = Replay(write_tables(tmp_path / "slow", tables), tmp_path / "a", "--deny-gnss", "+2")
    imu = tables["imu0"]
    fast_ns = np.arange(imu.ns[0], imu.ns[-1] + 1, 31_250)
    imu.values = np.stack([np.interp(fast_ns, imu.ns, column) for column in imu.values.T], 1).round(6)
    imu.ns = fast_ns
    fast = Replay(write_tables(tmp_path / "fast", tables), tmp_path / "b", "--deny-gnss", "+2")
    assert fast.warnings == slow.warnings
    assert metres_apart(fast.rows[-1], slow.rows[-1]) < 0.05


def test_a_truth_may_have_a_row_of_units_and_rows_with_no_time(flight, recording, tmp_path):
    header, *rows = flight.write_truth(tmp_path / "plain.csv").read_text().splitlines()
    odd = [header, "s,deg,deg,m,deg,deg,deg", *rows[:700], "nan" + ",1" * 6, *rows[700:]]
    (tmp_path / "odd.csv").write_text("\n".join(odd))
    flags = "--system", "ins", "--deny-gnss", "takeoff+30", "--truth"
    plain, run = (Replay(recording, tmp_path / name, *flags, tmp_path / f"{name}.csv") for name in ("plain", "odd"))
    assert run.summary["outage"] == plain.summary["outage"] and run.summary["outage"]["from_s"] == 130
    assert "odd.csv:703: skipped a row of truth that has no time" in run.warnings
