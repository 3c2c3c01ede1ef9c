//! Points and boxes. `y` grows downwards, and a unit is a pixel at normal size.

use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

/// A place, a direction or a size.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

pub const fn point(x: f32, y: f32) -> Point {
    Point { x, y }
}

impl Point {
    pub(crate) fn at_angle(angle: f32) -> Self {
        point(angle.cos(), angle.sin())
    }

    pub fn length(self) -> f32 {
        self.dot(self).sqrt()
    }

    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    /// The direction, or to the right if there is none.
    pub fn unit(self) -> Self {
        let length = self.length();
        if length < 1e-6 { point(1.0, 0.0) } else { self * (1.0 / length) }
    }

    /// Turned by a right angle.
    pub fn across(self) -> Self {
        point(-self.y, self.x)
    }

    pub fn abs(self) -> Self {
        point(self.x.abs(), self.y.abs())
    }

    pub fn max(self, other: Self) -> Self {
        point(self.x.max(other.x), self.y.max(other.y))
    }

    pub fn towards(self, other: Self, share: f32) -> Self {
        self + (other - self) * share
    }

    pub fn mean(points: impl IntoIterator<Item = Self>) -> Option<Self> {
        let (sum, count) = points.into_iter().fold((Self::default(), 0), |(sum, count), next| (sum + next, count + 1));
        (count > 0).then(|| sum * (1.0 / count as f32))
    }
}

impl Add for Point {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f32> for Point {
    type Output = Self;
    fn mul(self, factor: f32) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

impl AddAssign for Point {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Point {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Rect {
    pub centre: Point,
    pub size: Point,
}

impl Rect {
    pub(crate) fn from_corner(corner: Point, size: Point) -> Self {
        Self { centre: corner + size * 0.5, size }
    }

    pub fn at(centre: Point) -> Self {
        Self { centre, size: Point::default() }
    }

    /// The smallest box that holds all of `parts`.
    pub fn around(parts: impl IntoIterator<Item = Self>) -> Self {
        let joined = parts.into_iter().reduce(|a, b| {
            let corner = (a.corner() * -1.0).max(b.corner() * -1.0) * -1.0;
            Self::from_corner(corner, a.far_corner().max(b.far_corner()) - corner)
        });
        joined.unwrap_or_default()
    }

    /// The top left one.
    pub fn corner(self) -> Point {
        self.centre - self.size * 0.5
    }

    pub(crate) fn far_corner(self) -> Point {
        self.centre + self.size * 0.5
    }

    pub fn grown(self, margin: f32) -> Self {
        Self { size: self.size + point(margin, margin) * 2.0, ..self }
    }

    /// How far the boxes reach into each other along each axis, if they meet.
    pub fn overlap(self, other: Self) -> Option<Point> {
        let depth = (self.size + other.size) * 0.5 - (self.centre - other.centre).abs();
        (depth.x > 0.0 && depth.y > 0.0).then_some(depth)
    }

    pub fn holds(self, place: Point) -> bool {
        self.overlap(Self::at(place)).is_some()
    }
}

/// Sets boxes in rows that together are about as wide as a screen is, and gives their top left corners.
pub fn pack(sizes: &[Point], gap: f32) -> Vec<Point> {
    let area: f32 = sizes.iter().map(|size| (size.x + gap) * (size.y + gap)).sum();
    let width = sizes.iter().map(|size| size.x).fold((area * 2.0).sqrt(), f32::max);
    let (mut next, mut height) = (Point::default(), 0f32);
    let mut place = |size: &Point| {
        if next.x > 0.0 && next.x + size.x > width {
            (next, height) = (point(0.0, next.y + height + gap), 0.0);
        }
        let corner = next;
        (next.x, height) = (next.x + size.x + gap, height.max(size.y));
        corner
    };
    sizes.iter().map(&mut place).collect()
}
