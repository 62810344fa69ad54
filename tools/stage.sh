#!/bin/sh
# Usage: stage.sh FOLDER
# Copies the sources to FOLDER. R CMD build copies everything before it reads
# .Rbuildignore, so it must not be shown cargo's output. File times are kept,
# which spares cargo a rebuild.
set -eu

rm -rf "$1"
mkdir -p "$1"
tar -cf - --exclude=./.git --exclude=./out --exclude=./src/rust/target . |
  tar -xf - -C "$1"
