# These links are the record of which module may use which.
sono_add_module(Core)
sono_add_module(IO
  PUBLIC Sonoweave::Core
  PRIVATE ITKIOMeta ITKIONIFTI ITKIONRRD ITKIOPNG ITKIOJPEG ITKIOBMP ITKIOTIFF PkgConfig::Isal pugixml::pugixml)
sono_add_module(Preprocessing PUBLIC Sonoweave::Core)
sono_add_module(Compounding PUBLIC Sonoweave::Core PRIVATE PkgConfig::Highway)
