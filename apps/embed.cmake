# cmake -DOUTPUT=file.cpp -DFILES=a;b -P embed.cmake: writes the definition of embedded_files().
set(entries "")
foreach(file ${FILES})
  get_filename_component(name ${file} NAME)
  file(SIZE ${file} size)
  file(READ ${file} bytes HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" bytes "${bytes}")
  string(APPEND entries "      {\"${name}\", {\"${bytes}\", ${size}}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"apps/reader/bundled.hpp\"
const std::map<std::string, std::string_view>& pudwr::app::embedded_files() {
  static const std::map<std::string, std::string_view> files{\n${entries}  };
  return files;
}\n")
