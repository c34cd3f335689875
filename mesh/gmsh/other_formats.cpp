#include "mesh/gmsh/other_formats.hpp"

#include <algorithm>
#include <filesystem>
#include <vector>

#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Every format shows its marks this early, even after a long comment.
constexpr std::size_t inspected_bytes = 1 << 16;

enum class Converter { gmsh, meshio, mesher };

struct OtherFormat {
  std::string name;
  Converter converter;
  std::vector<std::string> marks;       // in lower case; a line feed stands for a line's start
  std::vector<std::string> extensions;  // the first tells a converter how to read it
};

const std::vector<OtherFormat>& other_formats() {
  using enum Converter;
  static const std::vector<OtherFormat> formats{
      {"in Gmsh's format 1", gmsh, {"\n$nod\n", "\n$noe\n"}, {".msh"}},
      {"an Abaqus or CalculiX input file", meshio, {"\n*heading", "\n*node"}, {".inp"}},
      {"a VTK file", gmsh, {"\n# vtk datafile"}, {".vtk"}},
      {"a VTK XML file", meshio, {"<vtkfile"}, {".vtu"}},
      {"an XDMF file", meshio, {"<xdmf"}, {".xdmf", ".xmf"}},
      {"a DOLFIN XML file", meshio, {"<dolfin"}, {".xml"}},
      {"a Nastran file",
       gmsh,
       {"\nbegin bulk", "\ngrid  ", "\ngrid,", "\ngrid*"},
       {".bdf", ".nas"}},
      {"an STL file", gmsh, {"facet normal"}, {".stl"}},
      {"a Medit file", gmsh, {"meshversionformatted"}, {".mesh"}},
      {"an I-deas universal file", gmsh, {"\n  2411\n", "\n    -1\n"}, {".unv"}},
      {"an SU2 file", meshio, {"\nndime="}, {".su2"}},
      {"a PLY file", meshio, {"\nply\nformat"}, {".ply"}},
      {"an OFF file", meshio, {"\noff\n"}, {".off"}},
      {"an ANSYS Fluent mesh", meshio, {"\n(2 2)", "\n(2 3)", "\n(10 (0 "}, {".msh"}},
      {"a Netgen mesh", meshio, {"\nmesh3d\n"}, {".vol"}},
      {"a Wavefront file", meshio, {}, {".obj"}},
      {"a Salome MED file", gmsh, {}, {".med"}},
      {"an Exodus file", meshio, {}, {".exo", ".e", ".ex2"}},
      {"a STEP model", mesher, {"iso-10303-21"}, {".step", ".stp"}},
      {"an OpenCASCADE model", mesher, {"cascade topology"}, {".brep"}},
      {"an IGES model", mesher, {}, {".iges", ".igs"}},
      {"a Gmsh script", mesher, {"\npoint(", "\nsetfactory("}, {".geo"}}};
  return formats;
}

std::string shell_word(const std::filesystem::path& file) {
  const std::string text = file.string();
  return text.find_first_of(" ()&;'") == std::string::npos ? text : '"' + text + '"';
}

std::string converted_name(std::filesystem::path file) {
  const bool would_overwrite = file.extension() == ".msh";
  return shell_word(
      file.replace_filename(file.stem().string() + (would_overwrite ? "_new.msh" : ".msh")));
}

std::string advice_for(const OtherFormat& format, std::filesystem::path file) {
  std::string advice = "this is " + format.name;
  advice += format.converter == Converter::mesher ? ", not a mesh. " : ", which is not read. ";
  if (std::ranges::count(format.extensions, lower_case(file.extension().string())) == 0) {
    advice += "Rename it to end in " + format.extensions[0] + ". ";
    file.replace_extension(format.extensions[0]);
  }
  if (format.converter == Converter::gmsh) return advice + gmsh_conversion(file.string());
  if (format.converter == Converter::mesher) {
    return advice + "Mesh it with: gmsh -2 " + shell_word(file) + " -o " + converted_name(file);
  }
  return advice + "Convert it with: meshio convert " + shell_word(file) + " " +
         converted_name(file) + " --output-format gmsh22 --ascii";
}

}  // namespace

std::string gmsh_conversion(const std::string& file_name) {
  return "Convert it with: gmsh " + shell_word(file_name) + " -save -format msh41 -o " +
         converted_name(file_name);
}

std::string describe_other_format(std::string_view bytes, const std::string& file_name) {
  const std::string start = "\n" + lower_case(bytes.substr(0, inspected_bytes));
  for (const OtherFormat& format : other_formats()) {
    for (const std::string& mark : format.marks) {
      if (start.find(mark) != std::string::npos) return advice_for(format, file_name);
    }
  }
  const std::string extension = lower_case(std::filesystem::path(file_name).extension().string());
  for (const OtherFormat& format : other_formats()) {
    if (extension != ".msh" && std::ranges::count(format.extensions, extension) > 0) {
      return advice_for(format, file_name);
    }
  }
  return "this is not a Gmsh mesh: it has no $MeshFormat";
}

}  // namespace pudwr::detail
