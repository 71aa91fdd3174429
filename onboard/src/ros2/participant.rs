//! Its membership of a DDS domain, which makes the readers and the writers.
//!
//! RustDDS 0.15.1's threads end for good when a signal interrupts their wait. Ctrl-Z, a debugger and a suspend all do that.
//! So the threads are watched, and the domain is joined again when one has gone.

use super::dds::{self, Endpoint, Reader, Typed};
use crate::config::{MAX_DOMAIN, Ros2Config};
use anyhow::{Context, Result};
use jink_link::lock;
use rustdds::no_key::DataWriterCdr;
use rustdds::{DomainParticipant, DomainParticipantBuilder, QosPolicies, Topic, TopicKind};
use std::collections::BTreeSet;
use std::net::{Ipv4Addr, UdpSocket};
use std::path::PathBuf;
use std::sync::Mutex;
use std::{fmt, fs, thread};

/// One stay in the domain.
struct Membership {
    dds: DomainParticipant,
    /// How many came before it.
    generation: u32,
    /// The folders in which Linux describes its threads.
    threads: BTreeSet<PathBuf>,
}

impl Membership {
    fn new(domain: u16, interface: Option<Ipv4Addr>, generation: u32) -> Result<Self> {
        let (mut builder, older) = (DomainParticipantBuilder::new(domain), running_threads());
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
        Ok(Self { dds, generation, threads: &running_threads() - &older })
    }
}

/// All of this program's. One that RustDDS starts may not have named itself yet, and none of the others ends in flight.
fn running_threads() -> BTreeSet<PathBuf> {
    fs::read_dir("/proc/self/task")
        .into_iter()
        .flatten()
        .flatten()
        .map(|task| task.path())
        .collect()
}

pub(super) struct Writer<M: Typed> {
    topic: String,
    generation: u32,
    dds: DataWriterCdr<M>,
}

impl<M: Typed> Writer<M> {
    /// One that cannot be sent at once is dropped, since a newer one follows soon.
    pub fn publish(&mut self, participant: &Participant, message: M) {
        if self.generation != participant.current().1
            && let Ok(renewed) = participant.writer(&self.topic)
        {
            *self = renewed;
        }
        _ = self.dds.write(message, None);
    }
}

pub(super) struct Participant {
    membership: Mutex<Membership>,
    domain: u16,
    interface: Option<Ipv4Addr>,
    published: Mutex<BTreeSet<String>>,
}

impl Participant {
    pub fn join(&Ros2Config { domain, interface, .. }: &Ros2Config) -> Result<Self> {
        let domain = domain.map_or_else(domain_of_environment, Ok)?;
        let membership = Membership::new(domain, interface, 0)?.into();
        Ok(Self { membership, domain, interface, published: Mutex::default() })
    }

    pub fn has_died(&self) -> bool {
        let threads = lock(&self.membership).threads.clone();
        !threads.iter().all(|thread| thread.exists())
    }

    /// Every reader must then be made again. The writers see to that themselves.
    pub fn join_again(&self) -> Result<()> {
        let new = Membership::new(self.domain, self.interface, self.current().1 + 1)?;
        let old = std::mem::replace(&mut *lock(&self.membership), new);
        // It waits for whichever of its threads is left.
        thread::Builder::new().spawn(move || drop(old))?;
        Ok(())
    }

    /// With its generation.
    fn current(&self) -> (DomainParticipant, u32) {
        let membership = lock(&self.membership);
        (membership.dds.clone(), membership.generation)
    }

    pub fn reader(&self, name: &str, kind: &str, qos: &QosPolicies) -> Result<Reader> {
        let own = self.current().0;
        let (topic, subscriber) = (topic(&own, name, kind, qos)?, own.create_subscriber(qos)?);
        let reader = subscriber.create_simple_datareader_no_key(&topic, Some(qos.clone()));
        reader.with_context(|| format!("cannot subscribe to {name}"))
    }

    pub fn writer<M: Typed>(&self, name: &str) -> Result<Writer<M>> {
        lock(&self.published).insert(name.into());
        let ((own, generation), qos) = (self.current(), dds::offered());
        let (topic, publisher) = (topic(&own, name, M::TYPE, &qos)?, own.create_publisher(&qos)?);
        let dds = publisher.create_datawriter_no_key_cdr(&topic, Some(qos));
        let dds = dds.with_context(|| format!("cannot publish {name}"))?;
        Ok(Writer { topic: name.into(), generation, dds })
    }

    /// The topics that it publishes.
    pub fn own_topics(&self) -> BTreeSet<String> {
        lock(&self.published).clone()
    }

    pub fn publishers(&self) -> Vec<Endpoint> {
        let all =
            self.current().0.discovered_writers().into_iter().map(|all| all.publication_topic_data);
        all.filter_map(|own| Endpoint::new(&own.topic_name, &own.type_name, own.qos())).collect()
    }

    pub fn subscribers(&self) -> Vec<Endpoint> {
        let all = self
            .current()
            .0
            .discovered_readers()
            .into_iter()
            .map(|all| all.subscription_topic_data);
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

fn topic(
    participant: &DomainParticipant,
    name: &str,
    kind: &str,
    qos: &QosPolicies,
) -> Result<Topic> {
    let (name, kind) = dds::names(name, kind);
    Ok(participant.create_topic(name, kind, qos, TopicKind::NoKey)?)
}
