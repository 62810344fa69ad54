//! Which vector instructions the kernels use: the widest that the processor has,
//! unless the environment variable `GTISP_SIMD` is `avx2` or `scalar`.

use pulp::Arch;
use std::sync::LazyLock;

static CHOSEN: LazyLock<Arch> = LazyLock::new(|| match std::env::var("GTISP_SIMD").as_deref() {
    Ok("scalar") => Arch::Scalar,
    #[cfg(target_arch = "x86_64")]
    Ok("avx2") => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
    _ => Arch::new(),
});

#[inline(always)]
pub fn instructions() -> Arch {
    *CHOSEN
}

#[cfg(target_arch = "aarch64")]
#[test]
fn arm_has_vector_instructions_unless_they_are_turned_off() {
    let is_off = std::env::var("GTISP_SIMD").as_deref() == Ok("scalar");
    assert_eq!(matches!(instructions(), Arch::Neon(_)), !is_off);
}
