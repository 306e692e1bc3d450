//! Times as decimals. Fifteen digits survive a double, and hide the rounding in `3 * 0.1`.

/// The digits of a finite time, without trailing zeros, and their power of ten.
pub fn decimal(time: f64) -> Option<(u128, i32)> {
    let text = format!("{:.14e}", time.abs());
    let (mantissa, exponent) = text.split_once('e')?;
    let (whole, fraction) = mantissa.split_once('.')?;
    let fraction = fraction.trim_end_matches('0');
    Some((format!("{whole}{fraction}").parse().ok()?, exponent.parse::<i32>().ok()? - fraction.len() as i32))
}

/// Whether `date` is no later than `time`, as decimals.
pub fn has_come(date: f64, time: f64) -> bool {
    // Only times this close can have the same digits, which are slow to work out.
    date <= time || date <= time * (1.0 + 2e-14) && decimal(date) == decimal(time)
}
