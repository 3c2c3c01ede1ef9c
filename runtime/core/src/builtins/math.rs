//! The package `Math`.

macro_rules! on_numbers {
    ($($ty:ty: $min:ident, $max:ident, $least:ident, $greatest:ident;)*) => {$(
        #[inline]
        pub fn $min(a: $ty, b: $ty) -> $ty {
            if b < a || b.partial_cmp(&b).is_none() { b } else { a }
        }

        #[inline]
        pub fn $max(a: $ty, b: $ty) -> $ty {
            if b > a || b.partial_cmp(&b).is_none() { b } else { a }
        }

        #[inline]
        pub fn $least() -> $ty {
            <$ty>::MIN
        }

        #[inline]
        pub fn $greatest() -> $ty {
            <$ty>::MAX
        }
    )*};
}
on_numbers! {
    i8: min_byte, max_byte, least_byte, greatest_byte;
    i16: min_short, max_short, least_short, greatest_short;
    i32: min_int, max_int, least_int, greatest_int;
    i64: min_long, max_long, least_long, greatest_long;
    f32: min_float, max_float, least_float, greatest_float;
    f64: min_double, max_double, least_double, greatest_double;
}

macro_rules! forward {
    ($($name:ident = $ty:ident::$method:ident,)*) => {$(
        #[inline]
        pub fn $name(value: $ty) -> $ty {
            value.$method()
        }
    )*};
}
forward! {
    abs_byte = i8::wrapping_abs, abs_short = i16::wrapping_abs, abs_int = i32::wrapping_abs,
    abs_long = i64::wrapping_abs, abs_float = f32::abs, abs_double = f64::abs,
    ceil = f64::ceil, floor = f64::floor, round = f64::round_ties_even, truncate = f64::trunc,
    sqrt = f64::sqrt, exp = f64::exp, ln = f64::ln,
    sin = f64::sin, cos = f64::cos, tan = f64::tan, arcsin = f64::asin, arccos = f64::acos, arctan = f64::atan,
}

#[inline]
pub fn sqr(value: f64) -> f64 {
    value * value
}

#[inline]
pub fn sgn(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { value.signum() }
}

#[inline]
pub fn pow(base: f64, exponent: f64) -> f64 {
    base.powf(exponent)
}

#[inline]
pub fn log(value: f64, base: f64) -> f64 {
    value.log(base)
}

#[inline]
pub fn pi() -> f64 {
    std::f64::consts::PI
}

#[inline]
pub fn e() -> f64 {
    std::f64::consts::E
}
