//! One topic that is taken in, and what is wrong with it.
//!
//! In ROS 2 a wrong name, a wrong type and a mismatched QoS all look the same: nothing arrives. Discovery tells them apart.

use super::dds::{self, Endpoint, Reader};
use super::participant::Participant;
use crate::messages::TopicHealth;
use anyhow::Result;
use jink_telemetry::RateMeter;
use rustdds::QosPolicies;
use std::collections::BTreeSet;
use std::task::Waker;

/// A topic has a problem when nothing of use has come for this long. Discovery takes a moment, and tf may come last, s.
const PATIENCE: f64 = 2.0;
/// So many other topics at most are suggested for one that is missing.
const SUGGESTIONS: usize = 6;

/// When a topic's silence is a problem.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expected {
    Always,
    /// Until its first message.
    Once,
    Never,
}

pub(super) struct Subscription {
    pub topic: String,
    kind: &'static str,
    reader: Reader,
    expected: Expected,
    /// What its patience is measured by.
    clock: fn() -> f64,
    rate: RateMeter,
    /// When a message was last of use, or else when it was subscribed to.
    used_at: f64,
    /// When one was last of no use, and why.
    refusal: Option<(f64, String)>,
    /// When it last had no publisher, and what to say of that. A new publisher gets some time to send.
    absence: Option<(f64, String)>,
}

impl Subscription {
    pub fn new(
        participant: &Participant,
        (topic, kind): (&str, &'static str),
        qos: &QosPolicies,
        expected: Expected,
        clock: fn() -> f64,
    ) -> Result<Self> {
        let (reader, rate) = (participant.reader(topic, kind, qos)?, RateMeter::default());
        let (topic, used_at) = (topic.into(), clock());
        Ok(Self {
            topic,
            kind,
            reader,
            expected,
            clock,
            rate,
            used_at,
            refusal: None,
            absence: None,
        })
    }

    /// After the domain has been joined again.
    pub fn renew(&mut self, participant: &Participant) -> Result<()> {
        self.reader = participant.reader(&self.topic, self.kind, self.reader.qos())?;
        Ok(())
    }

    /// The messages that have come. The next to come will wake `waker`.
    pub fn take(&mut self, waker: &Waker) -> Vec<Vec<u8>> {
        self.reader.set_waker(Some(waker.clone()));
        self.reader.drain_read_notifications();
        let mut messages = Vec::new();
        while let Some(taken) = self.reader.try_take_one().transpose() {
            match taken {
                Ok(sample) => messages.push(sample.into_value()),
                Err(error) => {
                    self.note(Err(error.into()));
                    break;
                }
            }
        }
        messages
    }

    /// Takes what came of a message.
    pub fn note(&mut self, outcome: Result<()>) {
        let now = (self.clock)();
        match outcome {
            Ok(()) => {
                self.rate.count(now, now);
                self.used_at = now;
                if self.expected == Expected::Once {
                    self.expected = Expected::Never;
                }
            }
            Err(error) => self.refusal = Some((now, format!("{error:#}"))),
        }
    }

    /// `None` for one that need not come and has nothing wrong with it.
    pub fn health(
        &mut self,
        participant: &Participant,
        publishers: &[Endpoint],
    ) -> Option<TopicHealth> {
        let now = (self.clock)();
        let own = || publishers.iter().filter(|publisher| publisher.topic == self.topic);
        let mismatch = own().find_map(|publisher| self.mismatch(publisher));
        if own().next().is_none() {
            self.absence = Some((now, self.describe_absence(participant, publishers)));
        }
        let recent = |noted: &Option<(f64, String)>| {
            noted.clone().filter(|(time, _)| now - time <= PATIENCE).map(|(_, cause)| cause)
        };
        let problem = match self.expected {
            Expected::Never => mismatch.or(recent(&self.refusal)),
            _ if now - self.used_at <= PATIENCE => None,
            _ => (recent(&self.refusal).or(mismatch).or(recent(&self.absence)))
                .or_else(|| Some("it has a publisher, but no message is arriving".into())),
        };
        let (topic, rate) = (self.topic.clone(), self.rate.rate_at(now).rate);
        (self.expected == Expected::Always || problem.is_some()).then_some(TopicHealth {
            topic,
            rate,
            problem,
        })
    }

    fn mismatch(&self, publisher: &Endpoint) -> Option<String> {
        if publisher.kind != self.kind {
            return Some(format!(
                "it is published as {}, and must be {}",
                publisher.kind, self.kind
            ));
        }
        let (requested, is_sensor) = (self.reader.qos(), self.expected != Expected::Never);
        let advice = match is_sensor && requested.is_reliable() && !publisher.qos.is_reliable() {
            true => "; set `reliability = \"best_effort\"` in [ros2]",
            false => "",
        };
        let cause = dds::mismatch(&publisher.qos, requested)?;
        Some(format!("its QoS does not match: {cause}{advice}"))
    }

    fn describe_absence(&self, participant: &Participant, publishers: &[Endpoint]) -> String {
        let alike = publishers.iter().filter(|publisher| publisher.kind == self.kind);
        let alike: BTreeSet<_> = alike.map(|publisher| &publisher.topic[..]).collect();
        let advice = match Vec::from_iter(alike.into_iter().take(SUGGESTIONS)).join(", ") {
            names if names.is_empty() => {
                "nor any other of its type; check `domain` and `network` in [ros2]".into()
            }
            names => format!("and these have its type: {names}"),
        };
        format!("nobody publishes this topic in {participant}, {advice}")
    }
}
