//! Former names, kept so that programs which use them still build.

/// The former name of [`PlannerInput`](crate::PlannerInput).
#[deprecated(note = "use `PlannerInput`")]
pub type Briefing<'a> = crate::PlannerInput<'a>;

/// The former name of [`SupervisorInput`](crate::SupervisorInput).
#[deprecated(note = "use `SupervisorInput`")]
pub type Vitals = crate::SupervisorInput;

/// The former name of [`SupervisorOutput`](crate::SupervisorOutput).
#[deprecated(note = "use `SupervisorOutput`")]
pub type Orders = crate::SupervisorOutput;
