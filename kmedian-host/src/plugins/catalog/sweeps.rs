//! Variants of a method over the values of its parameters.

use indexmap::IndexMap;

use super::Catalog;
use crate::support::error::quoted;
use crate::{Error, Result};

/// More variants of one method than this are a typing error.
const MAX_VARIANTS: usize = 1000;

impl Catalog {
    /// Adds a variant for each value of `sweeps`, or for each combination where several are of one method.
    /// It is called as in `prank:damping=0.5`, and has the method's other parameters as they are `given`.
    pub fn add_sweeps(
        &mut self,
        sweeps: &[(String, Vec<String>)],
        given: &[(String, String)],
    ) -> Result<()> {
        let mut variants = IndexMap::new();
        for (at, (key, values)) in sweeps.iter().enumerate() {
            self.check_key(key)?;
            let repeated = (0..values.len()).find(|&at| values[..at].contains(&values[at]));
            if let Some(at) = repeated {
                return Err(Error::input(format!(
                    "{key} has the value {} twice",
                    quoted(&values[at])
                )));
            } else if values.is_empty() || sweeps[..at].iter().any(|earlier| earlier.0 == *key) {
                return Err(Error::input(format!("{key} needs one list of values")));
            }
            let (method, name) = key.split_once('.').unwrap_or_default();
            let mut first = self.find(method)?.clone();
            let settings = self.settings(&first, given)?;
            first
                .about
                .parameters
                .iter_mut()
                .zip(settings)
                .for_each(|(own, setting)| own.default = setting.1);
            let so_far = variants.entry(method).or_insert_with(|| vec![first]);
            if so_far.len() * values.len() > MAX_VARIANTS {
                return Err(Error::input(format!(
                    "{method} would have more than {MAX_VARIANTS} variants"
                )));
            }
            for plugin in std::mem::take(so_far) {
                so_far.extend(values.iter().map(|value| {
                    let mut variant = plugin.clone();
                    variant.about.name += &format!(":{name}={value}");
                    let swept = variant.about.parameters.iter_mut().filter(|own| own.name == name);
                    swept.for_each(|own| own.default.clone_from(value));
                    variant
                }));
            }
        }
        variants.into_values().flatten().for_each(|variant| self.add(variant));
        Ok(())
    }
}
