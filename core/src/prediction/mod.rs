//! Where things will be: tracked obstacles (`forecast`), a ball in flight (`ballistics`), and the vehicle
//! itself under a command (`vehicle_response`).
mod ballistics;
mod forecast;
mod time_to_move;
mod vehicle_response;

pub(crate) use ballistics::OnlineEkf;
pub use ballistics::{BallFlight, BallModel, Predictor};
pub(crate) use forecast::{Forecast, ForecastSettings, Zone};
pub(crate) use vehicle_response::{Response, ResponseModel};
