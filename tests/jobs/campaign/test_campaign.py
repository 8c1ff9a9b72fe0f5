import json
import os
import re
import shutil
import subprocess
import time

import numpy as np
import pytest
from osgeo import gdal
from support.browser import probe
from support.program import BIN, godwit
from support.rasters import land, write_photo

SHORT = """base: turns
time: {start_s: -5, gnss_loss_s: 15, end_s: 35}
mission: {first_turn_s: 16, height_m: 600}
camera: {width_px: 320, height_px: 240, focal_px: 350}
"""


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    file = tmp_path_factory.mktemp("scenario") / "short.yaml"
    file.write_text(SHORT + 'name: "<b>&</script>"\n')
    return file


def campaign(scenario, out, systems, seeds, *arguments, status=0):
    arguments = "--out", out, "--systems", systems, "--seeds", seeds, *arguments
    return godwit("campaign", scenario, *arguments, status=status).stderr


def without_timings(file):
    return json.loads(re.sub(r'_cpu_s": ?[^,]+', '_cpu_s": 0', file.read_text()))


def results(out):
    return {str(file.relative_to(out)): without_timings(file) for file in out.rglob("*.json")}


@pytest.fixture(scope="module")
def inertial(scenario, tmp_path_factory):
    out = tmp_path_factory.mktemp("inertial")
    campaign(scenario, out, "ins", "1-16", "--jobs", 1)
    return out


@pytest.fixture(scope="module")
def visual(scenario, tmp_path_factory):
    out = tmp_path_factory.mktemp("visual")
    campaign(scenario, out, "ins,vns,ia-vns,vins", "1-2")
    return out


def test_the_summary_is_the_statistics_of_the_flights(inertial):
    ins = json.loads((inertial / "summary.json").read_text())["systems"]["ins"]
    flights = [json.loads(file.read_text()) for file in inertial.glob("flights/ins/*.json")]
    assert (ins["runs"], ins["failed"], ins["frames"], len(flights)) == (16, 0, 0, 16)
    values = {key: np.array([flight[key] for flight in flights]) for key in flights[0] if key.endswith(("_m", "_deg"))}
    values["horizontal_percent"] = 100 * values["horizontal_m"] / values["distance_m"]
    for key in ("horizontal_m", "vertical_m", "attitude_deg", "horizontal_percent"):
        v = values[key]
        assert ins[key] == pytest.approx({"mean": v.mean(), "std": v.std(), "max": v[np.abs(v).argmax()]})
    assert ins["distance_from_start_m"]["mean"] / ins["distance_m"]["mean"] == pytest.approx(35 / 20, rel=0.03)


def test_a_flight_in_a_campaign_is_the_one_that_simulate_flies(scenario, visual, tmp_path):
    godwit("simulate", scenario, "--out", tmp_path, "--system", "ia-vns", "--seed", 2)
    alone = json.loads((tmp_path / "summary.json").read_text())["outage"]
    shared = json.loads((visual / "flights/ia-vns/2.json").read_text())
    for key in ("horizontal_m", "vertical_m", "attitude_deg"):
        assert shared[key] == alone[key]
    assert shared["distance_m"] == pytest.approx(alone["distance_m"], rel=0.001)


def test_open_loop_systems_ride_the_inertial_flight_and_vins_flies_its_own(inertial, visual):
    flown = results(visual)
    assert flown["flights/ins/1.json"] == results(inertial)["flights/ins/1.json"]
    distances = [flown[f"flights/{system}/1.json"]["distance_m"] for system in ("ins", "vns", "ia-vns", "vins")]
    assert distances[0] == distances[1] == distances[2] != distances[3]


def test_the_number_of_jobs_changes_nothing(scenario, inertial, tmp_path):
    campaign(scenario, tmp_path, "ins", "1-16", "--jobs", 3)
    assert results(tmp_path) == results(inertial)


