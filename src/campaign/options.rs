//! The options of a run as the keys of a campaign file, and as its plan stores them.

use crate::battery::Section;
use crate::entropy::Entropy;
use crate::error::Result;
use crate::message::FrontEnd;
use crate::options::Settings;

/// A campaign deals out its tasks and its threads by itself.
const NOT_FOR_CAMPAIGNS: [&str; 2] = ["shard", "threads"];

/// Those that stand outside `[input]`.
pub(super) fn keys() -> Vec<&'static str> {
    let options = Settings::options().into_iter().filter(|option| !option.is_of_reading);
    options.map(|option| option.name).filter(|name| !NOT_FOR_CAMPAIGNS.contains(name)).collect()
}

pub(super) fn read(root: &Section) -> Result<Settings> {
    let mut settings = Settings { reading: root.get("input")?.unwrap_or_default(), ..Settings::default() };
    for key in keys() {
        if let Some(value) = root.get::<toml::Value>(key)? {
            settings
                .set(key, &text(&value))
                .map_err(|error| root.error(key, error.worded_for(FrontEnd::Campaign)))?;
        }
    }
    if settings.min_bytes.zip(settings.max_bytes).is_some_and(|(least, most)| least > most) {
        return Err(root.error("min_bytes", "`min_bytes` is more than `max_bytes`"));
    }
    Ok(settings)
}

pub(super) fn keys_of_entropy() -> Vec<&'static str> {
    Entropy::options().iter().map(|option| option.name).collect()
}

/// The options for those of the `batteries` that are assessments of entropy.
pub(super) fn read_for_entropy(root: &Section, batteries: &[String]) -> Result<Entropy> {
    let mut entropy = Entropy::default();
    for key in keys_of_entropy() {
        let Some(value) = root.get::<toml::Value>(key)? else { continue };
        let checked = entropy.set(key, &text(&value)).and_then(|()| entropy.check());
        checked.map_err(|error| root.error(key, error.worded_for(FrontEnd::Campaign)))?;
        if batteries.iter().all(|name| entropy.named(name).is_none()) {
            return Err(root.error(key, format!("`{key}` is for the batteries `entropy` and `entropy-iid`")));
        } else if entropy.needs_output() {
            return Err(root.error(
                key,
                "a campaign takes only a vetted conditioner, as any other has outputs for each capture",
            ));
        }
    }
    Ok(entropy)
}

/// A value as the flag would take it.
fn text(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Array(items) => items.iter().map(text).collect::<Vec<_>>().join(","),
        other => other.to_string(),
    }
}

/// In a plan the options stand beside its other keys. Those of an older plan are numbers, booleans or null.
pub(super) mod stored {
    use std::collections::BTreeMap;

    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};
    use serde_json::Value;

    use crate::options::{Reading, Role, Settings};

    #[derive(Serialize, Deserialize)]
    struct StoredSettings {
        reading: Reading,
        #[serde(flatten)]
        others: BTreeMap<String, Value>,
    }

    pub fn serialize<S: Serializer>(settings: &Settings, serializer: S) -> Result<S::Ok, S::Error> {
        let given = [Role::Battery, Role::Results, Role::Clock].map(|role| settings.given(role)).concat();
        let others = given.into_iter().map(|(name, text)| (name.into(), text.into())).collect();
        StoredSettings { reading: settings.reading.clone(), others }.serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Settings, D::Error> {
        let StoredSettings { reading, others } = StoredSettings::deserialize(deserializer)?;
        let mut settings = Settings { reading, ..Settings::default() };
        for (name, value) in others {
            let text = match value {
                Value::Null => continue,
                Value::String(text) => text,
                other => other.to_string(),
            };
            settings.set(&name, &text).map_err(D::Error::custom)?;
        }
        Ok(settings)
    }
}
