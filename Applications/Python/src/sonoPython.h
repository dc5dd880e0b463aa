#pragma once

#include "sonoArguments.h"
#include "sonoPoseTable.h"
#include "sonoSweep.h"
#include "sonoVolume.h"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

/** The part of the Python module that is written in C++. The package checks arrays before they come here. */
namespace sono::python
{
namespace py = pybind11;
using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Floats = py::array_t<float, py::array::c_style | py::array::forcecast>;

/** Something that a command takes in place of a file. */
struct Thing
{
  std::any held;
};

/** Bytes that are no UTF-8, as in a file's name, become a replacement mark. */
py::str TextOf(std::string_view text);

/** 4 x 4. */
Doubles ArrayOf(const Pose & pose);
Pose PoseOf(const double * rowByRow);
/** NaN where there is none. */
Doubles ArrayOf(const PoseTable & poses);

/** A sonoweave.Volume that shares the voxels, or None. */
py::object Wrapped(const Volume::Pointer & volume);
/** A sonoweave.Sweep. */
py::object Wrapped(const Sweep::Pointer & sweep);

/** The fields of the Python class for a workflow's result. */
py::dict FieldsOf(const std::any & result);

void BindSweeps(py::module_ & module);
void BindThings(py::module_ & module);
} // namespace sono::python