def test_a_killed_campaign_resumes_with_nothing_lost(scenario, inertial, tmp_path):
    command = [BIN / "godwit", "campaign", scenario, "--out", tmp_path, "--systems", "ins", "--seeds", "1-9999"]
    with subprocess.Popen(command) as process:
        while process.poll() is None and not (tmp_path / "flights/ins/3.json").exists():
            time.sleep(0.01)
        process.kill()
    kept = (tmp_path / "flights/ins/3.json").read_text()
    (tmp_path / "flights/ins/2.json").write_text(kept[:500])
    assert "results were in the folder already" in campaign(scenario, tmp_path, "ins", "1-16")
    assert (tmp_path / "flights/ins/3.json").read_text() == kept
    assert without_timings(tmp_path / "summary.json") == without_timings(inertial / "summary.json")


def test_a_campaign_extends_to_more_seeds_and_systems(scenario, visual, tmp_path):
    campaign(scenario, tmp_path, "ins", "2")
    assert "1 of 4 results" in campaign(scenario, tmp_path, "ins,vns", "1,2")
    assert results(tmp_path)["flights/vns/2.json"] == results(visual)["flights/vns/2.json"]


def test_results_of_another_scenario_or_version_are_never_mixed_in(scenario, inertial, tmp_path):
    out = shutil.copytree(inertial, tmp_path / "out")
    (tmp_path / "gusty.yaml").write_text(SHORT + "weather: {gust_mps: 1}\n")
    assert "another scenario or version" in campaign(tmp_path / "gusty.yaml", out, "ins", "1", status=2)
    assert results(out) == results(inertial)

    file = out / "flights/ins/1.json"
    flight = json.loads(file.read_text())
    for change in ({"fingerprint": "0"}, {"version": 2}, {"seed": 2}):
        file.write_text(json.dumps(flight | change))
        assert f"{file}: is the result of another" in campaign(scenario, out, "ins", "1", status=2)


def test_a_failed_flight_is_counted(tmp_path):
    (tmp_path / "hill.yaml").write_text("mission: {height_m: 50}\nground: {rise_m: 900, rise_over_m: 1000}\n")
    assert "ins failed on seed 2: the aircraft hit" in campaign(
        tmp_path / "hill.yaml", tmp_path, "ins", "1-2", status=1
    )
    ins = json.loads((tmp_path / "summary.json").read_text())["systems"]["ins"]
    assert (ins["runs"], ins["failed"], ins["horizontal_m"]["mean"]) == (2, 2, None)


def test_another_build_reports_a_campaign_and_adds_nothing_to_it(scenario, tmp_path):
    out, other = tmp_path / "out", shutil.copy(BIN / "godwit", tmp_path)
    with open(other, "ab") as program:
        program.write(b"another build")
    subprocess.run([other, "campaign", scenario, "--out", out, "--systems", "ins", "--seeds", "1-3,5"], check=True)
    stored = results(out)
    for systems, seeds in [("ins", "1-4"), ("ins", "9"), ("tight", "1")]:
        assert "holds: ins on seeds 1-3,5" in campaign(scenario, out, systems, seeds, status=2)
    assert "4 of 4 results" in campaign(scenario, out, "ins", "1-3,5")
    assert results(out) == stored


def test_a_folder_that_mixes_builds_already_says_so(scenario, tmp_path):
    assert "warning" not in campaign(scenario, tmp_path, "ins", "1-2")
    file = tmp_path / "flights/ins/2.json"
    flight = json.loads(file.read_text())
    assert list(json.loads((tmp_path / "summary.json").read_text())["builds"]) == [flight["build"]]
    file.write_text(json.dumps(flight | {"build": "<b>another"}))
    assert "mix 2 builds" in campaign(scenario, tmp_path, "ins", "1-2")
    assert "1 by &#60;b&#62;another" in (tmp_path / "report.html").read_text()


def test_a_stored_scenario_is_compared_as_settings(scenario, inertial, tmp_path):
    out = shutil.copytree(inertial, tmp_path / "out")
    manifest = json.loads((out / "campaign.json").read_text())
    (out / "campaign.json").write_text(json.dumps(manifest | {"scenario": "# spelt otherwise\n" + SHORT}))
    assert "16 of 17 results" in campaign(scenario, out, "ins", "1-17")


