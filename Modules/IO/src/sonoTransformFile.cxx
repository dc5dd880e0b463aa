#include "sonoTransformFile.h"

#include "sonoError.h"
#include "sonoText.h"

#include "sonoTransformPose.h"
#include <itkAffineTransform.h>
#include <itkEuler3DTransform.h>
#include <itkSimilarity3DTransform.h>
#include <itkVersorRigid3DTransform.h>

// ITK's transform reader registers every transform of the toolkit and loads HDF5 for it. The text has three lines, so
// they are handled here, and ITK's classes give them their meaning.
namespace sono
{
namespace
{
using LinearTransform = itk::MatrixOffsetTransformBase<double, 3, 3>;

LinearTransform::Pointer TransformOfType(std::string_view type)
{
  const std::array<LinearTransform::Pointer, 5> known{ itk::Euler3DTransform<double>::New(),
                                                       itk::VersorRigid3DTransform<double>::New(),
                                                       itk::Similarity3DTransform<double>::New(),
                                                       itk::AffineTransform<double, 3>::New(), LinearTransform::New() };
  const auto found = std::ranges::find_if(known, [&](const auto & transform)
                                          { return type.substr(0, type.find('_')) == transform->GetNameOfClass(); });
  return found != known.end() && type.ends_with("_3_3") ? *found : nullptr;
}

itk::OptimizerParameters<double> AsParameters(const std::vector<double> & numbers)
{
  itk::OptimizerParameters<double> parameters(numbers.size());
  std::ranges::copy(numbers, parameters.begin());
  return parameters;
}

Pose PoseOfLinearTransform(const std::string & name, const TransformText & text)
{
  const auto & [type, parameters, fixed] = text;
  if (type.starts_with("IdentityTransform_") && type.ends_with("_3_3"))
  {
    return Pose::Identity();
  }
  if (type.starts_with("TranslationTransform_") && parameters && parameters->size() == 3)
  {
    return Pose(Eigen::Translation3d(Vector3(parameters->data())));
  }
  // Its parameters are those of an affine transform.
  const auto transform = TransformOfType(type.starts_with("Rigid3DTransform_") ? "AffineTransform_double_3_3" : type);
  if (!transform)
  {
    throw Error("{}: the transform is \"{}\"; it must be linear and 3-D: ITK's Euler3D, VersorRigid3D, Similarity3D, "
                "translation or affine one.",
                name, Excerpt(type));
  }
  if (!parameters || parameters->size() != transform->GetNumberOfParameters() || !fixed || fixed->size() < 3 ||
      fixed->size() > 4)
  {
    throw Error("{}: this transform needs {} Parameters and its centre as FixedParameters, with decimal points.", name,
                transform->GetNumberOfParameters());
  }
  transform->SetFixedParameters(AsParameters(*fixed));
  transform->SetParameters(AsParameters(*parameters));

  Pose pose = Pose::Identity();
  pose.linear() = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>(transform->GetMatrix().GetVnlMatrix().data_block());
  pose.translation() = Vector3(transform->GetOffset().GetDataPointer());
  return pose;
}
} // namespace

Pose PoseOfTransforms(const std::string & name, std::span<const TransformText> parts)
{
  const bool composite = parts.front().type.starts_with("CompositeTransform_");
  if (!composite && parts.size() > 1)
  {
    throw Error("{} holds several transforms. Keep one, or compose them.", name);
  }
  if (composite && parts.size() == 1)
  {
    throw Error("{} holds a composite transform without any parts.", name);
  }
  // ITK applies the last part first.
  Pose pose = Pose::Identity();
  for (const auto & part : parts.subspan(composite ? 1 : 0))
  {
    pose = pose * PoseOfLinearTransform(name, part);
  }
  if (const auto defect = FindDefect(pose))
  {
    throw Error("{}: the transform {}.", name, *defect);
  }
  return pose;
}

Pose ReadTransform(const Path & path)
{
  return PoseOfTransforms(path.string(), ParseTransformText(path.string(), ReadText(path)));
}

void RequireTransformFormat(const Path & path)
{
  if (ExtensionOf(path) != ".tfm" && ExtensionOf(path) != ".txt")
  {
    throw Error("{}: a transform is written as .tfm or .txt.", path.string());
  }
}

void WriteTransform(const Pose & rigid, const Vector3 & centre, const Path & path)
{
  // ITK turns about y, then x, then z. Near a right angle about x, only the sum of the other two is defined.
  const Matrix3 turn = rigid.linear();
  const double aboutZ = std::atan2(-turn(0, 1), turn(1, 1));
  const Matrix3 rest = Eigen::AngleAxisd(-aboutZ, Vector3::UnitZ()) * turn;
  const Vector3 angles(std::atan2(rest(2, 1), rest(1, 1)), std::atan2(rest(0, 2), rest(0, 0)), aboutZ);
  const Vector3 shift = rigid * centre - centre;
  WriteText(path, fmt::format("#Insight Transform File V1.0\n#Transform 0\nTransform: "
                              "Euler3DTransform_double_3_3\nParameters: {} {}\nFixedParameters: {} 0\n",
                              fmt::join(angles, " "), fmt::join(shift, " "), fmt::join(centre, " ")));
}
} // namespace sono
