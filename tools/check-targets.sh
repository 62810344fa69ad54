#!/bin/sh
# With the oldest Rust that the package allows: type-checks both crates for
# macOS, Windows and this system, and runs the core's tests on an emulated Arm
# processor. The tools come from conda-forge, and go under out/.
set -eu

version=$(sed -n 's/^rust-version = "\(.*\)"/\1.0/p' src/rust/Cargo.toml)
prefix=$PWD/out/conda/rust-$version
arm=aarch64-unknown-linux-gnu
others="aarch64-apple-darwin x86_64-pc-windows-msvc"

if [ ! -d "$prefix" ]; then
  micromamba create -q -y -p "$prefix" --override-channels -c conda-forge \
    "rust=$version" $(printf "rust-std-%s=$version " $arm $others) \
    gcc_impl_linux-aarch64 qemu-execve-aarch64
fi

export PATH="$prefix/bin:$PATH" CARGO_TARGET_DIR="$prefix-target"
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-conda-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=qemu-execve-aarch64
export QEMU_LD_PREFIX="$prefix/aarch64-conda-linux-gnu/sysroot"
unwinder=$(aarch64-conda-linux-gnu-gcc -print-file-name=libgcc_s.so.1)
export QEMU_SET_ENV="LD_LIBRARY_PATH=${unwinder%/*}"
cd src/rust

rustc --version
for target in $others; do
  R CMD cargo check --workspace --locked --target "$target"
done
R CMD cargo check --workspace --locked
cargo test -p gtisp-core --release --locked --target $arm
