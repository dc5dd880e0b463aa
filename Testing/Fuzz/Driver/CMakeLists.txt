# A project of its own: libFuzzer needs clang, which cannot compile Debian's ITK. So no parser may include ITK.
cmake_minimum_required(VERSION 3.25)
project(SonoweaveFuzz LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(pugixml REQUIRED)

cmake_path(SET root NORMALIZE "${PROJECT_SOURCE_DIR}/../../..")
set(core Error Geometry Memory PixelType PoseTrack Recording Text TransformName)
set(tracking LogChecks PoseLog PoseTable)
set(io EcgTable Files Inflater MetaImageHeader NrrdHeader PlusConfiguration PlusFields PoseTableFile RasterHeader Table
  ClockText LogLayouts LogPoses LogRows LogTable LogTimes LogTitles LogTools MatrixText PoseLogText RowSplitter
  CustusLists FrameNames Mrml NiftiHeader NpyFile NrrdAxes NumberedName SlicerFields StoredNumbers
  ContourFile FrameTimesFile PathTable SgiImage SpeckleFile TableWriter TransformText Wfdb XmlElement)
list(TRANSFORM core REPLACE ".+" "${root}/Modules/Core/src/sono\\0.cxx")
list(TRANSFORM tracking REPLACE ".+" "${root}/Modules/Tracking/src/sono\\0.cxx")
list(TRANSFORM io REPLACE ".+" "${root}/Modules/IO/src/sono\\0.cxx")
file(GLOB targets CONFIGURE_DEPENDS ../*.cxx)

add_executable(sonoweave-fuzz sonoFuzzDriver.cxx ${targets} ${core} ${tracking} ${io}
  "${root}/Acquisition/src/sonoIgtlDecoding.cxx" "${root}/Acquisition/src/sonoIgtlEncoding.cxx"
  "${root}/Acquisition/src/sonoIgtlFraming.cxx" "${root}/Acquisition/src/sonoIgtlPoseDecoding.cxx")
target_include_directories(sonoweave-fuzz PRIVATE
  .. "${root}/Testing/Reference" "${root}/Modules/Core/include" "${root}/Modules/Tracking/include"
  "${root}/Modules/IO/include" "${root}/Modules/IO/src"
  "${root}/Acquisition/include")
set(checks -fsanitize=fuzzer,address,undefined,float-cast-overflow -fno-sanitize-recover=all)
target_compile_options(sonoweave-fuzz PRIVATE -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -ffunction-sections ${checks})
target_link_options(sonoweave-fuzz PRIVATE ${checks} LINKER:--gc-sections)
target_link_libraries(sonoweave-fuzz PRIVATE Eigen3::Eigen fmt::fmt pugixml::pugixml isal)
