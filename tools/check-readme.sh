#!/bin/sh
# Runs the README's commands and R code as written, with a library of their own.
# Its test command is left out, since CI runs that anyway.
set -eu

block() {
  sed -n "/^\`\`\`$1\$/,/^\`\`\`\$/p" README.md | grep -v '^```'
}

folder=$PWD/out/readme
rm -rf "$folder"
mkdir -p "$folder/library"
block sh | grep -v '^make test' > "$folder/commands.sh"
block r > "$folder/code.R"

export R_LIBS="$folder/library:${R_LIBS:-}"
sh -ex "$folder/commands.sh"
Rscript "$folder/code.R"
