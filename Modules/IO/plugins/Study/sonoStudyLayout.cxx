#include "sonoStudyLayout.h"

#include "sonoHdf5Plugin.h"
#include "sonoOtherLayouts.h"

namespace sono
{
using MatrixRows = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>;

Hdf5Id TransformRow::Type(Key key)
{
  Hdf5Id type = H5Tcreate(H5T_COMPOUND, sizeof(TransformRow));
  if (key == Key::Frame)
  {
    CheckHdf5(H5Tinsert(type, "frame", offsetof(TransformRow, frame), H5T_NATIVE_UINT32));
  }
  if (key == Key::Time)
  {
    CheckHdf5(H5Tinsert(type, "time_s", offsetof(TransformRow, timeS), H5T_NATIVE_DOUBLE));
  }
  CheckHdf5(H5Tinsert(type, "name", offsetof(TransformRow, name), Hdf5TextType(sizeof name)));
  CheckHdf5(H5Tinsert(type, "status", offsetof(TransformRow, status), Hdf5TextType(sizeof status)));
  const Hdf5Shape shape{ 3, 4 };
  CheckHdf5(H5Tinsert(type, "matrix", offsetof(TransformRow, matrix),
                      Hdf5Id(H5Tarray_create2(H5T_NATIVE_DOUBLE, 2, shape.data()))));
  return type;
}

TransformRow TransformRow::Of(const TransformName & name, const ToolSample & sample)
{
  TransformRow row;
  if (name.Text().size() >= row.name.size())
  {
    throw Error("The name {} is too long for a study, which holds {} bytes of it.", Excerpt(name.Text()),
                row.name.size() - 1);
  }
  name.Text().copy(row.name.data(), row.name.size());
  ToolStatusNames().WordFor(sample.status).copy(row.status.data(), row.status.size());
  MatrixRows::Map(row.matrix.data()) = sample.pose.affine();
  return row;
}

ToolSample TransformRow::Sample() const
{
  ToolSample sample{
    .status =
      ToolStatusNames().Find({ status.data(), strnlen(status.data(), status.size()) }).value_or(ToolStatus::Invalid)
  };
  sample.pose.affine() = MatrixRows::Map(matrix.data());
  return sample;
}
} // namespace sono

extern "C" const sono::Hdf5Plugin sonoStudyPlugin{ sono::ReadStudyFile, sono::CreateStudyFile, sono::ReadHdf5Sweeps,
                                                   sono::ReadHdf5Transforms };
