//! The parameters that the user sets, each as `METHOD.NAME` and a value.

use super::{Catalog, Plugin};
use crate::plugins::about::Parameter;
use crate::support::error::{quoted, suggestion};
use crate::{Error, Result, Warning};

impl Catalog {
    /// What the user should know of the `given` parameters that will have no effect.
    pub fn unused(&self, methods: &[String], given: &[(String, String)]) -> Result<Vec<Warning>> {
        let selected = self.select(methods)?;
        let remark = |(at, (key, value)): (usize, &(String, String))| {
            let method = key.split_once('.')?.0;
            // The variants of a sweep have the name of their method before a colon.
            if !selected.iter().any(|plugin| plugin.about.name.split(':').next() == Some(method)) {
                return Some(format!(
                    "the parameter {key} has no effect, as {method} is not among the methods"
                ));
            }
            let last = given[at..]
                .iter()
                .rfind(|later| later.0 == *key)
                .filter(|last| last.1 != *value)?;
            Some(format!(
                "the parameter {key} is set more than once: {} counts, and not {}",
                quoted(&last.1),
                quoted(value)
            ))
        };
        let remarks = given.iter().enumerate().filter_map(remark);
        Ok(remarks.map(|remark| Warning::new("unused-parameter", remark)).collect())
    }

    /// Finds a misspelt method or parameter before any long work.
    pub fn check(&self, methods: &[String], given: &[(String, String)]) -> Result<()> {
        self.select(methods)?
            .into_iter()
            .try_for_each(|plugin| self.settings(plugin, given).map(drop))
    }

    /// The value of each of `plugin`'s parameters: the last that is `given`, or else its default.
    pub fn settings(
        &self,
        plugin: &Plugin,
        given: &[(String, String)],
    ) -> Result<Vec<(String, String)>> {
        given.iter().try_for_each(|(key, _)| self.check_key(key))?;
        let setting = |Parameter { name, default, .. }: &Parameter| {
            let own = Some((plugin.about.name.as_str(), name.as_str()));
            let last = given.iter().rfind(|(key, _)| key.split_once('.') == own);
            (name.clone(), last.map_or(default, |(_, value)| value).clone())
        };
        Ok(plugin.about.parameters.iter().map(setting).collect())
    }

    /// Refuses a `key` that names no parameter of any plugin.
    pub(super) fn check_key(&self, key: &str) -> Result<()> {
        let Some((method, name)) = key.split_once('.') else {
            let owner = self.plugins.iter().find(|plugin| names(plugin).any(|own| own == key));
            let example = owner
                .map_or("METHOD.NAME".to_owned(), |owner| format!("{}.{key}", owner.about.name));
            return Err(Error::input(format!(
                "the parameter {} needs its method, as in {example}",
                quoted(key)
            )));
        };
        let owner = self.find(method)?;
        if names(owner).any(|own| own == name) {
            return Ok(());
        }
        let hint = suggestion(name, names(owner));
        Err(Error::input(format!("{method} has no parameter {}; {hint}", quoted(name))))
    }
}

fn names(plugin: &Plugin) -> impl Iterator<Item = &str> {
    plugin.about.parameters.iter().map(|parameter| parameter.name.as_str())
}
