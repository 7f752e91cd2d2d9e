//! The trusted derivation checker.
