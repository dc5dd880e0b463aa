#include "sonoLiveCompounder.h"
#include "sonoReplay.h"
#include "sonoSockets.h"
#include "sonoStreamSource.h"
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

TEST(Replay, SendsThePixelSizeOnce)
{
  for (const bool calibrated : { false, true })
  {
    const auto sweep = TwoFrames();
    sweep->EditRecording().pixelSizeMm = Vector2(0.25, 0.25);
    if (calibrated)
    {
      sweep->EditRecording().calibration[{ "Image", "Probe" }] = { Pose(Eigen::Scaling(0.25)), ToolStatus::Ok };
    }
    IgtlServer server("127.0.0.1", 0);
    LibraryClient client(server.Port());
    Replay(*sweep, server, { .speed = 0 });
    std::array<float, 3> spacing{};
    client.Next<igtl::ImageMessage>()->GetSpacing(spacing.data());
    EXPECT_EQ(spacing[0], calibrated ? 1 : 0.25);
  }
}

TEST(IgtlClient, OpensInVersion2)
{
  boost::asio::io_context context;
  Tcp::acceptor acceptor(context, Tcp::endpoint(boost::asio::ip::address_v4::loopback(), 0));
  acceptor.non_blocking(true);
  const auto source = ConnectToIgtl({ "127.0.0.1", acceptor.local_endpoint().port() }, false);
  const std::jthread client([&](const std::stop_token & stop) { source->Run([](const StreamEvent &) {}, stop); });
  AwaitSocket(acceptor.native_handle(), POLLIN, 60'000);
  auto link = acceptor.accept();
  link.non_blocking(true);
  AwaitSocket(link.native_handle(), POLLIN, 60'000);
  std::array<char, 8> start{};
  link.read_some(boost::asio::buffer(start));
  EXPECT_THAT(start, ElementsAre(0, 2, 'S', 'T', 'A', 'T', 'U', 'S'));
}

TEST(LiveCompounder, ServesTheVolumeByItsCentreInRas)
{
  auto server = std::make_unique<IgtlServer>("127.0.0.1", 0);
  LibraryClient client(server->Port());
  LiveCompounder live({ .exactly = Grid{ { 5, 3, 2 }, Vector3::Ones(), { 10, 20, 30 } } }, std::move(server));
  live.Add(TwoFrames());
  EXPECT_TRUE(live.Finish());
  const auto volume = client.Next<igtl::ImageMessage>();
  std::array<float, 3> centre{};
  volume->GetOrigin(centre.data());
  EXPECT_THAT(centre, ElementsAre(-12, -21, 30.5));
  igtl::Matrix4x4 axes;
  volume->GetMatrix(axes);
  EXPECT_THAT((std::array{ axes[0][0], axes[1][1], axes[2][2] }), ElementsAre(-1, -1, 1));
  EXPECT_EQ(static_cast<const std::uint8_t *>(volume->GetScalarPointer())[29], 90);
}
} // namespace sono
