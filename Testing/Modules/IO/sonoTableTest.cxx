#include "sonoTable.h"
#include "sonoPoseTableFile.h"
#include "sonoTesting.h"

namespace sono
{
namespace
{
std::vector<double> NumbersOf(std::string_view text)
{
  const Table table("t.csv", text, { "x", "y" });
  std::vector<double> numbers;
  for (std::size_t row = 0; row < table.Rows(); ++row)
  {
    numbers.insert(numbers.end(), { table.Finite(row, "x"), table.Finite(row, "y") });
  }
  return numbers;
}
} // namespace

TEST(Table, ReadsWhatSpreadsheetsSave)
{
  for (const char * text : { "x,y\n1.5,-2\n3,4.125\n", "x,y\r1.5,-2\r3,4.125", "X;Y\r\n1,5;-2\r\n3;4,125\r\n;\r\n",
                             "# x  y\n 1.5\t-2\n# a remark\n3 4.125 \n", "sep=;\nx;y\n1.5;-2\n3;4.125\n",
                             "note\ty\tx\n\"a\tb\"\t-2\t1,5\n\t4,125\t3\n",
                             "My table, of today\n\n x , y ,,\n\n 1.5 , -2 ,,\n,,,\n+3,4125e-3\n",
                             "\"x\",\"y\"\n\"1,5\",\"\u22122\"\n\"3\xC2\xA0\",\"4,125\"\n" })
  {
    EXPECT_THAT(NumbersOf(text), ElementsAre(1.5, -2, 3, 4.125)) << text;
  }
}

TEST(Table, PointsBetweenSemicolonsAreDecimalWhereNoNumberHasAComma)
{
  EXPECT_THAT(NumbersOf("x;y\n0;2.500\n1.250;10.500\n"), ElementsAre(0, 2.5, 1.25, 10.5));
}

TEST(Table, NamesTheLineOfWhatIsAmbiguousOrWrong)
{
  const auto refusal = [](const char * text) { return ErrorOf([&] { NumbersOf(text); }); };
  EXPECT_THAT(refusal("x;y\n1,5;2\n1.200;3\n"), AllOf(HasSubstr("t.csv, line 3: x"), HasSubstr("thousands")));
  EXPECT_THAT(refusal("x,y\n\"1,200\",3\n"), HasSubstr("thousands"));
  EXPECT_THAT(refusal("x,y\n1,5,2,5\n"), AllOf(HasSubstr("line 2"), HasSubstr("decimal commas")));
  EXPECT_THAT(refusal("x,y,note\n1,2,\"two\nlines\"\n3 mm,4\n"), HasSubstr("line 4: x is \"3 mm\""));
  EXPECT_THAT(refusal("x,y,note\n1,2,\"open\n3,4,\n"), HasSubstr("line 2: a quotation mark"));
  EXPECT_THAT(refusal("x,z\n1,2\n"), HasSubstr("the column y"));
  EXPECT_THAT(refusal("x,y,X\n1,2,3\n"), HasSubstr("two columns named x"));
}

TEST(Table, AnyTextAndNumberSurviveAndNoTextBecomesAFormula)
{
  EXPECT_TRUE(rc::check(
    [](double number)
    {
      const auto text = *rc::gen::container<std::string>(rc::gen::elementOf(std::string("a=+@,;\"\n"))) + "z";
      TableWriter writer({ "text", "number" });
      const Table table("t.csv", writer.Add(text[0] == '\n' ? "a" + text : text).Add(number).Text(),
                        { "text", "number" });
      RC_ASSERT(table.Text(0, "text").ends_with(text));
      RC_ASSERT(table.Finite(0, "number") == number);
    }));
  EXPECT_EQ(TableWriter({ "name" }).Add("=1+1").Text(), "name\n'=1+1\n");
}

TEST(PoseTable, KeepsEveryRowRejectedOnesToo)
{
  const TemporaryFolder folder;
  std::mt19937 random(1);
  const PoseTable table{ { "a, \"b\"", 0, 0.25, RandomPlacement(random), Rectangle{ 1, 2, 30, 40 } },
                         { "a, \"b\"", 1 } };
  WritePoseTable(table, folder / "p.csv");
  const auto read = ReadPoseTable(folder / "p.csv");
  ASSERT_EQ(read.size(), 2);
  EXPECT_EQ(read[0].storedToWorld->matrix(), table[0].storedToWorld->matrix());
  EXPECT_EQ(std::tie(read[0].sweep, read[0].frame, read[0].timeS, read[0].imageArea),
            std::tie(table[0].sweep, table[0].frame, table[0].timeS, table[0].imageArea));
  EXPECT_FALSE(read[1].storedToWorld || read[1].timeS || read[1].imageArea);
}

TEST(PoseTable, RefusesAFrameThatIsNamedTwice)
{
  const TemporaryFolder folder;
  const auto path = folder.Write(
    "p.csv",
    "frame,m00,m01,m02,m03,m10,m11,m12,m13,m20,m21,m22,m23\n4,1,0,0,0,0,1,0,0,0,0,1,0\n4,1,0,0,0,0,1,0,0,0,0,1,0\n");
  EXPECT_THAT(ErrorOf([&] { ReadPoseTable(path); }), HasSubstr("line 3: frame 4 has a row already"));
}
} // namespace sono
