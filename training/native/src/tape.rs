//! Reverse-mode differentiation of arithmetic on a row of bands.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Sub};

use kalmer::internals::TRAINED_BANDS;

pub type Bands = [f32; TRAINED_BANDS];

#[derive(Clone, Copy)]
enum Operation {
    Given,
    /// The first, plus the second times a constant.
    Sum(usize, usize, f32),
    /// The first times the second times a constant, plus the third.
    Product(usize, usize, f32, usize),
    Quotient(usize, usize),
    Larger(usize, usize),
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Aligned(Bands);

#[derive(Default)]
struct Record {
    operations: Vec<Operation>,
    values: Vec<Aligned>,
    gradients: Vec<Aligned>,
}

#[derive(Default)]
pub struct Tape(RefCell<Record>);

#[derive(Clone, Copy)]
pub struct Value<'a>(&'a Tape, usize);

const ZERO: usize = 0;

#[inline(always)]
pub fn each(value_at: impl Fn(usize) -> f32) -> Bands {
    let mut bands = [0.0; TRAINED_BANDS];
    bands.iter_mut().enumerate().for_each(|(at, value)| *value = value_at(at));
    bands
}

impl Tape {
    /// Forgets all that was recorded, and returns zero.
    pub fn start(&self) -> Value<'_> {
        let mut record = self.0.borrow_mut();
        record.operations.clear();
        record.values.clear();
        drop(record);
        self.given(&[0.0; TRAINED_BANDS])
    }

    pub fn given(&self, bands: &Bands) -> Value<'_> {
        self.record(Operation::Given, |_| *bands)
    }

    #[inline(always)]
    fn record(&self, operation: Operation, result: impl Fn(&[Aligned]) -> Bands) -> Value<'_> {
        let mut record = self.0.borrow_mut();
        let result = result(&record.values);
        record.values.push(Aligned(result));
        record.operations.push(operation);
        Value(self, record.values.len() - 1)
    }

    /// Finds every value's gradient, from those of the results.
    pub fn rewind<'a>(&self, results: impl IntoIterator<Item = (Value<'a>, Bands)>) {
        let Record { operations, values, gradients } = &mut *self.0.borrow_mut();
        gradients.clear();
        gradients.resize(values.len(), Aligned([0.0; TRAINED_BANDS]));
        for (result, gradient) in results {
            raise(&mut gradients[result.1], |at| gradient[at]);
        }
        for (index, operation) in operations.iter().enumerate().rev() {
            let (gradients, later) = gradients.split_at_mut(index);
            let gradient = &later[0].0;
            match *operation {
                Operation::Given => {}
                Operation::Sum(a, b, factor) => {
                    raise(&mut gradients[a], |at| gradient[at]);
                    raise(&mut gradients[b], |at| gradient[at] * factor);
                }
                Operation::Product(a, b, factor, term) => {
                    let (first, second) = (&values[a].0, &values[b].0);
                    raise(&mut gradients[a], |at| gradient[at] * factor * second[at]);
                    raise(&mut gradients[b], |at| gradient[at] * factor * first[at]);
                    raise(&mut gradients[term], |at| gradient[at]);
                }
                Operation::Quotient(a, b) => {
                    let (divisor, quotient) = (&values[b].0, &values[index].0);
                    let over = each(|at| gradient[at] / divisor[at]);
                    raise(&mut gradients[a], |at| over[at]);
                    raise(&mut gradients[b], |at| -over[at] * quotient[at]);
                }
                Operation::Larger(a, b) => {
                    let first =
                        each(|at| f32::from(values[a].0[at] > values[b].0[at]) * gradient[at]);
                    raise(&mut gradients[a], |at| first[at]);
                    raise(&mut gradients[b], |at| gradient[at] - first[at]);
                }
            }
        }
    }
}

#[inline(always)]
fn raise(gradient: &mut Aligned, by: impl Fn(usize) -> f32) {
    gradient.0 = each(|at| gradient.0[at] + by(at));
}

impl Value<'_> {
    pub fn bands(self) -> Bands {
        self.0.0.borrow().values[self.1].0
    }

    /// After [`Tape::rewind`].
    pub fn gradient(self) -> Bands {
        self.0.0.borrow().gradients[self.1].0
    }

    pub fn constant(self, value: f32) -> Self {
        self.0.given(&[value; TRAINED_BANDS])
    }

    pub fn plus_times(self, term: Self, factor: f32) -> Self {
        self.0.record(Operation::Sum(self.1, term.1, factor), |values| {
            let (a, b) = (&values[self.1].0, &values[term.1].0);
            each(|at| b[at].mul_add(factor, a[at]))
        })
    }

    /// `self + sign * a * b`.
    pub fn plus_product(self, sign: f32, a: Self, b: Self) -> Self {
        if a.1 == ZERO || b.1 == ZERO {
            return self;
        }
        self.0.record(Operation::Product(a.1, b.1, sign, self.1), |values| {
            let (term, a, b) = (&values[self.1].0, &values[a.1].0, &values[b.1].0);
            each(|at| (sign * a[at]).mul_add(b[at], term[at]))
        })
    }

    pub fn max(self, other: Self) -> Self {
        self.0.record(Operation::Larger(self.1, other.1), |values| {
            let (a, b) = (&values[self.1].0, &values[other.1].0);
            each(|at| if a[at] > b[at] { a[at] } else { b[at] })
        })
    }
}

impl Add for Value<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.plus_times(other, 1.0)
    }
}

impl Sub for Value<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.plus_times(other, -1.0)
    }
}

impl Mul for Value<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Value(self.0, ZERO).plus_product(1.0, self, other)
    }
}

impl Mul<f32> for Value<'_> {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Value(self.0, ZERO).plus_times(self, factor)
    }
}

impl Div for Value<'_> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        self.0.record(Operation::Quotient(self.1, other.1), |values| {
            let (a, b) = (&values[self.1].0, &values[other.1].0);
            each(|at| a[at] / b[at])
        })
    }
}
