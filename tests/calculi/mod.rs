//! The bundled and example calculi do what their papers say.

mod effect_algebras;
mod greff_errata;
mod greff_extensions;
mod greff_programs;
mod greff_properties;
mod greff_scheduler;
mod gtt;
mod stlc;
mod substructural_control;
mod temporal_effects;
mod textbook;
