//! How one field becomes an option of every front end.

use std::fmt::Display;

use crate::error::{ErrorKind, Result};
use crate::message::{OptionName, OptionScope};

/// What an option bears on, which decides where a report keeps it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// How input is read. A report keeps it with its source.
    Input,
    /// Which tests the battery has. A report keeps the battery that came of it.
    Battery,
    /// The results, in any other way. A report keeps it by its name.
    Results,
    /// Where the run stops. A report keeps that place, and a run that resumes it may have another limit.
    Clock,
    /// Only the time and the memory that a run takes. A report does not keep it.
    Resources,
}

impl Role {
    pub const fn name(self, name: &'static str) -> OptionName {
        OptionName::new(name, if matches!(self, Self::Input) { OptionScope::Input } else { OptionScope::Run })
    }
}

/// An option that is a field of `T`.
pub(crate) struct Declaration<T> {
    pub name: &'static str,
    pub role: Role,
    /// What stands for its value in a usage line. It is empty for a switch.
    pub placeholder: &'static str,
    /// The field's doc comment.
    pub help: &'static str,
    /// Its value as `set` takes it, if it was given.
    pub get: fn(&T) -> Option<String>,
    pub set: fn(&mut T, &str) -> Result<()>,
    /// Gives the first the value of the second.
    pub copy: fn(&mut T, &T),
}

/// The type of an option's field.
pub(super) trait OptionValue {
    fn text(&self) -> Option<String>;
}

impl<T: Display> OptionValue for Option<T> {
    fn text(&self) -> Option<String> {
        self.as_ref().map(T::to_string)
    }
}

impl OptionValue for bool {
    fn text(&self) -> Option<String> {
        self.then(|| "true".into())
    }
}

pub(super) fn parse_switch(text: &str) -> Result<bool> {
    text.parse().map_err(|_| ErrorKind::Usage.because("it is either true or false"))
}

pub(super) fn parse_text(text: &str) -> Result<String> {
    Ok(text.into())
}

/// Declares a struct whose fields before the `;` are options. Each has a doc comment, which is its help, and
/// `#[option(CONSTANT, Role, "PLACEHOLDER", parser)]`. Messages name it by that constant, and `DECLARED` lists them all.
macro_rules! options {
    (
        $(#[$attribute:meta])*
        pub struct $options:ident {
            $(
                $(#[doc = $help:literal])+
                #[option($constant:ident, $role:ident, $placeholder:literal, $parse:expr)]
                $(#[$field_attribute:meta])*
                $visibility:vis $field:ident: $type:ty,
            )*
            ;
            $($other_fields:tt)*
        }
    ) => {
        $(#[$attribute])*
        pub struct $options {
            $($(#[doc = $help])+ $(#[$field_attribute])* $visibility $field: $type,)*
            $($other_fields)*
        }

        $(
            #[allow(dead_code, reason = "not every option is named in a message")]
            pub(crate) const $constant: $crate::message::OptionName = Role::$role.name(stringify!($field));
        )*

        impl $options {
            pub(crate) const DECLARED: &[Declaration<Self>] = &[$(Declaration {
                name: stringify!($field),
                role: Role::$role,
                placeholder: $placeholder,
                help: concat!($($help),+).trim_ascii(),
                get: |options| $crate::options::declare::OptionValue::text(&options.$field),
                set: |options, text| {
                    options.$field = $parse(text)?.into();
                    Ok(())
                },
                copy: |options, other| options.$field.clone_from(&other.$field),
            }),*];
        }
    };
}
pub(super) use options;
