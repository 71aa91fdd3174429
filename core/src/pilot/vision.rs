//! Builds the perception stage from a pilot's configuration.

use super::config::{ConfigError, PilotConfig};
use crate::perception::Vision;

impl Vision {
    /// Uses the detector and the settings for balls and clouds in `config`, after checking them.
    pub fn new(config: &PilotConfig) -> Result<Self, ConfigError> {
        config.validate()?;
        Ok(Self::with_settings(&config.vision_settings()))
    }
}
