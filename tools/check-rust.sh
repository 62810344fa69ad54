#!/bin/sh
# Stops with advice unless cargo and a recent enough rustc can be run.
# Run from the top of the package.

# Graphical R sessions often lack rustup's folder on their PATH.
PATH="$PATH:${CARGO_HOME:-$HOME/.cargo}/bin"
needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' src/rust/Cargo.toml)

refuse() {
  cat >&2 <<MESSAGE

gtisp needs Rust $needed or later, but $1.
Install Rust from https://rustup.rs, or run 'rustup update' if you have it,
then install gtisp again.

MESSAGE
  exit 1
}

# 1.85.1 becomes 1085.
as_number() {
  echo "$1" | awk -F . '{ print $1 * 1000 + $2 }'
}

cargo=$(cargo --version 2> /dev/null) || refuse "cargo could not be run"
rustc=$(rustc --version 2> /dev/null) || refuse "rustc could not be run"
found=$(echo "$rustc" | cut -d ' ' -f 2)
if [ "$(as_number "$found")" -lt "$(as_number "$needed")" ]; then
  refuse "found rustc $found at $(command -v rustc)"
fi

echo "Using $cargo"
echo "Using $rustc"
