//! One column of the grid: the fields at one z, along r.

use hertzian_cavity::Component;
use pulp::Simd;

use super::extras::{Extras, Moment};
use super::kernel::{self, LANES, Real};

/// Six aligned rows of equal length: the three fields, then the gain of each. Metal has no gain, so its fields
/// stay zero. A row is a vector longer than the grid is high, so the value before h(0), the last of er, is zero too.
pub(super) struct Column<T> {
    storage: Vec<T>,
    start: usize,
    stride: usize,
    /// The values up to the last that can change.
    pub height: usize,
    pub extras: Option<Box<Extras<T>>>,
}

/// A column's rows, for updating.
pub(super) struct Rows<'a, T> {
    pub ez: &'a mut [T],
    pub er: &'a mut [T],
    pub h: &'a mut [T],
    /// In the order of [`Component`].
    pub gains: [&'a [T]; 3],
}

impl<T: Real> Column<T> {
    /// A column of metal, `cells` high.
    pub fn new(cells: usize) -> Column<T> {
        let stride = cells.next_multiple_of(LANES) + LANES;
        let storage = vec![T::default(); 6 * stride + LANES];
        let start = storage.as_ptr().addr().wrapping_neg() % 64 / size_of::<T>();
        Column {
            storage,
            start,
            stride,
            height: 0,
            extras: None,
        }
    }

    pub fn bytes(&self) -> usize {
        6 * self.height * size_of::<T>()
    }

    /// A field's row, and what follows it.
    #[inline(always)]
    pub fn field(&self, component: Component) -> &[T] {
        &self.storage[self.start + component as usize * self.stride..]
    }

    pub fn set(&mut self, component: Component, j: usize, value: f64) {
        self.storage[self.start + component as usize * self.stride + j] = T::of(value);
    }

    pub fn set_gain(&mut self, component: Component, j: usize, gain: f64) {
        self.storage[self.start + (3 + component as usize) * self.stride + j] = T::of(gain);
        self.height = self.height.max(j + 1);
    }

    pub fn visit_state(&mut self, visit: &mut dyn FnMut(&mut [u8])) {
        let (height, (rows, extras)) = (self.height, self.parts());
        let stretches = extras
            .into_iter()
            .flat_map(|extras| [&mut extras.magnetic_stretch, &mut extras.electric_stretch]);
        let memories = stretches.flatten().map(|stretch| &mut stretch.memory[..]);
        for row in [rows.ez, rows.er, rows.h].into_iter().chain(memories) {
            visit(bytemuck::cast_slice_mut(&mut row[..height]));
        }
    }

    pub fn extras(&mut self) -> &mut Extras<T> {
        self.extras
            .get_or_insert_with(|| Box::new(Extras::new(self.height)))
    }

    #[inline(always)]
    fn parts(&mut self) -> (Rows<'_, T>, Option<&mut Extras<T>>) {
        let stride = self.stride;
        let (ez, rest) = self.storage[self.start..].split_at_mut(stride);
        let (er, rest) = rest.split_at_mut(stride);
        let (h, gains) = rest.split_at_mut(stride);
        (
            Rows {
                ez,
                er,
                h,
                gains: [gains, &gains[stride..], &gains[2 * stride..]],
            },
            self.extras.as_deref_mut(),
        )
    }

    /// Both halves of a step.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, simd: S, [previous, next]: [&Column<T>; 2], moment: Moment) {
        if self
            .extras
            .as_ref()
            .is_some_and(|extras| !extras.only_measures())
        {
            self.step_magnetic(simd, next, moment);
            return self.step_electric(simd, previous, moment);
        }
        let (length, stride) = (
            self.height.next_multiple_of(kernel::width::<T, S>()),
            self.stride,
        );
        let beside = [previous.field(Component::Hphi), next.field(Component::Er)];
        let (ez, rest) = self.storage[self.start..].split_at_mut(stride);
        let (fields, gains) = rest.split_at_mut(2 * stride);
        let (er, h) = fields.split_at_mut(stride);

        kernel::magnetic_and_radial(
            simd,
            [&mut h[..length], &mut er[..length]],
            [&gains[2 * stride..], &gains[stride..]],
            ez,
            beside,
        );
        kernel::electric(
            simd,
            &mut ez[..length],
            gains,
            [&fields[stride..], &fields[stride - 1..]],
        );
        if self.extras.is_some()
            && let (rows, Some(extras)) = self.parts()
        {
            extras.record(&rows, beside[0], moment);
        }
    }

    /// Takes h from step n − ½ to n + ½.
    #[inline(always)]
    pub fn step_magnetic<S: Simd>(&mut self, simd: S, next: &Column<T>, moment: Moment) {
        let length = self.height.next_multiple_of(kernel::width::<T, S>());
        let (stride, after) = (self.stride, next.field(Component::Er));
        let (e, rest) = self.storage[self.start..].split_at_mut(2 * stride);
        let (h, gains) = rest.split_at_mut(stride);
        kernel::magnetic(
            simd,
            &mut h[..length],
            &gains[2 * stride..],
            e,
            [&e[stride..], after],
        );
        if self.extras.is_some()
            && let (rows, Some(extras)) = self.parts()
        {
            extras.after_magnetic(rows, after, moment);
        }
    }

    /// Takes e from step n to n + 1.
    #[inline(always)]
    pub fn step_electric<S: Simd>(&mut self, simd: S, previous: &Column<T>, moment: Moment) {
        if self.extras.is_some()
            && let (rows, Some(extras)) = self.parts()
        {
            extras.before_electric(rows);
        }
        let length = self.height.next_multiple_of(kernel::width::<T, S>());
        let (stride, before) = (self.stride, previous.field(Component::Hphi));
        let (ez, rest) = self.storage[self.start..].split_at_mut(stride);
        let (er, h) = rest.split_at_mut(stride);
        kernel::electric(simd, &mut er[..length], &h[2 * stride..], [before, h]);
        let lower = &rest[stride - 1..];
        kernel::electric(
            simd,
            &mut ez[..length],
            &lower[1 + stride..],
            [&lower[1..], lower],
        );
        if self.extras.is_some()
            && let (rows, Some(extras)) = self.parts()
        {
            extras.after_electric(rows, before, moment);
        }
    }
}
