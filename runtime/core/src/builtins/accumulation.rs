//! The methods that reduce an array to one value.

use super::sum_type;
use crate::error::Result;
use crate::schema::Type;
use crate::value::Value;

pub(super) type Accumulation = fn(&Value) -> Result<Value>;

pub(super) fn accumulation_named(name: &str) -> Option<Accumulation> {
    Some(match name {
        "sum" => sum,
        "prod" => product,
        "min" => minimum,
        "max" => maximum,
        "avg" => |array| mean(array).map(Value::from),
        "med" => |array| median(array).map(Value::from),
        "medUnordered" => |array| median_unordered(array).map(Value::from),
        "var" => |array| variance(array).map(Value::from),
        "dev" => |array| deviation(array).map(Value::from),
        "and" => |array| all(array).map(Value::from),
        "or" => |array| any(array).map(Value::from),
        _ => return None,
    })
}

/// Declares a fold in the type of the items, given its start and step for ints, longs, floats and doubles.
macro_rules! folds {
    ($($name:ident: $int:expr, $long:expr, $float:expr, $double:expr;)*) => {$(
        pub fn $name(numbers: &Value) -> Result<Value> {
            let numbers = numbers.as_container()?;
            match sum_type(numbers.item_type()) {
                Type::Int => fold(&numbers.items(), Value::as_int, $int),
                Type::Long => fold(&numbers.items(), Value::as_long, $long),
                Type::Float => fold(&numbers.items(), Value::as_float, $float),
                _ => fold(&numbers.items(), Value::as_double, $double),
            }
        }
    )*};
}
folds! {
    sum: (0, i32::wrapping_add), (0, i64::wrapping_add), (0.0, |a, b| a + b), (0.0, |a, b| a + b);
    product: (1, i32::wrapping_mul), (1, i64::wrapping_mul), (1.0, |a, b| a * b), (1.0, |a, b| a * b);
    minimum: (i32::MAX, i32::min), (i64::MAX, i64::min), (f32::MAX, super::min_float), (f64::MAX, super::min_double);
    maximum: (i32::MIN, i32::max), (i64::MIN, i64::max), (f32::MIN, super::max_float), (f64::MIN, super::max_double);
}

fn fold<T: Into<Value>>(
    items: &[Value],
    read: fn(&Value) -> Result<T>,
    (start, step): (T, fn(T, T) -> T),
) -> Result<Value> {
    items.iter().try_fold(start, |total, item| Ok(step(total, read(item)?))).map(Into::into)
}

fn doubles(numbers: &Value) -> Result<Vec<f64>> {
    numbers.as_container()?.items().iter().map(Value::as_double).collect()
}

pub fn mean(numbers: &Value) -> Result<f64> {
    let numbers = doubles(numbers)?;
    Ok(numbers.iter().sum::<f64>() / numbers.len().max(1) as f64)
}

fn middle(sorted: &[f64]) -> f64 {
    match sorted.len() {
        0 => 0.0,
        len if len % 2 == 1 => sorted[len / 2],
        len => (sorted[len / 2 - 1] + sorted[len / 2]) / 2.0,
    }
}

pub fn median(sorted: &Value) -> Result<f64> {
    Ok(middle(&doubles(sorted)?))
}

pub fn median_unordered(numbers: &Value) -> Result<f64> {
    let mut numbers = doubles(numbers)?;
    numbers.sort_by(f64::total_cmp);
    Ok(middle(&numbers))
}

/// That of a sample: the sum of squares is divided by one less than the size.
pub fn variance(numbers: &Value) -> Result<f64> {
    let mean = mean(numbers)?;
    let numbers = doubles(numbers)?;
    Ok(numbers.iter().map(|number| super::sqr(number - mean)).sum::<f64>() / (numbers.len().max(2) - 1) as f64)
}

pub fn deviation(numbers: &Value) -> Result<f64> {
    variance(numbers).map(f64::sqrt)
}

pub fn all(booleans: &Value) -> Result<bool> {
    Ok(!booleans.as_container()?.contains(&false.into()))
}

pub fn any(booleans: &Value) -> Result<bool> {
    Ok(booleans.as_container()?.contains(&true.into()))
}
