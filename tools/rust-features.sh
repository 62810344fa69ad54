#!/bin/sh
# Prints the cargo features that this compiler supports. AVX-512 needs Rust 1.89,
# and is left out for a build that is asked for narrower instructions.
if [ "$(rustc --version | cut -d . -f 2)" -ge 89 ] && [ -z "${GTISP_SIMD:-}" ]; then
  echo --features=gtisp-core/avx512
fi

# The hook of src/rust/src/memory.rs is unstable, so a later compiler may lack it.
probe='#![feature(alloc_error_hook)]
pub fn probe() { std::alloc::set_alloc_error_hook(|_| loop {}) }'
if echo "$probe" |
  RUSTC_BOOTSTRAP=1 rustc - --crate-type=lib --emit=metadata -o - > /dev/null 2>&1; then
  echo --features=allocation-hook
fi