def test_a_ground_file_is_known_by_its_content(tmp_path):
    (tmp_path / "short.yaml").write_text(SHORT)
    photo = write_photo(tmp_path / "a.tif", land(1))
    gdal.BuildVRT(str(tmp_path / "all.vrt"), [str(photo)]).FlushCache()
    campaign(tmp_path / "short.yaml", tmp_path / "one", "ins", "1", "--ground", photo)
    moved = shutil.copy(photo, tmp_path / "b.tif")
    assert "1 of 1" in campaign(tmp_path / "short.yaml", tmp_path / "one", "ins", "1", "--ground", moved)

    again = tmp_path / "short.yaml", tmp_path / "two", "ins", "1", "--ground", tmp_path / "all.vrt"
    campaign(*again)
    write_photo(photo, land(2))
    assert "another scenario" in campaign(*again, status=2)


def test_two_mpi_ranks_give_the_same_results(scenario, inertial, tmp_path):
    if not shutil.which("mpirun"):
        pytest.skip("needs mpirun")
    # Shared memory and loopback only.
    mpirun = ["mpirun", "-n", "2", "--oversubscribe", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    command = [*mpirun, BIN / "godwit", "campaign", scenario, "--out", tmp_path, "--systems", "ins", "--seeds", "1-16"]
    environment = os.environ | {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    run = subprocess.run(command, capture_output=True, text=True, timeout=300, env=environment)
    if "this build has no MPI" in run.stderr:
        pytest.skip("needs a build with MPI")
    assert run.returncode == 0, run.stderr
    assert run.stderr.count("The report is") == 1
    assert results(tmp_path) == results(inertial)
    assert int(re.search(r"(\d+) flights were flown by other ranks", run.stderr)[1]) in range(1, 16)


def test_the_report_draws_in_a_browser(scenario, visual, tmp_path):
    # A radius is put into the stored results, so that its plots are drawn too.
    out = shutil.copytree(visual, tmp_path / "out")
    for file in out.glob("flights/vins/*.json"):
        flight = json.loads(file.read_text()) | {"epochs_with_radius": 10, "epochs_inside_radius": 9}
        for row in flight["history"]:
            row[4] = 25
        file.write_text(json.dumps(flight))
    campaign(scenario, out, "ins,vns,ia-vns,vins", "1-2")
    radius = json.loads((out / "summary.json").read_text())["systems"]["vins"]["radius95"]
    assert (radius["coverage"], radius["median_radius_m"]) == (0.9, 25)

    script = """
      chooser.value = "2"; chooser.onchange();
      const drawn = [...document.querySelectorAll("canvas")].map(c => [c.id, Chart.getChart(c).data.datasets.length]);
      return [drawn.join(" "), document.body.innerText];"""
    ((drawn, text),) = probe(tmp_path, (out / "report.html", script))
    assert drawn == "horizontal,12 logarithmic,4 vertical,12 attitude,12 coverage,2 normalised,2 track,8"
    assert text.startswith("Campaign: <b>&</script>\n") and "did best" in text
    assert "vns\nVisual odometry alone." in text
    assert "paper's mean" not in text


@pytest.mark.parametrize("flags", [(), ("--pilot", "ins")])
def test_the_papers_scenario_is_shown_beside_the_papers_figures(tmp_path, flags):
    assert re.search(r"\nins +1 +0 .* 216\n", campaign("turns", tmp_path, "ins", "1001", *flags))
    page = (tmp_path / "report.html").read_text()
    assert "<td>216.0</td>\n<td>119.0</td>\n<td>586.0</td>" in page
    assert ("ins flew" in page) == bool(flags)


@pytest.mark.parametrize(
    ("systems", "seeds", "message"),
    [
        ("ins,best", "1", "'best' is not a system"),
        ("ins", "9-1", "'9-1' is no seed or rising range"),
        ("ins", "1,,2", "--seeds"),
        ("ins", "1-4000000000", "more than 100000 seeds"),
    ],
)
def test_bad_lists_are_explained(tmp_path, systems, seeds, message):
    assert message in campaign("turns", tmp_path / "out", systems, seeds, status=2)
    assert not (tmp_path / "out").exists()
