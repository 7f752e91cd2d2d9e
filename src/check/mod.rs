//! Tests properties.
