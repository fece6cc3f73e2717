//! From text to an exact number. A decimal means exactly that decimal.

use super::{Natural, Rational};

/// The most digits that a number in a file may have, on each side of a `/`.
pub const MAX_DIGITS: usize = 10_000;
/// The largest exponent, of either sign, that a number in a file may have.
pub const MAX_EXPONENT: usize = 1_000;

/// Why text is not a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// It is neither a decimal nor a fraction.
    #[error("expected a number")]
    Malformed,
    /// It has a comma, which may mark decimals or thousands.
    #[error("expected a number with a decimal point and no comma")]
    Comma,
    /// It divides by zero.
    #[error("expected a fraction whose denominator is not zero")]
    ZeroDenominator,
    /// It is past [`MAX_DIGITS`] or [`MAX_EXPONENT`].
    #[error("expected at most {MAX_DIGITS} digits and an exponent within ±{MAX_EXPONENT}")]
    TooLarge,
}

/// Reads a decimal (`-12`, `.5`, `1.5e-3`, Fortran's `1D3`) or a fraction (`27004/27`) exactly.
///
/// ```
/// use ip_model::number::parse;
/// assert_eq!(parse("1.25e-1"), parse("1/8"));
/// ```
pub fn parse(text: &str) -> Result<Rational, NumberError> {
    let (negative, magnitude) = split_sign(text);
    let value = match short_decimal(magnitude.as_bytes()) {
        Some(value) => value,
        None => any_number(magnitude)?,
    };
    Ok(if negative { -value } else { value })
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.as_bytes().first() {
        Some(sign @ (b'-' | b'+')) => (*sign == b'-', &text[1..]),
        _ => (false, text),
    }
}

/// Nearly every number in a real file fits a machine word, and needs no big arithmetic.
fn short_decimal(text: &[u8]) -> Option<Rational> {
    let (mut mantissa, mut digits, mut point, mut exponent) = (0_u64, 0, None, 0);
    for (position, byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' if digits < 19 => {
                mantissa = mantissa * 10 + u64::from(byte - b'0');
                digits += 1;
            }
            b'.' if point.is_none() => point = Some(digits),
            b'e' | b'E' => {
                exponent =
                    i32::from(str::from_utf8(&text[position + 1..]).ok()?.parse::<i8>().ok()?);
                break;
            }
            _ => return None,
        }
    }
    if digits == 0 {
        return None;
    }
    exponent -= digits - point.unwrap_or(digits);
    while exponent < 0 && mantissa % 10 == 0 {
        (mantissa, exponent) = (mantissa / 10, exponent + 1);
    }
    let power = 10_u64.checked_pow(exponent.unsigned_abs())?;
    Some(if exponent < 0 {
        Rational::from_parts(mantissa.into(), power.into())
    } else {
        (u128::from(mantissa) * u128::from(power)).into()
    })
}

fn any_number(text: &str) -> Result<Rational, NumberError> {
    if text.contains(',') && text.starts_with(|first: char| first.is_ascii_digit()) {
        return Err(NumberError::Comma);
    }
    let Some((numerator, denominator)) = text.split_once('/') else {
        return long_decimal(text);
    };
    let (numerator, denominator) = (long_decimal(numerator)?, long_decimal(denominator)?);
    if denominator.is_zero() {
        Err(NumberError::ZeroDenominator)
    } else {
        Ok(numerator / denominator)
    }
}

fn long_decimal(text: &str) -> Result<Rational, NumberError> {
    let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (downwards, exponent) = split_sign(exponent);
    let digits = whole.len() + fraction.len();
    let numeric = |part: &&str| part.bytes().all(|byte| byte.is_ascii_digit());
    if digits == 0 || exponent.is_empty() || ![whole, fraction, exponent].iter().all(numeric) {
        return Err(NumberError::Malformed);
    }
    let exponent =
        exponent.parse().ok().filter(|size| *size <= MAX_EXPONENT && digits <= MAX_DIGITS);
    let exponent = exponent.ok_or(NumberError::TooLarge)?;
    let mantissa: Natural =
        [whole, fraction].concat().parse().map_err(|_| NumberError::Malformed)?;
    let (up, down) = if downwards { (0, exponent) } else { (exponent, 0) };
    let numerator = mantissa * power_of_ten(up);
    Ok(Rational::from_parts(numerator.into(), power_of_ten(down + fraction.len())))
}

pub(super) fn power_of_ten(exponent: usize) -> Natural {
    Natural::from(10_u8).pow(exponent)
}
