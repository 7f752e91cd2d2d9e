//! Testing properties: `greff check`, `greff matrix` and `greff mutate`.

mod explore;
mod matrix;
mod mutate;
mod properties;
mod work;
