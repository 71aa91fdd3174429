//! ROS 2's topics on DDS: their names, their types and their quality of service (QoS).
//!
//! "Topic and Service name mapping to DDS", in ROS 2's design articles, gives the rules.

use crate::config::{MAX_DOMAIN, Ros2Config};
use anyhow::{Context, Result};
use jink_link::lock;
use rustdds::no_key::{
    DataWriterCdr, Decode, DefaultDecoder, DeserializerAdapter, SimpleDataReader,
};
use rustdds::policy::{Durability, History};
use rustdds::qos::QosPolicyId;
use rustdds::{
    DomainParticipant, DomainParticipantBuilder, Duration, QosPolicies, RepresentationIdentifier,
    Topic, TopicKind,
};
use serde::Serialize;
use std::convert::Infallible;
use std::fmt;
use std::net::{Ipv4Addr, UdpSocket};
use std::sync::Mutex;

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

pub(super) struct Writer<M: Typed>(DataWriterCdr<M>);

impl<M: Typed> Writer<M> {
    /// One that cannot be sent at once is dropped, since a newer one follows soon.
    pub fn publish(&self, message: M) {
        _ = self.0.write(message, None);
    }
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
    fn new(topic: &str, kind: &str, qos: QosPolicies) -> Option<Self> {
        let printable = |name: &str| name.replace(char::is_control, "?");
        let kind = kind.trim_end_matches('_').replace("::dds_::", "/").replace("::", "/");
        Some(Self { topic: printable(topic.strip_prefix("rt")?), kind: printable(&kind), qos })
    }
}

pub(super) struct Participant {
    dds: DomainParticipant,
    domain: u16,
    interface: Option<Ipv4Addr>,
    published: Mutex<Vec<String>>,
}

impl Participant {
    pub fn join(&Ros2Config { domain, interface, .. }: &Ros2Config) -> Result<Self> {
        let domain = domain.map_or_else(domain_of_environment, Ok)?;
        let mut builder = DomainParticipantBuilder::new(domain);
        if let Some(address) = interface {
            UdpSocket::bind((address, 0)).with_context(|| {
                format!(
                    "`network` in [ros2] is {address}, which is not an address of this computer"
                )
            })?;
            builder = builder.with_only_networks([address]);
        }
        let dds =
            builder.build().with_context(|| format!("cannot join ROS 2's domain {domain}"))?;
        Ok(Self { dds, domain, interface, published: Mutex::default() })
    }

    fn topic(&self, name: &str, kind: &str, qos: &QosPolicies) -> Result<Topic> {
        let kind = format!("{}_", kind.replace("/msg/", "::msg::dds_::"));
        Ok(self.dds.create_topic(format!("rt{name}"), kind, qos, TopicKind::NoKey)?)
    }

    pub fn reader(&self, name: &str, kind: &str, qos: &QosPolicies) -> Result<Reader> {
        let (topic, subscriber) = (self.topic(name, kind, qos)?, self.dds.create_subscriber(qos)?);
        let reader = subscriber.create_simple_datareader_no_key(&topic, Some(qos.clone()));
        reader.with_context(|| format!("cannot subscribe to {name}"))
    }

    pub fn writer<M: Typed>(&self, name: &str) -> Result<Writer<M>> {
        lock(&self.published).push(name.into());
        let qos = offered();
        let (topic, publisher) =
            (self.topic(name, M::TYPE, &qos)?, self.dds.create_publisher(&qos)?);
        let writer = publisher.create_datawriter_no_key_cdr(&topic, Some(qos));
        writer.map(Writer).with_context(|| format!("cannot publish {name}"))
    }

    /// The topics that it publishes.
    pub fn own_topics(&self) -> Vec<String> {
        lock(&self.published).clone()
    }

    pub fn publishers(&self) -> Vec<Endpoint> {
        let all = self.dds.discovered_writers().into_iter().map(|all| all.publication_topic_data);
        all.filter_map(|own| Endpoint::new(&own.topic_name, &own.type_name, own.qos())).collect()
    }

    pub fn subscribers(&self) -> Vec<Endpoint> {
        let all = self.dds.discovered_readers().into_iter().map(|all| all.subscription_topic_data);
        all.filter_map(|own| Endpoint::new(own.topic_name(), own.type_name(), own.qos())).collect()
    }
}

/// Where it looks for other nodes.
impl fmt::Display for Participant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "domain {} on ", self.domain)?;
        match self.interface {
            Some(address) if address.is_loopback() => f.write_str("localhost"),
            Some(address) => address.fmt(f),
            None => f.write_str("every network"),
        }
    }
}

fn domain_of_environment() -> Result<u16> {
    let text = std::env::var("ROS_DOMAIN_ID").unwrap_or_default();
    let domain = if text.is_empty() { Some(0) } else { text.parse().ok() };
    domain.filter(|&domain| domain <= MAX_DOMAIN).with_context(|| {
        format!("ROS_DOMAIN_ID is `{text}`, and must be a number from 0 to {MAX_DOMAIN}")
    })
}
