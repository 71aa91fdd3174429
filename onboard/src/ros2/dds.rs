//! ROS 2's topics on DDS: their names, their types and their quality of service (QoS).
//!
//! "Topic and Service name mapping to DDS", in ROS 2's design articles, gives the rules.
//!
//! This uses `rustdds` directly, and not `ros2-client` on top of it. Jink needs no services or actions. It does need
//! each message's raw bytes, for the decoder that also reads bags, and discovery's data, to explain a mismatch.

use rustdds::no_key::{Decode, DefaultDecoder, DeserializerAdapter, SimpleDataReader};
use rustdds::policy::{Durability, History};
use rustdds::qos::QosPolicyId;
use rustdds::{Duration, QosPolicies, RepresentationIdentifier};
use serde::Serialize;
use std::convert::Infallible;

/// Gives each message as its bytes, with the four that say how it is encoded.
#[derive(Clone)]
pub(super) struct Undecoded;

impl DeserializerAdapter<Vec<u8>> for Undecoded {
    type Error = Infallible;
    type Decoded = Vec<u8>;

    fn supported_encodings() -> &'static [RepresentationIdentifier] {
        &[RepresentationIdentifier::CDR_LE, RepresentationIdentifier::CDR_BE]
    }

    fn transform_decoded(bytes: Vec<u8>) -> Vec<u8> {
        bytes
    }
}

impl DefaultDecoder<Vec<u8>> for Undecoded {
    type Decoder = Self;
    const DECODER: Self = Self;
}

impl Decode<'_, Vec<u8>> for Undecoded {
    type Error = Infallible;

    fn decode_bytes(
        self,
        bytes: &[u8],
        kind: RepresentationIdentifier,
    ) -> Result<Vec<u8>, Infallible> {
        Ok([&kind.to_bytes(), &[0, 0], bytes].concat())
    }
}

pub(super) type Reader = SimpleDataReader<Vec<u8>, Undecoded>;

/// A message that can be published.
pub(super) trait Typed: Serialize {
    /// As ROS 2 writes it, such as `nav_msgs/msg/Path`.
    const TYPE: &str;
}

/// Volatile, and keeping the last `depth` messages.
pub(super) fn qos(is_reliable: bool, depth: i32) -> QosPolicies {
    let qos = QosPolicies::builder().history(History::KeepLast { depth });
    if is_reliable { qos.reliable(Duration::ZERO) } else { qos.best_effort() }.build()
}

/// For a topic that is published once, and kept for those who come later.
pub(super) fn latched(depth: i32) -> QosPolicies {
    qos(true, depth)
        .modify_by(&QosPolicies::builder().durability(Durability::TransientLocal).build())
}

/// What it publishes is reliable, since that matches both kinds of subscriber.
pub(super) fn offered() -> QosPolicies {
    qos(true, 8)
}

/// Why a publisher and a subscriber cannot be matched, if they cannot.
pub(super) fn mismatch(offered: &QosPolicies, requested: &QosPolicies) -> Option<String> {
    Some(match offered.compliance_failure_wrt(requested)? {
        QosPolicyId::Reliability => {
            "the publisher is best effort, and the subscriber asks for reliable".into()
        }
        QosPolicyId::Durability => {
            "the publisher is volatile, and the subscriber asks for transient local".into()
        }
        policy => format!("the publisher and the subscriber disagree on the policy {policy:?}"),
    })
}

/// A publisher or a subscriber that has been discovered.
pub(super) struct Endpoint {
    pub topic: String,
    pub kind: String,
    pub qos: QosPolicies,
}

impl Endpoint {
    /// `None` unless it is on one of ROS's topics.
    pub fn new(topic: &str, kind: &str, qos: QosPolicies) -> Option<Self> {
        let printable = |name: &str| name.replace(char::is_control, "?");
        let kind = kind.trim_end_matches('_').replace("::dds_::", "/").replace("::", "/");
        Some(Self { topic: printable(topic.strip_prefix("rt")?), kind: printable(&kind), qos })
    }
}

/// What DDS calls a topic, and its type.
pub(super) fn names(topic: &str, kind: &str) -> (String, String) {
    (format!("rt{topic}"), format!("{}_", kind.replace("/msg/", "::msg::dds_::")))
}
