"""Lets pip build the Python module with CMake. SONOWEAVE_BUILD may name a build folder that is configured already."""
import os
import re
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path(__file__).resolve().parent


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        build = os.environ.get("SONOWEAVE_BUILD", str(self.build_temp))
        if "SONOWEAVE_BUILD" not in os.environ:
            subprocess.run(["cmake", "-S", SOURCE, "-B", build, "-G", "Ninja", "-DSONOWEAVE_PROGRAM=OFF",
                            "-DSONOWEAVE_VIEWER=OFF", f"-DPython3_EXECUTABLE={sys.executable}"], check=True)
            jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(len(os.sched_getaffinity(0))))
            subprocess.run(["cmake", "--build", build, "--target", "SonoweavePython", "--parallel", jobs], check=True)
        prefix = Path(self.build_lib).resolve()
        subprocess.run(["cmake", "--install", build, "--component", "wheel", "--prefix", prefix, "--strip"], check=True)


setup(version=re.findall(r"project\(Sonoweave VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text())[0],
      ext_modules=[Extension("sonoweave._engine", [])],
      cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": "build/pip"}})
