#!/bin/sh
# Usage, from src/: build-rust.sh [TARGET_TRIPLE]
# Builds libgtisp.a. Cargo's output is thrown away afterwards, unless
# CARGO_TARGET_DIR names a place to keep it for the next build. pkgload and
# devtools set DEBUG, and then it is kept in rust/target.
set -e

PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
triple=${1:-${CARGO_BUILD_TARGET:-}}
scratch="$PWD/rust-build"
target=${CARGO_TARGET_DIR:-$scratch/target}
if [ -n "${DEBUG:-}" ]; then
  target=${CARGO_TARGET_DIR:-$PWD/rust/target}
fi
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch"

set -- --manifest-path rust/Cargo.toml --target-dir "$target" \
  $(sh ../tools/rust-features.sh)
if [ -n "$triple" ]; then
  set -- "$@" --target "$triple"
fi

# Rust links its build scripts with libgcc_eh, which Rtools lacks and they never use.
case $triple in *-windows-gnu)
  : > "$scratch/libgcc_eh.a"
  export LIBRARY_PATH="${LIBRARY_PATH:-};$(cygpath -m "$scratch")"
  ;;
esac

# A release archive brings its crates: use no network, write nothing to the
# home folder, and keep to the two jobs that CRAN allows.
if [ -f rust/vendor.tar.xz ]; then
  tar -xf rust/vendor.tar.xz -C rust-build
  export CARGO_HOME="$scratch/home"
  set -- "$@" --offline --jobs "${CARGO_BUILD_JOBS:-2}" \
    --config 'source.crates-io.replace-with="vendored"' \
    --config 'source.vendored.directory="rust-build/vendor"'
fi

cargo build --lib --release --locked "$@"
cp "$target/$triple/release/libgtisp.a" libgtisp.a
