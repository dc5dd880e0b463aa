#include "sonoLiveCompounder.h"
#include "sonoReplay.h"
#include "sonoTesting.h"
#include "sonoTracking.h"

#include <igtlClientSocket.h>
#include <igtlImageMessage.h>
#include <igtlTransformMessage.h>

#include <future>

namespace sono
{
namespace
{
/** Debian's OpenIGTLink library, which shares no code with ours. */
class LibraryClient
{
public:
  explicit LibraryClient(int port)
  {
    EXPECT_EQ(m_Socket->ConnectToServer("127.0.0.1", port), 0);
    m_Socket->SetReceiveTimeout(60'000);
  }
  ~LibraryClient() { m_Socket->CloseSocket(); }

  template <typename Message>
  typename Message::Pointer Next()
  {
    const auto header = igtl::MessageHeader::New();
    header->InitPack();
    EXPECT_EQ(m_Socket->Receive(header->GetPackPointer(), header->GetPackSize()), 58);
    header->Unpack();
    auto message = Message::New();
    message->SetMessageHeader(header);
    message->AllocatePack();
    m_Socket->Receive(message->GetPackBodyPointer(), message->GetPackBodySize());
    EXPECT_NE(message->Unpack(1) & igtl::MessageHeader::UNPACK_BODY, 0) << "the CRC";
    return message;
  }

private:
  igtl::ClientSocket::Pointer m_Socket = igtl::ClientSocket::New();
};

Sweep::Pointer TwoFrames()
{
  const std::array planes{ Plane(5, 3, 40), Plane(5, 3, 90) };
  auto sweep =
    Sweep::FromPixels(std::make_shared<MemoryFrames>(planes, PixelType::UInt8),
                      std::array{ Pose(Eigen::Translation3d(10, 20, 30)), Pose(Eigen::Translation3d(10, 20, 31)) });
  sweep->EditRecording().tracks[{ "Probe", "Tracker" }].samples = {
    { Rigid({ 0, 0, Radians(90) }, { 1, 2, 3 }), ToolStatus::Ok }, {}
  };
  SetFrameTimes(*sweep, { 7.5, 7.75 });
  return sweep;
}
} // namespace

TEST(Replay, AnIndependentClientUnderstandsIt)
{
  IgtlServer server("127.0.0.1", 0);
  LibraryClient client(server.Port());
  auto sent = std::async(std::launch::async, [&] { return Replay(*TwoFrames(), server, { .speed = 0 }); });
  const auto image = client.Next<igtl::ImageMessage>();
  std::array<int, 3> size{};
  image->GetDimensions(size.data());
  EXPECT_THAT(size, ElementsAre(5, 3, 1));
  EXPECT_EQ(static_cast<const std::uint8_t *>(image->GetScalarPointer())[14], 40);

  const auto transform = client.Next<igtl::TransformMessage>();
  igtl::Matrix4x4 matrix;
  transform->GetMatrix(matrix);
  EXPECT_STREQ(transform->GetDeviceName(), "ProbeToTracker");
  EXPECT_THAT(matrix[0], Pointwise(FloatNear(1e-6), { 0.F, -1.F, 0.F, 1.F }));

  auto stamp = igtl::TimeStamp::New();
  client.Next<igtl::ImageMessage>()->GetTimeStamp(stamp);
  EXPECT_NEAR(stamp->GetTimeStamp(), 7.75, 1e-6);
  EXPECT_EQ(sent.get(), 2U);
}

TEST(LiveCompounder, ServesTheVolumeByItsCentre)
{
  auto server = std::make_unique<IgtlServer>("127.0.0.1", 0);
  LibraryClient client(server->Port());
  LiveCompounder live({ .exactly = Grid{ { 5, 3, 2 }, Vector3::Ones(), { 10, 20, 30 } } }, std::move(server));
  live.Add(TwoFrames());
  EXPECT_TRUE(live.Finish());
  const auto volume = client.Next<igtl::ImageMessage>();
  std::array<float, 3> centre{};
  volume->GetOrigin(centre.data());
  EXPECT_THAT(centre, ElementsAre(12, 21, 30.5));
  EXPECT_EQ(static_cast<const std::uint8_t *>(volume->GetScalarPointer())[29], 90);
}
} // namespace sono
