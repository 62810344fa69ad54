//! `exp` and `ln(1 + x)` without branches or calls, so that loops over rows
//! vectorize. Both are accurate to a few units in the last place.

/// Adding this to a small number leaves its nearest integer in the low bits.
pub const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Estrin's scheme: unlike Horner's, its products do not wait for each other.
#[inline(always)]
fn degree_seven(c: [f64; 8], x: f64) -> f64 {
    let x2 = x * x;
    let low = (c[0] + c[1] * x) + (c[2] + c[3] * x) * x2;
    let high = (c[4] + c[5] * x) + (c[6] + c[7] * x) * x2;
    low + high * (x2 * x2)
}

/// `e^x`, with `x` held to +-700 so that the result is finite and positive.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    const LN2_HIGH: f64 = 0.693_147_180_369_123_8;
    const LN2_LOW: f64 = 1.908_214_929_270_587_7e-10;
    let x = x.clamp(-700.0, 700.0);
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let power = shifted - ROUNDER;
    let r = (x - power * LN2_HIGH) - power * LN2_LOW;
    let taylor = [
        1.0 / 720.0,
        1.0 / 5_040.0,
        1.0 / 40_320.0,
        1.0 / 362_880.0,
        1.0 / 3_628_800.0,
        1.0 / 39_916_800.0,
        1.0 / 479_001_600.0,
        1.0 / 6_227_020_800.0,
    ];
    let r2 = r * r;
    let middle = (0.5 + r * (1.0 / 6.0)) + (1.0 / 24.0 + r * (1.0 / 120.0)) * r2;
    let series = 1.0 + (r + r2 * (middle + degree_seven(taylor, r) * (r2 * r2)));
    series * f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52)
}

/// `ln(1 + x)` for `x` in [0, 1], by the series of `atanh`.
#[inline(always)]
pub fn ln_1p_unit(x: f64) -> f64 {
    // Halving 1 + x when it passes sqrt(2) shortens the series.
    let halved = x > std::f64::consts::SQRT_2 - 1.0;
    let (x, shift) = if halved {
        (0.5 * x - 0.5, std::f64::consts::LN_2)
    } else {
        (x, 0.0)
    };
    let s = x / (2.0 + x);
    let z = s * s;
    let odd = [
        1.0 / 5.0,
        1.0 / 7.0,
        1.0 / 9.0,
        1.0 / 11.0,
        1.0 / 13.0,
        1.0 / 15.0,
        1.0 / 17.0,
        1.0 / 19.0,
    ];
    shift + 2.0 * s * ((1.0 + z * (1.0 / 3.0)) + z * z * degree_seven(odd, z))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_matches_the_standard_library() {
        for step in -69_900..69_900 {
            let x = f64::from(step) * 0.010_013;
            assert!((exp(x) / x.exp() - 1.0).abs() < 1e-15, "at {x}");
        }
        assert!(exp(1e9).is_finite() && exp(-1e9) > 0.0);
    }

    #[test]
    fn ln_1p_matches_the_standard_library() {
        for step in 0..50_000 {
            let x = (-f64::from(step) * 0.001).exp();
            assert!((ln_1p_unit(x) / x.ln_1p() - 1.0).abs() < 1e-15, "at {x}");
        }
    }
}
