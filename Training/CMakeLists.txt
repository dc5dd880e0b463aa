add_executable(sonoweave-training-frames sonoTrainingFrames.cxx)
target_link_libraries(sonoweave-training-frames PRIVATE Sonoweave::Phantom)
