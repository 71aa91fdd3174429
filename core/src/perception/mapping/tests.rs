//! The map, on depth images of known scenes.
