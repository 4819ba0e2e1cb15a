//! The metric inside a wrapper.

use std::ops::Deref;

use crate::metric::Metric;

pub(super) enum Inner<'a> {
    Borrowed(&'a dyn Metric),
    Owned(Box<dyn Metric + 'a>),
}

impl<'a> Deref for Inner<'a> {
    type Target = dyn Metric + 'a;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Borrowed(metric) => *metric,
            Self::Owned(metric) => &**metric,
        }
    }
}
