//! Instances of judgments.
