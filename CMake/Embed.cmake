# Writes SOURCE, which defines NAME as the bytes of FILE. See sono_embed.
file(READ "${FILE}" bytes HEX)
file(SIZE "${FILE}" size)
string(REGEX REPLACE ".." "\\\\x\\0" bytes "${bytes}")
file(WRITE "${SOURCE}"
  "#include <string_view>\nnamespace sono\n{\nextern const std::string_view ${NAME}(\"${bytes}\", ${size});\n}\n")
