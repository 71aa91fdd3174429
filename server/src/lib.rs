//! The axum server: it serves the page, and passes live and recorded flights on to it.
//!
//! This crate is internal to Jink's own programs, and may change in any release. Its routes are public.

mod access;
mod archive;
mod compression;
mod hub;
mod listen;
mod live;
mod page;
mod recorder;
mod routes;
mod sources;

pub use listen::{Listening, Options, serve};
