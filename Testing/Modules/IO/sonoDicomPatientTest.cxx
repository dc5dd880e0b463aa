#include "sonoDicomTesting.h"

namespace sono
{
TEST_F(Dicom, ThePatientStaysOutOfWhatIsWritten)
{
  Describe("MONOCHROME2", 1, 1, Ramp(columns * rows));
  Set({ { DCM_PatientName, "Phantom^Gelatine" }, { DCM_PatientID, "ID4711" } });
  const auto sweep = ReadSweep(Save());
  WriteSweep(*sweep, folder / "out.mha");
  EXPECT_THAT(folder.Read("out.mha"), AllOf(Not(HasSubstr("Gelatine")), Not(HasSubstr("4711"))));
  EXPECT_EQ(WithoutPatient("scans/gelatine_id4711.dcm", *sweep->recording), "scans/X_X.dcm");
}

TEST_F(Dicom, ANameIsFoundInOtherSpellings)
{
  const auto hidden = [](const char * name, const char * text)
  {
    Recording recording;
    recording.patient = { { "PatientName", name } };
    return WithoutPatient(text, recording);
  };
  EXPECT_EQ(hidden("K\xFCrbis^Agar", "K\xC3\xBCrbis kuerbis Kurbis-agar.dcm"), "X X X-X.dcm");
  EXPECT_EQ(hidden("Ab^Cd", "ab_CD table.dcm"), "X_X table.dcm");
  EXPECT_EQ(hidden("Water-Tank^D'Agar", "DAgar_Water_Tank"), "DX_X_X");
}

TEST_F(Dicom, APatientThatWasKeptOnceIsNotHandedOn)
{
  const auto sweep = Sweep::FromPixels(std::make_shared<MemoryFrames>(FrameFormat{ 2, 2 }, 1));
  sweep->EditRecording().fields = { { "PatientName", "Phantom^Gelatine" } };
  WriteSweep(*sweep, folder / "kept.mha");
  WriteSweep(*ReadSweep(folder / "kept.mha"), folder / "later.mha");
  EXPECT_THAT(folder.Read("kept.mha"), HasSubstr("Gelatine"));
  EXPECT_THAT(folder.Read("later.mha"), Not(HasSubstr("Gelatine")));
}
} // namespace sono
