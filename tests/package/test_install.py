"""The installed library, from outside the tree, and what plain CMake says when a library is missing."""

import re
import shutil
import subprocess

import pytest
from support.program import BIN, ROOT
from support.rasters import write_made_up_corridor


def run(*command, status=0):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=900)
    assert result.returncode == status, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Moved after installing, so that no path of the build can serve."""
    folder = tmp_path_factory.mktemp("installed")
    run("cmake", "--install", BIN.parent, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
def test_the_example_flies_an_outage(compiler, prefix, tmp_path):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    source = shutil.copytree(ROOT / "examples/outage", tmp_path / "source")
    run(
        "cmake",
        "-GNinja",
        "-S",
        source,
        "-B",
        tmp_path,
        f"-DCMAKE_PREFIX_PATH={prefix}",
        f"-DCMAKE_CXX_COMPILER={compiler}",
    )
    run("cmake", "--build", tmp_path)
    error_m, radius_m = re.fullmatch(
        r"(\S+) m north of the truth, within (\S+) m, aided by air\n", run(tmp_path / "outage")
    ).groups()
    assert abs(float(error_m)) < 10 < float(radius_m) < 500


def test_the_maps_component_opens_a_corridor(prefix, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.25)\nproject(user CXX)\nfind_package(godwit REQUIRED COMPONENTS maps)\n"
        "add_executable(user main.cpp)\ntarget_link_libraries(user godwit::maps)\n"
    )
    (tmp_path / "main.cpp").write_text(
        "#include <godwit/map.hpp>\nint main(int, char** files) { return godwit::open_map_file(files[1]) ? 7 : 1; }\n"
    )
    run("cmake", "-GNinja", "-S", tmp_path, "-B", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path / "build")
    run(tmp_path / "build/user", write_made_up_corridor(tmp_path), status=7)


def test_nothing_installed_names_the_checkout(prefix):
    assert "live" in run(prefix / "bin/godwit", "--help")
    assert (prefix / "lib/systemd/system/godwit.service").exists()
    assert "godwit sweep LOG" in (prefix / "share/man/man1/godwit.1").read_text()
    assert "complete " in (prefix / "share/bash-completion/completions/godwit").read_text()
    files = list(prefix.rglob("*.cmake"))
    assert files and not any(str(ROOT) in file.read_text() for file in files)


@pytest.mark.parametrize(("library", "package"), [("Eigen3", "libeigen3-dev"), ("yaml-cpp", "libyaml-cpp-dev")])
def test_a_missing_library_is_named(library, package, tmp_path):
    said = run("cmake", "-GNinja", "-S", ROOT, "-B", tmp_path, f"-DCMAKE_DISABLE_FIND_PACKAGE_{library}=ON", status=1)
    assert package in said
