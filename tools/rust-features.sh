#!/bin/sh
# Prints the cargo features that this compiler supports. AVX-512 needs Rust 1.89,
# and is left out for a build that is asked for narrower instructions.
if [ "$(rustc --version | cut -d . -f 2)" -ge 89 ] && [ -z "${GTISP_SIMD:-}" ]; then
  echo --features=gtisp-core/avx512
fi
