#!/bin/sh
# Prints the cargo features that this compiler supports. AVX-512 needs Rust 1.89.
if [ "$(rustc --version | cut -d . -f 2)" -ge 89 ]; then
  echo --features=gtisp-core/avx512
fi
