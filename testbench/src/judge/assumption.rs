//! What a verdict on a trace takes on trust.

/// The kinds of assumption.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    /// Names did not say in which order pins or bits go.
    Order,
    /// Other signals could have played a role.
    Choice,
    /// What was judged lies further in than signals that were not.
    Inner,
    Pixels,
    Timing,
}

impl Topic {
    /// Its name in the verdict's last line.
    pub fn label(self) -> &'static str {
        match self {
            Topic::Order => "the order of pins",
            Topic::Choice => "the choice of signals",
            Topic::Inner => "inner signals stand for outer pins",
            Topic::Pixels => "unchecked pixels are right",
            Topic::Timing => "timing may differ from the mode",
        }
    }

    pub fn assumed(self, sentence: impl Into<String>) -> Assumption {
        Assumption {
            topic: self,
            sentence: sentence.into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Assumption {
    pub topic: Topic,
    /// What was assumed, and how to settle it.
    pub sentence: String,
}
