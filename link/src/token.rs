//! The secret that lets a vehicle send to a server, and a viewer see it.

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use std::str::FromStr;

/// How many bytes of HMAC-SHA256 end a datagram.
const TAG: usize = 16;

/// Parsed from its text.
#[derive(Clone)]
pub struct Token {
    text: String,
    mac: Hmac<Sha256>,
}

impl FromStr for Token {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_plain =
            text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
        let mac = Hmac::new_from_slice(text.as_bytes())
            .ok()
            .filter(|_| is_plain && (8..=200).contains(&text.len()));
        Ok(Self {
            text: text.into(),
            mac: mac
                .ok_or("a token must be 8 to 200 letters, digits, dots, dashes and underscores")?,
        })
    }
}

impl Token {
    /// As it was given.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Takes the same time however much of `guess` is right.
    pub fn matches(&self, guess: &str) -> bool {
        let own = self.mac.clone().chain_update(&self.text).finalize().into_bytes();
        self.mac.clone().chain_update(guess).verify_slice(&own).is_ok()
    }

    /// Adds the tag that shows the sender to have this token, without giving it away.
    pub fn sign(&self, datagram: &mut Vec<u8>) {
        let tag = self.mac.clone().chain_update(&*datagram).finalize().into_bytes();
        datagram.extend(&tag[..TAG]);
    }

    /// The datagram without its tag, if that is right.
    pub fn verify<'a>(&self, signed: &'a [u8]) -> Option<&'a [u8]> {
        let (datagram, tag) = signed.split_last_chunk::<TAG>()?;
        self.mac.clone().chain_update(datagram).verify_truncated_left(tag).ok().map(|()| datagram)
    }
}
