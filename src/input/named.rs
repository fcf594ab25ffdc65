//! A macro for enums that are parsed from a name and printed as one, such as the values of `--backend`.

/// Defines a public enum with `ALL`, `name`, `Display`, `FromStr` and `Serialize`.
/// Each variant lists its name, then any aliases. Reading ignores case. An `unclear` block lists
/// ambiguous names, each with its error message.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        pub enum $type:ident as $expected:literal {
            $($(#[$variant_meta:meta])* $variant:ident = $name:literal $(| $alias:literal)*,)+
        }
        $(unclear { $($unclear:pat => $readings:expr,)+ })?
    ) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize))]
        #[non_exhaustive]
        pub enum $type {
            $(
                $(#[$variant_meta])*
                #[cfg_attr(feature = "serde", serde(rename = $name))]
                $variant,
            )+
        }

        impl $type {
            /// Every variant.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name used on the command line and in JSON.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::error::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                match text.trim_matches($crate::input::is_blank).to_lowercase().as_str() {
                    $($name $(| $alias)* => Ok(Self::$variant),)+
                    $($($unclear => Err(Self::Err::parse(text, $expected, $readings)),)+)?
                    _ => {
                        let names = $crate::text::join(Self::ALL, ", ");
                        Err(Self::Err::parse(text, $expected, format!("choose from {names}")))
                    }
                }
            }
        }
    };
}

pub(crate) use named_enum;
